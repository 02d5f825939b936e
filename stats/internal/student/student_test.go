package student

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/stats/dist"
)

// stated is the accuracy that docs/performance.md gives, everywhere within a patch.
const stated = 1e-11

func TestTailsAgreeWithTheGeneralOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var worst float64
	for range 200_000 {
		df, x := math.Exp2(17*r.Float64()), 26*r.Float64()-13
		worst = max(worst, math.Abs(Survival(df, x)/dist.T{DF: df}.Survival(x)-1))
	}
	var used int
	for i := range logTails {
		for j := range logTails[i] {
			if s := logTails[i][j].Load(); s != nil && s.accurate {
				used++
			}
		}
	}
	if t.Logf("the worst error is %g, with %d of %d patches in use", worst, used, bands*steps); !(worst <= stated) || used < bands*steps*3/4 {
		t.Fail()
	}
}

func TestOutsideThePatchesTailsAreTheGeneralOnes(t *testing.T) {
	for _, c := range [][2]float64{{10, 0}, {10, 12}, {10, math.Inf(-1)}, {10, math.NaN()}, {3.99, 1}, {1 << 16, 1}, {math.Inf(1), 1}} {
		if got, want := Survival(c[0], c[1]), (dist.T{DF: c[0]}).Survival(c[1]); cmp.Compare(got, want) != 0 {
			t.Errorf("df and x %v: got %v, want %v", c, got, want)
		}
	}
}

func TestQuantilesAgreeWithTheGeneralOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, p := range []float64{0.01, 0.5, 0.505, 0.9, 0.975, 0.9995, 1 - 1e-9} {
		for range 2000 {
			df := math.Exp2(17 * r.Float64())
			if got, want := QuantilesAt(p).On(df), (dist.T{DF: df}).Quantile(p); !(math.Abs(got-want) <= stated*math.Abs(want)) {
				t.Fatalf("p = %v, df = %v: got %v, want %v", p, df, got, want)
			}
		}
	}
	if index, _ := band(40); !QuantilesAt(0.975).curves[index].Load().accurate {
		t.Error("the usual quantile is not tabulated")
	}
}
