package runner

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"simstudy/sim/spec"
	"simstudy/sim/store"
)

const (
	pilotJobs = 24
	pilotTime = 1500 * time.Millisecond // of all of them together
	// maxPilotTime ends a pilot whose single replicates are slow.
	maxPilotTime = 15 * time.Second
)

// Forecast tells from a short pilot how long [Run] would take, and stores
// nothing. The two times differ for a study with a target MCSE, being those of
// its fewest and its most replications.
func Forecast(ctx context.Context, study *spec.Study, st *store.Store, options Options) (least, most time.Duration, err error) {
	if options.Fresh {
		st = store.Memory()
	}
	options.Progress = nil
	e := newExecutor(ctx, study, st, options)
	defer e.finish(new(Work), &err)
	all := func(v *view, r interval) []sink { return v.allSinks(r, options.Plotted) }
	start := time.Now()
	var tasks []task
	var left []int64
	for _, t := range options.Shard.tasks(study, groups(study), all) {
		if study.TargetMCSE != nil { // a scenario that has stopped needs no more
			t.scenarios = slices.DeleteFunc(t.scenarios, func(i int) bool {
				r, err := read(study, st, i, study.Replications)
				return err == nil && r.lacking == 0
			})
		}
		j, err := e.plan(t)
		if err != nil || ctx.Err() != nil {
			return 0, 0, cmp.Or(err, ctx.Err())
		}
		if j.left > 0 {
			tasks, left = append(tasks, t), append(left, j.left)
		}
	}
	overhead := time.Since(start).Seconds()

	var seconds, fewest float64
	n, timed := min(len(tasks), pilotJobs), 0
	for start = time.Now(); timed < n && time.Since(start) < maxPilotTime; timed++ {
		k := scatter(timed, len(tasks))
		t := tasks[k]
		// The pilot computes what this task lacks, on replicates beyond the study's.
		t.sinks = func(v *view, r interval) []sink {
			sinks := slices.DeleteFunc(all(v, tasks[k].wanted), func(s sink) bool { return len(s.missing(st)) == 0 })
			for i := range sinks {
				sinks[i].wanted = r
			}
			return sinks
		}
		each, err := pilot(e, t, pilotTime/time.Duration(n), timed == 0)
		if err != nil {
			return 0, 0, err
		}
		seconds += each * float64(left[k])
		fewest += each * float64(max(study.MinReplications-(study.Replications-left[k]), 0))
	}
	if study.TargetMCSE == nil {
		fewest = seconds
	}
	scale := float64(len(tasks)) / float64(max(timed, 1))
	duration := func(s float64) time.Duration { return time.Duration(min((overhead+s*scale)*1e9, math.MaxInt64/2)) }
	return duration(fewest), duration(seconds), nil
}

// pilot returns the seconds that one replicate of a task adds to a run. The
// first round of all is not timed, as it starts any outside programs.
func pilot(e *executor, t task, budget time.Duration, cold bool) (float64, error) {
	t.wanted = interval{e.study.Replications, e.study.Replications}
	for size := int64(len(e.workers)); ; cold = false {
		t.wanted, e.store = interval{t.wanted.to, t.wanted.to + size}, store.Memory()
		start := time.Now()
		if err := e.execute([]task{t}); err != nil {
			return 0, err
		}
		switch elapsed := time.Since(start); {
		case cold && elapsed < 10*time.Second:
		case elapsed >= budget/2:
			return elapsed.Seconds() / float64(size), nil
		default:
			size *= min(max(int64(budget/(elapsed+1)), 2), 16)
		}
	}
}
