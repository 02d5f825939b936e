package laws

import (
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// Model is a distribution with its parameters.
type Model struct {
	kind *kind
	p    []float64
}

// Compile reads a value of [Type].
func Compile(v sim.Value, _ []string) (*Model, error) {
	name := v.Get("dist").Text()
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("unknown distribution %q", name)
	}
	m := &Model{kind: &kinds[i]}
	for _, param := range m.kind.Params {
		x := param.Default
		if v.Has(param.Name) {
			x = v.Get(param.Name)
		}
		m.p = append(m.p, x.Float())
	}
	return m, nil
}

// Distribution returns the law.
func (m *Model) Distribution() dist.Distribution { return m.kind.law(m.p) }

// Sampler returns the law's sampler.
func (m *Model) Sampler() Sampler {
	d := m.Distribution()
	return func(s *random.Stream, dst []float64) {
		for i := range dst {
			dst[i] = d.Quantile(s.Float64())
		}
	}
}

type kind struct {
	sim.Case
	law func(p []float64) dist.Distribution
}

func number(name string, t sim.Type, x float64) sim.Param {
	return sim.Param{Name: name, Type: t, Default: sim.NumberValue(x)}
}

var kinds = []kind{
	{sim.Case{Name: "exponential", Params: []sim.Param{number("rate", sim.Number().Above(0), 1)}},
		func(p []float64) dist.Distribution { return dist.Exponential{Rate: p[0]} }},
	{sim.Case{Name: "weibull", Params: []sim.Param{{Name: "shape", Type: sim.Number().Above(0)}, number("scale", sim.Number().Above(0), 1)}},
		func(p []float64) dist.Distribution { return dist.Weibull{Shape: p[0], Scale: p[1]} }},
	{sim.Case{Name: "normal", Params: []sim.Param{number("mean", sim.Number(), 0), number("sd", sim.Number().Above(0), 1)}},
		func(p []float64) dist.Distribution { return dist.Normal{Mean: p[0], SD: p[1]} }},
	{sim.Case{Name: "uniform", Params: []sim.Param{number("min", sim.Number(), 0), number("max", sim.Number(), 1)}},
		func(p []float64) dist.Distribution { return dist.Uniform{Min: p[0], Max: p[1]} }},
}
