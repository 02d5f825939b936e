package runner_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/simulate/replicate"
	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// base uses every kind of block and of method.
const base = `
replications = 2500
alpha = [0.05, 0.5]
[grid]
mu = [0, 0.7]
[data]
generator = "normal"
n = 4
mean = "mu"
[compare]
reference = "all"
null = { mu = 0 }
[methods]
all = { use = "z", truth = "mu" }
half = { use = "z", m = 2, truth = "mu" }
flaky = { use = "flaky", truth = "mu" }
named = { use = "named", truth = { first = "mu" } }
`

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t testing.TB, toys *simtest.Toys, edits ...string) *spec.Study {
	t.Helper()
	return simtest.Load(t, &toys.Registry, strings.NewReplacer(edits...).Replace(base))
}

func summarize(t testing.TB, study *spec.Study, st *store.Store) *measures.Summary {
	t.Helper()
	summary, err := runner.Summarize(study, st)
	check(t, err)
	return summary
}

// text prints every number of a summary to the last bit.
func text(summary *measures.Summary) string { return fmt.Sprint(*summary) }

func run(t testing.TB, study *spec.Study, st *store.Store, options runner.Options) runner.Work {
	t.Helper()
	work, err := runner.Run(t.Context(), study, st, options)
	check(t, err)
	return work
}

func clean(t testing.TB, edits ...string) *measures.Summary {
	t.Helper()
	summary, err := runner.Simulate(t.Context(), load(t, simtest.NewToys(), edits...), 1)
	check(t, err)
	return summary
}

func TestWorkersAndShardsDoNotMatter(t *testing.T) {
	want := text(clean(t))
	for _, workers := range []int{2, 7} {
		for _, shards := range []int{1, 3, 11} {
			study, st := load(t, simtest.NewToys()), store.Memory()
			for i := shards; i >= 1; i-- {
				if missing, err := runner.MissingShards(study, st, shards, nil); len(missing) != i || err != nil {
					t.Fatalf("with %d shards to go, %v are missing; %v", i, missing, err)
				}
				work := run(t, study, st, runner.Options{Workers: workers, Shard: runner.Shard{Index: i, Count: shards}})
				if share := float64(work.Computed) * float64(shards) / 20_000; math.Abs(share-1) > 0.01 {
					t.Errorf("shard %d/%d has %v times its share", i, shards, share)
				}
			}
			if text(summarize(t, study, st)) != want {
				t.Errorf("%d workers and %d shards give another summary", workers, shards)
			}
		}
	}
}

func TestCellsDoNotDependOnTheRest(t *testing.T) {
	rows := func(summary *measures.Summary, scenario int) (kept []measures.Row) {
		for _, row := range summary.Rows {
			if row.Scenario == scenario && (row.Method == "flaky" || row.Method == "all") {
				row.Scenario = 0
				kept = append(kept, row)
			}
		}
		return kept
	}
	want := rows(clean(t), 1)
	got := rows(clean(t, "[0, 0.7]", "[3, 0, 5, 0.7]", `half = { use = "z", m = 2,`, `other = { use = "z", m = 3,`, "n = 4", `n = "8 / 2"`), 3)
	if len(want) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestOnlyWhatIsMissingIsComputed(t *testing.T) {
	for name, c := range map[string]struct {
		edits    []string
		computed int64
	}{
		"again":         {nil, 0},
		"renamed":       {[]string{"half =", "part ="}, 0},
		"default":       {[]string{`all = { use = "z",`, `all = { use = "z", m = 1e8,`}, 0},
		"more":          {[]string{"2500", "3000"}, 2 * 4 * 500},
		"fewer":         {[]string{"2500", "1000"}, 0},
		"fewer, uneven": {[]string{"2500", "1002"}, 2 * 3 * 2}, // the outcomes of named are kept
		"new level":     {[]string{"[0, 0.7]", "[0, 0.1, 0.7]"}, 4 * 2500},
		"new method":    {[]string{"[methods]", "[methods]\none = { use = \"z\", m = 1 }"}, 2 * 2 * 2500}, // and the reference, to pair with
		"parameter":     {[]string{"m = 2", "m = 3"}, 2 * 2 * 2500},
		"truth":         {[]string{`m = 2, truth = "mu"`, `m = 2, truth = 9`}, 2 * 2 * 2500},
		"alpha":         {[]string{"0.05, 0.5", "0.1"}, 2 * 3 * 2500},
		"seed":          {[]string{"alpha", "seed = 2\nalpha"}, 20_000},
		"engine":        {[]string{"alpha", "rng = 'pcg'\nalpha"}, 20_000},
		"confidence":    {[]string{"alpha", "confidence = 0.9\nalpha"}, 20_000},
	} {
		t.Run(name, func(t *testing.T) {
			toys, st := simtest.NewToys(), store.Memory()
			run(t, load(t, toys), st, runner.Options{})
			study := load(t, toys, c.edits...)
			work := run(t, study, st, runner.Options{})
			if work.Computed != c.computed {
				t.Errorf("computed %d, want %d", work.Computed, c.computed)
			}
			if text(summarize(t, study, st)) != text(clean(t, c.edits...)) {
				t.Error("the summary is not that of a clean run")
			}
			if work := run(t, load(t, toys), st, runner.Options{}); work.Computed != 0 {
				t.Errorf("%d of the old work was lost", work.Computed)
			}
		})
	}
}

func TestNewVersionAndFreshComputeAgain(t *testing.T) {
	toys, st := simtest.NewToys(), store.Memory()
	run(t, load(t, toys), st, runner.Options{})
	if work := run(t, load(t, toys), st, runner.Options{Fresh: true}); work != (runner.Work{Computed: 20_000}) {
		t.Errorf("fresh: %+v", work)
	}
	method, _ := toys.Method("flaky")
	method.Version++
	if work := run(t, load(t, toys), st, runner.Options{}); work.Computed != 2*2*2500 {
		t.Errorf("new version of a method: %+v", work)
	}
	generator, _ := toys.Generator("normal")
	generator.Version++
	if work := run(t, load(t, toys), st, runner.Options{}); work.Reused != 0 {
		t.Errorf("new version of the generator: %+v", work)
	}
}

func TestEqualDataShareOneDraw(t *testing.T) {
	toys := simtest.NewToys()
	run(t, load(t, toys, "[data]", "m = [1, 2, 3]\n[data]", "m = 2", `m = "m"`), store.Memory(), runner.Options{})
	if draws, applied := toys.Draws.Load(), toys.Applied.Load(); draws != 2*2500 || applied != 2*4*2500 {
		t.Errorf("%d draws and %d applications", draws, applied)
	}
}

func TestFailuresAreCounted(t *testing.T) {
	toys := simtest.NewToys()
	study, summary := load(t, toys), clean(t)
	scenario, err := study.Scenario(0)
	check(t, err)
	want := map[string]*measures.Note{}
	var failed, rejected int64
	for i := range int64(2500) {
		results, err := replicate.One(t.Context(), study, scenario, i)
		check(t, err)
		r, message, fields := results[2], "", sim.Fields(0)
		switch {
		case r.Err != nil:
			message, failed = r.Err.Error(), failed+1
		case r.Outcomes[0].Failed != 0:
			message, fields, failed = r.Outcomes[0].Reason(sim.P).Error(), sim.P, failed+1
		case r.Outcomes[0].P <= 0.5:
			message, rejected = strings.Join(r.Warnings, ""), rejected+1
		}
		if want[message] == nil {
			want[message] = &measures.Note{Method: "flaky", Message: message, First: i, Warning: message == "careful", Fields: fields}
		}
		want[message].Count++
	}
	for _, message := range []string{"no luck", "panic: oops", "the p-value is NaN or outside [0, 1]", "careful"} {
		if want[message] == nil || !slices.Contains(summary.Notes, *want[message]) {
			t.Errorf("no note %+v for %q among %+v", want[message], message, summary.Notes)
		}
	}
	row := summary.Rows[slices.IndexFunc(summary.Rows, func(r measures.Row) bool { return r.Method == "flaky" && r.Level == 0.5 })]
	if row.Failures != failed || row.Replications != 2500-failed || row.Value != float64(rejected)/float64(2500-failed) {
		t.Errorf("%+v, want %d failures and %d rejections", row, failed, rejected)
	}
}

func TestSkeletonForetellsTheRows(t *testing.T) {
	edits := []string{`named = {`, `# {`}
	skeleton, summary := measures.Skeleton(load(t, simtest.NewToys(), edits...)), clean(t, edits...)
	if !slices.EqualFunc(skeleton, summary.Rows, func(a, b measures.Row) bool {
		return fmt.Sprint(a.Scenario, a.Method, a.Target, a.Measure, a.Level) == fmt.Sprint(b.Scenario, b.Method, b.Target, b.Measure, b.Level)
	}) {
		t.Errorf("%d rows foretold, %d given", len(skeleton), len(summary.Rows))
	}
}

func TestInterruptionSavesFinishedWork(t *testing.T) {
	toys, st := simtest.NewToys(), store.Memory()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	release := make(chan struct{})
	defer close(release)
	toys.Hook = func(applied int64) {
		if applied == 3000 { // this replicate never ends, and must not hold up the run
			cancel()
			<-release
		}
	}
	study := load(t, toys)
	if _, err := runner.Run(ctx, study, st, runner.Options{Workers: 1}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if _, err := runner.Summarize(study, st); !errors.Is(err, runner.ErrIncomplete) {
		t.Error(err)
	}
	if work := run(t, study, st, runner.Options{}); work.Reused < 4*1000 || text(summarize(t, study, st)) != text(clean(t)) {
		t.Errorf("%+v, or another summary", work)
	}
}

func TestStoreCutShortAtEveryByte(t *testing.T) {
	edits := []string{"2500", "3", "[0, 0.7]", "[0]", "half =", "#"}
	want, study, dir := text(clean(t, edits...)), load(t, simtest.NewToys(), edits...), t.TempDir()
	st, err := store.Open(dir)
	check(t, err)
	run(t, study, st, runner.Options{})
	check(t, st.Close())
	files, _ := filepath.Glob(filepath.Join(dir, "*.blocks"))
	contents, err := os.ReadFile(files[0])
	check(t, err)
	for size := len(contents) - 1; size >= 0; size-- {
		check(t, os.Truncate(files[0], int64(size)))
		st, err := store.Open(dir)
		check(t, err)
		rest := st.Overlay()
		if run(t, study, rest, runner.Options{Workers: 1}); text(summarize(t, study, rest)) != want {
			t.Fatalf("cut at %d of %d bytes: another summary", size, len(contents))
		}
		check(t, st.Close())
	}
}

func TestOverlappingBlocksCountOnce(t *testing.T) {
	study, st := load(t, simtest.NewToys()), store.Memory()
	for _, shard := range []runner.Shard{{Index: 1, Count: 3}, {Index: 2, Count: 2}, {Index: 4, Count: 7}, {Index: 1, Count: 2}} {
		part := store.Memory()
		run(t, study, part, runner.Options{Shard: shard})
		_, err := st.Import(part)
		check(t, err)
	}
	if text(summarize(t, study, st)) != text(clean(t)) {
		t.Error("the summary is not that of a clean run")
	}
}

func TestKeptAndRegeneratedReplicatesAgree(t *testing.T) {
	all := func(study *spec.Study, st *store.Store) (string, runner.Work) {
		var b strings.Builder
		work, err := runner.Replicates(t.Context(), study, st, 3, func(scenario int, at int64, results []sim.Result) error {
			for _, r := range results {
				fmt.Fprintln(&b, scenario, at, r.Err, r.Warnings, r.Extras)
				for _, o := range r.Outcomes {
					if o.Has&sim.P == 0 {
						o.P = 0 // a failed field's value is not stored
					}
					fmt.Fprintln(&b, o.Target, o.Has, o.Statistic, o.P, o.Estimate, o.SE, o.Lower, o.Upper, o.Failure())
				}
			}
			return nil
		})
		check(t, err)
		return b.String(), work
	}
	study, st := load(t, simtest.NewToys(), "replications = 2500", "keep_replicates = true\nreplications = 300"), store.Memory()
	regenerated, work := all(study, st)
	if work != (runner.Work{Computed: 2400}) || !st.Empty() {
		t.Errorf("%+v", work)
	}
	run(t, study, st, runner.Options{})
	if kept, work := all(study, st); kept != regenerated || work != (runner.Work{Reused: 2400}) {
		t.Errorf("%+v, or other results", work)
	}
	// Kept outcomes serve another level and fewer replications without simulating.
	toys, edits := simtest.NewToys(), []string{"2500", "123", "0.05, 0.5", "0.2"}
	study = load(t, toys, edits...)
	check(t, runner.Rebuild(t.Context(), study, st, 2))
	if text(summarize(t, study, st)) != text(clean(t, edits...)) || toys.Draws.Load() > 0 {
		t.Errorf("another summary, or %d draws", toys.Draws.Load())
	}
}

func TestTargetMCSE(t *testing.T) {
	const source = `
target_mcse = { rejection = 0.004 }
min_replications = 20
max_replications = 6000
[grid]
mu = [-9, 0, 1.645]
[data]
generator = "normal"
n = 1
mean = "mu"
[methods]
z = { use = "z" }`
	study := simtest.Load(t, &simtest.NewToys().Registry, source)
	want, err := runner.Simulate(t.Context(), study, 1)
	check(t, err)
	never, size, half := simtest.Row(t, want, 0, "z", "", "rejection"), simtest.Row(t, want, 1, "z", "", "rejection"), simtest.Row(t, want, 2, "z", "", "rejection")
	// With no rejection, Wilson's bound needs about 1.96 / 0.004 replications.
	if never.Value != 0 || never.Replications < 480 || never.Replications > 490*5/4 {
		t.Errorf("a rate of 0: %+v", never)
	}
	if size.MCSE > 0.004 || size.Replications == 6000 || half.Replications != 6000 {
		t.Errorf("%+v\n%+v", size, half)
	}
	if len(want.Notes) != 1 || want.Notes[0].Scenario != 2 || !strings.Contains(want.Notes[0].Message, "hit the maximum of 6000") {
		t.Errorf("%+v", want.Notes)
	}
	st := store.Memory()
	for i := range 2 {
		run(t, study, st, runner.Options{Workers: 7, Shard: runner.Shard{Index: i + 1, Count: 2}})
	}
	if text(summarize(t, study, st)) != text(want) {
		t.Error("shards and workers give another summary")
	}
	if least, most, err := runner.Forecast(t.Context(), study, st, runner.Options{}); least != most || err != nil {
		t.Errorf("a finished study has %v to %v left; %v", least, most, err)
	}
}

func TestFatalErrorStopsTheRun(t *testing.T) {
	toys := simtest.NewToys()
	toys.AddMethod(sim.Method{Name: "flaky", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		return &sim.Procedure{NewBatch: func(*sim.Worker) (sim.Batch, error) {
			return func([]sim.Replicate) error { return &sim.FatalError{Err: errors.New("no interpreter")} }, nil
		}}, nil
	}})
	if _, err := runner.Simulate(t.Context(), load(t, toys), 3); err == nil || err.Error() != "no interpreter" {
		t.Error(err)
	}
}
