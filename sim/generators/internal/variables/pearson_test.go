package variables

import (
	"math"
	"testing"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
)

func lawOf(t *testing.T, name string, parameters map[string]sim.Value, inputs ...string) *law {
	t.Helper()
	keys, values := []string{"dist"}, []sim.Value{sim.TextValue(name)}
	for key, v := range parameters {
		keys, values = append(keys, key), append(values, v)
	}
	l := &law{name: name, args: sim.TableValue(keys, values), inputs: make([]*formula, len(inputs))}
	var err error
	if l.model, err = laws.Compile(l.args, inputs); err != nil {
		t.Fatal(err)
	}
	l.filler = l.model.Filler()
	return l
}

func TestLatentCorrelationAgainstClosedForms(t *testing.T) {
	margin := func(name string, parameters map[string]sim.Value) *margin {
		g, err := newMargin(&column{law: lawOf(t, name, parameters)})
		if err != nil {
			t.Fatal(err)
		}
		return g
	}
	normal, uniform, lognormal := margin("normal", nil), margin("uniform", nil), margin("lognormal", nil)
	coin := margin("bernoulli", map[string]sim.Value{"prob": sim.NumberValue(0.5)})
	rare := margin("bernoulli", map[string]sim.Value{"prob": sim.NumberValue(math.Erfc(1/math.Sqrt2) / 2)})
	q := math.Erfc(1/math.Sqrt2) / 2
	for name, c := range map[string]struct {
		*pair
		pearson func(r float64) float64
	}{
		"uniform":    {newPair(uniform, uniform), func(r float64) float64 { return 6 / math.Pi * math.Asin(r/2) }},
		"lognormal":  {newPair(lognormal, lognormal), func(r float64) float64 { return math.Expm1(r) / (math.E - 1) }},
		"one normal": {newPair(normal, lognormal), func(r float64) float64 { return r / math.Sqrt(math.E-1) }},
		"coins":      {newPair(coin, coin), func(r float64) float64 { return 2 / math.Pi * math.Asin(r) }},
		"biserial":   {newPair(rare, normal), func(r float64) float64 { return r * math.Exp(-0.5) / math.Sqrt(2*math.Pi*q*(1-q)) }},
	} {
		for _, r := range []float64{-0.9999, -0.999, -0.99, -0.5, 0, 0.1, 0.8, 0.99, 0.999, 0.9999} {
			if got, reached := c.latent(c.pearson(r)); !reached || math.Abs(c.pearson(got)-c.pearson(r)) > 3e-5 {
				t.Errorf("%s: the latent correlation is %v (%v), want %v", name, got, reached, r)
			}
		}
		if math.Abs(c.greatest[0]-c.pearson(1)) > 3e-5 || math.Abs(c.greatest[1]+c.pearson(-1)) > 3e-5 {
			t.Errorf("%s reaches %v, want %v and %v", name, c.greatest, c.pearson(1), c.pearson(-1))
		}
	}
}

func TestQuickDrawsAreTheGeneralOnes(t *testing.T) {
	const n = 1003
	first, second := sim.FormulaValue("p1", "p1"), sim.FormulaValue("p2", "p2")
	key, stream := random.NewKey(1), random.New(random.Xoshiro)
	inputs := [][]float64{make([]float64, n), make([]float64, n)}
	stream.Reset(&key, 0)
	stream.Float64s(inputs[0])
	stream.Float64s(inputs[1])
	inputs[0][0], inputs[0][1], inputs[1][2] = 0, 1, 0
	for _, l := range []*law{
		lawOf(t, "bernoulli", map[string]sim.Value{"prob": first}, "p1"),
		lawOf(t, "normal", map[string]sim.Value{"mean": first, "sd": second}, "p1", "p2"),
		lawOf(t, "normal", map[string]sim.Value{"mean": sim.NumberValue(3), "sd": first}, "p1"),
	} {
		s, quick, general := l.sampler(), make([]float64, n), make([]float64, n)
		copy(s.values, inputs)
		stream.Reset(&key, 1)
		err := s.draw(stream, quick)
		stream.Reset(&key, 1)
		if err != nil || s.general.Draw(stream, general, inputs) != nil {
			t.Fatal("a draw failed", err)
		}
		for i := range quick {
			if quick[i] != general[i] {
				t.Fatalf("%v, row %d: %v quickly, and %v in general", l.args, i, quick[i], general[i])
			}
		}
	}
}
