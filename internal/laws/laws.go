// Package laws turns the distributions that specs write, such as
// { dist = "weibull", shape = 1.5 }, into laws and samplers.
package laws

import (
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// Sampler fills dst with independent draws. It is safe for concurrent use.
type Sampler func(s *random.Stream, dst []float64)

// Type is the type of a parameter that is a distribution.
func Type() sim.Type { return sim.Tagged(&family) }

// New returns the distribution that a value of [Type] describes, and its sampler.
func New(v sim.Value) (dist.Distribution, Sampler, error) {
	m, err := Compile(v, nil)
	if err != nil {
		return nil, nil, err
	}
	return m.Distribution(), m.Sampler(), nil
}

// family is filled in by init because it refers to itself.
var family = sim.Family{Noun: "distribution", Tag: "dist"}

func init() {
	for _, k := range kinds {
		family.Cases = append(family.Cases, k.Case)
	}
}
