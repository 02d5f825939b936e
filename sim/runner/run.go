package runner

import (
	"cmp"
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
type Work struct {
	Reused, Computed int64
	// Earlier counts those among Reused that an earlier release stored. Only [Replicates] uses any.
	Earlier int64
}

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
	e := newExecutor(ctx, study, st, options)
	e.record = true
	return run(e, options.Shard, func(v *view, r interval) []sink { return v.allSinks(r, options.Plotted) })
}

// Rebuild adds to the store what can be had from the outcomes kept in it,
// without simulating.
func Rebuild(ctx context.Context, study *spec.Study, st *store.Store, workers int) error {
	e := newExecutor(ctx, study, st, Options{Workers: workers})
	e.simulate = false
	lacking := make([]bool, study.Len())
	_, err := run(e, Shard{}, func(v *view, r interval) []sink {
		sinks := v.allSinks(r, nil)
		lacking[v.index] = slices.ContainsFunc(sinks, func(s sink) bool { return len(s.missing(st)) > 0 })
		return sinks
	})
	if err != nil || !slices.Contains(lacking, true) {
		return err
	}
	return rebuildEarlier(ctx, newPast(study, st), lacking, workers)
}

// rebuildEarlier tallies the outcomes that earlier releases kept, for those of
// the marked scenarios that cannot be shown otherwise. A run never uses the result.
func rebuildEarlier(ctx context.Context, p *past, marked []bool, workers int) (err error) {
	err = parallel(len(marked), func(i int) error {
		if !marked[i] {
			return nil
		}
		r, err := p.read(i)
		marked[i] = err == nil && r.lacking > 0 && r.keptEarlier(p.store)
		return cmp.Or(err, ctx.Err())
	})
	if err != nil {
		return err
	}
	e := newExecutor(ctx, p.study, p.store, Options{Workers: workers})
	defer e.finish(new(Work), &err)
	e.simulate = false
	rebuilt := func(v *view, r interval) []sink {
		p.recall(v, p.study.Replications)
		sinks := slices.DeleteFunc(v.summarySinks(r), func(s sink) bool { return s.kind == outcomeSink })
		for i := range sinks {
			sinks[i].key, sinks[i].rebuilt = rebuiltKey(sinks[i].key), true
		}
		return sinks
	}
	for _, stage := range stages(p.study) {
		var tasks []task
		for i := range marked {
			if marked[i] {
				tasks = append(tasks, task{[]int{i}, stage, rebuilt})
			}
		}
		if err := e.execute(tasks); err != nil {
			return err
		}
	}
	return nil
}

func run(e *executor, shard Shard, sinks func(*view, interval) []sink) (work Work, err error) {
	defer e.finish(&work, &err)
	tasks := shard.tasks(e.study, groups(e.study), sinks)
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
			if r.err != nil {
				return r.err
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
			v, err := newView(study, st, scenario)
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
