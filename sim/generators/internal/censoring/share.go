package censoring

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/simulate/laws"
	"simstudy/stats/dist"
)

// share returns the probability of being censored, at the present parameters
// of the law that censors.
type share func() (float64, error)

// share prepares that of one population and side.
func (d *Design) share(p *Population, side Side) (share, error) {
	law := p.law(side)
	if side == Left && law == nil {
		return func() (float64, error) { return 0, nil }, nil
	}
	outlives, err := d.outlives(p, side, law)
	if side == Right {
		return outlives, err
	}
	return func() (float64, error) {
		x, err := outlives()
		return 1 - x, err
	}, err
}

// outlives prepares the probability that the event comes after a draw of law,
// or after the end of follow-up.
func (d *Design) outlives(p *Population, side Side, law *laws.Model) (share, error) {
	censor := func() dist.Distribution {
		if law == nil {
			return dist.Empirical{Sorted: []float64{math.Inf(1)}}
		}
		return law.Distribution()
	}
	varies := law != nil && law.Varies()
	if !varies && !slices.ContainsFunc(p.Causes, (*laws.Model).Varies) && (side == Left || p.Left == nil) {
		causes := make([]dist.Distribution, len(p.Causes))
		for j, m := range p.Causes {
			causes[j] = m.Distribution()
		}
		return func() (float64, error) {
			x := outlive(causes, censor(), d.FollowUp)
			if math.IsNaN(x) {
				return x, errors.New("the share censored cannot be computed for these distributions")
			}
			return x, nil
		}, nil
	}
	subjects, err := d.subjects(p, side)
	return func() (float64, error) {
		var c dist.Distribution
		sum := 0.0
		for _, s := range subjects {
			if varies {
				if err := law.Set(s.covariates); err != nil {
					return 0, err
				}
			}
			if varies || c == nil {
				c = censor()
			}
			sum += precedes(c, s.wait, Unlimited)
		}
		if varies {
			return sum / latticeSize, law.Fault()
		}
		return sum / latticeSize, nil
	}, err
}

// precedes returns the probability that min(max(C, 0), end) < x.
func precedes(c dist.Distribution, x, end float64) float64 {
	switch {
	case x > end:
		return 1
	case x <= 0:
		return 0
	}
	return dist.Below(c, x)
}

func hasAtoms(d dist.Distribution) bool { return !dist.IsContinuous(d) }

// outlive returns the probability that every cause comes after
// min(max(C, 0), end). It averages over C, unless that is continuous and a
// cause is not: the integrand would then be a staircase.
func outlive(causes []dist.Distribution, c dist.Distribution, end float64) float64 {
	if mixture, ok := c.(dist.Mixture); ok {
		return average(mixture, func(part dist.Distribution) float64 { return outlive(causes, part, end) })
	}
	alive := func(t float64) float64 {
		all := 1.0
		for _, cause := range causes {
			all *= cause.Survival(min(max(t, 0), end))
		}
		return all
	}
	if !slices.ContainsFunc(causes, hasAtoms) {
		return expect(c, alive, end)
	}
	if sum, ok := sumOverAtoms(c, alive); ok {
		return sum
	}
	events := 0.0
	for j, cause := range causes {
		events += expect(cause, func(x float64) float64 {
			seen := 1 - precedes(c, x, end)
			for _, earlier := range causes[:j] {
				seen *= earlier.Survival(x)
			}
			for _, later := range causes[j+1:] {
				seen *= 1 - dist.Below(later, x)
			}
			return seen
		}, end)
	}
	return min(max(1-events, 0), 1)
}
