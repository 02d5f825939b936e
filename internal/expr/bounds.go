package expr

import (
	"math"
	"slices"
)

// This file judges whether the steps and waves of a formula matter in a stretch where
// they are too many to visit. It works with intervals in place of numbers.

// bounds says what a term does while the variable crosses a stretch.
type bounds struct {
	lo, hi float64
	// wobble is how far its steps and waves may take it from a smooth course.
	wobble float64
	// stairs says that it is a function of one rounded number, as 1 / floor(s) is.
	stairs bool
}

func noBounds() bounds { return bounds{lo: math.Inf(1), hi: math.Inf(-1)} }

func (b *bounds) include(values ...float64) {
	for _, x := range values {
		if !math.IsNaN(x) {
			b.lo, b.hi = min(b.lo, x), max(b.hi, x)
		}
	}
}

func (b bounds) varies() bool  { return b.lo < b.hi }
func (b bounds) size() float64 { return max(math.Abs(b.lo), math.Abs(b.hi)) }

func (b bounds) width() float64 {
	if !b.varies() {
		return 0
	}
	return b.hi - b.lo
}

// neglected returns a bound on what the steps that were not followed add to the integral.
func (v *survey) neglected(integrand *term) (total float64) {
	for _, u := range v.unfollowed {
		step := math.Copysign(max(math.Abs(u.near-v.origin()), math.Abs(u.far-u.near)*0x1p-900)/5, u.far-u.near)
		if step == 0 || math.IsInf(step, 0) {
			step = math.Copysign(max(math.Abs(u.near-v.origin())/5, 0x1p-20), u.far-u.near)
		}
		// The pieces grow slowly at first, where most of a tail lies.
		for i, a := 0, u.near; a != u.far && i < 80; i++ {
			b := a + step
			if (u.far-b)*step < 0 || i == 79 && !math.IsInf(u.far, 0) {
				b = u.far
			}
			total += v.bound(integrand, min(a, b), max(a, b)).wobble * math.Abs(b-a)
			if a, step = b, 1.2*step; i > 30 {
				step *= 4
			}
		}
	}
	return total
}

// bound returns the bounds of a term for the variable from a to b.
func (v *survey) bound(t *term, a, b float64) bounds {
	if v.known == nil {
		v.known = map[*term]bounds{}
	}
	clear(v.known)
	v.known[v.variable.term] = bounds{lo: a, hi: b}
	return v.boundsOf(t)
}

func (v *survey) boundsOf(t *term) bounds {
	if b, ok := v.known[t]; ok {
		return b
	}
	b := noBounds()
	switch {
	case !t.dependsOn(v.variable):
		b.include(t.get()...)
	case t.f == nil: // an inner integral, which smooths what is in it
		b = v.sampled(t)
	default:
		b = v.boundsOfCall(t)
	}
	if b.wobble = min(b.wobble, b.width()); math.IsNaN(b.wobble) {
		b.wobble = b.width()
	}
	v.known[t] = b
	return b
}

// sampled returns the bounds of a term's values at the ends and the middle of the stretch.
func (v *survey) sampled(t *term) bounds {
	b, stretch := noBounds(), v.known[v.variable.term]
	for _, s := range [...]float64{stretch.lo, stretch.lo/2 + stretch.hi/2, stretch.hi} {
		v.variable.SetNumber(s)
		b.include(t.get()...)
	}
	return b
}

func (v *survey) boundsOfCall(t *term) bounds {
	f, args := t.f, make([]bounds, len(t.args))
	var wobble float64
	var moving []bounds
	for i, arg := range t.args {
		args[i] = v.boundsOf(arg)
		if wobble = max(wobble, args[i].wobble); args[i].varies() && arg.dependsOn(v.variable) {
			moving = append(moving, args[i])
		}
	}
	x, y := args[0], args[len(args)-1]
	if f.chooses() && !x.varies() {
		return args[2-bit(x.lo != 0)]
	}
	b := v.hull(t, args)
	b.stairs = len(moving) == 1 && moving[0].stairs
	switch name := f.name; {
	case slices.Contains(roundings, name):
		b.wobble, b.stairs = wobble+1, wobble == 0 || b.stairs
		if len(args) == 2 {
			b.wobble = wobble + math.Pow(10, -roundDigits(y.lo))
		}
	case name == "%" && !(math.Floor(x.lo/y.hi) == math.Floor(x.hi/y.lo)):
		b = bounds{lo: min(0, y.lo), hi: max(0, y.hi), wobble: y.size()}
	case (name == "sin" || name == "cos") && x.width() > 1:
		b = bounds{lo: -1, hi: 1, wobble: 2}
	case name == "tan" && x.width() > 1:
		b = bounds{lo: math.Inf(-1), hi: math.Inf(1), wobble: math.Inf(1)}
	case wobble == 0:
	case name == "+" || name == "-":
		b.wobble = x.wobble + y.wobble
	case name == "*":
		b.wobble = x.wobble*y.size() + y.wobble*x.size()
	case name == "/" && y.lo*y.hi > 0:
		least := min(math.Abs(y.lo), math.Abs(y.hi))
		b.wobble = (x.wobble + y.wobble/least*x.size()) / least
	case b.stairs && t.logical && name != "?:": // it changes a few times, and the search finds those
	case b.stairs && f.kind == Elementwise:
		b.wobble = b.width() * min(1, 4*wobble/moving[0].width())
	default:
		b.wobble = b.width()
	}
	return b
}

// hull returns the least and greatest value of a call, given those of its arguments.
func (v *survey) hull(t *term, args []bounds) bounds {
	f, b := t.f, noBounds()
	switch f.name {
	case "min", "max":
		if single(t.args...) == nil {
			f = functions["p"+f.name]
		}
	case "in":
		return bounds{hi: 1}
	case "[]":
		return bounds{lo: args[0].lo, hi: args[0].hi}
	}
	if f.kind != Elementwise || len(args) > 5 {
		b = v.sampled(t)
		for _, arg := range args {
			b.include(b.lo-arg.wobble, b.hi+arg.wobble)
		}
		return b
	}
	// The extremes are at the ends, at 0, where two arguments meet, or at a law's place.
	inner, x := []float64{0}, make([]float64, len(args))
	for i, arg := range args {
		inner, x[i] = append(inner, arg.lo, math.Round(arg.lo/2+arg.hi/2)), arg.lo
	}
	if f.hints != nil && args[0].varies() {
		for _, place := range f.hints(x[1:]).Places {
			inner = append(inner, place.At, math.Round(place.At))
		}
	}
	var try func(i int)
	try = func(i int) {
		if i == len(args) {
			b.include(f.at(x))
			return
		}
		x[i] = args[i].lo
		if try(i + 1); !args[i].varies() {
			return
		}
		x[i] = args[i].hi
		try(i + 1)
		for _, x[i] = range inner {
			if args[i].lo < x[i] && x[i] < args[i].hi {
				try(i + 1)
			}
		}
	}
	try(0)
	return b
}
