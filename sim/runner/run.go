package runner

import (
	"context"
	"math"
	"slices"

	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// plotReplicates is the number of replicates that are kept for plots.
const plotReplicates = 20_000

// Options adjust a run. The zero value runs all of a study on every core.
type Options struct {
	Workers int
	Shard   Shard
	// Fresh withdraws the stored blocks of this study, or of this shard, first.
	Fresh bool
	// Plotted, if set, says of which cells the first replicates are to be kept.
	Plotted func(scenario int, method string) bool
	// Progress, if set, is called on the caller's goroutine, some ten times a
	// second, with numbers of data sets. The total falls as stored work is found.
	Progress func(done, total int64)
}

// Work counts the applications of a method to a data set that a run called for.
type Work struct{ Reused, Computed int64 }

// Simulate runs a study in memory and returns its summary.
func Simulate(ctx context.Context, study *spec.Study, workers int) (*measures.Summary, error) {
	st := store.Memory()
	if _, err := Run(ctx, study, st, Options{Workers: workers}); err != nil {
		return nil, err
	}
	return Summarize(study, st)
}

// Run computes what the store lacks. If ctx ends, it stores what is finished
// and returns the cause within a second.
func Run(ctx context.Context, study *spec.Study, st *store.Store, options Options) (Work, error) {
	if options.Fresh && !st.Empty() || hasRetries(study, st) {
		if err := forget(study, st, options.Shard, !options.Fresh); err != nil {
			return Work{}, err
		}
	}
	if err := mark(study, st, options.Shard); err != nil {
		return Work{}, err
	}
	return run(newExecutor(ctx, study, st, options), options)
}

// Rebuild adds to the store what can be had from the outcomes kept in it,
// without simulating.
func Rebuild(ctx context.Context, study *spec.Study, st *store.Store, workers int) error {
	e := newExecutor(ctx, study, st, Options{Workers: workers})
	e.simulate = false
	_, err := run(e, Options{})
	return err
}

func run(e *executor, options Options) (work Work, err error) {
	defer e.finish(&work, &err)
	tasks := options.Shard.tasks(e.study, groups(e.study), func(v *view, r interval) []sink { return v.allSinks(r, options.Plotted) })
	if e.study.TargetMCSE == nil {
		return work, e.execute(tasks)
	}
	for _, stage := range stages(e.study) {
		for i := range tasks {
			tasks[i].wanted = stage
		}
		if err := e.execute(tasks); err != nil {
			return work, err
		}
		if tasks, err = unfinished(e, tasks, stage.to); len(tasks) == 0 {
			break
		}
	}
	return work, err
}

// unfinished keeps the scenarios that are not precise enough at a checkpoint.
func unfinished(e *executor, tasks []task, checkpoint int64) ([]task, error) {
	err := parallel(len(tasks), func(i int) error {
		var rest []int
		for _, scenario := range tasks[i].scenarios {
			r, err := read(e.study, e.store, scenario, checkpoint)
			if err != nil {
				return err
			}
			if r.lacking == 0 && len(r.imprecise()) > 0 {
				rest = append(rest, scenario)
			}
		}
		tasks[i].scenarios = rest
		return context.Cause(e.ctx)
	})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(tasks, func(t task) bool { return len(t.scenarios) == 0 }), nil
}

// forget withdraws the work of a shard, or only what is to be tried again. It
// is not interrupted, as a later run would take the rest for new work.
func forget(study *spec.Study, st *store.Store, shard Shard, onlyRetried bool) error {
	tasks := shard.tasks(study, groups(study), nil)
	err := parallel(len(tasks), func(i int) error {
		t := tasks[i]
		if shard.Count <= 1 {
			t.wanted.to = math.MaxInt64
		}
		for _, scenario := range t.scenarios {
			v, err := newView(study, scenario)
			if err != nil {
				return err
			}
			sinks := v.summarySinks(t.wanted)
			for m := range v.producers { // outcomes are used wherever they are found
				sinks = append(sinks, v.sink(outcomeSink, m, t.wanted))
			}
			for _, s := range sinks {
				for _, key := range s.variants(st, onlyRetried) {
					if err := st.Forget(key, t.wanted.from, t.wanted.to); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return st.Flush()
}
