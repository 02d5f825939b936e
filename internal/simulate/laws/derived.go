package laws

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"simstudy/internal/catalogue"
	"simstudy/internal/num/tidy"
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
			preset("scale", nonNegative(), 1, "multiplier"),
		},
		solves:    []string{"scale", "location"},
		read:      readLocationScale,
		behaviour: behaviour{law: locationScale, draw: drawLocationScale},
		check: func(m *Model) error {
			m.atoms = !dist.IsContinuous(m.of[0].Distribution())
			return nil
		},
		fill: fillLocationScale,
	}, {
		name: "proportional-hazards", help: "the survival function of another distribution to the power ratio",
		params:    []sim.Param{required("of", Type(), "the baseline"), required("ratio", nonNegative(), "hazard ratio")},
		solves:    []string{"ratio"},
		check:     checkProportional,
		behaviour: proportionalBehaviour,
	}, truncatedKind(), resampleKind()}
}

func locationScale(m *Model) dist.Distribution {
	location, scale := m.numbers[0], m.numbers[1]
	if scale == 0 {
		return catalogue.Hold(m.holder(), dist.Constant{Value: location})
	}
	return catalogue.Hold(m.holder(), dist.LocationScale{Of: m.of[0].Distribution(), Location: location, Scale: scale})
}

func drawLocationScale(m *Model, s *random.Stream) float64 {
	location, scale, y := m.numbers[0], m.numbers[1], m.of[0].Draw(s)
	if scale == 0 { // even if y is infinite
		return location
	}
	if m.atoms {
		return tidy.Affine(location, scale, y)
	}
	return location + float64(scale*y)
}

func fillLocationScale(m *Model) Sampler {
	location, scale := m.numbers[0], m.numbers[1]
	if scale == 0 {
		return nil
	}
	inner := m.of[0].Sampler()
	if !m.atoms {
		return catalogue.Affine(inner, location, scale)
	}
	var ofCount [256]float64
	for k := range ofCount {
		ofCount[k] = tidy.Affine(location, scale, float64(k))
	}
	return func(s *random.Stream, dst []float64) {
		inner(s, dst)
		for i, y := range dst {
			if k := uint8(int64(y)); float64(k) == y {
				dst[i] = ofCount[k]
			} else {
				dst[i] = tidy.Affine(location, scale, y)
			}
		}
	}
}

// checkProportional warns of a ratio so small that draws lie where the baseline's tail underflows.
func checkProportional(m *Model) error {
	if m.built == nil || m.of[0].varies {
		m.built = m.of[0].Distribution()
	}
	const lastExposure = 746
	ratio, baseline := m.numbers[0], dist.ProportionalHazards{Of: m.built, Ratio: 1}
	if m.varies || m.unknown != nil || ratio == 0 {
		return nil
	}
	if share := math.Exp(-lastExposure * ratio); share > 1e-9 &&
		math.IsInf(baseline.TimeAt(lastExposure), 1) && baseline.TimeAt(lastExposure-50) < 1e100 {
		m.notes = append(m.notes, fmt.Sprintf("with a hazard ratio of %v, %.3g%% of the draws lie beyond where the tail of "+
			"the %s distribution can be computed, and are taken as infinite", ratio, 100*share, m.of[0].kind.name))
	}
	return nil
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

// proportionalBehaviour is that of the baseline in built, with the hazard ratio in numbers[0].
var proportionalBehaviour = behaviour{
	law: func(m *Model) dist.Distribution {
		if m.numbers[0] == 0 {
			return catalogue.Hold(m.holder(), dist.Constant{Value: math.Inf(1)})
		}
		return catalogue.Hold(m.holder(), dist.ProportionalHazards{Of: m.built, Ratio: m.numbers[0]})
	},
	draw: func(m *Model, s *random.Stream) float64 {
		h := s.Exponential()
		if m.numbers[0] == 0 {
			return math.Inf(1)
		}
		return dist.ProportionalHazards{Of: m.built, Ratio: m.numbers[0]}.TimeAt(h)
	},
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
	if m.varies {
		d = dist.Mixture{Weights: m.parts.Weights[:0], Of: m.parts.Of[:0]}
	}
	for i, w := range m.numbers {
		if w > 0 {
			d.Weights, d.Of = append(d.Weights, w), append(d.Of, m.of[i].Distribution())
		}
	}
	if m.varies {
		m.parts = d
	}
	return catalogue.Hold(m.holder(), d)
}

func drawMixture(m *Model, s *random.Stream) float64 {
	return m.of[catalogue.Choose(s, m.numbers)].Draw(s)
}
