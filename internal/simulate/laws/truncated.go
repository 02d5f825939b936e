package laws

import (
	"errors"
	"math"

	"simstudy/internal/catalogue"
	"simstudy/internal/expr"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

var (
	errBounds = errors.New("a truncated distribution's max must be above its min, or equal to it")
	errEmpty  = errors.New("a truncated distribution has no probability between min and max, or too little to compute with")
)

func truncatedKind() kind {
	bound := sim.Number().AtLeast(math.Inf(-1)).AtMost(math.Inf(1))
	return kind{
		name: "truncated", help: "another distribution, given that it lies from min to max",
		params: []sim.Param{
			required("of", Type(), "the distribution"),
			optional("min", bound, "least value, which is included"),
			optional("max", bound, "greatest value, which is included"),
		},
		read: func(m *Model, v sim.Value) error {
			m.horizon = math.Inf(1) // the chance of the interval depends on all of the law
			if v.Get("max").Form() == sim.NumberForm {
				m.horizon = v.Get("max").Float()
			}
			err := m.readParams(v)
			for i, open := range []float64{math.Inf(-1), math.Inf(1)} {
				if err == nil && math.IsNaN(m.numbers[i]) {
					m.numbers[i] = open
				}
			}
			return err
		},
		check: func(m *Model) error {
			of := m.of[0].Distribution()
			if m.bounds = widened(of, m.numbers[0], m.numbers[1]); m.bounds[0] > m.bounds[1] {
				return errBounds
			}
			var ok bool
			if m.truncated, ok = dist.Truncate(of, m.bounds[0], m.bounds[1]); !ok {
				return errEmpty
			}
			m.rejects = m.truncated.Share() > leastShare
			return nil
		},
		behaviour: behaviour{
			law:  func(m *Model) dist.Distribution { return catalogue.Hold(m.holder(), m.truncated) },
			draw: drawTruncated,
		},
	}
}

// widened moves two bounds out to any atoms that they miss by rounding error alone.
func widened(d dist.Distribution, lo, hi float64) [2]float64 {
	if atomic, ok := d.(dist.Atomic); ok {
		if atom := atomic.NextAtom(lo - 0x1p-49*math.Abs(lo)); atom < lo && expr.Near(atom, lo) {
			lo = atom
		}
		if atom := atomic.NextAtom(hi); expr.Near(atom, hi) {
			hi = atom
		}
	}
	return [2]float64{lo, hi}
}

// leastShare is the chance of the interval above which it is quicker to draw
// until a value falls within it than to compute a quantile. It is no round number,
// so that rounding does not decide a common case.
const leastShare = 0.1234

func drawTruncated(m *Model, s *random.Stream) float64 {
	if !m.rejects {
		return m.truncated.Quantile(s.Float64())
	}
	for {
		if x := m.of[0].Draw(s); m.bounds[0] <= x && x <= m.bounds[1] {
			return x
		}
	}
}
