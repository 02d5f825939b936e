package expr

import (
	"math"
	"slices"

	"simstudy/internal/num/quad"
	"simstudy/internal/num/root"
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

	from, to   float64
	found      quad.Hints
	grid       []float64 // the points at which features that are not linear are looked at
	seen       []gap     // by point of the grid and by gap
	near, away []gap
}

func newSurvey(integrand *term, variable *Input) *survey {
	v := &survey{variable: variable}
	visited := map[*term]bool{}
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
		if t.f != nil && !moves {
			v.addFeatures(t.f, t.args)
		}
	}
	visit(integrand, nil)
	return v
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
		mark(steps, func(x []float64) float64 { return x[0]*math.Pow(10, sum(x[1:])) + 0.5 }, restFixed, args...)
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
			dst = append(dst, gap{x[0] - at, 0, breaks})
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
func (v *survey) hints(from, to float64) quad.Hints {
	v.from, v.to = from, to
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
	switch s {
	case breaks, steps:
		v.found.Breaks = append(v.found.Breaks, at)
	case centres, peaks:
		v.found.Places = append(v.found.Places, quad.Place{At: at, Scale: scale})
	}
	if v.curved {
		v.addToGrid(at, at-scale, at+scale)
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

// mostSteps is the number of places that one gap may mark. The integrator must find the rest.
func (v *survey) mostSteps() int {
	if math.IsInf(v.to-v.from, 0) {
		return 500
	}
	return 10_000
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
		for _, direction := range [...]float64{-1, 1} {
			for k := range v.mostSteps() {
				at := (first + direction*float64(k) - g.value) / slope
				if k > 0 && !(at >= v.from && at <= v.to) {
					break
				}
				v.note(at, 0, g.sense)
			}
		}
	}
}

// search finds the places of any feature, from its values on the grid.
func (v *survey) search(f feature) {
	slices.Sort(v.grid)
	v.grid = slices.Compact(v.grid)
	grid, width := v.grid, 0 // points added during the search lie past this slice's end
	v.seen = v.seen[:0]
	for _, s := range grid {
		before := len(v.seen)
		v.seen = v.gapsAt(v.seen, f, s)
		width = max(width, len(v.seen)-before)
	}
	// A law has no hints where its parameters are out of range.
	padded := func(dst []gap, s float64) []gap {
		end := len(dst) + width
		for dst = v.gapsAt(dst, f, s); len(dst) < end; {
			dst = append(dst, gap{value: nan})
		}
		return dst[:end]
	}
	if len(v.seen) != width*len(grid) {
		v.seen = v.seen[:0]
		for _, s := range grid {
			v.seen = padded(v.seen, s)
		}
	}
	for k := range width {
		t := trace{survey: v, left: v.mostSteps(), at: func(s float64) gap {
			v.near = padded(v.near[:0], s)
			return v.near[k]
		}}
		for i := 1; i < len(grid); i++ {
			before, here := v.seen[(i-1)*width+k], v.seen[i*width+k]
			if before.class() != here.class() {
				t.changes(grid[i-1], grid[i])
			}
			if i+1 < len(grid) {
				t.turn(grid[i-1], grid[i+1], before, here, v.seen[(i+1)*width+k])
			}
		}
	}
}

// trace follows one gap along the range.
type trace struct {
	*survey
	at   func(s float64) gap
	left int // of the places that it may mark
}

// changes marks the points from a to b at which the gap's class changes.
func (t *trace) changes(a, b float64) {
	for last := t.at(b).class(); t.left > 0; t.left-- {
		class := t.at(a).class()
		if class == last {
			return
		}
		a = root.Least(a, b, func(s float64) bool { return t.at(s).class() != class })
		g, step := t.at(a), math.Abs(a)*0x1p-20
		scale := g.scale * step / math.Abs(t.at(a+step).value-g.value)
		if !(scale < math.Inf(1)) {
			scale = 0
		}
		t.note(a, scale, g.sense)
	}
}

// turn looks for the turning point between a and b, if the gap's values there and
// in between show one. The gap may touch 0 unseen at it, or a peak may stand on it.
func (t *trace) turn(a, b float64, before, here, after gap) {
	up := sign(here.value - before.value)
	noise := 0x1p-40 * math.Abs(here.value)
	if !(math.Abs(here.value-before.value) > noise && up*(here.value-after.value) >= 0) {
		return
	}
	const golden = math.Phi - 1
	low, high := a, b
	for range 80 {
		left, right := high-golden*(high-low), low+golden*(high-low)
		if up*t.at(left).value < up*t.at(right).value {
			low = left
		} else {
			high = right
		}
	}
	if t.at(low).class() != here.class() {
		t.changes(a, low)
		t.changes(low, b)
	}
	if here.sense == peaks || here.sense == centres || up*here.value < 0 {
		t.note(low, 0, centres)
	}
}
