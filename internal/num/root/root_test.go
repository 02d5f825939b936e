package root_test

import (
	"math"
	"testing"

	"simstudy/internal/num/root"
)

var inf = math.Inf(1)

func TestLeastFindsTheExactFloat(t *testing.T) {
	for _, want := range []float64{-inf, -1e300, -1, -5e-324, 0, 1e-310, 0.1, 7, math.MaxFloat64, inf} {
		calls := 0
		got := root.Least(-inf, inf, func(x float64) bool { calls++; return x >= want })
		if got != want || calls > 66 {
			t.Errorf("got %g in %d calls, want %g", got, calls, want)
		}
	}
}

func TestLeastWhole(t *testing.T) {
	for _, c := range [][4]float64{{5, inf, 0, 0}, {0, inf, 1e15, 1e15}, {3.5, 10, 6.2, 7}, {3, 10, 99, 10}} {
		if got := root.LeastWhole(c[0], c[1], func(k float64) bool { return k >= c[2] }); got != c[3] {
			t.Errorf("%v: got %g", c, got)
		}
	}
}

func TestNewtonSurvivesBadSteps(t *testing.T) {
	for _, want := range []float64{-3e40, 1e-200, 2.5} {
		for name, next := range map[string]func(x float64) float64{
			"overshoots": func(x float64) float64 { return x - math.Atan(x-want)*(1+(x-want)*(x-want)) },
			"no number":  func(float64) float64 { return math.NaN() },
			"crawls":     func(x float64) float64 { return x - 1e-3*(x-want) },
			"leads away": func(x float64) float64 { return x + (x - want) },
		} {
			calls := 0
			got := root.Newton(10, -inf, inf, func(x float64) (float64, float64, bool) {
				calls++
				return x - want, next(x), x == want
			})
			if got != want || calls > 120 {
				t.Errorf("a step that %s gives %g in %d calls, want %g", name, got, calls, want)
			}
		}
	}
}

func TestNarrow(t *testing.T) {
	calls := 0
	smooth := func(x float64) float64 { calls++; return math.Exp(x) - 2 }
	a, _ := root.Narrow(smooth, root.Sample{X: 0, Y: -1}, root.Sample{X: 5, Y: smooth(5)}, 1e-14)
	if math.Abs(a.X-math.Ln2) > 1e-14 || calls > 12 {
		t.Errorf("got %v in %d calls", a, calls)
	}
	jump := func(x float64) float64 { return math.Copysign(1e-200, x-0.3) }
	a, b := root.Narrow(jump, root.Sample{X: 0, Y: jump(0)}, root.Sample{X: 1, Y: jump(1)}, 0)
	if max(a.X, b.X) != 0.3 || min(a.X, b.X) != math.Nextafter(0.3, 0) {
		t.Errorf("a jump at 0.3 is put between %v and %v", a, b)
	}
}
