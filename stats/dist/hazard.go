package dist

import (
	"math"
	"sort"

	"simstudy/internal/num/root"
)

// Hazard is the time of the first event of a Poisson process with any
// intensity. Its cumulative hazard is a table of polynomials; see [NewHazard].
type Hazard struct {
	panels []panel
	// Before the first panel the cumulative hazard is a multiple of t^headPower.
	// After the last, the rate stays at tailRate.
	headPower, tailRate float64
	// guide[b] is the first panel that reaches bucket b of the cumulative hazard.
	guide [buckets + 1]int32
}

// The cumulative hazards from 2⁻¹² to 2⁴ fall into 32 buckets an octave. The
// first and last bucket take the rest.
const (
	buckets     = 16 * 32
	bucketShift = 52 - 5
	firstBucket = (1023 - 12) * 32
)

func bucket(h float64) int {
	return int(min(max(int64(math.Float64bits(h))>>bucketShift-firstBucket, 0), buckets-1))
}

func (d *Hazard) fillGuide() {
	for b := range d.guide {
		d.guide[b] = int32(sort.Search(len(d.panels), func(i int) bool { return bucket(d.panels[i].after) >= b }))
	}
}

// degree is that of the polynomial that stands for the rate within a panel.
const degree = 8

// panel holds the cumulative hazard from start to end, which rises from before
// to after. At the share s of the way it is before + s·Σ coefficients[k]·sᵏ.
type panel struct {
	start, end    float64
	before, after float64
	coefficients  [degree + 1]float64
}

// rise returns the hazard gathered at the share s of the way, and its derivative.
func (p *panel) rise(s float64) (value, slope float64) {
	for k := degree; k >= 0; k-- {
		slope = slope*s + value
		value = value*s + p.coefficients[k]
	}
	return value * s, slope*s + value
}

// timeAt solves for the cumulative hazard h by Newton's method within a bracket.
func (p *panel) timeAt(h float64) float64 {
	h -= p.before
	// The first guess takes the rate for linear.
	initial := max(p.coefficients[0], 1e-9*(p.after-p.before))
	s := min(2*h/(initial+math.Sqrt(math.Abs(initial*initial+4*(p.after-p.before-initial)*h))), 1)
	s = root.Newton(s, 0, 1, func(s float64) (excess, next float64, done bool) {
		value, slope := p.rise(s)
		step := (value - h) / slope
		return value - h, s - step, math.Abs(step) <= 1e-6*(s-step)
	})
	return p.start + s*(p.end-p.start)
}

// Exposure returns −log Survival(x).
func (d *Hazard) Exposure(x float64) float64 {
	i := sort.Search(len(d.panels), func(i int) bool { return d.panels[i].start > x })
	switch {
	case x <= 0 || len(d.panels) == 0:
		return 0
	case i == 0:
		return d.panels[0].before * math.Pow(x/d.panels[0].start, d.headPower)
	}
	p := &d.panels[i-1]
	switch {
	case x < p.end:
		value, _ := p.rise((x - p.start) / (p.end - p.start))
		return min(p.before+max(value, 0), p.after)
	case i < len(d.panels):
		return p.after
	}
	return p.after + Exponential{d.tailRate}.Exposure(x-p.end)
}

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d *Hazard) TimeAt(h float64) float64 {
	b := bucket(h)
	near := d.panels[d.guide[b]:d.guide[b+1]]
	i := int(d.guide[b]) + sort.Search(len(near), func(i int) bool { return near[i].after >= h })
	switch {
	case len(d.panels) == 0:
		return math.Inf(1)
	case i == len(d.panels):
		last := &d.panels[i-1]
		return last.end + Exponential{d.tailRate}.TimeAt(h-last.after)
	case i == 0 && h < d.panels[0].before:
		return d.panels[0].start * math.Pow(h/d.panels[0].before, 1/d.headPower)
	}
	return d.panels[i].timeAt(h)
}

// CDF returns P(X ≤ x).
func (d *Hazard) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d *Hazard) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d *Hazard) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d *Hazard) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }
