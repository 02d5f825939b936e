package tidy

import (
	"math"
	"testing"
)

func TestLatticesMeetTheirFractions(t *testing.T) {
	for _, denominator := range []float64{3, 7, 10, 12, 24, 52, 100, 365, 1e4, 1e9} {
		for _, start := range []float64{0, -3, 7} {
			for k := range 2000 {
				want := (start + 7*float64(k)) / denominator
				if got := Affine(start/denominator, 7/denominator, float64(k)); got != want {
					t.Fatalf("(%v + 7·%d)/%v = %v, want %v", start, k, denominator, got, want)
				}
			}
		}
	}
}

func TestOtherNumbersStay(t *testing.T) {
	for _, x := range []float64{math.Pi, 0.3 + 1e-15, 1e-300, -1e300, math.Inf(1), 0} {
		if got := Number(x); got != x {
			t.Errorf("%v became %v", x, got)
		}
	}
}
