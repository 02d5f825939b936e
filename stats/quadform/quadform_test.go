package quadform_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"simstudy/stats/quadform"
)

func checkRelative(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*want+1e-300) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

// cramerVonMises returns the classical limit law, with λ_j = 1/(jπ)².
func cramerVonMises(terms int) quadform.Law {
	law := quadform.Law{RestSum: 1.0 / 6, RestSquares: 1.0 / 90}
	for j := 1; j <= terms; j++ {
		w := 1 / math.Pow(float64(j)*math.Pi, 2)
		law.Weights = append(law.Weights, w)
		law.RestSum -= w
		law.RestSquares -= w * w
	}
	return law
}

func TestEqualWeightsGiveChiSquared(t *testing.T) {
	for _, df := range []int{1, 2, 3, 7, 40, 1000} {
		for _, scale := range []float64{1e-100, 1, 3e100} {
			k := float64(df)
			laws := []quadform.Law{
				{Weights: slices.Repeat([]float64{scale, 0}, df)},
				{Weights: []float64{scale}, RestSum: (k - 1) * scale, RestSquares: (k - 1) * scale * scale},
			}
			for x := 1e-12; x < 5000; x *= 1 + 0.5/math.Sqrt(min(k, 1+x)) {
				for _, law := range laws {
					what := fmt.Sprintf("df %d, scale %g, x %g: ", df, scale, x)
					checkRelative(t, what+"Survival", law.Survival(x*scale), mathext.GammaIncRegComp(k/2, x/2), 1e-9)
					checkRelative(t, what+"CDF", law.CDF(x*scale), mathext.GammaIncReg(k/2, x/2), 1e-9)
				}
			}
		}
	}
}

// A weight that occurs twice gives an exponential variable, and a sum of those
// has a closed form.
func TestPairedWeightsGiveSumsOfExponentials(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		distinct := []float64{1}
		for range rng.IntN(8) {
			distinct = append(distinct, distinct[len(distinct)-1]/(1.5+math.Exp(3*rng.NormFloat64())))
		}
		law := quadform.Law{Weights: slices.Repeat(distinct, 2)}
		for x := 1e-4; x < 1300; x *= 1.7 {
			want := 0.0
			for i, a := range distinct {
				term := math.Exp(-x / (2 * a))
				for j, b := range distinct {
					if j != i {
						term *= a / (a - b)
					}
				}
				want += term
			}
			checkRelative(t, fmt.Sprintf("%v: Survival(%g)", distinct, x), law.Survival(x), want, 1e-9)
		}
	}
}

// One large weight beside a crowd of small ones is the hard case for a contour.
// The reference integrates the χ² tail of the crowd over Z₁.
func TestOneWeightBesideACrowd(t *testing.T) {
	for _, crowd := range []int{50, 2000} {
		for _, small := range []float64{1e-4, 0.01, 0.3} {
			law := quadform.Law{Weights: append(slices.Repeat([]float64{small}, crowd), 1)}
			for _, excess := range []float64{0, 0.01, 0.5, 1, 2, 10, 40} {
				x := small*float64(crowd) + excess
				const h = 2e-4
				want := 0.0
				for z := h / 2; z < 9; z += h {
					want += 2 * h * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) * mathext.GammaIncRegComp(float64(crowd)/2, max(0, x-z*z)/(2*small))
				}
				if got := law.Survival(x); !(math.Abs(got-want) < 1e-9) {
					t.Errorf("%d weights of %g: Survival(%g) = %.12g, want %.12g", crowd, small, x, got, want)
				}
			}
		}
	}
}

// Watson's U² has each λ = 1/(2jπ)² twice and the tail 2 Σ (−1)^(j−1) exp(−2j²π²x).
func TestInfiniteSeries(t *testing.T) {
	law := cramerVonMises(100)
	law.Weights = slices.Repeat(law.Weights, 2)
	law.RestSum, law.RestSquares = 2*law.RestSum, 2*law.RestSquares
	for x := 0.01; x < 20; x *= 1.3 {
		want := 0.0
		for j := 40.0; j >= 1; j-- {
			want = 2*math.Exp(-2*j*j*math.Pi*math.Pi*x) - want
		}
		checkRelative(t, fmt.Sprintf("Survival(%g)", x), law.Survival(4*x), want, 1e-8)
	}
}

func TestTailIsMonotone(t *testing.T) {
	for _, law := range []quadform.Law{cramerVonMises(30), {Weights: []float64{0.1}}, {Weights: []float64{0.1, 0.1, 1e-9}, RestSum: 0.01}} {
		last := 1.0
		for x := 1e-3; x < 200; x *= 1.002 {
			p := law.Survival(x)
			if !(p <= last && p >= 0) {
				t.Fatalf("%d weights: Survival(%g) = %g after %g", len(law.Weights), x, p, last)
			}
			last = p
		}
		if last != 0 {
			t.Errorf("the tail ends at %g", last)
		}
	}
}

func TestQuantileInvertsBothTails(t *testing.T) {
	for _, law := range []quadform.Law{cramerVonMises(30), {Weights: []float64{2}}, {Weights: slices.Repeat([]float64{1}, 500), RestSum: 3}} {
		for _, p := range []float64{1e-30, 1e-6, 0.05, 0.5, 0.6, 0.95, 1 - 1e-12} {
			x := law.Quantile(p)
			checkRelative(t, "CDF", law.CDF(x), p, 1e-8)
			checkRelative(t, "Survival", law.Survival(x), 1-p, 1e-8)
		}
	}
}

func TestSpecialCases(t *testing.T) {
	one, constant, nan, inf := quadform.Law{Weights: []float64{1}}, quadform.Law{RestSum: 2}, math.NaN(), math.Inf(1)
	for i, c := range [][2]float64{
		{one.Survival(0), 1}, {one.Survival(-1), 1}, {one.Survival(inf), 0}, {one.Survival(1e300), 0}, {one.Survival(nan), nan},
		{one.Survival(1e-299), 1}, {one.Quantile(0), 0}, {one.Quantile(1), inf}, {one.Quantile(2), nan},
		{constant.Survival(1.9), 1}, {constant.Survival(2), 0}, {constant.Quantile(0.3), 2},
		{quadform.Law{Weights: []float64{1, -1}}.Survival(1), nan},
		{quadform.Law{Weights: []float64{nan}}.CDF(1), nan},
		{quadform.Law{Weights: []float64{inf}}.Quantile(0.5), nan},
		{quadform.Law{RestSum: -1}.Survival(1), nan},
	} {
		if got, want := c[0], c[1]; got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("case %d: got %g, want %g", i, got, want)
		}
	}
}

func BenchmarkSurvival(b *testing.B) {
	law := cramerVonMises(32)
	b.ReportAllocs()
	for b.Loop() {
		law.Survival(0.2)
	}
}

// The limit law of the classical Cramér-von Mises statistic has λ_j = 1/(jπ)²,
// whose sum is 1/6.
func Example() {
	law := quadform.Law{RestSum: 1.0 / 6}
	for j := 1.0; j <= 100; j++ {
		weight := 1 / (j * j * math.Pi * math.Pi)
		law.Weights = append(law.Weights, weight)
		law.RestSum -= weight
	}
	fmt.Printf("%.4f %.4f %.4f\n", law.Quantile(0.9), law.Quantile(0.95), law.Quantile(0.99))
	fmt.Printf("%.3f\n", law.Survival(0.4614))
	// Output:
	// 0.3473 0.4614 0.7435
	// 0.050
}
