// Package censoring computes the share of lifetimes that a design censors, and
// solves for the parameter that gives a stated share.
//
// A subject with the lifetime X is watched from Z to Y = min(Z + C, follow-up).
// It is right-censored if X > Y, and left-censored if X ≤ min(Z, follow-up).
// Negative draws of X, Z and C count as 0.
package censoring

import (
	"math"
	"slices"

	"simstudy/internal/simulate/laws"
	"simstudy/stats/dist"
)

// Design is a model of censored lifetimes.
type Design struct {
	Populations []Population
	FollowUp    float64
}

// Unlimited is the follow-up that every finite time is within.
const Unlimited = math.MaxFloat64

// Population is a set of subjects with the same laws, which populations may share.
type Population struct {
	N int
	// Covariates are drawn in order, and each may depend on those before it.
	Covariates []*laws.Model
	Causes     []*laws.Model // X is the least of their draws
	Left       *laws.Model   // of Z, or nil
	Right      *laws.Model   // of C, or nil
}

// Side says which kind of censoring is meant.
type Side bool

// The sides.
const (
	Left  Side = true
	Right Side = false
)

// SetLaw sets the law that censors on one side.
func (p *Population) SetLaw(side Side, law *laws.Model) {
	if side == Left {
		p.Left = law
	} else {
		p.Right = law
	}
}

func (p *Population) law(side Side) *laws.Model {
	if side == Left {
		return p.Left
	}
	return p.Right
}

func (p *Population) models() []*laws.Model {
	return slices.DeleteFunc(append(slices.Clone(p.Causes), p.Left, p.Right), func(m *laws.Model) bool { return m == nil })
}

func (p *Population) varies() bool { return slices.ContainsFunc(p.models(), (*laws.Model).Varies) }

// Edges holds the probabilities of draws that are not proper times.
type Edges struct {
	Negative  float64 // the greatest for any one law
	Endless   float64 // that a subject neither fails nor is ever censored
	CausesTie bool    // whether two causes have atoms
}

// Edges estimates them for one population. It also tries the laws on a spread
// of values of the covariates, and returns the first error.
func (d *Design) Edges(p *Population) (Edges, error) {
	points := 1
	if p.varies() {
		points = probes
	}
	models := p.models()
	negative := make([]float64, len(models))
	values := make([]float64, len(p.Covariates))
	var e Edges
	for i := range points {
		if p.varies() {
			if err := quantiles(p.Covariates, probe(i), values); err != nil {
				return e, err
			}
		}
		for j, m := range models {
			if err := m.Set(values); err != nil {
				return e, err
			}
			negative[j] += dist.Below(m.Distribution(), 0) / float64(points)
		}
		if d.FollowUp == Unlimited {
			e.Endless += p.endless() / float64(points)
		}
		for _, m := range models {
			if m.Varies() {
				m.Distribution().InverseSurvival(1e-11) // which meets any fault of a hazard on the way
			}
			if err := m.Fault(); err != nil {
				return e, err
			}
		}
	}
	discrete := 0
	for _, m := range p.Causes {
		if hasAtoms(m.Distribution()) {
			discrete++
		}
	}
	e.CausesTie = discrete > 1
	e.Negative = slices.Max(negative)
	return e, nil
}

// endless returns the probability that a subject neither fails nor is censored, as the laws are set.
func (p *Population) endless() float64 {
	never := func(m *laws.Model) float64 { return m.Distribution().Survival(Unlimited) }
	endless := 1.0
	if p.Right != nil {
		endless = never(p.Right)
	}
	if p.Left != nil {
		endless += (1 - endless) * never(p.Left)
	}
	for _, m := range p.Causes {
		if endless > 0 {
			endless *= never(m)
		}
	}
	return endless
}
