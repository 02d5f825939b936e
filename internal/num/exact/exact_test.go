package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"simstudy/internal/num/wire"
)

func wild(rng *rand.Rand) float64 {
	for {
		if x := math.Float64frombits(rng.Uint64() >> (12 * rng.IntN(2))); math.Abs(x) <= math.MaxFloat64 {
			return x
		}
	}
}

func TestSumMatchesRationals(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 100 {
		var parts [3]Sum
		want := new(big.Rat)
		for range 30 {
			x, y, part := wild(rng), wild(rng), &parts[rng.IntN(3)]
			if trial%2 == 0 {
				x, y = rng.NormFloat64(), rng.NormFloat64()
			}
			part.Add(x)
			part.AddProduct(x, y)
			rx, ry := new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y)
			want.Add(want, rx).Add(want, ry.Mul(rx, ry))
		}
		var total Sum
		for i := range parts {
			var stored Sum
			r := wire.NewReader(parts[i].Append(nil))
			if stored.Read(r); r.Close() != nil {
				t.Fatal(r.Err())
			}
			total.Merge(&stored)
		}
		if got, _ := total.value().Rat(nil); got.Cmp(want) != 0 {
			t.Fatalf("trial %d: the sum is not exact", trial)
		}
	}
}

func TestDoublingCarriesWithoutOverflow(t *testing.T) {
	var s Sum
	s.AddProduct(-math.MaxFloat64, math.MaxFloat64)
	want := s.value()
	for range 40 { // 2^40 terms: more than the limit on replications
		var twin Sum
		r := wire.NewReader(s.Append(nil))
		if twin.Read(r); r.Close() != nil {
			t.Fatal(r.Err())
		}
		s.Merge(&twin)
	}
	if want.SetMantExp(want, 40); s.value().Cmp(want) != 0 {
		t.Errorf("got %g, want %g", s.value(), want)
	}
}

func TestMomentsWithHugeMean(t *testing.T) {
	var joint Joint
	x := &joint.X
	for i, d := range []float64{1, 2, 3, 4} {
		other := []float64{1, 3, 2, 4}[i] // the correlation is 0.8
		joint.Add(1e15+d, other)
	}
	if got := [3]float64{x.Mean(1e15), x.SD(), joint.Unexplained()}; got != [3]float64{2.5, math.Sqrt(5.0 / 3), 0.36} {
		t.Errorf("mean, SD, 1 − ρ² = %v", got)
	}
	if x.Add(math.Inf(1)); !math.IsInf(x.Mean(0), 1) || !math.IsNaN(x.SD()) {
		t.Errorf("with an infinity: mean %v, SD %v", x.Mean(0), x.SD())
	}
}

func TestSDAtTheEndsOfTheRange(t *testing.T) {
	for _, scale := range []float64{0x1p-1000, 0x1p1000} {
		var m Moments
		for _, x := range []float64{-1, 0, 1} {
			m.Add(x * scale)
		}
		if m.SD() != scale {
			t.Errorf("got %v, want %v", m.SD(), scale)
		}
	}
}
