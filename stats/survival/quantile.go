package survival

import (
	"math"

	"simstudy/internal/num/portable"
)

// Scale is one on which the interval of a survival probability S is symmetric.
type Scale uint8

// The scales.
const (
	Plain  Scale = iota // S
	Log                 // log S
	LogLog              // log(−log S)
)

// plateauTolerance is how near a curve must be to a level to count as lying on it.
// It allows for the rounding in a product of many factors.
const plateauTolerance = 0x1p-26

// Quantile returns the first time at which the curve is at or below 1 − p, for p
// between 0 and 1. If the curve stays exactly at that level for a while, it is the
// midpoint of the plateau, which may end at Last. It is NaN if the curve stays above.
func (c *Curve) Quantile(p float64) float64 {
	level := crossing{level: 1 - p}
	for _, st := range c.steps {
		if level.passed(st.time, st.survival) {
			break
		}
	}
	return level.time(c.Last, math.NaN())
}

// QuantileInterval returns Brookmeyer and Crowley's interval for [Curve.Quantile].
// Its ends are the same quantile of the two pointwise limits of the curve, which lie
// z standard errors from it on a scale. The upper limit is unknown once the curve is 0.
//
// If the upper limit stays above 1 − p, the interval has no upper end. If the lower
// limit does too, the interval begins at Last.
func (c *Curve) QuantileInterval(p, z float64, scale Scale) (lower, upper float64) {
	low, high := crossing{level: 1 - p}, crossing{level: 1 - p}
	var sum float64
	for _, st := range c.steps {
		if st.survival == 0 {
			low.passed(st.time, 0)
			break
		}
		sum += st.greenwood
		below, above := scale.limits(st.survival, z*math.Sqrt(sum))
		if low.passed(st.time, below); high.passed(st.time, above) {
			break
		}
	}
	return low.time(c.Last, c.Last), high.time(c.Last, math.Inf(1))
}

// limits returns the interval of a probability strictly between 0 and 1, given the
// half-width of the interval of its logarithm.
func (s Scale) limits(survival, margin float64) (lower, upper float64) {
	switch s {
	case Log:
		factor := portable.Exp(margin)
		return survival / factor, survival * factor
	case LogLog:
		log := portable.Log(survival)
		factor := portable.Exp(-margin / log)
		return portable.Exp(log * factor), portable.Exp(log / factor)
	}
	return survival * (1 - margin), survival * (1 + margin)
}

// crossing follows a step function down to a level.
type crossing struct {
	level         float64
	reached, left bool
	from, to      float64 // the times at which it reached the level and left it
}

// passed takes the function's next step, and reports whether the crossing is over.
func (c *crossing) passed(time, value float64) bool {
	if !c.reached && value <= c.level+plateauTolerance {
		c.reached, c.from = true, time
	}
	if c.reached && !c.left && math.Abs(value-c.level) > plateauTolerance {
		c.left, c.to = true, time
	}
	return c.left
}

// time returns the middle of the crossing of a function that ends at last, or never if there is none.
func (c *crossing) time(last, never float64) float64 {
	switch {
	case !c.reached:
		return never
	case c.left:
		last = c.to
	}
	return c.from + float64((last-c.from)/2)
}
