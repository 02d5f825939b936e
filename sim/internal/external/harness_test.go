package external

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
	"simstudy/sim/random"
)

func language(name string) *Language {
	all := Languages()
	return all[slices.IndexFunc(all, func(l *Language) bool { return l.name == name })]
}

// settings are the parameters of a method or generator under test.
type settings map[string]sim.Value

func (s settings) with(key string, value sim.Value) settings {
	s[key] = value
	return s
}

func (s settings) table() sim.Value {
	var keys []string
	var values []sim.Value
	for key, value := range s {
		keys, values = append(keys, key), append(values, value)
	}
	return sim.TableValue(keys, values)
}

// script writes a file and returns the settings that call its function f.
func script(t testing.TB, name, text string) settings {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return settings{
		"file": sim.FileValue(path, []byte(text)), "function": sim.TextValue("f"),
		"timeout": sim.NumberValue(120), "kind": sim.TextValue("right-censored"),
	}
}

func newWorker(ctx context.Context, t testing.TB) *sim.Worker {
	w := sim.NewWorker(ctx)
	t.Cleanup(func() {
		if err := w.Close(); err != nil {
			t.Error(err)
		}
	})
	return w
}

func stream(replicate int) *random.Stream {
	key, s := random.NewKey(1), random.New(random.Xoshiro)
	s.Reset(&key, int64(replicate))
	return s
}

// numbered returns n samples, of which the i-th holds i alone.
func numbered(n int) []*sim.Dataset {
	data := make([]*sim.Dataset, n)
	for i := range data {
		data[i] = &sim.Dataset{Kind: sim.Sample, Y: []float64{float64(i)}}
	}
	return data
}

// applyAll applies a method at confidence 0.9, to so many data sets at a time.
func applyAll(w *sim.Worker, l *Language, s settings, data []*sim.Dataset, batch int) ([]sim.Result, error) {
	procedure, err := l.Method().Prepare(s.table(), sim.Setting{Confidence: 0.9})
	if err != nil {
		return nil, err
	}
	apply, err := procedure.NewBatch(w)
	results, replicates := make([]sim.Result, len(data)), make([]sim.Replicate, len(data))
	for i, d := range data {
		replicates[i] = sim.Replicate{Data: d, Stream: stream(i), Result: &results[i]}
	}
	for part := range slices.Chunk(replicates, batch) {
		if err == nil {
			err = apply(part)
		}
	}
	return results, err
}

func mustApply(t testing.TB, l *Language, s settings, data []*sim.Dataset, batch int) []sim.Result {
	t.Helper()
	results, err := applyAll(newWorker(t.Context(), t), l, s, data, batch)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// describe prints a result to six digits. A further number is written target/name~value.
func describe(r sim.Result) string {
	var words []string
	for _, o := range r.Outcomes {
		if o.Target != "" {
			words = append(words, o.Target+":")
		}
		for i, x := range []float64{o.Statistic, o.P, o.Estimate, o.SE, o.Lower} {
			if o.Has&(1<<i) != 0 {
				words = append(words, fmt.Sprintf("%s=%.6g", []string{"statistic", "p", "estimate", "se", "lower"}[i], x))
			}
		}
		if o.Has&sim.Interval != 0 {
			words = append(words, fmt.Sprintf("upper=%.6g", o.Upper))
		}
		for fields, reason := range o.FieldFailures() {
			words = append(words, fields.Names()+" failed: "+reason.Error())
		}
		if o.Err != nil {
			words = append(words, "failed: "+o.Err.Error())
		}
	}
	for _, e := range r.Extras {
		words = append(words, fmt.Sprintf("%s~%.6g", strings.TrimPrefix(e.Target+"/"+e.Name, "/"), e.Value))
	}
	if r.Err != nil {
		words = append(words, "error: "+r.Err.Error())
	}
	for _, w := range r.Warnings {
		words = append(words, "warning: "+w)
	}
	return strings.Join(words, " ")
}

func matches(got, want string) bool {
	start, open := strings.CutSuffix(want, "...")
	return got == want || open && strings.HasPrefix(got, start)
}

// expect compares results with descriptions, which may end in "..." for any further text.
func expect(t *testing.T, results []sim.Result, want ...string) {
	t.Helper()
	for i, w := range want {
		if got := describe(results[i]); !matches(got, w) {
			t.Errorf("replicate %d:\n got %s\nwant %s", i, got, w)
		}
	}
}

func expectFatal(t *testing.T, l *Language, s settings, want string) {
	t.Helper()
	_, err := applyAll(newWorker(t.Context(), t), l, s, numbered(3), 3)
	if _, fatal := errors.AsType[*sim.FatalError](err); !fatal || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a fatal error with %q", err, want)
	}
}

// writeFiles writes files, which may be run, by their paths within a folder.
func writeFiles(t testing.TB, folder string, files map[string]string) {
	for name, text := range files {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o700)); err != nil {
			t.Fatal(err)
		}
	}
}
