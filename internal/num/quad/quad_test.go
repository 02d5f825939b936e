package quad_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/internal/num/quad"
)

var inf = math.Inf(1)

type function = func(float64) float64

func normal(x, mean, sd float64) float64 {
	z := (x - mean) / sd
	return math.Exp(-z*z/2) / (sd * math.Sqrt(2*math.Pi))
}

func step(x, at, before, after float64) float64 {
	if x < at {
		return before
	}
	return after
}

func check(t *testing.T, name string, f function, a, b float64, hints quad.Hints, want float64) {
	t.Helper()
	const tolerance = 1e-9
	got, err := quad.Integrate(f, a, b, quad.Options{Hints: hints})
	if err != nil || !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s from %g to %g, %v: got %.15g, %v; want %.15g", name, a, b, hints, got, err, want)
	}
}

func TestClosedFormsWithoutHints(t *testing.T) {
	exp, pow, log, sqrt := math.Exp, math.Pow, math.Log, math.Sqrt
	for name, c := range map[string]struct {
		f          function
		a, b, want float64
	}{
		"cubic":            {func(x float64) float64 { return x * x * x }, -1, 2, 3.75},
		"backwards":        {exp, 1, 0, 1 - math.E},
		"zero":             {func(float64) float64 { return 0 }, -inf, inf, 0},
		"early jump":       {func(x float64) float64 { return step(x, 7, 0.02, 0.001) }, 0, 1825, 1.958},
		"jump by a middle": {func(x float64) float64 { return step(x, 1, 2, 0.5) }, 0, 2.005, 2.5025},
		"staircase":        {math.Floor, 0, 1000.5, 499500 + 500},
		"stairs for ever":  {func(x float64) float64 { return pow(0.5, math.Floor(x)) }, 0, inf, 2},
		"kink":             {func(x float64) float64 { return math.Abs(x - 0.3) }, 0, 1, 0.29},
		"long range":       {func(x float64) float64 { return exp(-x) }, 0, 1e6, 1},
		"longest range":    {func(x float64) float64 { return x * exp(-x) }, 0, 1e300, 1},
		"upper end":        {func(x float64) float64 { return exp(x - 1e4) }, 0, 1e4, 1},
		"hump on a floor":  {func(x float64) float64 { return x*x*x*exp(-x) + 1e-6 }, 0, 1e6, 7},
		"middle of a long": {func(x float64) float64 { return normal(x, 3, 1) }, -1e9, 3e9, 1},
		"tiny scale":       {func(x float64) float64 { return 1e24 * x * exp(-1e12*x) }, 0, inf, 1},
		"huge scale":       {func(x float64) float64 { return 1e-20 * exp(-1e-20*x) }, 0, inf, 1},
		"far peak":         {func(x float64) float64 { return x * normal(x, 1000, 15) }, -inf, inf, 1000},
		"far narrow peak":  {func(x float64) float64 { return normal(x, -77777, 30) }, -inf, inf, 1},
		"box":              {func(x float64) float64 { return x * step(x, 50, 0, step(x, 60, 0.1, 0)) }, 0, inf, 55},
		"far tail":         {func(x float64) float64 { return normal(x, 0, 1) }, 30, inf, math.Erfc(30/math.Sqrt2) / 2},
		"Cauchy":           {func(x float64) float64 { return 1 / (1 + x*x) }, -inf, inf, math.Pi},
		"heavy tail":       {func(x float64) float64 { return pow(x, -1.01) }, 1, inf, 100},
		"lognormal mean":   {func(x float64) float64 { return normal(log(x), 0, 3) }, 0, inf, exp(4.5)},
		"pole":             {func(x float64) float64 { return 1 / sqrt(x) }, 0, 4, 4},
		"strong pole":      {func(x float64) float64 { return pow(x, -0.99) * exp(-x) }, 0, inf, math.Gamma(0.01)},
		"two poles":        {func(x float64) float64 { return 1 / sqrt(x*(1-x)) }, 0, 1, math.Pi},
		"pole within":      {func(x float64) float64 { return 1 / sqrt(math.Abs(x)) }, -1, 4, 6},
		"pole on a node":   {func(x float64) float64 { return 1 / sqrt(math.Abs(x-1)) }, 0, 2, 4},
		"logarithm":        {log, 0, 1, -1},
		"logarithm at 1":   {func(x float64) float64 { return log(1 - x) }, 0, 1, -1},
		"root":             {func(x float64) float64 { return sqrt(1 - x*x) }, -1, 1, math.Pi / 2},
		"0/0 at an end":    {func(x float64) float64 { return x / (exp(x) - 1) }, 0, inf, math.Pi * math.Pi / 6},
		"0/0 within":       {func(x float64) float64 { return (x*x - 1) / (x - 1) }, 0, 2, 4},
		"overflow":         {func(x float64) float64 { return exp(2*x) * normal(x, 0, 1) }, -inf, inf, exp(2)},
		"Inf/Inf":          {func(x float64) float64 { return exp(x) / pow(1+exp(x), 2) }, -inf, inf, 1},
		"waves":            {func(x float64) float64 { return pow(math.Sin(x), 2) }, 0, 1000 * math.Pi, 500 * math.Pi},
		"damped waves":     {func(x float64) float64 { return exp(-x) * math.Cos(10*x) }, 0, inf, 1.0 / 101},
		"narrow range":     {func(float64) float64 { return 1 }, 1, 1 + 0x1p-50, 0x1p-50},
	} {
		check(t, name, c.f, c.a, c.b, quad.Hints{}, c.want)
	}
}

func TestRandomJumpsAndPeaks(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	scale := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*r.Float64()) }
	for range 500 {
		b := scale(-6, 9)
		at := b * scale(-8, 0)
		check(t, "jump", func(x float64) float64 { return step(x, at, b/at, 1) }, 0, b, quad.Hints{}, 2*b-at)
		check(t, "kink", func(x float64) float64 { return max(at-x, 0) }, 0, b, quad.Hints{}, at*at/2)

		sd := at * scale(-5, -1.5)
		peak := func(x float64) float64 { return normal(x, at, sd) + math.Exp(-x/b)/b }
		spread := func(x float64) float64 { return math.Pow((x-at)/sd, 2)*normal(x, at, sd) + math.Exp(-x/b)/b } //nolint:staticcheck // It reads as the formula does.
		for _, hints := range []quad.Hints{{Places: []quad.Place{{At: at, Scale: sd}}}, {Places: []quad.Place{{At: at}}}} {
			check(t, "peak", peak, 0, inf, hints, 2)
			check(t, "two peaks", spread, 0, inf, hints, 2)
		}
		box := func(x float64) float64 { return step(x, at, 0, step(x, at+sd, 1/sd, 0)) + math.Exp(-x/b)/b }
		check(t, "box", box, 0, inf, quad.Hints{Breaks: []float64{at + sd, math.NaN(), -1, inf, at, at}}, 2)
	}
}

func TestFailsAloud(t *testing.T) {
	for name, c := range map[string]struct {
		f    function
		a, b float64
		want error
	}{
		"1/x at 0":       {func(x float64) float64 { return 1 / x }, 0, 1, quad.ErrDiverges},
		"1/x at 1":       {func(x float64) float64 { return 1 / (1 - x) }, 0, 1, quad.ErrDiverges},
		"1/x across":     {func(x float64) float64 { return 1 / (x - 0.3) }, 0, 1, quad.ErrDiverges},
		"1/x for ever":   {func(x float64) float64 { return 1 / x }, 1, inf, quad.ErrDiverges},
		"constant":       {func(float64) float64 { return 1 }, 0, inf, quad.ErrDiverges},
		"slow":           {func(x float64) float64 { return 1 / x / math.Log(x) }, 2, inf, quad.ErrDiverges},
		"Cauchy's mean":  {func(x float64) float64 { return x / (1 + x*x) }, -inf, inf, quad.ErrDiverges},
		"endless waves":  {math.Sin, 0, inf, quad.ErrDiverges},
		"growth":         {math.Exp, 0, inf, quad.ErrNotFinite},
		"negative root":  {func(x float64) float64 { return math.Sqrt(1 - x) }, 0, 2, quad.ErrNotFinite},
		"the same, far":  {func(x float64) float64 { return math.Sqrt(100 - x) }, 0, inf, quad.ErrNotFinite},
		"only at an end": {func(x float64) float64 { return math.Sqrt(x - 1e-4) }, 0, 1, quad.ErrNotFinite},
		"no limit":       {math.Exp, 0, math.NaN(), quad.ErrLimit},
	} {
		if got, err := quad.Integrate(c.f, c.a, c.b, quad.Options{}); !errors.Is(err, c.want) || !math.IsNaN(got) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

// An outer integral looks next to its limits, where an inner one may be nothing
// but rounding. That must neither spoil the result nor take long.
func TestRoundingIsNotFollowed(t *testing.T) {
	calls := 0
	outer := func(y float64) float64 {
		inner, _ := quad.Integrate(func(x float64) float64 {
			calls++
			return math.Exp(x) - math.Exp(x*y)
		}, 0, 1, quad.Options{})
		return y * inner
	}
	check(t, "nested", outer, 0, 1, quad.Hints{}, (math.E-1)/2-(math.E-2))
	if calls > 3000 {
		t.Errorf("it took %d values", calls)
	}
}

// simplex returns the volume of x₁ + ... + x_depth < room by nested integrals.
func simplex(depth int, room float64, budget *quad.Budget, calls *int) (float64, error) {
	if *calls++; depth == 0 {
		return 1, nil
	}
	return quad.Integrate(func(x float64) float64 {
		inner, _ := simplex(depth-1, room-x, budget, calls)
		return inner
	}, 0, room, quad.Options{Budget: budget})
}

func TestNestedIntegralsShareABudget(t *testing.T) {
	calls := 0
	if got, err := simplex(3, 1, new(quad.Budget), &calls); err != nil || math.Abs(got-1.0/6) > 1e-12 {
		t.Errorf("got %v, %v", got, err)
	}
	calls = 0
	if _, err := simplex(12, 1, &quad.Budget{Limit: 1e5}, &calls); !errors.Is(err, quad.ErrWork) || calls > 101_000 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func BenchmarkIntegrate(b *testing.B) {
	for name, end := range map[string]float64{"short": 1, "infinite": inf} {
		b.Run(name, func(b *testing.B) {
			calls := 0
			for b.Loop() {
				_, _ = quad.Integrate(func(x float64) float64 { calls++; return x * math.Exp(-x) }, 0, end, quad.Options{})
			}
			b.ReportMetric(float64(calls)/float64(b.N), "values/op")
		})
	}
}
