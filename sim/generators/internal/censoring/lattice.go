package censoring

import (
	"math"

	"simstudy/internal/simulate/laws"
)

// A Korobov lattice of a prime number of points. Of all multipliers, this one
// has the least worst-case error P₂ in eight dimensions with weights 1/j².
const (
	latticeSize       = 16381
	latticeMultiplier = 3993
	probes            = 127
)

// point walks through the coordinates of one point of the lattice.
type point struct{ residue, dimension int }

// probe returns one of a few points that spread over every dimension.
func probe(i int) *point { return &point{residue: i * (latticeSize / probes)} }

// next returns the next coordinate, in (0, 1). It is shifted off the faces of
// the cube and folded like a tent, which makes any integrand periodic.
func (p *point) next() float64 {
	p.dimension++
	u := (float64((p.residue+p.dimension*p.dimension*1009)%latticeSize) + 0.25) / latticeSize
	p.residue = p.residue * latticeMultiplier % latticeSize
	return 1 - math.Abs(2*u-1)
}

// quantile returns the law's quantile at the point's next coordinate.
func (p *point) quantile(m *laws.Model, covariates []float64) (float64, error) {
	if err := m.Set(covariates); err != nil {
		return 0, err
	}
	x := m.Distribution().Quantile(p.next())
	return x, m.Fault()
}

func quantiles(covariates []*laws.Model, p *point, dst []float64) (err error) {
	for j, m := range covariates {
		if dst[j], err = p.quantile(m, dst); err != nil {
			return err
		}
	}
	return nil
}

// subject is a point of the lattice as seen by the law being solved for.
type subject struct {
	covariates []float64
	// wait is the time from the start of observation to the event. It is +Inf if
	// follow-up ends first.
	wait float64
}

// subjects stands in for a population. For the right side, those who are
// left-censored have no wait.
func (d *Design) subjects(p *Population, side Side) ([]subject, error) {
	var covariates []*laws.Model
	if p.varies() {
		covariates = p.Covariates
	}
	subjects := make([]subject, latticeSize)
	values := make([]float64, latticeSize*len(covariates))
	for i := range subjects {
		s, at := &subjects[i], &point{residue: i}
		s.covariates = values[i*len(covariates):][:len(covariates)]
		if err := quantiles(covariates, at, s.covariates); err != nil {
			return nil, err
		}
		s.wait = math.Inf(1)
		for _, m := range p.Causes {
			x, err := at.quantile(m, s.covariates)
			if err != nil {
				return nil, err
			}
			if x <= d.FollowUp {
				s.wait = min(s.wait, x)
			}
		}
		if side == Right && p.Left != nil && s.wait <= d.FollowUp {
			z, err := at.quantile(p.Left, s.covariates)
			if err != nil {
				return nil, err
			}
			s.wait -= max(z, 0)
		}
	}
	return subjects, nil
}
