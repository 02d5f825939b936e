package published

import (
	"math"

	"simstudy/internal/num/root"
	"simstudy/report/internal/agreement"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// pair is a published value with the row that it is about.
type pair struct {
	*Claim
	ours *measures.Row
	// borrowed, if not 0, is the least relative error of the value, at one replicate.
	borrowed float64
}

// interval returns the least and the greatest value that would have been printed as the claim was.
func (c *Claim) interval() (lo, hi float64) {
	switch half := 0.5 * math.Pow10(-c.decimals); {
	case c.bound > 0:
		return c.Value, math.Inf(1)
	case c.bound < 0:
		return math.Inf(-1), c.Value
	default:
		return c.Value - half, c.Value + half
	}
}

// nearest returns the value nearest to ours that would have been printed as the claim was.
func (p pair) nearest() float64 {
	lo, hi := p.interval()
	return min(max(p.ours.Value, lo), hi)
}

// theirs returns the printed value, or for a bound the nearest value within it.
func (p pair) theirs() float64 {
	if p.bound != 0 {
		return p.nearest()
	}
	return p.Value
}

func (p pair) difference() float64 { return p.ours.Value - p.theirs() }

// replicates returns the replications of the two sides. An exact value has infinitely many.
func (p pair) replicates() (n, m float64) {
	if p.exact {
		return float64(p.ours.Replications), math.Inf(1)
	}
	return float64(p.ours.Replications), float64(p.replications)
}

// pooled returns the best estimate of the value, if the two sides agree.
func (p pair) pooled() float64 {
	if p.exact && (p.Value == 0 || p.Value == 1) { // a rate that was rounded to these still varies
		return p.nearest()
	} else if p.exact {
		return p.theirs()
	}
	n, m := p.replicates()
	return (float64(p.ours.Value*n) + float64(p.theirs()*m)) / (n + m)
}

// errors returns the standard errors of our value and of theirs, if the two agree.
func (p pair) errors() (mine, theirs float64) {
	n, m := p.replicates()
	binomial := func(rate float64) (float64, float64) {
		variance := math.Abs(rate * (1 - rate))
		return math.Sqrt(variance / n), math.Sqrt(variance / m)
	}
	if frame.IsRate(p.ours) {
		return binomial(p.pooled())
	}
	if mine = p.ours.MCSE; n == 0 { // a fixed fact
		mine = 0
	}
	if theirs = p.mcse; p.exact || math.IsNaN(theirs) || p.doubtful() {
		theirs = mine * math.Sqrt(n/m)
	}
	if least := p.borrowed * p.magnitude(); least > 0 {
		return max(mine, least/math.Sqrt(n)), max(theirs, least/math.Sqrt(m))
	}
	if frame.MeasureOf(p.ours).Adjusted && n > 0 { // whose MCSE is 0 at a power of 1
		if a, b := binomial(p.theirs()); math.Hypot(a, b) > math.Hypot(mine, theirs) {
			return a, b
		}
	}
	return mine, theirs
}

// magnitude returns the larger of the two sides' magnitudes.
func (p pair) magnitude() float64 {
	return max(magnitude(p.measure, p.ours.Value), magnitude(p.measure, p.theirs()))
}

// doubtful reports whether the given standard error is too far from our own, at their replications, to be
// theirs. Papers also print the standard deviation of the estimates, with which any value would agree.
func (p pair) doubtful() bool {
	const factor = 3
	if p.exact || frame.IsRate(p.ours) {
		return false
	}
	n, m := p.replicates()
	expected := p.ours.MCSE * math.Sqrt(n/m)
	tooLarge := p.mcse > factor*max(expected, p.borrowed*p.magnitude()/math.Sqrt(m))
	if p.bracketed {
		return tooLarge || factor*p.mcse < expected
	}
	// A column says what it holds, and is believed where we have no error to set against it.
	return expected > 0 && (tooLarge || factor*p.mcse < expected)
}

// test returns our distance from the printed value in standard errors, and the
// p-value for the nearest value that would have been printed so. A value that
// we could not compute has the p-value 0.
func (p pair) test() (z, pValue float64) {
	difference := p.difference()
	if math.IsNaN(difference) || math.IsInf(difference, 0) {
		return difference, 0
	}
	se := math.Hypot(p.errors())
	z = frame.Score(difference, se)
	switch count := int64(math.Round(p.ours.Value * float64(p.ours.Replications))); {
	case frame.IsRate(p.ours) && p.exact:
		return z, agreement.Binomial(count, p.ours.Replications, p.nearest())
	case frame.IsRate(p.ours):
		least, most := p.counts()
		theirs := min(max(math.Round(p.ours.Value*float64(p.replications)), least), most)
		return z, agreement.Fisher(count, p.ours.Replications, int64(theirs), p.replications)
	case math.IsNaN(se): // one replicate can contradict nothing
		return se, 1
	}
	return z, math.Erfc(frame.Score(math.Abs(p.ours.Value-p.nearest()), se) / math.Sqrt2)
}

// counts returns the fewest and the most successes that give the printed rate, or else the nearest count.
func (c *Claim) counts() (least, most float64) {
	lo, hi := c.interval()
	m := float64(c.replications)
	if least, most = math.Ceil(lo*m), math.Floor(hi*m); least <= most {
		return least, most
	}
	return math.Round(c.Value * m), math.Round(c.Value * m)
}

// zPower is the normal quantile of 0.8, the power at which an error counts as one that would be found.
const zPower = 0.8416212335729143

// detectable returns the error in the published value that the test finds four times
// in five, when it needs a z of critical. It is infinite if no error is found so often.
func (p pair) detectable(critical float64) float64 {
	lo, hi := p.interval()
	rounding := (hi - lo) / 2
	if p.bound != 0 {
		rounding = 0
	}
	if !frame.IsRate(p.ours) {
		size := float64((critical + zPower) * math.Hypot(p.errors()))
		if p.borrowed > 0 { // the standard error grows with the published value
			share := size / p.magnitude()
			size = share * magnitude(p.measure, p.ours.Value) / max(1-share, 0)
		}
		if math.IsNaN(size) {
			return math.Inf(1)
		}
		return rounding + size
	}
	// An error towards ½ raises the variance, and is the harder to find. This
	// is the usual formula for two proportions, with a correction for continuity.
	n, m := p.replicates()
	rate := min(p.ours.Value, 1-p.ours.Value)
	found := func(size float64) bool {
		other := rate + size
		pooled := other + (rate-other)/(1+m/n)
		null := math.Sqrt(pooled * (1 - pooled) * (1/n + 1/m))
		actual := math.Sqrt(rate*(1-rate)/n + other*(1-other)/m)
		return size-rounding-(1/n+1/m)/2 >= float64(critical*null)+float64(zPower*actual)
	}
	if !found(1 - rate) {
		return math.Inf(1)
	}
	return root.Least(0, 1-rate, found)
}
