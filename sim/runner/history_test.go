package runner_test

import (
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

// "first" is the second target whenever "rare" is there.
func TestListedTruthOfATargetThatMoves(t *testing.T) {
	edits := []string{`{ first = "mu" }`, "[0, 5]", "[0, 0.7]", "[0, 2]", "2500", "300"}
	want, study, st := clean(t, edits...), load(t, simtest.NewToys(), edits...), store.Memory()
	for i := range 100 {
		run(t, study, st, runner.Options{Shard: runner.Shard{Index: i + 1, Count: 100}})
	}
	if text(summarize(t, study, st)) != text(want) {
		t.Error("shards give another summary")
	}
	biased := func(target string) bool {
		return slices.ContainsFunc(want.Rows, func(r measures.Row) bool { return r.Scenario == 1 && r.Target == target && r.Measure == "bias" })
	}
	warned := slices.ContainsFunc(want.Notes, func(n measures.Note) bool { return n.Target == "first" && strings.Contains(n.Message, "table by name") })
	if biased("first") || !biased("rare") || !warned {
		t.Errorf("first has a bias: %v; rare: %v; warned: %v", biased("first"), biased("rare"), warned)
	}
}

func TestFreshIgnoresOutcomesThatAreNoLongerKept(t *testing.T) {
	small := []string{"2500", "20100", "[0, 0.7]", "[0]", "half =", "#", "flaky =", "#", "named =", "#"}
	toys, st := simtest.NewToys(), store.Memory()
	run(t, load(t, toys, append(small, "alpha", "keep_replicates = true\nalpha")...), st, runner.Options{})
	if work := run(t, load(t, toys, small...), st, runner.Options{Fresh: true}); work != (runner.Work{Computed: 20_100}) {
		t.Errorf("%+v", work)
	}
}

func TestLatestSplitIsLast(t *testing.T) {
	study, st := load(t, simtest.NewToys(), "2500", "6"), store.Memory()
	for _, count := range []int{3, 2, 3} {
		run(t, study, st, runner.Options{Shard: runner.Shard{Index: 1, Count: count}})
	}
	if got := runner.Splits(study, st); !slices.Equal(got, []runner.Split{{Shards: 2, Replications: 6}, {Shards: 3, Replications: 6}}) {
		t.Error(got)
	}
}

// A method may be slow, however quick the replicates before it were without it.
func TestAMethodsFirstBatchIsOneReplicate(t *testing.T) {
	toys, st := simtest.NewToys(), store.Memory()
	var sizes []int
	toys.AddMethod(sim.Method{Name: "named", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		return &sim.Procedure{Keep: true, NewBatch: func(*sim.Worker) (sim.Batch, error) {
			return func(replicates []sim.Replicate) error { sizes = append(sizes, len(replicates)); return nil }, nil
		}}, nil
	}})
	run(t, load(t, toys, "[0, 0.7]", "[0]", "2500", "2000", "half =", "#"), st, runner.Options{Workers: 1})
	sizes = nil
	if run(t, load(t, toys, "[0, 0.7]", "[0]"), st, runner.Options{Workers: 1}); sizes[0] != 1 {
		t.Error(sizes)
	}
}

func TestRegeneratedReplicatesAreNotCountedAsKept(t *testing.T) {
	study := load(t, simtest.NewToys(), "2500", "10", "[data]", "unused = [1, 2]\n[data]")
	work, err := runner.Replicates(t.Context(), study, store.Memory(), 1, func(int, int64, []sim.Result) error { return nil })
	if err != nil || work != (runner.Work{Computed: 160}) {
		t.Errorf("%+v, %v", work, err)
	}
}
