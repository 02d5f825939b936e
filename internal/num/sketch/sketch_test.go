package sketch

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/internal/num/wire"
)

func of(limit int, xs ...float64) *Sketch {
	s := &Sketch{Limit: limit}
	for _, x := range xs {
		s.Add(x)
	}
	return s
}

func TestOrder(t *testing.T) {
	xs := []float64{math.Inf(-1), -1, -5e-324, 0, 5e-324, 1, math.Inf(1)}
	for i, x := range xs {
		if Unorder(Order(x)) != x || i > 0 && Order(xs[i-1]) >= Order(x) {
			t.Errorf("wrong at %v", x)
		}
	}
	if Order(math.Copysign(0, -1)) != Order(0) {
		t.Error("-0 differs from 0")
	}
}

func TestGroupingDoesNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		xs := make([]float64, rng.IntN(3000))
		for i := range xs {
			xs[i] = math.Round(rng.NormFloat64()*1e3) / 1e3
		}
		want := of(128, xs...).Append(nil)
		rng.Shuffle(len(xs), func(i, j int) { xs[i], xs[j] = xs[j], xs[i] })
		total := of(128)
		for len(xs) > 0 {
			n, part := 1+rng.IntN(len(xs)), of(128)
			part.Read(wire.NewReader(of(128, xs[:n]...).Append(nil)))
			total.Merge(part)
			xs = xs[n:]
		}
		if !bytes.Equal(total.Append(nil), want) || len(total.bins) > 128 {
			t.Fatalf("the sketches differ, with %d bins", len(total.bins))
		}
	}
}

// The count below a point in the tail, as bias-eliminated coverage needs it,
// errs by a small part of its standard error.
func TestBelow(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{2048, 10_000, 200_000} {
		for _, centre := range []float64{0, -1.96, 1e9} {
			s, want := of(2048), 0.0
			for range n {
				x := centre + rng.NormFloat64()
				if s.Add(x); x < centre+1.96 {
					want++
				}
			}
			allowed := 0.2 * math.Sqrt(float64(n)*0.05*0.95)
			if n == 2048 {
				allowed = 0
			}
			if got := s.Below(centre + 1.96); math.Abs(got-want) > allowed {
				t.Errorf("n %d, centre %v: got %v, want %v", n, centre, got, want)
			}
		}
	}
}

func TestPowerByHand(t *testing.T) {
	null, alternative := of(16, 1, 2, 3, 4, 4, 5, 6, 6, 6, 9), of(16, 0, 6, 6, 7, 10)
	// Size 0.1 rejects above 6; size 0.2 also rejects a third of the ties at 6.
	for size, want := range map[float64]float64{0.05: 0.2, 0.1: 0.4, 0.2: (2 + 2.0/3) / 5, 0.4: 0.8} {
		if got := alternative.Power(null, size); math.Abs(got-want) > 1e-15 {
			t.Errorf("size %v: got %v, want %v", size, got, want)
		}
	}
}
