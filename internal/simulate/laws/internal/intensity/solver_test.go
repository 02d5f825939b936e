package intensity

import (
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/internal/expr"
	"simstudy/stats/dist"
)

func newTestSolver(t testing.TB, rate string, horizon float64) (*Solver, expr.Func) {
	t.Helper()
	node, err := expr.Parse(rate)
	if err != nil {
		t.Fatal(err)
	}
	f, err := expr.Compile(node.Over("t"), []string{"x", "t"})
	if err != nil {
		t.Fatal(err)
	}
	return New(node.Over("t"), []string{"x"}, []float64{3}, horizon), f
}

// pulses returns the time up to t that lies within some width after a whole number, from 0 on.
func pulses(t, width float64) float64 { return math.Floor(t)*width + min(t-math.Floor(t), width) }

// floors returns the integral of floor from 0 to t.
func floors(t float64) float64 { return math.Floor(t) * (t - (math.Floor(t)+1)/2) }

// rates gives each its cumulative hazard, or nil where a table stands for that. x lies from 0.1 to 2.
var rates = []struct {
	rate  string
	exact func(t, x float64) float64
}{
	{"0.5 * exp(x * (0.1 + 0.1 * log1p(t)))", func(t, x float64) float64 {
		return 0.5 * math.Exp(0.1*x) * math.Expm1((1+0.1*x)*math.Log1p(t)) / (1 + 0.1*x)
	}},
	{"x * t ^ (x - 1)", math.Pow},
	{"x * exp((x - 1) * log(t))", math.Pow},
	{"1 + x / sqrt(t)", func(t, x float64) float64 { return t + 2*x*math.Sqrt(t) }},
	{"exp(-x * t)", func(t, x float64) float64 { return -math.Expm1(-x*t) / x }},
	{"1e9 * exp(1e9 * x * t)", func(t, x float64) float64 { return math.Expm1(1e9*x*t) / x }},
	{"1e-9 + 1e-18 * x * t", func(t, x float64) float64 { return 1e-9*t + 0.5e-18*x*t*t }},
	{"t < 0.7 ? 1 : x", func(t, x float64) float64 { return min(t, 0.7) + x*max(t-0.7, 0) }},
	{"t < x ? 0 : 2", func(t, x float64) float64 { return 2 * max(t-x, 0) }},
	{"log(t) < log(x) ? 0.5 : 2", func(t, x float64) float64 { return 0.5*min(t, x) + 2*max(t-x, 0) }},
	{"t > x && t < x + 1e-3 ? 500 : 0.2", func(t, x float64) float64 { return 0.2*t + 499.8*min(max(t-x, 0), 1e-3) }},
	{"0.2 + x * (t > 2.9995 && t < 3.0005) * 1000", func(t, x float64) float64 { return 0.2*t + 1000*x*min(max(t-2.9995, 0), 1e-3) }},
	{"0.1 + max(0, 1 - t / x)", func(t, x float64) float64 { return 0.1*t + min(t, x) - min(t, x)*min(t, x)/(2*x) }},
	{"0.2 + x * floor(t)", func(t, x float64) float64 { return 0.2*t + x*math.Floor(t)*(t-(math.Floor(t)+1)/2) }},
	{"0.2 + floor(t / x)", func(t, x float64) float64 { k := math.Floor(t / x); return 0.2*t + k*(t-x*(k+1)/2) }},
	{"0.02 + x * (t % 1 > 0.5 && t % 1 < 0.501) * 100", func(t, x float64) float64 { return 0.02*t + 100*x*pulses(t-0.5, 1e-3) }},
	{"0.02 + 100 * ((t + x) % 1 < 0.001)", func(t, x float64) float64 { return 0.02*t + 100*(pulses(t+x, 1e-3)-pulses(x, 1e-3)) }},
	{"0.02 + 9 * x * (sin(2 * pi * t) > cos(pi / 100))", func(t, x float64) float64 { return 0.02*t + 9*x*pulses(t-0.245, 0.01) }},
	{"0.02 + 9 * (sin(2 * pi * (t + x)) > cos(pi / 100))", func(t, x float64) float64 {
		return 0.02*t + 9*(pulses(t+x-0.245, 0.01)-pulses(x-0.245, 0.01))
	}},
	{"0.2 + 900 * x * (t / 4 > 1 && t / 4 < 1.0001)", func(t, x float64) float64 { return 0.2*t + 900*x*min(max(t-4, 0), 4e-4) }},
	{"(t - x)^2 < 0.0001 ? 50 : 0.2", func(t, x float64) float64 { return 0.2*t + 49.8*min(max(t-x+0.01, 0), 0.02) }},
	{"0.2 + dnorm(t, x, 0.0002)", func(t, x float64) float64 { return 0.2*t + math.Erfc((x-t)/0.0002/math.Sqrt2)/2 }},
	{"0.2 + dunif(t, x, x + 0.001)", func(t, x float64) float64 { return 0.2*t + min(max(t-x, 0)/0.001, 1) }},
	{"floor(t + x)", func(t, x float64) float64 { return floors(t+x) - floors(x) }},
	{"1 - ceil(x - 3 * t) + floor(x)", func(t, x float64) float64 {
		return t*(1+math.Floor(x)) + (floors(3*t-x)-floors(-x))/3
	}},
	{"(t + x) % 1", func(t, x float64) float64 { return t*(t/2+x) - floors(t+x) + floors(x) }},
	{"1 + sin(20 * x * t)", func(t, x float64) float64 { return t + (1-math.Cos(20*x*t))/(20*x) }},
	{"0.3 + 0.5 * dnorm(t, x, x / 200)", func(t, x float64) float64 { return 0.3*t + math.Erfc((x-t)*200/x/math.Sqrt2)/4 }},
	{"0.3 + 30 * exp(-((t - x) * 100 / x) ^ 2)", nil},
	{"0.3 + 30 * x * exp(-((t - 1.3) * 100) ^ 2)", nil},
	{"0.3 + 5 * plogis(500 * (t - x)) * plogis(500 * (1.05 * x - t))", nil},
	{"0.3 + 20 * ((t - x) ^ 2 < (x / 50) ^ 2)", nil},
	{"0.3 + dgamma(t, 2, x)", nil},
	{"0.3 + dlnorm(t, log(x), 0.01)", nil},
	{"0.3 + 9 * (plnorm(t, log(x), 0.002) - plnorm(t, log(x) + 0.05, 0.002))", nil},
	{"0.1 * exp(-x * exp(-t / 2))", nil},
	{"0.1 * exp(x * max(0, 1 - t / 2.4))", nil},
	{"t < 1 ? exp(x * sqrt(1 - t)) : 1", nil},
	{"0.2 + x * (1 - exp(-t)) / t", nil},
	{"1 / (x - t)", func(t, x float64) float64 { return -math.Log1p(-t / x) }},
}

func TestTimesHaveTheStatedAccuracy(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range rates {
		for _, horizon := range []float64{math.Inf(1), 5} {
			solver, rate := newTestSolver(t, c.rate, horizon)
			tries := 0
			for subject := range 10 {
				x := 0.1 + 1.9*r.Float64()
				exact := func(t float64) float64 { return c.exact(t, x) }
				if c.exact == nil {
					table, err := dist.NewHazard(func(t float64) float64 { return rate([]float64{x, max(t, 1e-300)}) })
					if err != nil {
						t.Fatal(c.rate, err)
					}
					exact = table.Exposure
				}
				solver.Set([]float64{x})
				for _, h := range []float64{1e-4, r.ExpFloat64(), r.ExpFloat64(), r.ExpFloat64(), 8} {
					time, ok := solver.TimeAt(h)
					tries += solver.tries
					if math.IsInf(time, 1) && exact(horizon) < h {
						continue
					}
					back, _ := solver.Exposure(time)
					if allowed := 1e-9*h + 1e-12; !ok || !(math.Abs(exact(time)-h) <= allowed && math.Abs(back-h) <= allowed) {
						t.Errorf("%s, x = %v: the time %v (%v) for %v has the hazard %v, or %v", c.rate, x, time, ok, h, exact(time), back)
						break
					}
					// The grid has grown differently in a clone of a new solver.
					if subject == 9 {
						fresh, _ := newTestSolver(t, c.rate, horizon)
						fresh = fresh.Clone()
						fresh.Set([]float64{x})
						if again, _ := fresh.TimeAt(h); again != time {
							t.Errorf("%s: %v, and then %v", c.rate, time, again)
						}
					}
				}
			}
			t.Logf("%s to %v: %.1f panels a time", c.rate, horizon, float64(tries)/50)
		}
	}
}

// Each rate is 0.2 but for a narrow peak at x, which must be found wherever it falls among the points.
func TestNarrowPeaksAreFoundForEverySubject(t *testing.T) {
	for rate, mass := range map[string]float64{
		"(t - x)^2 < 1e-6 ? 500.2 : 0.2":                             1,
		"abs(log(t) - log(x)) < 0.001 ? 0.2 + 500 / t : 0.2":         1,
		"0.2 + dnorm(t, x, 0.002)":                                   1,
		"0.2 + dlnorm(t, log(x), 0.0005)":                            1,
		"0.2 + 1000 * exp(-(1000 * (t - x))^2)":                      math.SqrtPi,
		"0.2 + 1000 * max(0, 1 - (1000 * (t - x))^2)":                4.0 / 3,
		"0.2 + 1e4 / (1 + (1e4 * (t - x))^4)^2":                      3 * math.Pi / 4 / math.Sqrt2,
		"0.2 + 100 * (pnorm(t, x, 1e-4) - pnorm(t, x + 0.01, 1e-4))": 1,
	} {
		solver, _ := newTestSolver(t, rate, math.Inf(1))
		for x := 1.0; x < 3; x += 0.00731 {
			solver.Set([]float64{x})
			if h, ok := solver.Exposure(4); !ok || math.Abs(h/(0.8+mass)-1) > 1e-9 {
				t.Errorf("%s, x = %v: got %v (%v), want %v", rate, x, h, ok, 0.8+mass)
				break
			}
		}
	}
}

func TestInvalidRatesAreLeftToATable(t *testing.T) {
	for _, rate := range []string{"x - t", "x / t + 1", "sqrt(x - t)", "t - x"} {
		solver, _ := newTestSolver(t, rate, math.Inf(1))
		solver.Set([]float64{1})
		if time, ok := solver.TimeAt(2); ok {
			t.Errorf("%s: got %v", rate, time)
		}
	}
}

func BenchmarkTimeAt(b *testing.B) {
	solver, _ := newTestSolver(b, rates[0].rate, 5)
	r, x := rand.New(rand.NewPCG(1, 2)), []float64{0}
	for b.Loop() {
		x[0] = r.NormFloat64()
		solver.Set(x)
		solver.TimeAt(r.ExpFloat64())
	}
}

func TestExponentiateAgreesWithMath(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		var xs samples
		for j := range xs {
			xs[j] = r.NormFloat64() * math.Pow(3, float64(j-10))
		}
		got := xs
		exponentiate(&got)
		for j, x := range xs {
			if want := math.Exp(x); got[j] != want && !(math.Abs(got[j]/want-1) <= 1e-15*(1+math.Abs(x))) {
				t.Fatalf("exp(%v) is %v, want %v", x, got[j], want)
			}
		}
	}
}
