package studies_test

import (
	"math"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/studies"
)

// bundled returns the built-in registry and the text of a bundled spec.
func bundled(t *testing.T, path string) (*sim.Registry, string) {
	t.Helper()
	var registry sim.Registry
	generators.Register(&registry)
	methods.Register(&registry)
	text, err := studies.FS.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return &registry, string(text)
}

// The spec holds (9.1) and the two variances as separate formulas. They must agree
// with each other, and with values of g, h and f that were computed elsewhere.
func TestAalenEfficiencyTheory(t *testing.T) {
	registry, text := bundled(t, "aalen/aalen-efficiency.toml")
	study := simtest.Load(t, registry, text)
	known := map[int]float64{
		0: 1.021008, 1: 1.086161, 2: 1.381098, // g(0.5), g(1), g(2)
		5: 1.034603, 6: 1.098768, 7: 1.155419, // h(1), h(2), h(3)
		9: 1.008741, 13: 1.021799, // f(1/4, 1, 1), f(1/2, 1, 1)
	}
	for i := range 16 {
		scenario, err := study.Scenario(i)
		if err != nil {
			t.Fatal(err)
		}
		partial, rates := &scenario.Cells[0], &scenario.Cells[1]
		f := 1 + rates.Theory("relative_precision", "1", 0)/100
		ratio := math.Pow(partial.Theory("empirical_se", "1", 0)/rates.Theory("empirical_se", "1", 0), 2)
		if !(math.Abs(f-ratio) < 1e-9) {
			t.Errorf("scenario %d: (9.1) is %v, but the variances give %v", i+1, f, ratio)
		}
		if want, ok := known[i]; ok && math.Abs(f-want) > 5e-7 {
			t.Errorf("scenario %d: (9.1) is %v, want %v", i+1, f, want)
		}
	}
}
