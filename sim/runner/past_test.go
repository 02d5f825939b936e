package runner_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/internal/lineage"
	"simstudy/sim/measures"
	"simstudy/sim/random"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// release returns the toys with the method z at a version. From version 2 on it
// estimates 100 more, so that its results cannot be mistaken.
func release(version int) *simtest.Toys {
	toys := simtest.NewToys()
	z, _ := toys.Method("z")
	prepare, changed := z.Prepare, *z
	changed.Version, changed.Prepare = version, func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		p, err := prepare(args, setting)
		if err != nil || version < 2 {
			return p, err
		}
		newApply := p.NewApply
		p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
			apply, err := newApply(w)
			return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
				err := apply(d, stream, result)
				result.Outcomes[0].Estimate += 100
				return err
			}, err
		}
		return p, nil
	}
	toys.AddMethod(changed)
	return toys
}

var few = []string{"2500", "200"}

// shownAsEarlier fails unless a summary has the rows of want, and the note.
func shownAsEarlier(t *testing.T, got, want *measures.Summary) {
	t.Helper()
	if fmt.Sprint(got.Rows) != fmt.Sprint(want.Rows) {
		t.Error("the rows are not those that were stored")
	}
	if got.Notes[len(got.Notes)-1].Message != runner.EarlierNote {
		t.Error("there is no note")
	}
}

func exported(t *testing.T, study *spec.Study, st *store.Store) (estimates []float64, work runner.Work) {
	t.Helper()
	work, err := runner.Replicates(t.Context(), study, st, 1, func(_ int, _ int64, results []sim.Result) error {
		estimates = append(estimates, results[0].Outcomes[0].Estimate)
		return nil
	})
	check(t, err)
	return estimates, work
}

// inFormat1 stores a study as a release with format 1 did: without records.
// The payloads can be of the later format, as they describe themselves.
func inFormat1(t *testing.T, study *spec.Study) *store.Store {
	t.Helper()
	dir, all := t.TempDir(), store.Memory()
	run(t, study, all, runner.Options{})
	st, err := store.Open(dir)
	check(t, err)
	for key, b := range all.All() {
		if payload, _ := all.Read(b); b.From < b.To && len(payload) > 0 {
			check(t, st.Put(key, b.From, b.To, payload))
		}
	}
	check(t, st.Close())
	files, _ := filepath.Glob(filepath.Join(dir, "*.blocks"))
	check(t, os.Rename(files[0], filepath.Join(dir, "old.v1.blocks")))
	st, err = store.Open(dir)
	check(t, err)
	t.Cleanup(func() { _ = st.Close() })
	return st
}

func TestEarlierWorkIsShownUntilARunReplacesIt(t *testing.T) {
	edits := append([]string{"alpha", "keep_replicates = true\nalpha"}, few...)
	old, study := load(t, release(1), edits...), load(t, release(3), edits...)
	recorded := store.Memory()
	run(t, old, recorded, runner.Options{})
	want := summarize(t, old, recorded)
	wantEstimates, _ := exported(t, old, recorded)
	today, err := runner.Simulate(t.Context(), study, 1)
	check(t, err)
	for name, st := range map[string]*store.Store{"by its record": recorded, "in format 1": inFormat1(t, old)} {
		t.Run(name, func(t *testing.T) {
			shownAsEarlier(t, summarize(t, study, st), want)
			if got, work := exported(t, study, st); !slices.Equal(got, wantEstimates) || work.Computed > 0 || work.Earlier == 0 {
				t.Errorf("export: %+v", work)
			}
			// Fewer replications are tallied from the kept outcomes, and a run must not take those tallies for its own.
			fewer := []string{"alpha", "keep_replicates = true\nalpha", "2500", "30"}
			check(t, runner.Rebuild(t.Context(), load(t, release(3), fewer...), st, 1))
			wantFewer, err := runner.Simulate(t.Context(), load(t, release(1), fewer...), 1)
			check(t, err)
			shownAsEarlier(t, summarize(t, load(t, release(3), fewer...), st), wantFewer)

			run(t, study, st, runner.Options{Shard: runner.Shard{Index: 1, Count: 2}})
			shownAsEarlier(t, summarize(t, study, st), want)
			if run(t, study, st, runner.Options{}); text(summarize(t, study, st)) != text(today) {
				t.Error("a run did not bring it up to date")
			}
			if got, work := exported(t, study, st); got[0] < 90 || work.Earlier+work.Computed > 0 {
				t.Errorf("export after the run: %v, %+v", got[0], work)
			}
		})
	}
}

func TestEarlierWorkWithATargetMCSE(t *testing.T) {
	edits := []string{"replications = 2500", "min_replications = 50\nmax_replications = 2500\ntarget_mcse = { rejection = 0.03 }"}
	old, st := load(t, release(1), edits...), store.Memory()
	run(t, old, st, runner.Options{})
	shownAsEarlier(t, summarize(t, load(t, release(2), edits...), st), summarize(t, old, st))
}

func TestFormat1IsFoundDespiteOtherLastBits(t *testing.T) {
	with := func(mean, truth float64) *spec.Study {
		return load(t, release(1), "2500", "20", `mean = "mu"`, fmt.Sprint("mean = ", mean), `truth = "mu"`, fmt.Sprint("truth = ", truth))
	}
	mean, truth := math.Exp(-0.2), math.Sqrt2
	old := with(mean, truth)
	st := inFormat1(t, old)
	got := summarize(t, with(math.Nextafter(math.Nextafter(mean, 1), 1), truth+1e-11), st)
	shownAsEarlier(t, got, summarize(t, old, st))
	for _, edited := range []*spec.Study{with(mean+1e-13, truth), with(mean, 1.41421)} {
		if _, err := runner.Summarize(edited, st); !errors.Is(err, runner.ErrIncomplete) {
			t.Errorf("an edited spec gave %v", err)
		}
	}
}

func TestAnEditedSpecNeverShowsOldWork(t *testing.T) {
	st := store.Memory()
	run(t, load(t, release(1), few...), st, runner.Options{})
	defer func(own uint64) { lineage.Arithmetic = own }(lineage.Arithmetic)
	for range 2 { // on this processor and on another
		for _, edit := range [][]string{
			{"0.7", "0.7000000000000001"}, {"n = 4", "n = 5"}, {"m = 2", "m = 3"}, {`first = "mu"`, "first = 1"},
			{"alpha", "seed = 5\nalpha"}, {"alpha", "confidence = 0.9\nalpha"}, {"0.05", "0.01"},
		} {
			if _, err := runner.Summarize(load(t, release(2), append(edit, few...)...), st); !errors.Is(err, runner.ErrIncomplete) {
				t.Errorf("%q gave %v", edit, err)
			}
		}
		lineage.Arithmetic++
	}
	// Nor does another processor make another version current. The method flaky is run again for its pair.
	if work := run(t, load(t, release(2), few...), st, runner.Options{}); work.Computed != 3*2*200 {
		t.Errorf("%+v", work)
	}
}

func TestPruneKeepsWhatIsShown(t *testing.T) {
	dir := t.TempDir()
	with := func(f func(*store.Store)) {
		st, err := store.Open(dir)
		check(t, err)
		f(st)
		check(t, st.Close())
	}
	study := load(t, release(2), few...)
	prune := func() (dropped int64) {
		var want string
		with(func(st *store.Store) { want = text(summarize(t, study, st)) })
		before, after, err := store.Prune(t.Context(), dir, false, func(st *store.Store) error {
			_, err := runner.Use(t.Context(), study, st, nil)
			return err
		})
		check(t, err)
		with(func(st *store.Store) {
			if text(summarize(t, study, st)) != want {
				t.Error("the summary has changed")
			}
		})
		return before.Blocks - after.Blocks
	}
	with(func(st *store.Store) { run(t, load(t, release(1), few...), st, runner.Options{}) })
	prune()
	with(func(st *store.Store) {
		if !strings.Contains(text(summarize(t, study, st)), runner.EarlierNote) {
			t.Error("there is no note")
		}
		run(t, study, st, runner.Options{})
	})
	// In 2 scenarios, of 2 blocks each: the tally and evidence of 2 methods, and the pairs of all 4 with the first.
	if dropped := prune(); dropped != 2*2*(2*2+4) {
		t.Errorf("%d blocks were dropped", dropped)
	}
}
