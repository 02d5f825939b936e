package dist_test

import (
	"math"
	"strings"
	"testing"

	"simstudy/stats/dist"
)

type function = func(float64) float64

func tabulate(t testing.TB, rate function, hints ...float64) *dist.Hazard {
	t.Helper()
	d, err := dist.NewHazard(rate, hints...)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func within(t, from, to float64) float64 {
	if from <= t && t < to {
		return 1
	}
	return 0
}

func TestHazardMeetsItsStatedAccuracy(t *testing.T) {
	for name, c := range map[string]struct {
		rate, integral function
		until          float64
	}{
		"constant":     {func(float64) float64 { return 2 }, func(t float64) float64 { return 2 * t }, 1e6},
		"slow decay":   {func(t float64) float64 { return 1 / (1 + t) }, math.Log1p, 1e30},
		"pole at 0":    {func(t float64) float64 { return 0.01 * math.Pow(t, -0.99) }, func(t float64) float64 { return math.Pow(t, 0.01) }, 1e30},
		"steep":        {func(t float64) float64 { return 50 * math.Pow(t, 49) }, func(t float64) float64 { return math.Pow(t, 50) }, 1.4},
		"Gompertz":     {math.Exp, math.Expm1, 20},
		"jumps":        {func(t float64) float64 { return 3*within(t, 0.3, 0.7) + within(t, 2, inf) }, func(t float64) float64 { return 3*min(max(t-0.3, 0), 0.4) + max(t-2, 0) }, 50},
		"finite total": {func(t float64) float64 { return t * t * math.Exp(-t) }, func(t float64) float64 { return 2 * dist.Gamma{Shape: 3, Rate: 1}.CDF(t) }, 1e200},
		"last day":     {func(t float64) float64 { return 1 / (1 - t) }, func(t float64) float64 { return -math.Log1p(-t) }, 0.99999},
		"seasons":      {func(t float64) float64 { return 1 + math.Sin(t) }, func(t float64) float64 { return t + 2*math.Pow(math.Sin(t/2), 2) }, 500},
		"0/0 at 0":     {func(t float64) float64 { return (1 - math.Exp(-t)) / (1 - math.Exp(-t)) }, func(t float64) float64 { return t }, 100},
		"noisy tail": {
			func(t float64) float64 { return dist.Normal{SD: 1}.Density(t) / (1 - dist.Normal{SD: 1}.CDF(t)) },
			func(t float64) float64 { return -math.Log1p(-math.Erf(t / math.Sqrt2)) }, 4,
		},
	} {
		for _, unit := range []float64{1, 3e-15, 7e9} {
			d, err := dist.NewHazard(func(t float64) float64 { return c.rate(t/unit) / unit })
			if err != nil {
				t.Errorf("%s in units of %g: %v", name, unit, err)
				continue
			}
			for x := c.until; x > 1e-30; x /= 1.03 {
				want := c.integral(x)
				allowed := 1e-9*want + 1e-12
				if got, back := d.Exposure(x*unit), c.integral(d.TimeAt(want*(1-1e-10))/unit); !(math.Abs(got-want) <= allowed && math.Abs(back-want) <= allowed) {
					t.Errorf("%s in units of %g: H(%g) = %.15g, and %.15g at its inverse; want %.15g", name, unit, x, got, back, want)
					break
				}
			}
		}
	}
}

func TestHazardEnds(t *testing.T) {
	if x := tabulate(t, func(t float64) float64 { return math.Exp(-t) }).TimeAt(1.001); x != inf {
		t.Errorf("beyond a total hazard of 1 the time is %g", x)
	}
	if x := tabulate(t, func(float64) float64 { return 0 }).Quantile(0.5); x != inf {
		t.Errorf("without hazard the median is %g", x)
	}
	if x := tabulate(t, func(t float64) float64 { return 1 / (1 - t) }).TimeAt(100); !near(x, 1, 1e-12) {
		t.Errorf("a support that ends at 1 gives the time %g", x)
	}
	if h := tabulate(t, func(t float64) float64 { return 1e6 * within(t, 5, 5.000001) }, 5).Exposure(6); !near(h, 1, 1e-8) {
		t.Errorf("a hinted peak of area 1 has the area %g", h)
	}
	if h := tabulate(t, func(t float64) float64 { return 1 / math.Sqrt(math.Abs(t-1)) }, 1).Exposure(2); !near(h, 4, 1e-7) {
		t.Errorf("a pole of area 4 has the area %g", h)
	}
}

func TestHazardRefusesImproperRates(t *testing.T) {
	for _, c := range []struct {
		rate function
		want string
	}{
		{func(t float64) float64 { return 1 - t/5 }, "negative at t = 5"},
		{func(float64) float64 { return -1 }, "negative"},
		{math.Log, "negative"},
		{func(t float64) float64 { return min(t-1, 0) }, "negative"},
		{func(t float64) float64 { return t - 0.001 }, "negative"},
		{func(t float64) float64 { return math.Sqrt(1 - t) }, "NaN at t = 1"},
		{func(t float64) float64 { return math.Sqrt(t - 1) }, "NaN"},
		{func(float64) float64 { return math.NaN() }, "NaN"},
		{func(t float64) float64 { return 1 / within(t, 0, 2) }, "+Inf at t = 2"},
		{func(t float64) float64 { return 1 / t }, "integral from 0 is infinite"},
		{func(t float64) float64 { return 1 / (t * t) }, "integral from 0 is infinite"},
		{func(t float64) float64 { return (1 + math.Sin(t)) / (1 + t) }, "varies too fast"},
	} {
		if _, err := dist.NewHazard(c.rate); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func BenchmarkNewHazard(b *testing.B) {
	for b.Loop() {
		tabulate(b, func(t float64) float64 { return 1 / (1 + t) })
	}
}
