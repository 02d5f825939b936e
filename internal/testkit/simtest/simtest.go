// Package simtest runs specs in tests.
package simtest

import (
	"io/fs"
	"testing"

	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
)

// Parse reads a spec from text, as the file study.toml. The other files that it
// names are given as pairs of a name and its contents.
func Parse(registry *sim.Registry, text string, files ...string) (*spec.Study, error) {
	files = append(files, "study.toml", text)
	return spec.Load("study.toml", registry, spec.Options{ReadFile: func(path string) ([]byte, error) {
		for i := 0; i < len(files); i += 2 {
			if files[i] == path {
				return []byte(files[i+1]), nil
			}
		}
		return nil, fs.ErrNotExist
	}})
}

// Load is Parse for a spec that must be good.
func Load(t testing.TB, registry *sim.Registry, text string, files ...string) *spec.Study {
	t.Helper()
	study, err := Parse(registry, text, files...)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

// Run simulates a spec in memory.
func Run(t testing.TB, registry *sim.Registry, text string, files ...string) *measures.Summary {
	t.Helper()
	summary, err := runner.Simulate(t.Context(), Load(t, registry, text, files...), 0)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// Row returns the first row of a summary that has these values.
func Row(t testing.TB, summary *measures.Summary, scenario int, method, target, measure string) measures.Row {
	t.Helper()
	for _, row := range summary.Rows {
		if row.Scenario == scenario && row.Method == method && row.Target == target && row.Measure == measure {
			return row
		}
	}
	t.Fatalf("no row for scenario %d, method %q, target %q, measure %q", scenario, method, target, measure)
	return measures.Row{}
}
