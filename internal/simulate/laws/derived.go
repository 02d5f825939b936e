package laws

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

func derivedKinds() []kind {
	return []kind{{
		name: "mixture", help: "one of several distributions, chosen at random",
		params: []sim.Param{
			required("weights", sim.ListOf(sim.Number().AtLeast(0).AtMost(1)), "their probabilities, which sum to 1"),
			required("of", sim.ListOf(Type()), "the distributions"),
		},
		check:     checkMixture,
		behaviour: behaviour{law: mixture, draw: drawMixture},
	}, {
		name: "location-scale", help: "location + scale * a draw of another distribution",
		params: []sim.Param{
			required("of", Type(), "the distribution"),
			preset("location", sim.Number(), 0, "shift"),
			preset("scale", positive(), 1, "multiplier"),
		},
		solves: []string{"scale", "location"},
		read:   readLocationScale,
		behaviour: behaviour{
			law: func(m *Model) dist.Distribution {
				return dist.LocationScale{Of: m.of[0].Distribution(), Location: m.numbers[0], Scale: m.numbers[1]}
			},
			draw: func(m *Model, s *random.Stream) float64 {
				return m.numbers[0] + float64(m.numbers[1]*m.of[0].Draw(s))
			},
		},
		fill: func(m *Model) Sampler { return affine(m.of[0].Sampler(), m.numbers[0], m.numbers[1]) },
	}, {
		name: "proportional-hazards", help: "the survival function of another distribution to the power ratio",
		params: []sim.Param{required("of", Type(), "the baseline"), required("ratio", positive(), "hazard ratio")},
		solves: []string{"ratio"},
		check: func(m *Model) error {
			if m.built == nil || m.of[0].varies {
				m.built = m.of[0].Distribution()
			}
			return nil
		},
		behaviour: behaviour{
			law:  func(m *Model) dist.Distribution { return proportional(m) },
			draw: func(m *Model, s *random.Stream) float64 { return proportional(m).TimeAt(s.Exponential()) },
		},
	}, resampleKind()}
}

// readLocationScale carries the horizon over to the scale of the inner law, if
// the two parameters are known by now.
func readLocationScale(m *Model, v sim.Value) error {
	location, scale := v.Get("location"), v.Get("scale")
	if m.unknown != nil || location.Form() == sim.FormulaForm || scale.Form() == sim.FormulaForm {
		m.horizon = math.Inf(1)
	} else {
		m.horizon = (m.horizon - location.Float()) / cmp.Or(scale.Float(), 1)
	}
	return m.readParams(v)
}

func proportional(m *Model) dist.ProportionalHazards {
	return dist.ProportionalHazards{Of: m.built, Ratio: m.numbers[0]}
}

func checkMixture(m *Model) error {
	if len(m.numbers) != len(m.of) {
		return fmt.Errorf("a mixture of %d distributions needs as many weights, but has %d", len(m.of), len(m.numbers))
	}
	sum := 0.0
	for _, w := range m.numbers {
		sum += w
	}
	switch {
	case math.Abs(sum-1) <= 1e-9:
		return nil
	case m.varies:
		return errors.New("a mixture's weights must sum to 1 for all values of the covariates")
	}
	return sim.At("weights", fmt.Errorf(`they sum to %.10g, not 1; a third can be written "1 / 3"`, sum))
}

func mixture(m *Model) dist.Distribution {
	var d dist.Mixture
	for i, w := range m.numbers {
		if w > 0 {
			d.Weights, d.Of = append(d.Weights, w), append(d.Of, m.of[i].Distribution())
		}
	}
	return d
}

func drawMixture(m *Model, s *random.Stream) float64 {
	u, chosen := s.Float64(), 0
	for i, w := range m.numbers {
		if w > 0 {
			chosen = i
		}
		if u -= w; u < 0 {
			break
		}
	}
	return m.of[chosen].Draw(s)
}

func piecewiseKind() kind {
	return kind{
		name: "piecewise-exponential", help: "a hazard that is constant between breaks",
		params: []sim.Param{
			required("rates", sim.ListOf(sim.Number().AtLeast(0)), "the hazards, from time 0 on"),
			required("breaks", sim.ListOf(positive()), "the times at which the hazard changes, one fewer than the rates"),
		},
		read: func(m *Model, v sim.Value) error {
			if rates, breaks := len(v.Get("rates").List()), len(v.Get("breaks").List()); rates != breaks+1 {
				return fmt.Errorf("%d break(s) need %d rates, one for each piece from time 0 on, but there are %d", breaks, breaks+1, rates)
			}
			return m.readParams(v)
		},
		check: func(m *Model) error {
			if !slices.IsSorted(piecewise(m.numbers).Breaks) {
				return errors.New("a piecewise-exponential distribution's breaks must increase")
			}
			return nil
		},
		behaviour: simple(piecewise, byExposure),
		fill:      exposures,
	}
}

func piecewise(p []float64) dist.PiecewiseExponential {
	pieces := len(p)/2 + 1
	return dist.PiecewiseExponential{Rates: p[:pieces], Breaks: p[pieces:]}
}
