package random

import "testing"

func TestOneTrialIsDrawnAsByInversion(t *testing.T) {
	quick, general, chances := started(Xoshiro, "trial"), started(Xoshiro, "trial"), started(Xoshiro, "chances")
	for i := range 100_000 {
		u, p := general.Float64(), chances.Float64()/2
		if edge := 1 - u + float64(i%9-4)*0x1p-53; i%2 == 0 && edge > 0 && edge <= 0.5 {
			p = edge
		}
		if got, want := quick.Binomial(1, p), general.invertBinomial(1, p, u); got != want {
			t.Fatalf("p = %v, u = %v: got %d, want %d", p, u, got, want)
		}
	}
}
