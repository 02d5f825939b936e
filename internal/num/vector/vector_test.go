package vector

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/num/portable"
)

func sortedBits(x []float64) (all []uint64) {
	for _, v := range x {
		all = append(all, math.Float64bits(v))
	}
	slices.Sort(all)
	return all
}

func TestSortOrdersAndKeepsEveryValue(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	odd := []float64{math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), 5e-324, math.NaN()}
	for name, draw := range map[string]func(i int) float64{
		"normal":   func(int) float64 { return r.NormFloat64() },
		"tied":     func(int) float64 { return float64(r.IntN(7) - 2) },
		"falling":  func(i int) float64 { return float64(-i) },
		"infinite": func(int) float64 { return odd[r.IntN(2)] },
		"zeros":    func(int) float64 { return odd[r.IntN(5)] },
		"NaNs":     func(int) float64 { return odd[r.IntN(6)] },
		"one NaN": func(i int) float64 {
			if i == 3 {
				return math.NaN()
			}
			return r.Float64()
		},
	} {
		for n := 0; n < 5000; n += 1 + n/70*n/8 {
			x := make([]float64, n)
			for i := range x {
				x[i] = draw(i)
			}
			got := slices.Clone(x)
			Sort(got)
			if !slices.IsSortedFunc(got, cmp.Compare) || !slices.Equal(sortedBits(got), sortedBits(x)) {
				t.Fatalf("%s: %v became %v", name, x, got)
			}
			for _, v := range append(x[:min(n, 70)], odd...) {
				if want, _ := slices.BinarySearch(got, v); Search(got, v) != want {
					t.Fatalf("%s: %d of %v precede %v, not %d", name, want, got, v, Search(got, v))
				}
			}
		}
	}
}

func TestExpHasThePortableBits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 70 {
		for _, last := range []float64{0, 690, -690, 700, -720, 800, math.Inf(-1), math.NaN()} {
			x := make([]float64, n)
			for i := range x {
				x[i] = r.NormFloat64() * float64(n)
			}
			x = append(x, last)
			got := slices.Clone(x)
			Exp(got)
			for i, v := range x {
				if want := portable.Exp(v); cmp.Compare(got[i], want) != 0 {
					t.Fatalf("exp(%v) = %v, want %v", v, got[i], want)
				}
			}
		}
	}
}
