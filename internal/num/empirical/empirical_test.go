package empirical

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var inf = math.Inf(1)

func want(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, tolerance), cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// The intervals are those of prop.test in R 4.2, without continuity correction.
func TestWilson(t *testing.T) {
	for _, c := range []struct{ x, n, lo, hi float64 }{{81, 263, 0.2553, 0.3662}, {0, 20, 0, 0.1611}, {1, 29, 0.0061, 0.1718}, {29, 29, 0.8830, 1}} {
		lo, hi := Wilson(c.x/c.n, int64(c.n))
		want(t, []float64{lo, hi}, []float64{c.lo, c.hi}, 5e-5)
	}
}

func TestTiesAndInfinities(t *testing.T) {
	s := Sample{-inf, 1, 2, 2, 7, inf, inf, inf}
	want(t, []float64{s.CDF(0), s.Below(2), s.CDF(2), s.CDF(1e300)}, []float64{0.125, 0.25, 0.5, 0.625}, 0)
	mean, sd := s.Moments()
	lo, hi := s.Bulk()
	want(t, []float64{mean, sd, lo, hi}, []float64{3, math.Sqrt(22.0 / 3), 1, 7}, 1e-15)
}

func TestBulkLeavesOutWildValues(t *testing.T) {
	lo, hi := Sample{-1e6, 1, 2, 3, 4, 5, 6, 30, 1e6}.Bulk()
	want(t, []float64{lo, hi}, []float64{1, 30}, 0)
}

func TestPowerRandomisesAtTies(t *testing.T) {
	null, s := Sample{1, 2, 2, 3}, Sample{0, 1, 2, 2, 5}
	// At size ½ it rejects below 2, and at 2 half of the time.
	want(t, []float64{s.Power(null, 0.25), s.Power(null, 0.5), s.Power(null, 0.75), null.Power(null, 0.3)}, []float64{0.4, 0.6, 0.8, 0.3}, 1e-15)
}

func TestHistogram(t *testing.T) {
	s := Sample{0, 0.3, 1, 1.7, 9}
	edges := s.Edges(0, 2, 2)
	want(t, edges, []float64{0, 1, 2}, 0)
	want(t, Density(s.CDF, edges), []float64{0.6, 0.2}, 1e-15)
	want(t, Sample{4, 4}.Edges(4, 4, 0), []float64{3.5, 4.5}, 0)
}

func TestUniformLatticeGivesAFlatHistogram(t *testing.T) {
	var s Sample
	for i := range 1200 {
		s = append(s, 0.1*float64(i/100))
	}
	for _, bins := range []int{0, 5, 7, 100} {
		heights := Density(s.CDF, s.Edges(s[0], s[1199], bins))
		want(t, heights, slices.Repeat([]float64{1 / 1.2}, len(heights)), 1e-12)
	}
}

func TestRanksKeepTheTails(t *testing.T) {
	if got := Ranks(3, 10); !slices.Equal(got, []int{0, 1, 2}) {
		t.Errorf("got %v", got)
	}
	got := Ranks(10000, 120)
	if n := len(got); n > 120 || n < 100 || got[0] != 0 || got[1] != 1 || got[n-1] != 9999 || !slices.IsSorted(got) {
		t.Errorf("got %v", got)
	}
}

func TestQuantile(t *testing.T) {
	exponential := func(x float64) float64 { return -math.Expm1(-max(x, 0)) }
	for _, p := range []float64{1e-4, 0.5, 0.9999} {
		for _, near := range []float64{0, 3} {
			want(t, []float64{Quantile(exponential, p, near)}, []float64{-math.Log1p(-p)}, 2e-5)
		}
	}
	want(t, []float64{Quantile(func(float64) float64 { return 0.2 }, 0.5, 1)}, []float64{math.NaN()}, 0)
}
