package location

import (
	"math/rand/v2"
	"testing"

	"simstudy/stats/hypothesis"
)

func TestRankSumCountsPairsWithAndWithoutTies(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	w := Wilcoxon{Reference: hypothesis.Asymptotic}
	for range 2000 {
		x, y := make([]float64, 2+r.IntN(30)), make([]float64, 2+r.IntN(30))
		for _, sample := range [][]float64{x, y} {
			for i := range sample {
				sample[i] = float64(r.IntN(1000))
			}
		}
		var want float64
		for _, a := range x {
			for _, b := range y {
				want += (min(max(a-b, -1), 1) + 1) / 2
			}
		}
		if got, err := w.RankSum(x, y); err != nil || got.Statistic != want {
			t.Fatalf("%v and %v: got %v, %v; want %v", x, y, got.Statistic, err, want)
		}
	}
}
