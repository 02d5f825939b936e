package generators_test

import (
	"math"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/random"
	"simstudy/sim/spec"
)

// loadData prepares the [data] table whose lines are given, separated by semicolons.
func loadData(generator, lines string) (*spec.Scenario, error) {
	var registry sim.Registry
	generators.Register(&registry)
	registry.AddMethod(sim.Method{Name: "none", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		return &sim.Procedure{NewApply: func(*sim.Worker) (sim.Apply, error) { return nil, nil }}, nil
	}})
	text := "replications = 1\nmethods.m.use = 'none'\n[data]\ngenerator = '" + generator + "'\n" + strings.ReplaceAll(lines, "; ", "\n")
	study, err := simtest.Parse(&registry, text, "a.csv", "id;Weight;note\n1;2,5;a\n2;;b\n3;7;c\n4;7;d\n")
	if err != nil {
		return nil, err
	}
	return study.Scenario(0)
}

// subjects is a prepared generator with one worker.
type subjects struct {
	*sim.Source
	// draw returns a replicate, which the next call overwrites.
	draw func(replicate int64) *sim.Dataset
}

func prepareSubjects(t testing.TB, generator, lines string) subjects {
	t.Helper()
	scenario, err := loadData(generator, lines)
	if err != nil {
		t.Fatal(err)
	}
	draw, err := scenario.Source.NewDraw(sim.NewWorker(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	stream, key, d := random.New(random.Xoshiro), random.NewKey(1), new(sim.Dataset)
	return subjects{scenario.Source, func(replicate int64) *sim.Dataset {
		stream.Reset(&key, replicate)
		if err := draw(stream, d); err != nil {
			t.Fatal(err)
		}
		return d
	}}
}

// checkShare fails unless the share of rows that meet a condition is within 4.5
// standard errors of want.
func checkShare(t *testing.T, what string, d *sim.Dataset, want float64, meets func(row int) bool) {
	t.Helper()
	count, n := 0.0, float64(d.Len())
	for i := range d.Len() {
		if meets(i) {
			count++
		}
	}
	if math.Abs(count/n-want) > 4.5*math.Sqrt(want*(1-want)/n) {
		t.Errorf("%s: share %.5f, want %.5f", what, count/n, want)
	}
}
