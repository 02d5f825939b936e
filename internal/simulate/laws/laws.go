// Package laws turns the distributions that specs write, such as
// { dist = "weibull", shape = 1.5 }, into laws and samplers.
package laws

import (
	"slices"

	"simstudy/internal/catalogue"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// Sampler fills dst with independent draws. It is safe for concurrent use.
type Sampler = catalogue.Sampler

// Type is the type of a parameter that is a distribution.
func Type() sim.Type { return sim.Tagged(&family) }

// CensoringType is [Type] with the key `fraction`, beside which one parameter
// is left out to be solved for. Its cases are otherwise those of Type.
func CensoringType() sim.Type { return sim.Tagged(&censoringFamily) }

// New returns the distribution that a value of [Type] describes, and its sampler.
func New(v sim.Value) (dist.Distribution, Sampler, error) {
	m, err := Compile(v, nil)
	if err != nil {
		return nil, nil, err
	}
	return m.Distribution(), m.Sampler(), nil
}

// Until returns the distribution for a use that ends at a horizon; see [CompileUntil].
func Until(v sim.Value, horizon float64) (dist.Distribution, error) {
	m, err := CompileUntil(v, nil, horizon)
	if err != nil {
		return nil, err
	}
	return m.Distribution(), nil
}

// The cases are filled in by init, because they refer to the family.
var (
	family          = sim.Family{Noun: "distribution", Tag: "dist"}
	censoringFamily = sim.Family{Noun: "censoring distribution", Tag: "dist"}
	kinds           []kind
)

func init() {
	kinds = slices.Concat(catalogueKinds(), []kind{hazardKind()}, derivedKinds())
	for _, k := range kinds {
		family.Cases = append(family.Cases, sim.Case{Name: k.name, Help: k.help, Params: k.params})
		censoringFamily.Cases = append(censoringFamily.Cases, sim.Case{Name: k.name, Help: k.help, Params: k.censoringParams()})
	}
}

// kind is one case of the family.
type kind struct {
	name, help string
	params     []sim.Param
	// solves lists the parameters in which the law is stochastically monotone.
	// A `fraction` solves for the first that is left out.
	solves []string
	// either names two parameters that say the same thing in two ways.
	either [2]string
	// record is the entry of the catalogue, or nil for a law that is built on others or on a formula.
	record *catalogue.Law
	// read replaces the reading of params, for those that are not just numbers.
	read func(m *Model, v sim.Value) error
	// check refuses values that are wrong together, and may derive state from them.
	check func(m *Model) error
	behaviour
	// fill returns a sampler that is faster than repeated draws, or nil.
	fill func(m *Model) Sampler
}

// behaviour is what a kind does with its current parameters.
type behaviour struct {
	law  func(m *Model) dist.Distribution
	draw func(m *Model, s *random.Stream) float64 // nil if the record draws
}

// simple is the behaviour of a law that is a small value made from numbers. A
// draw does not allocate, however often the numbers change.
func simple[D dist.Distribution](law func(p []float64) D, draw func(*random.Stream, D) float64) behaviour {
	return behaviour{
		law:  func(m *Model) dist.Distribution { return catalogue.Hold(m.holder(), law(m.numbers)) },
		draw: func(m *Model, s *random.Stream) float64 { return draw(s, law(m.numbers)) },
	}
}

var fractionType = sim.Number().AtLeast(0).Below(1)

// censoringParams leaves the defaults of the parameters that can be solved for
// to [Compile], which must know whether they were written.
func (k *kind) censoringParams() []sim.Param {
	params := slices.Clone(k.params)
	for i, p := range params {
		if slices.Contains(k.solves, p.Name) {
			params[i].Optional, params[i].Default = true, sim.Value{}
		}
	}
	return append(params, optional("fraction", fractionType,
		"expected share censored, for which the parameter left out is solved; 0 means no censoring"))
}

func required(name string, t sim.Type, help string) sim.Param {
	return sim.Param{Name: name, Type: t, Help: help}
}

func optional(name string, t sim.Type, help string) sim.Param {
	return sim.Param{Name: name, Type: t, Optional: true, Help: help}
}

func preset(name string, t sim.Type, x float64, help string) sim.Param {
	return sim.Param{Name: name, Type: t, Default: sim.NumberValue(x), Help: help}
}

func nonNegative() sim.Type { return sim.Number().AtLeast(0) }
