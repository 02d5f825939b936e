package location

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

var alternatives = []hypothesis.Alternative{hypothesis.TwoSided, hypothesis.Less, hypothesis.Greater}

func check(t *testing.T, what string, got, want float64) {
	t.Helper()
	if got != want && (math.IsInf(want, 0) || !(math.Abs(got-want) <= 1e-10*math.Abs(want))) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

// draw returns normal values, rounded to whole numbers if tied.
func draw(r *rand.Rand, n int, mean float64, tied bool) []float64 {
	x := make([]float64, n)
	for i := range x {
		if x[i] = mean + 2*r.NormFloat64(); tied {
			x[i] = math.Round(x[i])
		}
	}
	return x
}

// On 2 degrees of freedom P(T > t) = (1 − t/√(2 + t²))/2.
func TestTByHand(t *testing.T) {
	x := []float64{1, 2, 6} // mean 3, variance 7
	se := math.Sqrt(7.0 / 3)
	upper := (1 - 2/se/math.Sqrt(2+4/se/se)) / 2
	quantile := func(p float64) float64 { return (2*p - 1) / math.Sqrt(2*p*(1-p)) }
	for i, want := range [][3]float64{
		{2 * upper, 3 - quantile(0.95)*se, 3 + quantile(0.95)*se},
		{1 - upper, math.Inf(-1), 3 + quantile(0.9)*se},
		{upper, 3 - quantile(0.9)*se, math.Inf(1)},
	} {
		r := must((&TTest{Mu: 1, Alternative: alternatives[i], Confidence: 0.9}).OneSample(x))
		check(t, "t", r.Statistic, 2/se)
		check(t, "p", r.P, want[0])
		check(t, "lower", r.Lower, want[1])
		check(t, "upper", r.Upper, want[2])
	}
	y := []float64{0, 2} // mean 1, variance 2
	check(t, "pooled t", must((&TTest{Pooled: true}).TwoSample(x, y)).Statistic, 2/math.Sqrt(16.0/3*5/6))
	welch := must(new(TTest).TwoSample(x, y))
	check(t, "Welch's t", welch.Statistic, 2/math.Sqrt(10.0/3))
	check(t, "Welch's df", welch.DF, 200.0/67)
}

func TestQuickQuantileIsTheGeneralOne(t *testing.T) {
	for df := 1.0; df < 1e4; df *= 1.3 {
		law := distuv.StudentsT{Sigma: 1, Nu: df}
		for _, p := range []float64{0.1, 0.5, 0.6, 0.9, 0.975, 0.995, 0.99999} {
			check(t, "quantile", dist.T{DF: law.Nu}.Quantile(p), law.Quantile(p))
		}
	}
}

func TestTIgnoresALargeOffset(t *testing.T) {
	r := must((&TTest{Mu: 1e12}).OneSample([]float64{1e12 + 1, 1e12 + 2, 1e12 + 6}))
	check(t, "t", r.Statistic, 3/math.Sqrt(7.0/3))
}

func TestTwoGroupsGiveTheTwoSampleTests(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 40 {
		x, y := draw(r, 4+i, 0, i%2 == 0), draw(r, 9, 1, i%2 == 0)
		groups := [][]float64{x, nil, y}
		for _, welch := range []bool{false, true} {
			f, student := must((&ANOVA{Welch: welch}).Test(groups)), must((&TTest{Pooled: !welch}).TwoSample(x, y))
			check(t, "F", f.Statistic, student.Statistic*student.Statistic)
			check(t, "p of F", f.P, student.P)
		}
		w := Wilcoxon{Reference: hypothesis.Asymptotic, Uncorrected: true}
		check(t, "p of H", must(new(KruskalWallis).Test(groups)).P, must(w.RankSum(x, y)).P)
	}
}

// On 2 degrees of freedom, P(χ² > h) = exp(−h/2) and P(F > f) = (1 + 2f/ν)^(−ν/2).
func TestThreeGroupsByHand(t *testing.T) {
	groups := [][]float64{{1, 3}, {4, 6}, {7, 9}}
	f := must(new(ANOVA).Test(groups))
	check(t, "F", f.Statistic, 9)
	check(t, "p of F", f.P, math.Pow(7, -1.5))
	welch := must((&ANOVA{Welch: true}).Test(groups)) // h = 4/3, so ν = 2
	check(t, "Welch's F", welch.Statistic, 6.75)
	check(t, "p of Welch's F", welch.P, 1/7.75)
	h := must(new(KruskalWallis).Test(groups))
	check(t, "H", h.Statistic, 32.0/7)
	check(t, "p of H", h.P, math.Exp(-16.0/7))
}

// wins counts the pairs with x > y, a tie as a half.
func wins(x, y []float64) (w float64) {
	for _, a := range x {
		for _, b := range y {
			if a > b {
				w++
			} else if a == b {
				w += 0.5
			}
		}
	}
	return w
}

// split divides values by the bits of mask.
func split(values []float64, mask int) (in, out []float64) {
	for i, v := range values {
		if mask>>i&1 == 1 {
			in = append(in, v)
		} else {
			out = append(out, v)
		}
	}
	return in, out
}

func enumerated(a hypothesis.Alternative, observed float64, all []float64) float64 {
	var lower, upper float64
	for _, s := range all {
		if s <= observed {
			lower++
		}
		if s >= observed {
			upper++
		}
	}
	return a.P(lower/float64(len(all)), upper/float64(len(all)))
}

func TestExactRankSumIsEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	w := Wilcoxon{Reference: hypothesis.Exact} // one value throughout, to try its memory
	for i := range 200 {
		x, y := draw(r, 1+r.IntN(6), 1, i%4 < 2), draw(r, 3+r.IntN(3), 0, i%4 < 2)
		pooled := slices.Concat(x, y)
		if slices.Min(pooled) == slices.Max(pooled) {
			continue
		}
		var all []float64
		for mask := range 1 << len(pooled) {
			if bits.OnesCount(uint(mask)) == len(x) {
				all = append(all, wins(split(pooled, mask)))
			}
		}
		for _, w.Alternative = range alternatives {
			got := must(w.RankSum(x, y))
			check(t, "W", got.Statistic, wins(x, y))
			check(t, "p", got.P, enumerated(w.Alternative, wins(x, y), all))
		}
	}
}

func TestExactSignedRankIsEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	w := Wilcoxon{Reference: hypothesis.Exact}
	for i := range 100 {
		x := append(draw(r, r.IntN(9), 1, i%2 == 0), -2)
		var sizes, positive, all []float64
		for _, v := range x {
			if v != 0 {
				sizes = append(sizes, math.Abs(v))
			}
			if v > 0 {
				positive = append(positive, v)
			}
		}
		rankSum := func(some []float64) float64 { return wins(some, sizes) + float64(len(some))/2 }
		for mask := range 1 << len(sizes) {
			some, _ := split(sizes, mask)
			all = append(all, rankSum(some))
		}
		for _, w.Alternative = range alternatives {
			got := must(w.SignedRank(x))
			check(t, "V", got.Statistic, rankSum(positive))
			check(t, "p", got.P, enumerated(w.Alternative, rankSum(positive), all))
		}
	}
}

func TestTiesSwitchToTheNormalLaw(t *testing.T) {
	// The ranks are 1.5, 1.5 and 3, so V = 4.5 has mean 3 and variance 13.5/4.
	got := must(new(Wilcoxon).SignedRank([]float64{-1, 0, 1, 2}))
	check(t, "p", got.P, math.Erfc(1/math.Sqrt(2*13.5/4)))
	if !got.Tied {
		t.Error("the ties are not reported")
	}
}

func TestDegenerateData(t *testing.T) {
	failure := func(_ hypothesis.Test, err error) error { return err }
	tFailure := func(_ TResult, err error) error { return err }
	same, one, long := []float64{0.1, 0.1, 0.1}, []float64{1}, draw(rand.New(rand.NewPCG(4, 4)), 1001, 0, false)
	exact := Wilcoxon{Reference: hypothesis.Exact}
	for i, c := range [][2]error{
		{tFailure(new(TTest).OneSample(one)), ErrTooFew},
		{tFailure(new(TTest).OneSample(same)), ErrConstant},
		{tFailure(new(TTest).OneSample([]float64{0, 0})), ErrConstant},
		{tFailure(new(TTest).OneSample([]float64{0, math.Inf(1)})), ErrOverflow},
		{tFailure(new(TTest).TwoSample(one, long)), ErrTooFew},
		{tFailure((&TTest{Pooled: true}).TwoSample(one, long)), nil},
		{tFailure(new(TTest).TwoSample(same, same)), ErrConstant},
		{failure(new(ANOVA).Test([][]float64{long, nil})), ErrOneGroup},
		{failure(new(ANOVA).Test([][]float64{one, one})), ErrTooFew},
		{failure((&ANOVA{Welch: true}).Test([][]float64{same, long})), ErrConstant},
		{failure(new(KruskalWallis).Test([][]float64{long, nil})), ErrOneGroup},
		{failure(new(KruskalWallis).Test([][]float64{same, same})), ErrConstant},
		{failure((&Wilcoxon{Mu: 0.1}).SignedRank(same)), ErrConstant},
		{failure(new(Wilcoxon).RankSum(same, same)), ErrConstant},
		{failure(new(Wilcoxon).RankSum(same, nil)), ErrTooFew},
		{failure(exact.SignedRank(long)), ErrTooLarge},
		{failure(exact.RankSum(long, long)), ErrTooLarge},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func BenchmarkWelch(b *testing.B) {
	r := rand.New(rand.NewPCG(5, 5))
	x, y := draw(r, 1000, 0, false), draw(r, 20, 0, false)
	var test TTest
	for i := 0; b.Loop(); i++ {
		must(test.TwoSample(x[i%980:][:20], y))
	}
}
