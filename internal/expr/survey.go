package expr

import (
	"math"
	"slices"

	"simstudy/internal/num/quad"
)

// This file finds where an integrand jumps, bends or peaks, from its formula.

// sense says what a gap tells of the integrand.
type sense uint8

const (
	breaks  sense = iota // it may jump, bend or have a pole where the gap is 0
	centres              // it changes where the gap is within a few times scale of 0
	peaks                // likewise, and also where the gap is greatest
	steps                // it may jump wherever the gap is a whole number
	turns                // a wave within it turns wherever the gap is a whole number
)

// gap is a number that moves with the variable of integration, such as s - 7 for s < 7.
type gap struct {
	value, scale float64
	sense        sense
}

// class changes where the gap marks a place.
func (g gap) class() float64 {
	switch {
	case math.IsNaN(g.value):
		return 0.5
	case g.sense == steps || g.sense == turns:
		return math.Floor(g.value)
	}
	return sign(g.value)
}

// feature is a part of an integrand that may make it change suddenly.
type feature struct {
	gaps   func(dst []gap) []gap // at the variable's present value
	linear bool                  // every gap is a + b·s
}

// survey gives the hints for one integrand.
type survey struct {
	variable *Input
	features []feature // the inner ones first
	curved   bool      // some feature is not linear
	// guesses are the numbers in inner integrals, whose features move with their own variable.
	guesses []*term

	stepped    bool // some feature has steps
	marksTurns bool // the turns of waves count as breaks

	from, to   float64
	mostSteps  int       // that one gap may mark on either side of the origin
	unfollowed []stretch // where there are more
	known      map[*term]bounds
	found      quad.Hints
	grid       []float64 // the points at which features that are not linear are looked at
	seen       []gap     // by point of the grid and by gap
	near, away []gap
}

// stretch is a part of the range, from the end at which steps were last marked.
type stretch struct{ near, far float64 }

func newSurvey(integrand *term, variable *Input) *survey {
	v := &survey{variable: variable}
	visited, enclosed := map[*term]bool{}, map[*term]bool{}
	integrand.findEnclosed(false, enclosed)
	var visit func(t *term, inner []*Input)
	visit = func(t *term, inner []*Input) {
		if visited[t] {
			return
		}
		visited[t] = true
		moves := slices.ContainsFunc(inner, t.dependsOn)
		if !moves && !t.dependsOn(variable) {
			if len(inner) > 0 && t.length == 1 {
				v.guesses = append(v.guesses, t)
			}
			return
		}
		inner = append(slices.Clip(inner), t.own...)
		for _, arg := range t.args {
			visit(arg, inner)
		}
		if t.f != nil && !moves && (enclosed[t] || !t.isSquare()) {
			v.addFeatures(t.f, t.args)
		}
	}
	visit(integrand, nil)
	return v
}

// findEnclosed notes of each term whether it lies within more than sums and products.
// Only then can the zero of a square make a peak, as in 1 / (1e-6 + s^2).
func (t *term) findEnclosed(within bool, enclosed map[*term]bool) {
	if known, seen := enclosed[t]; known || seen && !within {
		return
	}
	enclosed[t] = within
	for i, arg := range t.args {
		open := t.f != nil && (slices.Contains([]string{"+", "-", "*", "neg"}, t.f.name) || t.f.name == "/" && i == 0)
		arg.findEnclosed(within || !open, enclosed)
	}
}

func (t *term) isSquare() bool {
	return t.f.name == "^" && t.args[1].isFixed() && slices.Equal(t.args[1].values, []float64{2})
}

// linear reports whether t is a + b·s in the variable s.
func (v *survey) linear(t *term) bool {
	if t == v.variable.term || !t.dependsOn(v.variable) {
		return true
	}
	if t.f == nil || slices.ContainsFunc(t.args, func(arg *term) bool { return !v.linear(arg) }) {
		return false
	}
	switch t.f.name {
	case "+", "-", "neg", "c":
		return true
	case "*":
		return !t.args[0].dependsOn(v.variable) || !t.args[1].dependsOn(v.variable)
	case "/":
		return !t.args[1].dependsOn(v.variable)
	}
	return false
}

// add adds the feature whose gaps are made by f, from each element of some terms.
func (v *survey) add(linear bool, f func(dst []gap, x []float64) []gap, args ...*term) {
	if !slices.ContainsFunc(args, func(t *term) bool { return t.dependsOn(v.variable) }) {
		return
	}
	linear = linear && !slices.ContainsFunc(args, func(t *term) bool { return !v.linear(t) })
	x := make([]float64, len(args))
	v.curved = v.curved || !linear
	v.features = append(v.features, feature{linear: linear, gaps: func(dst []gap) []gap {
		n := 0
		for _, arg := range args {
			if len(arg.get()) == 0 {
				return dst
			}
			n = max(n, len(arg.values))
		}
		for i := range n {
			for j, arg := range args {
				x[j] = arg.values[i%len(arg.values)]
			}
			dst = f(dst, x)
		}
		return dst
	}})
}

// addFeatures knows where each function changes suddenly.
func (v *survey) addFeatures(f *function, args []*term) {
	mark := func(s sense, of func(x []float64) float64, linear bool, args ...*term) {
		v.stepped = v.stepped || s == steps
		v.add(linear, func(dst []gap, x []float64) []gap { return append(dst, gap{of(x), 1, s}) }, args...)
	}
	itself := func(x []float64) float64 { return x[0] }
	difference := func(x []float64) float64 { return x[0] - x[1] }
	restFixed := !slices.ContainsFunc(args[min(1, len(args)):], func(t *term) bool { return t.dependsOn(v.variable) })
	switch f.name {
	case "==", "!=", "<", "<=", ">", ">=", "in", "min", "max", "pmin", "pmax":
		if len(args) == 1 && args[0].f == functions["c"] {
			args = args[0].args
		}
		for i, a := range args {
			for _, b := range args[:i] {
				mark(breaks, difference, true, a, b)
			}
		}
	case "abs", "sign", "sqrt", "log", "log2", "log10", "^", "pow":
		mark(breaks, itself, true, args[0])
		if len(args) == 2 { // the exponent
			mark(peaks, itself, true, args[1])
		}
	case "/":
		mark(breaks, itself, true, args[1])
	case "exp", "expm1", "tanh", "atan", "cosh", "sinh":
		mark(peaks, itself, true, args[0])
	case "floor", "ceil", "ceiling", "int":
		mark(steps, itself, true, args[0])
	case "round":
		mark(steps, func(x []float64) float64 { return x[0]*math.Pow(10, roundDigits(sum(x[1:]))) + 0.5 }, restFixed, args...)
	case "%":
		mark(steps, func(x []float64) float64 { return x[0] / x[1] }, restFixed, args...)
	case "sin", "cos", "tan":
		mark(turns, func(x []float64) float64 { return x[0] / (math.Pi / 2) }, true, args[0])
	}
	if f.hints == nil {
		return
	}
	var hints quad.Hints
	parameters := []float64{nan} // of those hints, which cost several quantiles
	v.add(restFixed, func(dst []gap, x []float64) []gap {
		if !slices.Equal(parameters, x[1:]) {
			hints, parameters = f.hints(x[1:]), append(parameters[:0], x[1:]...)
		}
		for _, at := range hints.Breaks {
			if !restFixed || !math.IsInf(at, 0) {
				dst = append(dst, gap{x[0] - at, 0, breaks})
			}
		}
		for _, place := range hints.Places {
			dst = append(dst, gap{x[0] - place.At, place.Scale, centres})
		}
		return dst
	}, args...)
}

func (v *survey) gapsAt(dst []gap, f feature, s float64) []gap {
	v.variable.SetNumber(s)
	return f.gaps(dst)
}

// hints returns what the formula says of the range, at the present values of its other names.
func (v *survey) hints(from, to float64, mostSteps int) quad.Hints {
	v.from, v.to, v.mostSteps, v.unfollowed = from, to, mostSteps, v.unfollowed[:0]
	v.found = quad.Hints{Breaks: v.found.Breaks[:0], Places: v.found.Places[:0]}
	if v.grid = v.grid[:0]; v.curved {
		v.layGrid()
	}
	for _, t := range v.guesses {
		v.note(t.number(), 0, centres)
	}
	for _, f := range v.features {
		if f.linear {
			v.solve(f)
		} else {
			v.search(f)
		}
	}
	return v.found
}

// note records a place, and adds it to the grid: a feature further out may turn there.
func (v *survey) note(at, scale float64, s sense) {
	switch {
	case s == centres || s == peaks:
		v.found.Places = append(v.found.Places, quad.Place{At: at, Scale: scale})
	case s != turns || v.marksTurns:
		v.found.Breaks = append(v.found.Breaks, at)
	}
	switch {
	case !v.curved:
	case s == steps: // the scale is about the distance to the next
		beside := besideStep * (math.Abs(at) + scale)
		v.addToGrid(at-beside, at+beside, at-scale/2, at+scale/2)
	default:
		v.addToGrid(at, at-scale, at+scale)
	}
}

// besideStep is the share of its place by which a point is surely on one side of a step.
const besideStep = 0x1p-48

// astride reports whether two points of the grid are on the two sides of one step, or as near as that.
func (v *survey) astride(a, b float64) bool { return v.stepped && b-a <= 8*besideStep*math.Abs(b) }

func (v *survey) leave(near, far float64) {
	if u := (stretch{near, far}); !slices.Contains(v.unfollowed, u) {
		v.unfollowed = append(v.unfollowed, u)
	}
}

func (v *survey) addToGrid(points ...float64) {
	for _, x := range points {
		if x >= v.from && x <= v.to && !math.IsInf(x, 0) {
			v.grid = append(v.grid, x)
		}
	}
}

// origin is the point of the range that is nearest to 0.
func (v *survey) origin() float64 { return min(max(0, v.from), v.to) }

// layGrid spreads points evenly over the range, and on every scale around its origin.
func (v *survey) layGrid() {
	even, stride := 32, 1
	if v.variable.term.scope.work.depth > 1 { // it is computed hundreds of times, and looks less closely
		even, stride = 8, 6
	}
	for i := range even + 1 {
		v.addToGrid(v.from + (v.to-v.from)*float64(i)/float64(even))
	}
	v.addToGrid(v.from, v.to, v.origin())
	for power := -40; power <= 64; power += stride {
		v.addToGrid(v.origin()-math.Ldexp(1, power), v.origin()+math.Ldexp(1, power))
	}
}

// solve finds the places of a linear feature from two of its values.
func (v *survey) solve(f feature) {
	const far = 0x1p200 // so that the intercept does not cost the slope any digits
	v.near, v.away = v.gapsAt(v.near[:0], f, 0), v.gapsAt(v.away[:0], f, far)
	for i, g := range v.near[:min(len(v.near), len(v.away))] {
		slope := (v.away[i].value - g.value) / far
		if !(math.Abs(slope) > 0) || g.sense == turns && !v.curved {
			continue
		}
		if g.sense != steps && g.sense != turns {
			v.note(-g.value/slope, g.scale/math.Abs(slope), g.sense)
			continue
		}
		first := math.Round(g.value + slope*v.origin())
		period := 0.0
		if g.sense == steps {
			period = 1 / math.Abs(slope)
		}
		for i, end := range [...]float64{v.from, v.to} {
			direction := math.Copysign(1, slope) * float64(2*i-1)
			for k := i; ; k++ {
				at := (first + direction*float64(k) - g.value) / slope
				if k > 0 && !(at >= v.from && at <= v.to) {
					break
				}
				if k > v.mostSteps {
					v.leave(at, end)
					break
				}
				v.note(at, period, g.sense)
			}
		}
	}
}
