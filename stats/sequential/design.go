// Package sequential computes the bounds of group sequential tests.
//
// A trial is looked at when it has the shares t₁ < ... < t_K of its information.
// Under the null hypothesis its statistics Z₁, ..., Z_K are standard normal, with
// the correlation √(tᵢ/tⱼ) for i < j. It rejects at the first look at which Z, or |Z|
// if it is two-sided, reaches that look's bound.
package sequential

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
	"simstudy/stats/dist"
)

// Spending gives the part of a one-sided level alpha that has been used when the
// share t of the information is in. It rises with both, and is alpha at t = 1.
type Spending func(alpha, t float64) float64

// OBrienFleming is Lan and DeMets's function 2 − 2Φ(Φ⁻¹(1 − α/2)/√t).
func OBrienFleming(alpha, t float64) float64 {
	return 2 * portable.NormalTail(score(alpha/2)/math.Sqrt(t))
}

// Pocock is Lan and DeMets's function α log(1 + (e − 1)t).
func Pocock(alpha, t float64) float64 { return alpha * portable.Log1p((math.E-1)*t) }

// score returns the z that a standard normal exceeds with the probability p.
func score(p float64) float64 { return dist.Normal{SD: 1}.InverseSurvival(p) }

// Design says when a trial is looked at.
type Design struct {
	// Information is positive and increasing, in any unit, such as events. The
	// time taken grows as a step becomes small against the total before it.
	Information []float64
	TwoSided    bool
}

func (d Design) sides() float64 {
	if d.TwoSided {
		return 2
	}
	return 1
}

// Score returns the z, or |z| if the design is two-sided, that has the p-value p.
func (d Design) Score(p float64) float64 { return score(p / d.sides()) }

// Bounds returns the bounds that spend the level alpha, which lies between 0 and 1.
// A two-sided design spends half of it on each side. The error of a bound is below
// 1e-7, and a look at which less than 1e-300 is spent has the bound +Inf.
func (d Design) Bounds(spending Spending, alpha float64) []float64 {
	bounds, paths := make([]float64, len(d.Information)), d.start()
	spent, total := 0.0, d.Information[len(bounds)-1]
	for k, information := range d.Information {
		upTo := min(d.sides()*spending(alpha/d.sides(), information/total), alpha)
		bounds[k], spent = paths.bound(upTo-spent, upTo), upTo
		paths.pass(bounds[k])
	}
	return bounds
}

// Crossing returns, for each look, the probability under the null hypothesis that
// its bound is the first to be reached. A bound may be +Inf.
func (d Design) Crossing(bounds []float64) []float64 {
	crossing, paths := make([]float64, len(bounds)), d.start()
	for k, bound := range bounds {
		crossing[k] = paths.crossing(bound)
		paths.pass(bound)
	}
	return crossing
}

// Size returns the probability under the null hypothesis that any bound is reached.
func (d Design) Size(bounds []float64) (size float64) {
	for _, p := range d.Crossing(bounds) {
		size += p
	}
	return min(size, 1)
}

// bound returns the bound of the next look that the share due of all paths are the
// first to reach, which brings the share that have stopped to upTo.
func (p *paths) bound(due, upTo float64) float64 {
	if !(due > 1e-300) {
		return math.Inf(1)
	}
	// Of the paths beyond a bound, at most upTo − due have stopped before.
	low, high := p.Score(upTo), p.Score(due)
	excess := func(bound float64) float64 { return portable.Log(max(p.crossing(bound), 1e-320) / due) }
	a, b := root.Sample{X: low, Y: excess(low)}, root.Sample{X: high, Y: excess(high)}
	if a.Y > 0 && b.Y < 0 {
		a, b = root.Narrow(excess, a, b, 1e-12)
	}
	if math.Abs(a.Y) < math.Abs(b.Y) {
		return a.X
	}
	return b.X
}
