package sequential

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
)

// Family is a test at every level, whose bounds fall as the level rises. It turns the
// statistics of a trial into one p-value. It is safe for concurrent use.
type Family struct {
	levels []float64   // as normal scores, increasing
	bounds [][]float64 // by look and level
}

// A family is tabulated at these normal scores of the level.
const (
	firstScore, scoreStep = -4, 0.2
	scores                = 66
)

// Spend returns the family whose test at each level spends that level.
func (d Design) Spend(spending Spending) *Family {
	f := &Family{bounds: make([][]float64, len(d.Information))}
	for i := range scores {
		level := firstScore + float64(scoreStep*float64(i))
		f.add(level, d.Bounds(spending, portable.NormalTail(level)))
	}
	return f
}

// Shift returns the family that adds one constant to all of some bounds, of which
// at least one is finite. The level of each of its tests is that test's size.
func (d Design) Shift(bounds []float64) *Family {
	f := &Family{bounds: make([][]float64, len(bounds))}
	least, shifted := slices.Min(bounds), make([]float64, len(bounds))
	for i := range scores {
		lowest := firstScore + float64(scoreStep*float64(i))
		if d.TwoSided {
			lowest = d.Score(portable.NormalTail(lowest))
		}
		for k, bound := range bounds {
			shifted[k] = bound - least + lowest
		}
		// The level is taken from 1, and is lost in rounding if it is too near.
		if size := d.Size(shifted); size < 1-1e-7 {
			f.add(score(size), shifted)
		}
	}
	return f
}

func (f *Family) add(level float64, bounds []float64) {
	f.levels = append(f.levels, level)
	for k, bound := range bounds {
		if n := len(f.bounds[k]); n > 0 {
			bound = max(bound, f.bounds[k][n-1])
		}
		f.bounds[k] = append(f.bounds[k], bound)
	}
}

// P returns the least level at which one of the statistics reaches its bound. They
// are those of the first looks, as from [Design.Score], with NaN for a look that was
// not held. The relative error is below 1e-4 for p-values from 1e-18 to 0.5.
func (f *Family) P(z []float64) float64 {
	level := math.Inf(-1)
	for k, x := range z {
		if !math.IsNaN(x) {
			level = max(level, f.level(f.bounds[k], x))
		}
	}
	return portable.NormalTail(level)
}

// level interpolates the score of the level at which a look's bound is z.
func (f *Family) level(bounds []float64, z float64) float64 {
	finite, _ := slices.BinarySearch(bounds, math.Inf(1))
	above, _ := slices.BinarySearch(bounds[:finite], z)
	switch last := finite - 1; {
	case above == 0:
		return math.Inf(-1)
	case finite < 4:
		return f.levels[above-1]
	case above > last:
		return f.levels[last] + (z-bounds[last])*(f.levels[last]-f.levels[last-1])/(bounds[last]-bounds[last-1])
	}
	first := min(max(above-2, 0), finite-4)
	x, y, sum := bounds[first:first+4], f.levels[first:first+4], 0.0
	for i := range x {
		top, bottom := y[i], 1.0
		for j := range x {
			if j != i {
				top, bottom = top*(z-x[j]), bottom*(x[i]-x[j])
			}
		}
		sum += top / bottom
	}
	if !(sum >= f.levels[above-1]) { // also if bounds coincide, as they may at levels near 1
		return f.levels[above-1]
	}
	return min(sum, f.levels[above])
}
