package catalogue

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/vector"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

func lifetimes() []Law {
	shape := required("shape", positive, "shape")
	weibull := func(p numbers) dist.Weibull { return dist.Weibull{Shape: p.first, Scale: p.second} }
	gompertz := func(p numbers) dist.Gompertz { return dist.Gompertz{Shape: p.first, Rate: math.Abs(p.second)} }
	pareto := func(p numbers) dist.Pareto { return dist.Pareto{Shape: p.first, Scale: p.second} }
	noScale := func(p numbers) (float64, bool) { return 0, p.second == 0 }
	return []Law{{
		Name: "exponential", Stem: "exp", Help: "constant hazard",
		Params: []Param{preset("rate", nonNegative, 1, "hazard, the inverse of the mean; 0 means never")},
		Solves: []string{"rate"},
		behaviour: behave(func(p numbers) dist.Exponential { return dist.Exponential{Rate: math.Abs(p.first)} },
			dist.Exponential.Density,
			func(s *random.Stream, d dist.Exponential) float64 { return s.Exponential() * (1 / d.Rate) }),
		batch: func(p numbers) Sampler { return Affine((*random.Stream).Exponentials, 0, 1/math.Abs(p.first)) },
		batchRows: func(s *random.Stream, dst []float64, rows *Rows) {
			s.Exponentials(dst)
			for i := range dst {
				dst[i] *= 1 / math.Abs(rows[0][i])
			}
		},
	}, {
		Name: "weibull", Stem: "weibull", Help: "survival exp(-(t / scale)^shape)",
		Params:    []Param{shape, preset("scale", nonNegative, 1, "time by which 63% have failed")},
		Solves:    []string{"scale"},
		behaviour: behave(weibull, dist.Weibull.Density, byExposure),
		batch:     exposures(weibull), point: noScale,
	}, {
		Name: "gamma", Stem: "gamma", Help: "mean shape / rate",
		Params: []Param{
			required("shape", nonNegative, "shape").capped(),
			preset("rate", positive, 1, "rate; 1 if neither it nor scale is given").optional(),
			required("scale", nonNegative, "1 / rate, in place of rate").inPlaceOf("rate"),
		},
		Solves:    []string{"rate", "shape"},
		point:     func(p numbers) (float64, bool) { return 0, p.first == 0 || p.third == 0 },
		behaviour: behave(gamma, dist.Gamma.Density, drawGamma),
	}, {
		Name: "lognormal", Stem: "lnorm", Help: "the logarithm is normal",
		Params: []Param{
			preset("meanlog", anyNumber, 0, "mean of the logarithm"),
			preset("sdlog", nonNegative, 1, "standard deviation of the logarithm"),
		},
		Solves: []string{"meanlog"},
		point: func(p numbers) (float64, bool) {
			if p.second != 0 {
				return 0, false
			}
			return math.Exp(p.first), true
		},
		behaviour: behave(func(p numbers) dist.LogNormal { return dist.LogNormal{MeanLog: p.first, SDLog: p.second} },
			dist.LogNormal.Density,
			func(s *random.Stream, d dist.LogNormal) float64 {
				return math.Exp(d.MeanLog + float64(d.SDLog*s.Normal()))
			}),
		batch:     logNormals,
		FromScore: func(p []float64, z float64) float64 { return portable.Exp(portable.MulAdd(p[1], z, p[0])) },
	}, {
		Name: "log-logistic", Stem: "llogis", Help: "survival 1 / (1 + (t / scale)^shape)",
		Params: []Param{shape, preset("scale", nonNegative, 1, "median")},
		Solves: []string{"scale"}, point: noScale,
		behaviour: behave(func(p numbers) dist.LogLogistic { return dist.LogLogistic{Shape: p.first, Scale: p.second} },
			dist.LogLogistic.Density, byQuantile),
	}, {
		Name: "gompertz", Stem: "gompertz", Help: "hazard rate * exp(shape * t)",
		Params: []Param{
			required("shape", anyNumber, "growth of the log hazard; if it is negative, some never fail"),
			preset("rate", nonNegative, 1, "hazard at time 0; 0 means never"),
		},
		Solves:    []string{"rate", "shape"},
		point:     func(p numbers) (float64, bool) { return inf, p.second == 0 },
		behaviour: behave(gompertz, dist.Gompertz.Density, byExposure),
		batch:     exposures(gompertz),
	}, {
		Name: "pareto", Stem: "pareto", Help: "survival (scale / t)^shape from t = scale on",
		Params:    []Param{required("shape", positive, "tail index"), preset("scale", nonNegative, 1, "least value")},
		Solves:    []string{"scale", "shape"},
		behaviour: behave(pareto, dist.Pareto.Density, byExposure),
		batch:     exposures(pareto), point: noScale,
	}}
}

func gamma(p numbers) dist.Gamma {
	d := dist.Gamma{Shape: math.Abs(p.first), Rate: 1}
	if rate, scale := p.second, p.third; !math.IsNaN(rate) {
		d.Rate = rate
	} else if !math.IsNaN(scale) {
		d.Rate = 1 / math.Abs(scale)
	}
	return d
}

var (
	errOrder  = errors.New("a piecewise distribution's breaks must increase or stay equal")
	errNoArea = errors.New("a piecewise-uniform distribution needs a piece with a width and a rate above 0")
)

func piecewise() []Law {
	exponential := func(p numbers) dist.PiecewiseExponential {
		pieces := len(p.lists)/2 + 1
		return dist.PiecewiseExponential{Rates: p.lists[:pieces], Breaks: p.lists[pieces:]}
	}
	uniform := func(p numbers) dist.PiecewiseUniform {
		pieces := len(p.lists) / 2
		return dist.PiecewiseUniform{Rates: p.lists[:pieces], Breaks: p.lists[pieces:]}
	}
	noWidth := func(d dist.PiecewiseUniform) (float64, bool) {
		return d.Breaks[0], d.Breaks[0] == d.Breaks[len(d.Rates)]
	}
	return []Law{{
		Name: "piecewise-exponential", Stem: "pwexp", Help: "a hazard that is constant between breaks", Surplus: -1,
		Params: []Param{
			required("rates", nonNegative, "the hazards, from time 0 on").list(),
			required("breaks", Range{Max: inf}, "the times at which the hazard changes, one fewer than the rates").list(),
		},
		check:     func(p numbers) error { return unless(slices.IsSorted(exponential(p).Breaks), errOrder) },
		breaks:    func(p numbers) []float64 { return exponential(p).Breaks },
		behaviour: behave(exponential, dist.PiecewiseExponential.Density, byExposure),
		batch:     exposures(exponential),
	}, {
		Name: "piecewise-uniform", Stem: "pwunif", Surplus: 1,
		Help: "a density that is constant between breaks, as for a ramp of accrual",
		Params: []Param{
			required("rates", nonNegative, "the heights of the density, in any unit, such as subjects a month").list(),
			required("breaks", anyNumber, "the ends of the pieces, from the first start to the last end").list(),
		},
		check: func(p numbers) error {
			d := uniform(p)
			if !slices.IsSorted(d.Breaks) {
				return errOrder
			}
			end, point := noWidth(d)
			return unless(point || d.Survival(end) == 1, errNoArea)
		},
		point:     func(p numbers) (float64, bool) { return noWidth(uniform(p)) },
		breaks:    func(p numbers) []float64 { return uniform(p).Breaks },
		behaviour: behave(uniform, dist.PiecewiseUniform.Density, byQuantile),
	}}
}

// logNormals takes the same words as repeated draws, and then all the exponentials at once.
func logNormals(p numbers) Sampler {
	if p.second == 0 {
		return nil // Draws must equal the law's one point to the last bit.
	}
	return func(s *random.Stream, dst []float64) {
		for i := range dst {
			dst[i] = p.first + float64(p.second*s.Normal())
		}
		vector.Exp(dst)
	}
}
