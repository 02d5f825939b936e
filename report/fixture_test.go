package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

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
	study := simtest.Load(t, reporttest.Outlines(), text, files...)
	r, err := New(study)
	if err != nil {
		t.Fatal(err)
	}
	summary, out := reporttest.Invent(study), t.TempDir()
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
	_, err := New(simtest.Load(t, reporttest.Outlines(), text, files...))
	if _, placed := err.(*spec.Error); !placed { //nolint:errorlint // the error itself must be one
		t.Errorf("error = %v, want a *spec.Error for\n%s", err, text)
		return ""
	}
	return err.Error()
}
