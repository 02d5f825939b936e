package quad

import (
	"fmt"
	"math"
)

// side is a part of the range with a coordinate u of its own. Inside, u is x.
type side uint8

const (
	inside side = iota
	below       // towards −Inf
	above       // towards +Inf
)

// tail maps u in (0, 1] to x = start + scale·(1 − u)/u. The infinite end is at
// u = 0, where floats are dense.
type tail struct{ start, scale float64 }

// addTail covers the range from a cut to infinity. The part next to the cut stays
// inside, where x has its full precision.
func (q *integral) addTail(s side, cut, direction float64) {
	scale := float64(direction * max(1, math.Abs(cut)))
	q.tails[s] = tail{cut + scale, scale}
	q.add(inside, min(cut, cut+scale), max(cut, cut+scale))
	q.add(s, 0, 1)
}

// point returns the x at u, and u·|dx/du| in a tail.
func (q *integral) point(s side, u float64) (x, stretch float64) {
	if s == inside {
		return u, 1
	}
	t := q.tails[s]
	return t.start + float64(t.scale*((1-u)/u)), math.Abs(t.scale) / u
}

// coordinate undoes point.
func (q *integral) coordinate(x float64) (side, float64) {
	var s side
	switch {
	case x < q.tails[below].start:
		s = below
	case x > q.tails[above].start:
		s = above
	default:
		return inside, x
	}
	return s, 1 / (1 + (x-q.tails[s].start)/q.tails[s].scale)
}

// at returns the integrand in the coordinate of a side.
func (q *integral) at(s side, u float64) float64 {
	x, stretch := q.point(s, u)
	y := q.call(x)
	if !finite(y) && q.beyondHorizon(x) {
		return 0
	}
	if s == inside || y == 0 {
		return y
	}
	return y * stretch / u
}

func (q *integral) call(x float64) float64 {
	if q.Budget.spent++; q.Budget.exhausted() {
		return 0 // the result is an error by now
	}
	return q.f(x)
}

// horizon is where a formula such as exp(x)·dnorm(x) starts to overflow. Beyond
// it the integrand is taken as 0, which is right if it has died away by then.
type horizon struct {
	distance float64 // from the origin; 0 if there is no horizon
	x        float64
	left     float64 // a bound on what is left of the integral
}

// nearest is the least distance at which a fault may be put down to overflow.
const nearest = 16

// beyondHorizon judges a point at which the integrand is not finite.
func (q *integral) beyondHorizon(x float64) bool {
	h, far := &q.horizons[0], x-q.origin
	if far > 0 {
		h = &q.horizons[1]
	}
	if h.distance > 0 && math.Abs(far) >= h.distance {
		return true
	}
	works := func(offset float64) bool { return finite(q.call(q.origin + offset)) }
	if math.Abs(far) < nearest || !finite(far) || q.Budget.exhausted() || works(float64(far*(1-0x1p-20))) {
		return false
	}
	// The point steps back by ever smaller factors, for as long as the formula fails.
	for _, factor := range []float64{0x1p-8, 0.5, 0.9} {
		for math.Abs(far*factor) >= nearest && !works(float64(far*factor)) {
			far *= factor
		}
	}
	last := float64(0.9 * far)
	left := math.Abs(q.call(q.origin+last) * last)
	if !finite(left) {
		return false
	}
	*h = horizon{math.Abs(last), q.origin + far, left}
	return true
}

func (q *integral) checkHorizons(allowed float64) {
	for _, h := range q.horizons {
		if h.left > allowed/1000 {
			q.fault = fmt.Errorf("%w at %.6g", ErrNotFinite, h.x)
		}
	}
}
