package variables_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"simstudy/internal/simulate/replicate"
	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/spec"
)

func registry() *sim.Registry {
	r := new(sim.Registry)
	generators.Register(r)
	methods.Register(r)
	return r
}

// study completes the body of a [data] table, which begins on line 4.
func study(data string) string {
	return "methods.m = { use = \"expression\", estimate = \"n\" }\n[data]\ngenerator = \"variables\"\n" + data
}

// source draws the data sets of one scenario.
type source struct {
	*spec.Scenario
	t      testing.TB
	drawer *replicate.Drawer
	data   sim.Dataset
}

func load(t testing.TB, data string) *source {
	t.Helper()
	s := simtest.Load(t, registry(), study(data))
	scenario, err := s.Scenario(0)
	if err != nil {
		t.Fatal(err)
	}
	drawer, err := replicate.NewDrawer(scenario, s.Engine, sim.NewWorker(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	return &source{Scenario: scenario, t: t, drawer: drawer}
}

func (s *source) draw(i int) *source {
	if err := s.drawer.Draw(int64(i), &s.data); err != nil {
		s.t.Fatal(err)
	}
	return s
}

// column returns a copy of a column as methods get it.
func (s *source) column(name string) []float64 {
	v, found := s.Source.Shape.Variable(name)
	if !found {
		s.t.Fatalf("methods get no column %s", name)
	}
	return slices.Clone(v.Values(&s.data, new([]float64)))
}

// latent returns a column that only a truth sees.
func (s *source) latent(name string) []float64 {
	return s.data.Latent[slices.IndexFunc(s.Source.Latent, func(c sim.Column) bool { return c.Name == name })]
}

func (s *source) solved(name string) float64 {
	return s.Source.Fixed[slices.IndexFunc(s.Source.Fixed, func(f sim.Fact) bool { return f.Target == name })].Value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.8g, want %.8g within %.2g", what, got, want, tolerance)
	}
}

// hasMean checks the mean of n independent values of f to within 4.5 standard errors.
func hasMean(t *testing.T, what string, n int, f func(i int) float64, want float64) {
	t.Helper()
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	mean, sd := stat.MeanStdDev(values, nil)
	near(t, "the mean of "+what, mean, want, 4.5*sd/math.Sqrt(float64(n)))
}

func one(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
