package catalogue

import (
	"fmt"
	"math"
	"strings"

	"simstudy/internal/num/quad"
	"simstudy/stats/dist"
)

// Function is a d, p or q function, with R's arguments in R's order and with its
// defaults. Arguments have no names in formulas, and the place of lower.tail is
// that of ncp for some laws, so the upper tail has functions of its own:
// pnorm_upper(9), qt_upper(0.025, 4).
type Function struct {
	Name, Usage, Help string
	MinArgs, MaxArgs  int
	// Lists says that the arguments after the first may be lists, which the caller flattens.
	Lists bool
	// Call gives NaN for parameters out of range. It neither keeps args nor allocates.
	Call func(args []float64) float64
	// Along replaces each x by Call at x, and checks the parameters only once.
	Along func(x, params []float64)
	// Hints says where the function changes as its first argument does, given the others.
	Hints func(params []float64) quad.Hints
}

// kind is one of the five functions of a law.
type kind uint8

const (
	densityKind kind = iota
	lowerKind
	upperKind
	quantileKind
	upperQuantileKind
)

var kinds = [...]struct{ name, argument, help string }{
	densityKind:       {"d%s", "x", "density or mass"},
	lowerKind:         {"p%s", "x", "P(X ≤ x)"},
	upperKind:         {"p%s_upper", "x", "P(X > x)"},
	quantileKind:      {"q%s", "p", "quantile"},
	upperQuantileKind: {"q%s_upper", "p", "quantile of the upper tail"},
}

func apply[D dist.Distribution](k kind, d D, x float64) float64 {
	switch k {
	case lowerKind:
		return d.CDF(x)
	case upperKind:
		return d.Survival(x)
	case quantileKind:
		return d.Quantile(x)
	case upperQuantileKind:
		return d.InverseSurvival(x)
	default: // a law that has shrunk to a point has no density
		return math.NaN()
	}
}

// Functions returns the five functions of every law, law by law.
func Functions() []Function {
	var functions []Function
	for i := range all {
		l := &all[i]
		least, most := 1, 1
		for _, p := range l.Params {
			if p.InPlaceOf == "" {
				if most++; math.IsNaN(p.Default) {
					least = most
				}
			}
		}
		if l.Params[0].List {
			least, most = 2, math.MaxInt
		}
		for j, text := range kinds {
			name, k := fmt.Sprintf(text.name, l.Stem), kind(j)
			functions = append(functions, Function{
				Name: name, Usage: name + "(" + text.argument + ", " + l.Arguments() + ")",
				Help:    text.help + " for the law " + l.Name,
				MinArgs: least, MaxArgs: most, Lists: l.Params[0].List,
				Call:  func(args []float64) float64 { return l.call(k, args[0], args[1:]) },
				Along: func(x, params []float64) { l.along(k, x, params) },
				Hints: func(params []float64) quad.Hints { return l.hints(k, params) },
			})
		}
	}
	return functions
}

// Arguments writes the parameters as the law's functions take them.
func (l *Law) Arguments() string {
	var written []string
	for _, p := range l.Params {
		switch {
		case p.InPlaceOf != "":
		case math.IsNaN(p.Default):
			written = append(written, p.Name)
		default:
			written = append(written, fmt.Sprintf("%s = %v", p.Name, p.Default))
		}
	}
	return strings.Join(written, ", ")
}

// arguments fills in the defaults of a function's parameters, and checks them.
func (l *Law) arguments(args []float64) (numbers, bool) {
	if l.Params[0].List {
		split := len(args)
		if len(l.Params) == 2 {
			if split = (len(args) - l.Surplus) / 2; split < 1 || 2*split+l.Surplus != len(args) {
				return numbers{}, false
			}
		}
		for i, x := range args {
			if !l.Params[min(i/split, 1)].Range.Contains(x) {
				return numbers{}, false
			}
		}
		return read(args), l.check == nil || l.check(read(args)) == nil
	}
	var filled [4]float64
	for i := range l.Params {
		p := &l.Params[i]
		if filled[i] = p.Default; i < len(args) {
			if filled[i] = args[i]; !p.Range.Contains(args[i]) {
				return numbers{}, false
			}
		}
	}
	p := numbers{filled[0], filled[1], filled[2], filled[3], nil}
	return p, l.check == nil || l.check(p) == nil
}

// fuzz lets a count that is computed as 2.9999999999999996 be 3, as in R.
const fuzz = 1e-7

func (l *Law) call(k kind, x float64, args []float64) float64 {
	p, valid := l.arguments(args)
	switch {
	case !valid || math.IsNaN(x) || k >= quantileKind && (x < 0 || x > 1):
		return math.NaN()
	case !l.Counts || k >= quantileKind:
	case k != densityKind:
		x += fuzz
	case math.Abs(x-math.Round(x)) < fuzz:
		x = math.Round(x)
	}
	if point, ok := l.shrunk(p); ok {
		return apply(k, point, x)
	}
	return l.evaluate(k, p, x)
}

func (l *Law) along(k kind, x, args []float64) {
	p, valid := l.arguments(args)
	if valid && !l.Counts && k < quantileKind {
		if _, shrunk := l.shrunk(p); !shrunk {
			l.evaluateAll(k, p, x)
			return
		}
	}
	for i := range x {
		x[i] = l.call(k, x[i], args)
	}
}

// hints takes the law's place and scale from its quartiles, and its breaks from
// the ends of its support.
func (l *Law) hints(k kind, args []float64) quad.Hints {
	p, valid := l.arguments(args)
	if !valid || k >= quantileKind {
		return quad.Hints{}
	}
	if point, ok := l.shrunk(p); ok {
		return quad.Hints{Breaks: []float64{point.Value}}
	}
	at := func(level float64) float64 { return l.evaluate(quantileKind, p, level) }
	hints := quad.Hints{Breaks: []float64{at(0), at(1)}}
	if l.breaks != nil {
		hints.Breaks = append(hints.Breaks, l.breaks(p)...)
	}
	lower, upper := at(0.25), at(0.75)
	hints.Places = []quad.Place{{At: lower/2 + upper/2, Scale: upper - lower}}
	return hints
}
