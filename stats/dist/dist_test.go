package dist_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"simstudy/stats/dist"
)

var inf = math.Inf(1)

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want) && !math.IsInf(want, 0)
}

func constant(x float64) dist.Distribution { return dist.Empirical{Sorted: []float64{x}} }

func truncate(t *testing.T, of dist.Distribution, lo, hi float64) dist.Distribution {
	d, ok := dist.Truncate(of, lo, hi)
	if !ok {
		t.Fatalf("%v cannot be truncated to [%g, %g]", of, lo, hi)
	}
	return d
}

func TestEmptyTruncationsAreRefused(t *testing.T) {
	for _, d := range []dist.Distribution{dist.Uniform{Max: 1}, dist.Poisson{Lambda: 1000}, dist.Gamma{Shape: 2, Rate: 1}, constant(0)} {
		if _, ok := dist.Truncate(d, 1000.2, 1000.8); ok {
			t.Errorf("%#v is accepted", d)
		}
	}
}

func catalogue(t *testing.T) []dist.Distribution {
	return []dist.Distribution{
		dist.Normal{Mean: 1, SD: 2}, dist.LogNormal{MeanLog: -1, SDLog: 3}, dist.Uniform{Min: -1, Max: 3},
		dist.Logistic{Location: 1, Scale: 2}, dist.Laplace{Location: 1, Scale: 2}, dist.Cauchy{Location: 1, Scale: 2},
		dist.Exponential{Rate: 3}, dist.Exponential{}, dist.Weibull{Shape: 0.5, Scale: 2},
		dist.Gompertz{Shape: 2, Rate: 0.1}, dist.Gompertz{Shape: -1, Rate: 1}, dist.Gompertz{Rate: 2},
		dist.LogLogistic{Shape: 1.5, Scale: 2}, dist.Pareto{Shape: 2, Scale: 3},
		dist.PiecewiseExponential{Rates: []float64{0, 2, 0, 1}, Breaks: []float64{1, 1.5, 3}},
		dist.PiecewiseExponential{Rates: []float64{1, 0}, Breaks: []float64{1}},
		dist.Gamma{Shape: 0.2, Rate: 3}, dist.Gamma{Shape: 1e9, Rate: 1}, dist.ChiSquared(7),
		dist.Beta{Shape1: 0.001, Shape2: 0.001}, dist.Beta{Shape1: 2, Shape2: 5e6},
		dist.T{DF: 1}, dist.T{DF: 4.5}, dist.T{DF: 1e10}, dist.F{DF1: 3, DF2: 17},
		dist.Poisson{}, dist.Poisson{Lambda: 0.01}, dist.Poisson{Lambda: 100}, dist.Poisson{Lambda: 1e9},
		dist.Binomial{Size: 10, Prob: 0.5}, dist.Binomial{Size: 7, Prob: 1}, dist.Binomial{Size: 7}, dist.Binomial{Size: 1e9, Prob: 0.3},
		dist.Geometric(0.2), dist.Geometric(1), dist.NegativeBinomial{Size: 0.3, Mu: 40},
		constant(2), dist.Empirical{Sorted: []float64{-1, 0, 0, 2.5}},
		dist.Mixture{Weights: []float64{0.5, 0.3, 0.2}, Of: []dist.Distribution{constant(0), dist.Uniform{Min: 0.2, Max: 1}, constant(inf)}},
		dist.LocationScale{Of: dist.Poisson{Lambda: 20}, Location: 0.7, Scale: 0.1},
		dist.LocationScale{Of: dist.T{DF: 3}, Location: 5, Scale: 2},
		dist.ProportionalHazards{Of: dist.Binomial{Size: 9, Prob: 0.4}, Ratio: 0.4},
		dist.ProportionalHazards{Of: dist.LogNormal{SDLog: 1}, Ratio: 30},
		dist.T{DF: inf}, dist.Constant{Value: 2}, dist.Bernoulli{Prob: 0.3}, dist.Bernoulli{Prob: 1}, dist.Bernoulli{},
		dist.DiscreteUniform{Min: -3, Max: 6}, dist.Categorical{Prob: []float64{0, 0.1, 0.2, 0, 0.7, 0}},
		dist.SkewNormal{Location: 1, Scale: 2, Shape: 0.5}, dist.SkewNormal{Scale: 1, Shape: 300}, dist.SkewNormal{Scale: 1, Shape: -4},
		dist.GAndH{G: 0.5, H: 0.5, Scale: 2}, dist.GAndH{G: -2, H: 0.01, Scale: 1}, dist.GAndH{G: -1, Scale: 1}, dist.GAndH{H: 1, Scale: 1},
		dist.PiecewiseUniform{Rates: []float64{0, 1, 0, 9, 3, 0}, Breaks: []float64{-1, 0, 1, 2, 2, 5, 6}},
		truncate(t, dist.Normal{SD: 1}, 0.5, inf), truncate(t, dist.Normal{Mean: 100, SD: 1}, -1, 3),
		truncate(t, dist.T{DF: 3}, -1, 3), truncate(t, dist.Poisson{Lambda: 3}, 30.5, 40.5), truncate(t, dist.Poisson{Lambda: 3}, 1, inf),
		tabulate(t, func(t float64) float64 { return 1 / (1 + t) }),
		tabulate(t, func(t float64) float64 { return math.Exp(-t) / math.Sqrt(t) }),
	}
}

func TestTailsAndQuantilesAgree(t *testing.T) {
	for _, d := range catalogue(t) {
		t.Run(fmt.Sprintf("%.60s", fmt.Sprintf("%T%v", d, d)), func(t *testing.T) {
			previous := 0.0
			for _, x := range []float64{-inf, -math.MaxFloat64, -1e9, -1, 0, 1e-300, 1e-9, 0.5, 1, 3, 100, 1e9, 1e200, math.MaxFloat64} {
				p, q := d.CDF(x), d.Survival(x)
				if !(p >= previous && q >= 0 && math.Abs(p+q-1) < 1e-13) {
					t.Errorf("at %g: CDF %g after %g, Survival %g", x, p, previous, q)
				}
				previous = p
			}
			for _, p := range []float64{1e-40, 1e-12, 0.001, 0.1, 0.3, 0.5, 0.77, 0.999} {
				// Either tail must cross p between the floats around its quantile.
				if before, after := around(d.Quantile(p)); !(d.CDF(before) <= p*(1+1e-9)+floor(d) && (after == inf || d.CDF(after) >= p*(1-1e-9)-floor(d))) {
					t.Errorf("Quantile(%g) = %g, where the CDF goes from %g to %g", p, d.Quantile(p), d.CDF(before), d.CDF(after))
				}
				if before, after := around(d.InverseSurvival(p)); !(d.Survival(before) >= p*(1-1e-9)-cancelled(d) && (after == inf || d.Survival(after) <= p*(1+1e-9)+cancelled(d))) {
					t.Errorf("InverseSurvival(%g) = %g, where survival goes from %g to %g", p, d.InverseSurvival(p), d.Survival(before), d.Survival(after))
				}
			}
			if lo, hi := d.Quantile(0), d.InverseSurvival(0); !(lo <= d.Quantile(0.01)) || hi != d.Quantile(1) || lo < inf && dist.Below(d, lo) > 0 || hi < inf && d.Survival(hi) > 0 {
				t.Errorf("the support is given as [%g, %g], or up to %g", lo, hi, d.Quantile(1))
			}
		})
	}
}

// floor is the absolute error that a law is allowed in its lower tail.
func floor(d dist.Distribution) float64 {
	if _, tabulated := d.(*dist.Hazard); tabulated {
		return 1e-12
	}
	return 0
}

// cancelled is the absolute error of a difference of exposures below 5000.
func cancelled(d dist.Distribution) float64 {
	if _, truncated := d.(dist.Truncated); truncated {
		return 2 * 5000 * 0x1p-52
	}
	return 0
}

func around(x float64) (before, after float64) {
	if math.IsInf(x, 1) {
		return math.MaxFloat64, x
	}
	step := 1e-15*math.Abs(x) + 1e-300
	return x - step, x + step
}

func TestMassesAreTheJumps(t *testing.T) {
	for _, d := range catalogue(t) {
		if dist.IsContinuous(d) {
			continue
		}
		a := d.(dist.Atomic)
		for x, i := d.Quantile(0.01), 0; x < inf && i < 40; x, i = a.NextAtom(x), i+1 {
			if jump := d.CDF(x) - dist.Below(d, x); !(math.Abs(a.Mass(x)-jump) < 1e-12) || i == 0 && jump == 0 {
				t.Errorf("%T%v: mass %g at %g, where the CDF jumps by %g", d, d, a.Mass(x), x, jump)
			}
			if m := a.Mass(x + 0.03); m != 0 {
				t.Errorf("%T%v: mass %g between atoms", d, d, m)
			}
		}
	}
}

func TestKnownValues(t *testing.T) {
	half := dist.Mixture{Weights: []float64{0.5, 0.5}, Of: []dist.Distribution{constant(1), dist.Uniform{Max: 2}}}
	for name, c := range map[string][2]float64{
		"normal tail":            {dist.Normal{SD: 1}.Survival(9), 1.1285884059538406e-19},
		"Poisson tail":           {dist.Poisson{Lambda: 1e-10}.Survival(1), 5e-21 * (1 - 2e-10/3)},
		"binomial tail":          {dist.Binomial{Size: 100, Prob: 0.5}.Survival(99), 0x1p-100},
		"binomial median":        {dist.Binomial{Size: 9, Prob: 0.5}.Quantile(0.5), 4},
		"Gompertz":               {dist.Gompertz{Shape: 2, Rate: 3}.Survival(0.5), math.Exp(-1.5 * (math.E - 1))},
		"Gompertz cure":          {dist.Gompertz{Shape: -2, Rate: 3}.Survival(math.MaxFloat64), math.Exp(-1.5)},
		"log-logistic":           {dist.LogLogistic{Shape: 2, Scale: 3}.Survival(6), 0.2},
		"Pareto":                 {dist.Pareto{Shape: 3, Scale: 2}.Survival(4), 0.125},
		"Laplace":                {dist.Laplace{Location: 1, Scale: 2}.Survival(5), math.Exp(-2) / 2},
		"piecewise":              {dist.PiecewiseExponential{Rates: []float64{1, 3, 2}, Breaks: []float64{1, 2}}.Exposure(2.5), 5},
		"proportional hazards":   {dist.ProportionalHazards{Of: dist.Uniform{Max: 1}, Ratio: 3}.Survival(0.5), 0.125},
		"memoryless":             {truncate(t, dist.Exponential{Rate: 2}, 1000, inf).Survival(1001), math.Exp(-2)},
		"zero-truncated":         {truncate(t, dist.Poisson{Lambda: 2}, 1, inf).CDF(1), 2 / math.Expm1(2)},
		"ramp":                   {dist.PiecewiseUniform{Rates: []float64{1, 3}, Breaks: []float64{0, 2, 4}}.Quantile(0.625), 3},
		"tiny ratio":             {dist.ProportionalHazards{Of: dist.Weibull{Shape: 2, Scale: 1}, Ratio: 1e-4}.TimeAt(1), 100},
		"atom in a mixture":      {half.Quantile(0.6), 1},
		"hazard of a continuum":  {dist.CumulativeHazard(dist.Uniform{Max: 1}, 0.75), math.Log(4)},
		"hazard of a count":      {dist.CumulativeHazard(dist.Geometric(0.3), 4.5), 1.5},
		"hazard to the last one": {dist.CumulativeHazard(dist.Binomial{Size: 2, Prob: 0.5}, 9), 1.0/4 + 2.0/3 + 1},
		"hazard of both":         {dist.CumulativeHazard(half, 1.5), math.Log(4.0/3) + 2.0/3 + math.Log(2)},
	} {
		if !near(c[0], c[1], 1e-12) {
			t.Errorf("%s: got %.16g, want %.16g", name, c[0], c[1])
		}
	}
}

// The quick tails of t and χ² must agree with the general ones of F and gamma.
func TestQuickTails(t *testing.T) {
	for _, df := range []float64{0.3, 1, 2, 3, 9, 23.9, 24, 39, 40, 1e3, 1e9} {
		for x := 1e-6; x < 1e3; x *= 1.7 {
			if got, want := (dist.T{DF: df}).Survival(x), (dist.F{DF1: 1, DF2: df}).Survival(x*x)/2; !near(got, want, 1e-12) && want > 1e-300 {
				t.Errorf("t on %v at %v: %v, want %v", df, x, got, want)
			}
			general := dist.ChiSquared(math.Nextafter(df, inf))
			if got, want := dist.ChiSquared(df).Survival(x), general.Survival(x); !near(got, want, 1e-12) {
				t.Errorf("χ² on %v at %v: %v, want %v", df, x, got, want)
			}
		}
		for _, q := range []float64{1e-5, 0.001, 0.025, 0.3, 0.49} {
			if got := (dist.T{DF: df}).Survival(dist.T{DF: df}.InverseSurvival(q)); !near(got, q, 1e-12) {
				t.Errorf("t on %v: the quantile of %v has the tail %v", df, q, got)
			}
		}
	}
}

func BenchmarkTails(b *testing.B) {
	for name, d := range map[string]interface{ Survival(float64) float64 }{
		"t 9": dist.T{DF: 9}, "t 9, gonum": distuv.StudentsT{Sigma: 1, Nu: 9},
		"t 98.3": dist.T{DF: 98.3}, "t 98.3, gonum": distuv.StudentsT{Sigma: 1, Nu: 98.3},
		"chi-squared 3": dist.ChiSquared(3), "chi-squared 3, gonum": distuv.ChiSquared{K: 3},
	} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				d.Survival(0.1 + float64(i%16)/4)
			}
		})
	}
}
