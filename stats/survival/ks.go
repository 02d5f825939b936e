package survival

import "math"

// AalenKS returns the statistic of Aalen's (1973, Section 8) test that one
// cause has the cumulative hazard β₀,
//
//	sup_{t ≤ upper} |β(t) − β₀(t)| / √σ(upper),
//
// where β and σ are the estimate and variance of [NelsonAalen]. Null returns β₀
// just before a time and at it. If β₀ is continuous the statistic's limiting law
// is [BrownianSupremum]. The error is [ErrNoEvents] if σ(upper) is 0.
func AalenKS(t *RiskTable, cause uint8, null func(time float64) (before, at float64), upper float64) (float64, error) {
	var hazard, variance, sup float64
	for j := 0; j < len(t.Time) && t.Time[j] <= upper; j++ {
		d, y := t.Cause(j, cause), t.AtRisk[j]
		if d == 0 {
			continue
		}
		// Between jumps the difference is monotone, so only their two sides matter.
		before, at := null(t.Time[j])
		sup = max(sup, math.Abs(hazard-before), math.Abs(hazard+d/y-at))
		hazard += d / y
		variance += d / (y * y)
	}
	if variance == 0 {
		return 0, ErrNoEvents
	}
	_, last := null(upper)
	return max(sup, math.Abs(hazard-last)) / math.Sqrt(variance), nil
}

// BrownianSupremum is the law of the largest absolute value of a standard
// Brownian motion on [0, 1].
type BrownianSupremum struct{}

// Survival returns P(sup|W| > y), with full relative accuracy far into the tail.
func (BrownianSupremum) Survival(y float64) float64 {
	if y <= 0 {
		return 1
	}
	// On its own side of 1, either series is exact to the last bit after six terms.
	var sum float64
	for odd := 11.0; odd > 0; odd -= 2 {
		if y < 1 {
			sum = math.Exp(-math.Pi*math.Pi*odd*odd/(8*y*y))/odd - sum
		} else {
			sum = math.Erfc(odd*y/math.Sqrt2) - sum
		}
	}
	if y < 1 {
		return 1 - 4/math.Pi*sum
	}
	return 2 * sum
}
