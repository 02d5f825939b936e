package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// hopelessError says that a method failed on every replicate of a study, whose
// outputs have been written all the same.
type hopelessError struct {
	project *project
	method  int
	first   measures.Note
	trace   string
}

func (e *hopelessError) Error() string {
	text := fmt.Sprintf("%s: the method %s failed on every replicate: %s", e.project.Name, e.first.Method, e.first.Message)
	if e.trace != "" {
		text += "\n" + e.trace
	}
	return text
}

// hopelessMethods are the errors of a study's methods that always failed.
type hopelessMethods []*hopelessError

func (h hopelessMethods) Error() string {
	texts := make([]string, len(h))
	for i, e := range h {
		texts[i] = e.Error()
	}
	return strings.Join(texts, "\n")
}

// hopeless returns an error for the methods that gave no value in any scenario, or nil.
func hopeless(p *project, st *store.Store, summary *measures.Summary) error {
	first := map[string]measures.Note{}
	for _, note := range summary.Notes {
		earlier, found := first[note.Method]
		if !note.Warning && (!found || note.Scenario == earlier.Scenario && note.First < earlier.First) {
			first[note.Method] = note
		}
	}
	measured := map[string]bool{}
	for i := 0; i < len(summary.Rows) && len(first) > 0; i++ {
		if row := &summary.Rows[i]; !strings.HasPrefix(row.Measure, measures.ExtraPrefix) && row.Measure != measures.Failed {
			if measured[row.Method] = true; row.Replications > 0 {
				delete(first, row.Method)
			}
		}
	}
	if len(first) == 0 {
		return nil
	}
	// A method may also lack rows because no measure takes what it gives.
	states, err := runner.Status(p.Study, st)
	if err != nil {
		return err
	}
	for _, state := range states {
		if !measured[state.Method] && state.Failed < state.Done {
			delete(first, state.Method)
		}
	}
	var failed hopelessMethods
	for m, method := range p.Methods {
		if note, found := first[method.Name]; found {
			failed = append(failed, &hopelessError{project: p, method: m, first: note})
		}
	}
	if failed == nil {
		return nil
	}
	return failed
}

// addTracebacks runs the first failure of each method again, since the store keeps only its message.
func (h hopelessMethods) addTracebacks(ctx context.Context) {
	for _, e := range h {
		scenario, err := e.project.Scenario(e.first.Scenario)
		if err != nil || strings.Contains(e.first.Message, "timeout") { // it has none, and would take as long again
			continue
		}
		alone := *scenario
		alone.Cells = []spec.Cell{scenario.Cells[e.method]}
		results, err := replicate.One(ctx, e.project.Study, &alone, e.first.First)
		if err == nil {
			e.trace = traceback(&results[0])
		}
	}
}

func traceback(result *sim.Result) string {
	var traced interface{ Traceback() string }
	if errors.As(result.Err, &traced) {
		return traced.Traceback()
	}
	return ""
}
