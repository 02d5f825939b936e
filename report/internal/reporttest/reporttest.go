// Package reporttest gives the tests of report and its parts a study whose results are set by hand.
package reporttest

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Outlines holds a generator and methods that only declare what they give, so
// that a test can set the results by hand.
func Outlines() *sim.Registry {
	var registry sim.Registry
	registry.AddGenerator(sim.Generator{
		Name: "none", Help: "no data", Version: 3,
		Params: []sim.Param{{Name: "facts", Type: sim.Bool(), Optional: true}, {Name: "tag", Type: sim.Number(), Optional: true}},
		Prepare: func(args sim.Value) (*sim.Source, error) {
			source := &sim.Source{Shape: sim.Shape{Kind: sim.Sample}, NewDraw: func(*sim.Worker) (sim.Draw, error) { return nil, nil }}
			if args.Get("facts").Bool() {
				source.Observed = []sim.Fact{{Measure: "censored"}}
			}
			return source, nil
		},
	})
	for name, targets := range map[string][]sim.Target{
		"test":    {{Yields: sim.Test}},
		"curve":   {{Name: "0.5", Yields: sim.Estimator, Time: 0.5, Timed: true}, {Name: "1", Yields: sim.Estimator, Time: 1, Timed: true}},
		"outside": nil,
	} {
		registry.AddMethod(sim.Method{Name: name, Help: "a " + name, Version: 2, Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
			return &sim.Procedure{Targets: targets, NewApply: func(*sim.Worker) (sim.Apply, error) { return nil, nil }}, nil
		}})
	}
	return &registry
}

// TwoTests is a spec of ten lines, with four scenarios.
const TwoTests = `replications = 10000
[grid]
n = [20, 100]
shift = [0, 0.5]
[data]
generator = "none"
[methods]
A = { use = "test" }
B = { use = "test", label = "B₁" }

`

// Invent returns a summary in which row i has the value (50 + i)/1000.
func Invent(study *spec.Study) *measures.Summary {
	rows := measures.Skeleton(study)
	for i := range rows {
		rows[i].Replications = study.Replications
		setRate(&rows[i], float64(50+i%900)/1000)
	}
	return &measures.Summary{Rows: rows}
}

func setRate(row *measures.Row, p float64) {
	row.Value, row.MCSE = p, math.Sqrt(p*(1-p)/float64(row.Replications))
}

// WantText compares texts, ignoring a line break at the start of want.
func WantText(t *testing.T, got, want string) {
	t.Helper()
	if diff := cmp.Diff(strings.TrimPrefix(want, "\n"), got); diff != "" {
		t.Errorf("got\n%s\n(-want +got):\n%s", got, diff)
	}
}

// WantParts checks that got holds each of the parts.
func WantParts(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in\n%s", part, got[:min(len(got), 5000)])
		}
	}
}

// WantNear compares values, and their numbers to five digits.
func WantNear[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-5, 1e-9), cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
