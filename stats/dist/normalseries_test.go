package dist

import (
	"math"
	"testing"
)

func TestNormalSeriesAgreesWithErfc(t *testing.T) {
	for i := -50_000; i <= 50_000; i++ {
		z := float64(i) / 10_000
		// Rounding z/√2 moves the tail by up to z² units in the last place.
		if got, want := normalTail(z), math.Erfc(z/math.Sqrt2)/2; !(math.Abs(got/want-1) <= 0x1p-52*(3+2*z*z)) {
			t.Fatalf("at %v: got %v, want %v", z, got, want)
		}
	}
	if normalTail(0) != 0.5 {
		t.Errorf("the tail at 0 is %v", normalTail(0))
	}
}
