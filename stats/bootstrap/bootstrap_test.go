package bootstrap

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRankedIsSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		x := make([]float64, 1+r.IntN(40))
		for i := range x {
			x[i] = float64(r.IntN(12))
		}
		k, sorted := r.IntN(len(x)), slices.Sorted(slices.Values(x))
		if got := ranked(x, k); got != sorted[k] || slices.Max(x[:k+1]) != got {
			t.Fatalf("rank %d of %v is %v", k, x, got)
		}
	}
}

func TestIntervalsByHand(t *testing.T) {
	values := func() []float64 { return []float64{9, 1, 8, 2, 7, 3, 6, 4, 15} }
	for name, c := range map[string][2]Interval{
		"percentile": {Percentile(values(), 0.6), {2, 9, false}},
		"extreme":    {Percentile(values(), 0.95), {1, 15, true}},
		"basic":      {Basic(5, values(), 0.6), {1, 8, false}},
		"t":          {Studentized(5, 2, values(), 0.6), {-13, 1, false}},
	} {
		if c[0] != c[1] {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	if _, err := BCa(1, values(), []float64{1, -1}, 0.9); !errors.Is(err, ErrOneSided) {
		t.Errorf("with no value below the estimate: %v", err)
	}
	if _, err := BCa(5, values(), []float64{0, 0}, 0.9); !errors.Is(err, ErrAcceleration) {
		t.Errorf("with no influence: %v", err)
	}
}
