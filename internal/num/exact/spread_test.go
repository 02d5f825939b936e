package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"simstudy/internal/num/wire"
)

func TestHighSumMatchesRationals(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 20 {
		var sum, stored highSum
		want := new(big.Rat)
		for range 10 {
			x, y := wild(rng), wild(rng)
			if trial%2 == 0 {
				x, y = rng.NormFloat64(), math.MaxFloat64
			}
			x1, x2 := powers(x)
			_, y2 := powers(y)
			sum.addProduct(y2, x1)
			sum.addProduct(x2, y2)
			rx, ry := new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y)
			want.Add(want, ry.Mul(ry.Mul(ry, ry), rx))
			want.Add(want, ry.Mul(ry, rx))
		}
		r := wire.NewReader(sum.Append(nil))
		if stored.Read(r); r.Close() != nil {
			t.Fatal(r.Err())
		}
		if got, _ := stored.value().Rat(nil); got.Cmp(want) != 0 {
			t.Fatalf("trial %d: the sum is not exact", trial)
		}
	}
}

// About their means, x is -1, -1, -1, 3 and y is -1, 1, -1, 1. So u² is 1/3, 1/3,
// 1/3 and 3, v² is always 1, and y over its mean of 2 is 1 ± 1/2.
func TestFourthMomentsAtAnyOffsetAndScale(t *testing.T) {
	for _, c := range [][2]float64{{0, 1}, {1e15, 1}, {-1e15, 0x1p900}, {1e15, 0x1p-1000}} {
		var (
			joint Joint
			mixed Mixed
		)
		for i, x := range []float64{0, 0, 0, 4} {
			x, y := (c[0]+x)*c[1], []float64{1, 3, 1, 3}[i]*c[1]
			joint.Add(x, y)
			mixed.Add(x, y)
		}
		shape := joint.X.Shape()
		got := []float64{shape.Kurtosis, shape.Farthest, shape.Share, joint.SquareGap(), mixed.Covariance(&mixed.X, &mixed.Y)}
		for i, want := range []float64{7. / 3, math.Sqrt(3), 27. / 28, 4. / 3, 1. / 12} {
			if !(math.Abs(got[i]/want-1) < 1e-14) {
				t.Errorf("offset %g, scale %g: figure %d is %v, want %v", c[0], c[1], i, got[i], want)
			}
		}
	}
}
