package report

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// outlines holds a generator and methods that only declare what they give, so
// that a test can set the results by hand.
func outlines() *sim.Registry {
	var registry sim.Registry
	registry.AddGenerator(sim.Generator{
		Name: "none", Help: "no data", Version: 3,
		Params: []sim.Param{{Name: "facts", Type: sim.Bool(), Optional: true}},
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

// twoTests is a spec of ten lines, with four scenarios.
const twoTests = `replications = 10000
[grid]
n = [20, 100]
shift = [0, 0.5]
[data]
generator = "none"
[methods]
A = { use = "test" }
B = { use = "test", label = "B₁" }

`

// invent returns a summary in which row i has the value (50 + i)/1000.
func invent(study *spec.Study) *measures.Summary {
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

// written is what a call of Write has left.
type written struct {
	t        testing.TB
	report   *Report
	summary  *measures.Summary
	dir      string
	terminal string
	err      error
}

// attempt writes the report of a spec on invented results, which edit may change.
func attempt(t testing.TB, text string, edit func(*measures.Summary), files ...string) written {
	t.Helper()
	study := simtest.Load(t, outlines(), text, files...)
	r, err := New(study)
	if err != nil {
		t.Fatal(err)
	}
	summary, out := invent(study), t.TempDir()
	if edit != nil {
		edit(summary)
	}
	var terminal strings.Builder
	err = r.Write(t.Context(), Results{Summary: summary}, Options{
		Out: out, Stdout: &terminal, Version: "v9.8.7",
		ReplayCommand: func(scenario int, replicate int64) string {
			return fmt.Sprintf("simstudy replay study.toml --scenario %d --replicate %d", scenario+1, replicate+1)
		},
	})
	return written{t, r, summary, filepath.Join(out, "results", study.Name), terminal.String(), err}
}

// produce is attempt for a report that must succeed.
func produce(t testing.TB, text string, edit func(*measures.Summary), files ...string) written {
	t.Helper()
	w := attempt(t, text, edit, files...)
	if w.err != nil {
		t.Fatal(w.err)
	}
	return w
}

func (w written) read(name string) string {
	w.t.Helper()
	contents, err := os.ReadFile(filepath.Join(w.dir, name))
	if err != nil {
		w.t.Fatal(err)
	}
	return string(contents)
}

// refusal returns the error of New, as text.
func refusal(t *testing.T, text string, files ...string) string {
	t.Helper()
	_, err := New(simtest.Load(t, outlines(), text, files...))
	if _, placed := err.(*spec.Error); !placed { //nolint:errorlint // the error itself must be one
		t.Errorf("error = %v, want a *spec.Error for\n%s", err, text)
		return ""
	}
	return err.Error()
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if diff := cmp.Diff(strings.TrimPrefix(want, "\n"), got); diff != "" {
		t.Errorf("got\n%s\n(-want +got):\n%s", got, diff)
	}
}

func wantParts(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in\n%s", part, shorten(got, 5000))
		}
	}
}
