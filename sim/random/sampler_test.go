package random

import (
	"fmt"
	"math"
	"sort"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// fitsCDF sorts draws into the bins (cuts[i-1], cuts[i]] and the two beyond.
// It tests them all together, and each alone so that a missing tail shows.
func fitsCDF(t *testing.T, name string, draws int, draw func() float64, cuts []float64, cdf func(float64) float64) {
	t.Helper()
	seen := make([]float64, len(cuts)+1)
	for range draws {
		seen[sort.SearchFloat64s(cuts, draw())]++
	}
	below, x2, bins := 0.0, 0.0, 0.0
	for i, count := range seen {
		upTo := 1.0
		if i < len(cuts) {
			upTo = cdf(cuts[i])
		}
		want := float64(draws) * max(0, upTo-below)
		below = upTo
		if want == 0 && count > 0 || math.Abs(math.Sqrt(count+0.375)-math.Sqrt(want+0.375)) > 2.5 { // five standard deviations
			t.Errorf("%s: %v draws in bin %d, want about %.1f", name, count, i, want)
		}
		if want >= 5 {
			x2, bins = x2+(count-want)*(count-want)/want, bins+1
		}
	}
	if p := (distuv.ChiSquared{K: bins}).Survival(x2); p < 1e-5 {
		t.Errorf("%s: X² = %.1f on %v bins", name, x2, bins)
	}
}

func steps(from, to float64, n int) []float64 {
	cuts := make([]float64, n+1)
	for i := range cuts {
		cuts[i] = from + (to-from)*float64(i)/float64(n)
	}
	return cuts
}

func TestContinuousLaws(t *testing.T) {
	for _, engine := range engines {
		s := started(engine, "continuous")
		fitsCDF(t, "uniform", 200_000, s.Float64, steps(0, 1, 100), func(x float64) float64 { return x })
		fitsCDF(t, "exponential", 2_000_000, s.Exponential, steps(0, 14, 140), distuv.Exponential{Rate: 1}.CDF)
		fitsCDF(t, "normal", 2_000_000, s.Normal, steps(-5, 5, 100), distuv.UnitNormal.CDF)
		fitsCDF(t, "normal tail", 200_000, s.normalBeyondTail, steps(normalTail, 7, 50), func(x float64) float64 {
			return 1 - math.Erfc(x/math.Sqrt2)/math.Erfc(normalTail/math.Sqrt2)
		})
	}
	if unit(0) <= 0 || unit(math.MaxUint64) >= 1 {
		t.Error("uniform numbers reach the ends of their interval")
	}
}

func TestZigguratLayersHaveEqualAreas(t *testing.T) {
	for _, z := range []*ziggurat{&exponential, &normal} {
		for i := range layers {
			if ratio := z.edge[i] * (z.height[i+1] - z.height[i]) / (z.edge[0] * z.height[1]); !(math.Abs(ratio-1) < 1e-11) {
				t.Errorf("layer %d has %v times the area of the base", i, ratio)
			}
		}
	}
}

func TestIntNAndShuffleAreUniform(t *testing.T) {
	s := started(Xoshiro, "integers")
	upTo := func(n float64) func(float64) float64 { return func(x float64) float64 { return (x + 1) / n } }
	fitsCDF(t, "IntN(7)", 100_000, func() float64 { return float64(s.IntN(7)) }, steps(-1, 6, 7), upTo(7))
	// Without rejection, the residues of this bound would come in the ratio 3:3:2.
	fitsCDF(t, "IntN(3·2⁶¹)", 100_000, func() float64 { return float64(s.IntN(3<<61) % 3) }, steps(-1, 2, 3), upTo(3))
	orders := map[[4]int]int{}
	fitsCDF(t, "Shuffle", 100_000, func() float64 {
		x := [4]int{0, 1, 2, 3}
		s.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] })
		if _, ok := orders[x]; !ok {
			orders[x] = len(orders)
		}
		return float64(orders[x])
	}, steps(-1, 23, 24), upTo(24))
}

func TestBinomialLaw(t *testing.T) {
	s := started(Xoshiro, "binomial")
	for _, law := range []distuv.Binomial{
		{N: 1, P: 0.3}, {N: 5, P: 0.5}, {N: 19, P: 0.5}, {N: 20, P: 0.5}, {N: 100, P: 0.0999}, {N: 100, P: 0.1},
		{N: 100, P: 0.9}, {N: 1000, P: 0.3}, {N: 1e4, P: 0.7}, {N: 1e8, P: 1e-10}, {N: 1e8, P: 1e-7}, {N: 1e8, P: 1 - 1e-7},
		{N: 1e8, P: 0.4}, {N: 1e15, P: 0.5},
	} {
		cdf, step := law.CDF, math.Ceil(law.StdDev()/8)
		if law.StdDev() > 1000 { // the normal law is within 1e-5, and gonum's series would not converge
			cdf = func(k float64) float64 { return distuv.UnitNormal.CDF((k + 0.5 - law.Mean()) / law.StdDev()) }
		}
		var cuts []float64
		for i := -48.0; i <= 48; i++ {
			if k := math.Floor(law.Mean()) + i*step; k >= -1 && k <= law.N {
				cuts = append(cuts, k)
			}
		}
		fitsCDF(t, fmt.Sprint(law), 400_000, func() float64 { return float64(s.Binomial(int(law.N), law.P)) }, cuts, cdf)
	}
	if s.Binomial(0, 0.5) != 0 || s.Binomial(9, 0) != 0 || s.Binomial(9, 1) != 9 || s.Binomial(1e8, 5e-324) != 0 {
		t.Error("a certain count is wrong")
	}
}

func TestBinomialAcceptanceIsTheRatioOfMasses(t *testing.T) {
	for _, c := range [][2]float64{{40, 0.5}, {200, 0.1}, {1e8, 1e-6}, {1e15, 1e-13}} {
		n, p := c[0], c[1]
		mode, odds := math.Floor((n+1)*p), p/(1-p)
		masses := []float64{1}
		for k := 0.0; k < 2*mode; k++ {
			masses = append(masses, masses[int(k)]*odds*(n-k)/(k+1))
		}
		for k, mass := range masses {
			ratio := mass / masses[int(mode)]
			if !underBinomial(ratio*(1-1e-12), float64(k), mode, n, odds) || underBinomial(ratio*(1+1e-12), float64(k), mode, n, odds) {
				t.Errorf("n = %v, p = %v: wrong bound at k = %d", n, p, k)
			}
		}
	}
}
