package catalogue

import (
	"math"
	"slices"
	"testing"

	"simstudy/sim/random"
)

func TestLogNormalsInABatchAreThoseDrawnSingly(t *testing.T) {
	laws := All()
	law := laws[slices.IndexFunc(laws, func(l Law) bool { return l.Name == "lognormal" })]
	key, batched, single := random.NewKey(1, "lognormal"), random.New(random.Xoshiro), random.New(random.Xoshiro)
	batched.Reset(&key, 0)
	single.Reset(&key, 0)
	for n := range 100 {
		p, x := []float64{0.5, 0.3 * float64(n)}, make([]float64, n)
		if n > 0 {
			law.Batch(p)(batched, x)
		}
		for _, got := range x {
			if want := law.Draw(single, p); !(math.Abs(got/want-1) < 1e-15) {
				t.Fatalf("%v: got %v, want %v", p, got, want)
			}
		}
	}
}
