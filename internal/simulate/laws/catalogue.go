package laws

import (
	"errors"
	"math"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// maxCount bounds the parameters of counts, so that draws are exact as floats.
const maxCount = 1_000_000_000_000

func countKinds() []kind {
	success := sim.Number().AtLeast(1.0 / maxCount).AtMost(1)
	return []kind{{
		name: "poisson", help: "counts with mean and variance lambda",
		params:    []sim.Param{required("lambda", sim.Number().AtLeast(0).AtMost(maxCount), "mean")},
		solves:    []string{"lambda"},
		behaviour: simple(func(p []float64) dist.Poisson { return dist.Poisson{Lambda: p[0]} }, drawPoisson),
		fill:      tabulate,
	}, {
		name: "geometric", help: "failures before the first success: 0, 1, 2, ...",
		params:    []sim.Param{required("prob", success, "chance of success")},
		solves:    []string{"prob"},
		behaviour: simple(func(p []float64) dist.NegativeBinomial { return dist.Geometric(p[0]) }, drawGeometric),
		fill:      tabulate,
	}, {
		name: "binomial", help: "successes in a number of trials",
		params: []sim.Param{
			required("size", sim.Integer(0, maxCount), "number of trials"),
			required("prob", sim.Number().AtLeast(0).AtMost(1), "chance of success"),
		},
		solves: []string{"prob"},
		behaviour: simple(func(p []float64) dist.Binomial { return dist.Binomial{Size: p[0], Prob: p[1]} },
			func(s *random.Stream, d dist.Binomial) float64 { return float64(s.Binomial(int(d.Size), d.Prob)) }),
		fill: tabulate,
	}, {
		name: "negative-binomial", help: "failures before a number of successes; overdispersed counts",
		params: []sim.Param{
			required("size", positive().AtMost(maxCount), "number of successes, which need not be whole"),
			optional("prob", success, "chance of success"),
			optional("mu", sim.Number().AtLeast(0).AtMost(maxCount), "mean, in place of prob"),
		},
		solves: []string{"mu", "size"}, either: [2]string{"mu", "prob"},
		check: func(m *Model) error {
			if math.IsNaN(m.numbers[1]) && math.IsNaN(m.numbers[2]) {
				return errors.New("negative-binomial needs prob or mu")
			}
			return nil
		},
		behaviour: simple(negativeBinomial, drawNegativeBinomial),
		fill:      tabulate,
	}}
}

func negativeBinomial(p []float64) dist.NegativeBinomial {
	size, prob, mu := p[0], p[1], p[2]
	if math.IsNaN(mu) {
		mu = size * (1 - prob) / prob
	}
	return dist.NegativeBinomial{Size: size, Mu: mu}
}

func lifetimeKinds() []kind {
	shape := required("shape", positive(), "shape")
	return []kind{{
		name: "exponential", help: "constant hazard",
		params: []sim.Param{preset("rate", sim.Number().AtLeast(0), 1, "hazard, the inverse of the mean; 0 means never")},
		solves: []string{"rate"},
		behaviour: simple(func(p []float64) dist.Exponential { return dist.Exponential{Rate: math.Abs(p[0])} },
			func(s *random.Stream, d dist.Exponential) float64 { return s.Exponential() * (1 / d.Rate) }),
		fill: func(m *Model) Sampler { return affine((*random.Stream).Exponentials, 0, 1/math.Abs(m.numbers[0])) },
	}, {
		name: "weibull", help: "survival exp(-(t / scale)^shape)",
		params:    []sim.Param{shape, preset("scale", positive(), 1, "time by which 63% have failed")},
		solves:    []string{"scale"},
		behaviour: simple(func(p []float64) dist.Weibull { return dist.Weibull{Shape: p[0], Scale: p[1]} }, byExposure),
		fill:      exposures,
	}, {
		name: "gamma", help: "mean shape / rate",
		params: []sim.Param{
			required("shape", positive().AtMost(maxCount), "shape"),
			optional("rate", positive(), "rate; 1 if neither it nor scale is given"),
			optional("scale", positive(), "1 / rate, in place of rate"),
		},
		solves: []string{"rate", "shape"}, either: [2]string{"rate", "scale"},
		behaviour: simple(gamma, drawGamma),
	}, {
		name: "lognormal", help: "the logarithm is normal",
		params: []sim.Param{
			preset("meanlog", sim.Number(), 0, "mean of the logarithm"),
			preset("sdlog", positive(), 1, "standard deviation of the logarithm"),
		},
		solves: []string{"meanlog"},
		behaviour: simple(func(p []float64) dist.LogNormal { return dist.LogNormal{MeanLog: p[0], SDLog: p[1]} },
			func(s *random.Stream, d dist.LogNormal) float64 {
				return math.Exp(d.MeanLog + float64(d.SDLog*s.Normal()))
			}),
	}, {
		name: "log-logistic", help: "survival 1 / (1 + (t / scale)^shape)",
		params:    []sim.Param{shape, preset("scale", positive(), 1, "median")},
		solves:    []string{"scale"},
		behaviour: simple(func(p []float64) dist.LogLogistic { return dist.LogLogistic{Shape: p[0], Scale: p[1]} }, byQuantile),
	}, {
		name: "gompertz", help: "hazard rate * exp(shape * t)",
		params: []sim.Param{
			required("shape", sim.Number(), "growth of the log hazard; if it is negative, some never fail"),
			preset("rate", positive(), 1, "hazard at time 0"),
		},
		solves:    []string{"rate", "shape"},
		behaviour: simple(func(p []float64) dist.Gompertz { return dist.Gompertz{Shape: p[0], Rate: p[1]} }, byExposure),
		fill:      exposures,
	}, {
		name: "pareto", help: "survival (scale / t)^shape from t = scale on",
		params:    []sim.Param{required("shape", positive(), "tail index"), preset("scale", positive(), 1, "least value")},
		solves:    []string{"scale", "shape"},
		behaviour: simple(func(p []float64) dist.Pareto { return dist.Pareto{Shape: p[0], Scale: p[1]} }, byExposure),
		fill:      exposures,
	}, piecewiseKind(), hazardKind()}
}

func gamma(p []float64) dist.Gamma {
	d := dist.Gamma{Shape: p[0], Rate: 1}
	if rate, scale := p[1], p[2]; !math.IsNaN(rate) {
		d.Rate = rate
	} else if !math.IsNaN(scale) {
		d.Rate = 1 / scale
	}
	return d
}

func otherKinds() []kind {
	centred := []sim.Param{preset("location", sim.Number(), 0, "median"), preset("scale", positive(), 1, "scale")}
	df := []sim.Param{required("df", positive().AtMost(maxCount), "degrees of freedom")}
	return []kind{{
		name: "normal", help: "the normal distribution",
		params: []sim.Param{preset("mean", sim.Number(), 0, "mean"), preset("sd", positive(), 1, "standard deviation")},
		solves: []string{"mean"},
		behaviour: simple(func(p []float64) dist.Normal { return dist.Normal{Mean: p[0], SD: p[1]} },
			func(s *random.Stream, d dist.Normal) float64 { return d.Mean + float64(d.SD*s.Normal()) }),
		fill: func(m *Model) Sampler { return affine((*random.Stream).Normals, m.numbers[0], m.numbers[1]) },
	}, {
		name: "uniform", help: "uniform on an interval",
		params: []sim.Param{preset("min", sim.Number(), 0, "lower end"), preset("max", sim.Number(), 1, "upper end")},
		solves: []string{"max", "min"},
		check: func(m *Model) error {
			if width := m.numbers[1] - m.numbers[0]; width <= 0 || math.IsInf(width, 1) {
				return errors.New("a uniform distribution's max must be above its min")
			}
			return nil
		},
		behaviour: simple(func(p []float64) dist.Uniform { return dist.Uniform{Min: p[0], Max: p[1]} }, byQuantile),
		fill: func(m *Model) Sampler {
			return affine((*random.Stream).Float64s, m.numbers[0], m.numbers[1]-m.numbers[0])
		},
	}, {
		name: "constant", help: "always the same value",
		params: []sim.Param{required("value", sim.Number().AtMost(math.Inf(1)), "the value; inf is a time that never comes")},
		solves: []string{"value"},
		behaviour: simple(func(p []float64) dist.Empirical { return dist.Empirical{Sorted: p} },
			func(_ *random.Stream, d dist.Empirical) float64 { return d.Sorted[0] }),
	}, {
		name: "t", help: "Student's t", params: df,
		behaviour: simple(func(p []float64) dist.T { return dist.T{DF: p[0]} }, drawT),
	}, {
		name: "chi-squared", help: "a sum of df squared standard normals", params: df,
		solves:    []string{"df"},
		behaviour: simple(func(p []float64) dist.Gamma { return dist.ChiSquared(p[0]) }, drawGamma),
	}, {
		name: "beta", help: "on (0, 1), with mean shape1 / (shape1 + shape2)",
		params: []sim.Param{
			required("shape1", positive().AtMost(maxCount), "first shape"),
			required("shape2", positive().AtMost(maxCount), "second shape"),
		},
		solves:    []string{"shape1", "shape2"},
		behaviour: simple(func(p []float64) dist.Beta { return dist.Beta{Shape1: p[0], Shape2: p[1]} }, drawBeta),
	}, {
		name: "laplace", help: "double exponential, with variance 2 * scale^2", params: centred,
		solves:    []string{"location"},
		behaviour: simple(func(p []float64) dist.Laplace { return dist.Laplace{Location: p[0], Scale: p[1]} }, byQuantile),
	}, {
		name: "cauchy", help: "so heavy in the tails that it has no mean", params: centred,
		solves:    []string{"location"},
		behaviour: simple(func(p []float64) dist.Cauchy { return dist.Cauchy{Location: p[0], Scale: p[1]} }, byQuantile),
	}, {
		name: "logistic", help: "distribution function 1 / (1 + exp(-(x - location) / scale))", params: centred,
		solves:    []string{"location"},
		behaviour: simple(func(p []float64) dist.Logistic { return dist.Logistic{Location: p[0], Scale: p[1]} }, byQuantile),
	}}
}
