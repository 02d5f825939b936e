package catalogue

import (
	"errors"
	"math"

	"simstudy/internal/num/portable"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// noSpread is the point of a law whose parameters are a location and a scale.
func noSpread(p numbers) (float64, bool) { return p.first, p.second == 0 }

func symmetric() []Law {
	centred := []Param{preset("location", anyNumber, 0, "median"), preset("scale", nonNegative, 1, "scale")}
	return []Law{{
		Name: "normal", Stem: "norm", Help: "the normal distribution",
		Params: []Param{preset("mean", anyNumber, 0, "mean"), preset("sd", nonNegative, 1, "standard deviation")},
		Solves: []string{"mean"}, point: noSpread,
		behaviour: behave(func(p numbers) dist.Normal { return dist.Normal{Mean: p.first, SD: p.second} },
			dist.Normal.Density,
			func(s *random.Stream, d dist.Normal) float64 { return portable.MulAdd(d.SD, s.Normal(), d.Mean) }),
		batch: func(p numbers) Sampler { return Affine((*random.Stream).Normals, p.first, p.second) },
		batchRows: func(s *random.Stream, dst []float64, rows *Rows) {
			s.Normals(dst)
			for i, z := range dst {
				dst[i] = portable.MulAdd(rows[1][i], z, rows[0][i])
			}
		},
		FromScore: func(p []float64, z float64) float64 { return portable.MulAdd(p[1], z, p[0]) },
	}, {
		Name: "t", Stem: "t", Help: "Student's t",
		Params:    []Param{required("df", Range{Max: inf, OpenMin: true}, "degrees of freedom; inf gives the normal law")},
		behaviour: behave(func(p numbers) dist.T { return dist.T{DF: p.first} }, dist.T.Density, drawT),
	}, {
		Name: "laplace", Stem: "laplace", Help: "double exponential, with variance 2 * scale^2",
		Params: centred, Solves: []string{"location"}, point: noSpread,
		breaks: func(p numbers) []float64 { return []float64{p.first} },
		behaviour: behave(func(p numbers) dist.Laplace { return dist.Laplace{Location: p.first, Scale: p.second} },
			dist.Laplace.Density, byQuantile),
	}, {
		Name: "cauchy", Stem: "cauchy", Help: "so heavy in the tails that it has no mean",
		Params: centred, Solves: []string{"location"}, point: noSpread,
		behaviour: behave(func(p numbers) dist.Cauchy { return dist.Cauchy{Location: p.first, Scale: p.second} },
			dist.Cauchy.Density, byQuantile),
	}, {
		Name: "logistic", Stem: "logis", Help: "distribution function 1 / (1 + exp(-(x - location) / scale))",
		Params: centred, Solves: []string{"location"}, point: noSpread,
		behaviour: behave(func(p numbers) dist.Logistic { return dist.Logistic{Location: p.first, Scale: p.second} },
			dist.Logistic.Density, byQuantile),
	}}
}

var errWide = errors.New("a uniform distribution's width is too large for floating point")

func bounded() []Law {
	return []Law{{
		Name: "uniform", Stem: "unif", Help: "uniform on an interval",
		Params: []Param{preset("min", anyNumber, 0, "lower end"), preset("max", anyNumber, 1, "upper end")},
		Solves: []string{"max", "min"},
		check: func(p numbers) error {
			if p.second < p.first {
				return errBackwards
			}
			return unless(p.second-p.first < inf, errWide)
		},
		point: func(p numbers) (float64, bool) { return p.first, p.first == p.second },
		behaviour: behave(func(p numbers) dist.Uniform { return dist.Uniform{Min: p.first, Max: p.second} },
			dist.Uniform.Density, byQuantile),
		batch: func(p numbers) Sampler { return Affine((*random.Stream).Float64s, p.first, p.second-p.first) },
		batchRows: func(s *random.Stream, dst []float64, rows *Rows) {
			s.Float64s(dst)
			for i, u := range dst {
				dst[i] = dist.Uniform{Min: rows[0][i], Max: rows[1][i]}.Quantile(u)
			}
		},
	}, {
		Name: "beta", Stem: "beta", Help: "on (0, 1), with mean shape1 / (shape1 + shape2)",
		Params: []Param{
			required("shape1", positive, "first shape").capped(),
			required("shape2", positive, "second shape").capped(),
		},
		Solves: []string{"shape1", "shape2"},
		behaviour: behave(func(p numbers) dist.Beta { return dist.Beta{Shape1: p.first, Shape2: p.second} },
			dist.Beta.Density, drawBeta),
	}}
}

func skewed() []Law {
	gAndH := func(p numbers) dist.GAndH {
		return dist.GAndH{G: p.first, H: p.second, Location: p.third, Scale: p.fourth}
	}
	return []Law{{
		Name: "chi-squared", Stem: "chisq", Help: "a sum of df squared standard normals",
		Params:    []Param{required("df", nonNegative, "degrees of freedom").capped()},
		Solves:    []string{"df"},
		point:     func(p numbers) (float64, bool) { return 0, p.first == 0 },
		behaviour: behave(func(p numbers) dist.Gamma { return dist.ChiSquared(math.Abs(p.first)) }, dist.Gamma.Density, drawGamma),
	}, {
		Name: "f", Stem: "f", Help: "the ratio of two chi-squared variables, each over its degrees of freedom",
		Params: []Param{
			required("df1", positive, "degrees of freedom of the numerator").capped(),
			required("df2", positive, "degrees of freedom of the denominator").capped(),
		},
		behaviour: behave(func(p numbers) dist.F { return dist.F{DF1: p.first, DF2: p.second} }, dist.F.Density, drawF),
	}, {
		Name: "skew-normal", Stem: "sn", Help: "density 2 * dnorm(z) * pnorm(shape * z) / scale at z = (x - location) / scale",
		Params: []Param{
			preset("location", anyNumber, 0, "location, which is the mean only if shape is 0"),
			preset("scale", nonNegative, 1, "scale"),
			preset("shape", anyNumber, 0, "slant: 0 is normal, and a large one is half-normal"),
		},
		Solves: []string{"location"}, point: noSpread,
		behaviour: behave(func(p numbers) dist.SkewNormal {
			return dist.SkewNormal{Location: p.first, Scale: p.second, Shape: p.third}
		}, dist.SkewNormal.Density, drawSkewNormal),
	}, {
		Name: "g-and-h", Stem: "gh", Help: "Tukey's location + scale * (exp(g * Z) - 1) / g * exp(h * Z^2 / 2) for a normal Z",
		Params: []Param{
			preset("g", anyNumber, 0, "skew"),
			preset("h", nonNegative, 0, "weight of the tails; moments of order 1 / h and above are infinite"),
			preset("location", anyNumber, 0, "median"),
			preset("scale", nonNegative, 1, "scale"),
		},
		Solves: []string{"location"},
		point:  func(p numbers) (float64, bool) { return p.third, p.fourth == 0 },
		behaviour: behave(gAndH, dist.GAndH.Density,
			func(s *random.Stream, d dist.GAndH) float64 { return d.AtScore(s.Normal()) }),
		FromScore: func(p []float64, z float64) float64 { return gAndH(read(p)).AtScore(z) },
	}}
}

// drawSkewNormal keeps a normal draw z with the chance Φ(shape·z), and otherwise
// takes −z.
func drawSkewNormal(s *random.Stream, d dist.SkewNormal) float64 {
	z := s.Normal()
	z = math.Copysign(z, z*(float64(d.Shape*z)-s.Normal()))
	return portable.MulAdd(d.Scale, z, d.Location)
}
