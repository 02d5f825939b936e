package catalogue

import (
	"errors"
	"math"

	"simstudy/sim/random"
	"simstudy/stats/dist"
)

func counts() []Law {
	success := required("prob", Range{Max: 1, OpenMin: true}, "chance of success")
	success.Drawn = Range{Min: 1 / maxCount, Max: 1}
	return []Law{{
		Name: "poisson", Stem: "pois", Help: "counts with mean and variance lambda", Counts: true,
		Params:    []Param{required("lambda", nonNegative, "mean").capped()},
		Solves:    []string{"lambda"},
		behaviour: behave(func(p numbers) dist.Poisson { return dist.Poisson{Lambda: p.first} }, dist.Poisson.Mass, drawPoisson),
	}, {
		Name: "geometric", Stem: "geom", Help: "failures before the first success: 0, 1, 2, ...", Counts: true,
		Params: []Param{success},
		Solves: []string{"prob"},
		behaviour: behave(func(p numbers) dist.NegativeBinomial { return dist.Geometric(p.first) },
			dist.NegativeBinomial.Mass, drawGeometric),
	}, {
		Name: "binomial", Stem: "binom", Help: "successes in a number of trials", Counts: true,
		Params: []Param{
			required("size", Range{Max: inf, OpenMax: true, Whole: true}, "number of trials").capped(),
			required("prob", chance, "chance of success"),
		},
		Solves: []string{"prob"},
		behaviour: behave(func(p numbers) dist.Binomial { return dist.Binomial{Size: p.first, Prob: p.second} },
			dist.Binomial.Mass,
			func(s *random.Stream, d dist.Binomial) float64 { return float64(s.Binomial(int(d.Size), d.Prob)) }),
	}, {
		Name: "negative-binomial", Stem: "nbinom", Counts: true,
		Help: "failures before a number of successes; overdispersed counts",
		Params: []Param{
			required("size", positive, "number of successes, which need not be whole").capped(),
			success.optional(),
			required("mu", nonNegative, "mean, in place of prob").capped().inPlaceOf("prob"),
		},
		Solves: []string{"mu", "size"},
		check: func(p numbers) error {
			return unless(!math.IsNaN(p.second) || !math.IsNaN(p.third), errNoMean)
		},
		behaviour: behave(negativeBinomial, dist.NegativeBinomial.Mass, drawNegativeBinomial),
	}}
}

func negativeBinomial(p numbers) dist.NegativeBinomial {
	size, prob, mu := p.first, p.second, p.third
	if math.IsNaN(mu) {
		mu = size * (1 - prob) / prob
	}
	return dist.NegativeBinomial{Size: size, Mu: mu}
}

// choices are the laws that pick one of a few values.
func choices() []Law {
	whole := Range{Min: -maxCount, Max: maxCount, Whole: true}
	return []Law{{
		Name: "bernoulli", Stem: "bern", Help: "1 with the chance prob, and otherwise 0", Counts: true,
		Params: []Param{required("prob", chance, "chance of 1")},
		Solves: []string{"prob"},
		behaviour: behave(func(p numbers) dist.Bernoulli { return dist.Bernoulli{Prob: p.first} }, dist.Bernoulli.Mass,
			func(s *random.Stream, d dist.Bernoulli) float64 { return below(s.Float64(), d.Prob) }),
		batch: func(p numbers) Sampler {
			return func(s *random.Stream, dst []float64) {
				s.Float64s(dst)
				for i, u := range dst {
					dst[i] = below(u, p.first)
				}
			}
		},
	}, {
		Name: "categorical", Stem: "cat", Help: "one of several levels; as a number, its position from 1", Counts: true,
		Params: []Param{required("prob", chance, "the levels' chances, which sum to 1; equal if left out").list()},
		check: func(p numbers) error {
			sum := 0.0
			for _, x := range p.lists {
				sum += x
			}
			return unless(math.Abs(sum-1) <= 1e-9, errChances)
		},
		behaviour: behave(func(p numbers) dist.Categorical { return dist.Categorical{Prob: p.lists} }, dist.Categorical.Mass,
			func(s *random.Stream, d dist.Categorical) float64 { return float64(Choose(s, d.Prob) + 1) }),
	}, {
		Name: "discrete-uniform", Stem: "dunif", Help: "each whole number from min to max with the same chance", Counts: true,
		Params: []Param{required("min", whole, "least value"), required("max", whole, "greatest value")},
		check:  func(p numbers) error { return unless(p.first <= p.second, errBackwards) },
		behaviour: behave(func(p numbers) dist.DiscreteUniform { return dist.DiscreteUniform{Min: p.first, Max: p.second} },
			dist.DiscreteUniform.Mass,
			func(s *random.Stream, d dist.DiscreteUniform) float64 {
				return d.Min + float64(s.IntN(int(d.Max-d.Min)+1))
			}),
		batch: singly,
	}, {
		Name: "constant", Stem: "const", Help: "always the same value",
		Params: []Param{required("value", Range{Min: -inf, Max: inf, OpenMin: true}, "the value; inf is a time that never comes")},
		Solves: []string{"value"},
		behaviour: behave(func(p numbers) dist.Constant { return dist.Constant{Value: p.first} }, dist.Constant.Mass,
			func(_ *random.Stream, d dist.Constant) float64 { return d.Value }),
	}}
}

// below returns 1 if u < p and otherwise 0, without a branch to mispredict.
func below(u, p float64) float64 { return float64(int64(math.Float64bits(u-p) >> 63)) }

// Choose draws an index with the given chances, which sum to 1 but for rounding.
func Choose(s *random.Stream, chances []float64) (chosen int) {
	u := s.Float64()
	for i, p := range chances {
		if p > 0 {
			chosen = i
		}
		if u -= p; u < 0 {
			break
		}
	}
	return chosen
}

var (
	errNoMean    = errors.New("negative-binomial needs prob or mu")
	errChances   = errors.New(`a categorical distribution's prob must sum to 1; a third can be written "1 / 3"`)
	errBackwards = errors.New("a uniform distribution's max must be above its min, or equal to it")
)

func unless(ok bool, err error) error {
	if ok {
		return nil
	}
	return err
}
