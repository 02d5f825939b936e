package laws

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
)

// Unknown is the parameter that a `fraction` leaves to be solved for.
type Unknown struct {
	Name     string
	Fraction float64
	index    int
	valid    sim.Type
}

// Unknown returns the parameter to solve for, or nil.
func (m *Model) Unknown() *Unknown { return m.unknown }

func (m *Model) chooseUnknown(v sim.Value) error {
	k := m.kind
	if _, err := Within(v.Get("fraction").Float(), fractionType); err != nil {
		return err
	}
	for _, name := range k.solves {
		twinGiven := slices.Contains(k.either[:], name) && (v.Has(k.either[0]) || v.Has(k.either[1]))
		if !v.Has(name) && !twinGiven {
			m.unknown = &Unknown{Name: name, Fraction: v.Get("fraction").Float()}
			return nil
		}
	}
	if len(k.solves) == 0 {
		return errors.New(k.name + ` has no single parameter to solve for; ` +
			`solve for its unit of time with { dist = "location-scale", of = { ... }, fraction = ... }`)
	}
	name := k.solves[0]
	if name == k.either[0] && !v.Has(name) {
		name = k.either[1]
	}
	return fmt.Errorf("leave out %s, so that it can be solved for", name)
}

// Reach bounds the argument of [Model.SetUnknown]. Its ends give values as
// extreme as can be computed with.
const Reach = 600

// SetUnknown gives the unknown a value that increases with s and covers the
// whole of its range on every scale, and returns that value.
func (m *Model) SetUnknown(s float64) (float64, error) {
	t := m.unknown.valid
	if m.kind.name == "uniform" && !m.varies { // each end is bounded by the other
		if m.unknown.Name == "max" {
			t = t.Above(m.numbers[0])
		} else {
			t = t.Below(m.numbers[1])
		}
	}
	var x float64
	switch below, above := !math.IsInf(t.Min, 0), !math.IsInf(t.Max, 0); {
	case below && t.Max == 1:
		x = max(1/(1+math.Exp(-s)), t.Min)
	case below:
		x = min(max(t.Min+math.Exp(s), math.Nextafter(t.Min, t.Max)), t.Max)
	case above:
		x = min(t.Max-math.Exp(-s), math.Nextafter(t.Max, t.Min))
	default:
		x = math.Sinh(s)
	}
	m.numbers[m.unknown.index] = x
	if m.varies {
		return x, nil
	}
	return x, m.check()
}
