// Package root finds where a monotone function crosses a level.
//
// Every search keeps the crossing within a bracket, and bisects that when it has
// no better step, so every search ends. Which one to call depends on what is
// known at a point: only the side ([Least]), a value ([Narrow]), or also a step
// towards the crossing ([Newton]). None allocates, and their own arithmetic
// gives the same bits on every processor.
package root

import "math"

// rank maps floats to integers in the same order, with neighbours one apart.
func rank(x float64) int64 {
	r := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -r
	}
	return r
}

// between returns the float that has as many others down to lo as up to hi, so
// that bisection ends within 64 steps on any scale. It is lo for neighbours.
func between(lo, hi float64) float64 {
	a, b := rank(lo), rank(hi)
	r := a>>1 + b>>1 + a&b&1
	return math.Copysign(math.Float64frombits(uint64(max(r, -r))), float64(r))
}

// Least returns the least float in [lo, hi] from which reached holds, or hi.
// Either end may be infinite.
func Least(lo, hi float64, reached func(float64) bool) float64 {
	if reached(lo) {
		return lo
	}
	return bisect(lo, hi, between, reached)
}

// LeastWhole returns the least whole number in [0, top] from which reached
// holds, or top. The search starts at guess.
func LeastWhole(guess, top float64, reached func(float64) bool) float64 {
	lo, hi := -1.0, math.Floor(guess)
	for hi < top && !reached(hi) {
		lo, hi = hi, min(2*hi+1, top)
	}
	return bisect(lo, hi, func(lo, hi float64) float64 { return math.Floor(lo/2 + hi/2) }, reached)
}

func bisect(lo, hi float64, middle func(lo, hi float64) float64, reached func(float64) bool) float64 {
	for x := middle(lo, hi); lo < x && x < hi; x = middle(lo, hi) {
		if reached(x) {
			hi = x
		} else {
			lo = x
		}
	}
	return hi
}

// Step looks at a point x. It returns a number that is negative if x is below
// the crossing, the point to try next, and whether that one is near enough.
type Step func(x float64) (excess, next float64, done bool)

// Newton follows the steps from x for as long as they stay between lo and hi,
// which may be infinite. The steps may be Newton's on any scale, or Halley's.
func Newton(x, lo, hi float64, step Step) float64 {
	// A search that takes this many steps no longer trusts the scale of its
	// bracket, and then no longer the steps.
	const scaleTrusted, stepsTrusted = 12, 50
	for i := 0; ; i++ {
		excess, next, done := step(x)
		if excess < 0 {
			lo = x
		} else {
			hi = x
		}
		switch {
		case done && lo <= next && next <= hi:
			return next
		case i < stepsTrusted && lo < next && next < hi:
			x = next
			continue
		}
		// An open bracket is closed by doubling.
		reach := 2 * math.Abs(x)
		if x = min(max(lo/2+hi/2, x-reach), x+reach); i >= scaleTrusted || !(lo < x && x < hi) {
			x = between(lo, hi)
		}
		if !(lo < x) {
			return hi
		}
	}
}

// Sample is the value Y of a function at X.
type Sample struct{ X, Y float64 }

// Narrow shrinks a bracket, at whose ends f has opposite signs, until f is
// within aim of 0 at one end or the ends are neighbours. It is Chandrupatla's
// method, which interpolates quadratically where that is safe and bisects
// elsewhere. It stops at a value that is not a number.
func Narrow(f func(float64) float64, a, b Sample, aim float64) (Sample, Sample) {
	for t := 0.5; min(math.Abs(a.Y), math.Abs(b.Y)) > aim; {
		x := a.X + float64(t*(b.X-a.X))
		if x == a.X || x == b.X {
			if t == 0.5 {
				break
			}
			t = 0.5
			continue
		}
		next, c := Sample{x, f(x)}, a
		if next.Y < 0 != (a.Y < 0) {
			b, c = a, b
		}
		a, t = next, 0.5
		xi, phi := (a.X-b.X)/(c.X-b.X), (a.Y-b.Y)/(c.Y-b.Y)
		if phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = a.Y/(b.Y-a.Y)*c.Y/(b.Y-c.Y) + (c.X-a.X)/(b.X-a.X)*a.Y/(c.Y-a.Y)*b.Y/(c.Y-b.Y)
		}
	}
	return a, b
}
