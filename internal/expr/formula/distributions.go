package formula

import (
	"math"
	"slices"

	"simstudy/stats/dist"
)

// R's distribution functions, with its arguments in its order and with its
// defaults. Parameters out of range give NaN. Arguments have no names here, and
// the place of lower.tail is that of ncp for some laws, so the upper tail has
// functions of its own: pnorm_upper(9), qt_upper(0.025, 4).
func init() {
	type pair = [2]float64
	none := math.NaN() // a parameter without a default
	secondPositive := func(p pair) bool { return p[1] > 0 }
	bothPositive := func(p pair) bool { return p[0] > 0 && p[1] > 0 }
	firstPositive := func(p pair) bool { return p[0] > 0 }

	addLaw("norm", []float64{0, 1}, secondPositive, dist.Normal.Density,
		func(p pair) dist.Normal { return dist.Normal{Mean: p[0], SD: p[1]} })
	addLaw("lnorm", []float64{0, 1}, secondPositive, dist.LogNormal.Density,
		func(p pair) dist.LogNormal { return dist.LogNormal{MeanLog: p[0], SDLog: p[1]} })
	addLaw("logis", []float64{0, 1}, secondPositive, dist.Logistic.Density,
		func(p pair) dist.Logistic { return dist.Logistic{Location: p[0], Scale: p[1]} })
	addLaw("cauchy", []float64{0, 1}, secondPositive, dist.Cauchy.Density,
		func(p pair) dist.Cauchy { return dist.Cauchy{Location: p[0], Scale: p[1]} })
	addLaw("unif", []float64{0, 1}, func(p pair) bool { return p[0] < p[1] }, dist.Uniform.Density,
		func(p pair) dist.Uniform { return dist.Uniform{Min: p[0], Max: p[1]} })
	addLaw("exp", []float64{1}, func(p pair) bool { return p[0] >= 0 }, dist.Exponential.Density,
		func(p pair) dist.Exponential { return dist.Exponential{Rate: p[0]} })
	addLaw("weibull", []float64{none, 1}, bothPositive, dist.Weibull.Density,
		func(p pair) dist.Weibull { return dist.Weibull{Shape: p[0], Scale: p[1]} })
	addLaw("gamma", []float64{none, 1}, bothPositive, dist.Gamma.Density,
		func(p pair) dist.Gamma { return dist.Gamma{Shape: p[0], Rate: p[1]} })
	addLaw("chisq", []float64{none}, firstPositive, dist.Gamma.Density,
		func(p pair) dist.Gamma { return dist.ChiSquared(p[0]) })
	addLaw("t", []float64{none}, firstPositive, dist.T.Density,
		func(p pair) dist.T { return dist.T{DF: p[0]} })
	addLaw("f", []float64{none, none}, bothPositive, dist.F.Density,
		func(p pair) dist.F { return dist.F{DF1: p[0], DF2: p[1]} })
	addLaw("beta", []float64{none, none}, bothPositive, dist.Beta.Density,
		func(p pair) dist.Beta { return dist.Beta{Shape1: p[0], Shape2: p[1]} })
	addLaw("pois", []float64{none}, func(p pair) bool { return p[0] >= 0 }, dist.Poisson.Mass,
		func(p pair) dist.Poisson { return dist.Poisson{Lambda: p[0]} })
	addLaw("binom", []float64{none, none},
		func(p pair) bool { return p[0] >= 0 && p[0] == math.Floor(p[0]) && p[1] >= 0 && p[1] <= 1 }, dist.Binomial.Mass,
		func(p pair) dist.Binomial { return dist.Binomial{Size: p[0], Prob: p[1]} })
	addLaw("geom", []float64{none}, func(p pair) bool { return p[0] > 0 && p[0] <= 1 }, dist.NegativeBinomial.Mass,
		func(p pair) dist.NegativeBinomial { return dist.Geometric(p[0]) })
	addLaw("nbinom", []float64{none, none}, func(p pair) bool { return bothPositive(p) && p[1] <= 1 }, dist.NegativeBinomial.Mass,
		func(p pair) dist.NegativeBinomial {
			return dist.NegativeBinomial{Size: p[0], Mu: p[0] * (1 - p[1]) / p[1]}
		})
}

// addLaw adds the d, p and q functions of one law.
func addLaw[D dist.Distribution](name string, defaults []float64, valid func([2]float64) bool,
	density func(D, float64) float64, law func([2]float64) D,
) {
	least := 1 + len(slices.DeleteFunc(slices.Clone(defaults), func(x float64) bool { return !math.IsNaN(x) }))
	add := func(name string, f func(D, float64) float64) {
		functions[name] = Function{MinArgs: least, MaxArgs: 1 + len(defaults), Call: func(args []float64) float64 {
			var p [2]float64
			copy(p[:], defaults)
			copy(p[:], args[1:])
			x, finite := args[0], math.Abs(p[0])+math.Abs(p[1]) < math.Inf(1)
			if !finite || !valid(p) || math.IsNaN(x) || name[0] == 'q' && (x < 0 || x > 1) {
				return math.NaN()
			}
			return f(law(p), x)
		}}
	}
	fuzz := 0.0
	if _, counts := dist.Distribution(*new(D)).(dist.Atomic); counts {
		fuzz = 1e-7 // as in R, a count computed as 2.9999999999999996 is 3
	}
	add("d"+name, func(d D, x float64) float64 {
		if k := math.Round(x); math.Abs(x-k) < fuzz {
			x = k
		}
		return density(d, x)
	})
	add("p"+name, func(d D, x float64) float64 { return d.CDF(x + fuzz) })
	add("p"+name+"_upper", func(d D, x float64) float64 { return d.Survival(x + fuzz) })
	add("q"+name, D.Quantile)
	add("q"+name+"_upper", D.InverseSurvival)
}
