package portable

import (
	"math"
	"testing"
)

func TestAgainstPackageMath(t *testing.T) {
	for _, c := range []struct {
		name              string
		got, want         func(float64) float64
		lo, hi, tolerance float64
	}{
		{"Exp", Exp, math.Exp, -708, 709, 5e-16},
		{"Exp", Exp, math.Exp, -2, 2, 5e-16},
		{"Expm1", Expm1, math.Expm1, -2, 2, 1e-15},
		{"Expm1", Expm1, math.Expm1, -1e-9, 1e-9, 5e-16},
		{"Log", Log, math.Log, 1e-9, 3, 5e-16},
		{"Log", Log, math.Log, 1, 1e300, 5e-16},
		{"Log1p", Log1p, math.Log1p, -0.999, 3, 1e-15},
		{"Log1p", Log1p, math.Log1p, -1e-9, 1e-9, 5e-16},
		{"Pow", func(x float64) float64 { return Pow(x, -1.3) }, func(x float64) float64 { return math.Pow(x, -1.3) }, 1, 1e8, 1e-14},
		{"NormalTail", NormalTail, func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }, -5, 5, 1e-14},
		{"NormalTail", NormalTail, func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }, 5, 37, 5e-13},
		{"NormalCentre", NormalCentre, func(z float64) float64 { return math.Erf(z/math.Sqrt2) / 2 }, -3, 3, 2e-15},
	} {
		for i := range 10007 {
			x := c.lo + (c.hi-c.lo)*float64(i)/10006
			if got, want := c.got(x), c.want(x); !(math.Abs(got-want) <= c.tolerance*math.Abs(want)) {
				t.Fatalf("%s(%v) = %v, want %v", c.name, x, got, want)
			}
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf := math.Inf(1)
	for i, c := range [][2]float64{
		{Exp(0), 1}, {Exp(-inf), 0}, {Exp(inf), inf}, {Exp(709.9), inf}, {Exp(-745), 5e-324},
		{Log(1), 0}, {Log(0), -inf}, {Log(inf), inf}, {Log(5e-324), -1074 * math.Ln2}, {Log1p(-1), -inf},
		{Pow(7, 0), 1}, {Pow(4, -1), 0.25}, {NormalTail(0), 0.5}, {NormalTail(inf), 0}, {NormalTail(-inf), 1},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	for i, x := range []float64{Exp(math.NaN()), Log(-1), Log1p(math.NaN()), NormalTail(math.NaN())} {
		if !math.IsNaN(x) {
			t.Errorf("case %d: got %v, want NaN", i, x)
		}
	}
}
