package runner

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"simstudy/sim"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

const (
	tick = 100 * time.Millisecond
	// Workers hand in their work at this interval, or after the replicates in
	// hand, and it is stored within a tick.
	saveTicks = 20
	// grace is how long an interrupted run waits for the replicates in hand.
	grace = 500 * time.Millisecond
)

// executor computes missing blocks on a set of workers. They keep their
// resources, such as outside processes, from one call of execute to the next.
type executor struct {
	ctx      context.Context
	stop     context.CancelCauseFunc
	study    *spec.Study
	store    *store.Store
	simulate bool
	record   bool // leave a record of each scenario's keys
	progress func(done, total int64)
	workers  []*sim.Worker
	stuck    bool // some worker was left in a replicate

	// pulse changes when workers are to hand in their work and look at ctx.
	pulse            atomic.Int32
	due              atomic.Bool  // a worker has answered a pulse since the last save
	done, total      atomic.Int64 // replicates
	needed, computed atomic.Int64 // results of methods

	mu       sync.Mutex
	planned  sync.Cond
	tasks    []task
	started  int
	planning int
	active   []*job
}

// task asks for some sinks of a group of scenarios.
type task struct {
	scenarios []int
	wanted    interval
	sinks     func(*view, interval) []sink
}

func newExecutor(ctx context.Context, study *spec.Study, st *store.Store, options Options) *executor {
	e := &executor{study: study, store: st, simulate: true, progress: options.Progress}
	e.ctx, e.stop = context.WithCancelCause(ctx)
	e.planned.L = &e.mu
	for range options.workers() {
		e.workers = append(e.workers, sim.NewWorker(e.ctx))
	}
	return e
}

func (o Options) workers() int {
	if o.Workers > 0 {
		return o.Workers
	}
	return runtime.GOMAXPROCS(0)
}

// finish closes the executor and completes the results of the function that used it.
func (e *executor) finish(work *Work, err *error) {
	if closeErr := e.close(); *err == nil {
		*err = closeErr
	}
	*work = Work{Reused: e.needed.Load() - e.computed.Load(), Computed: e.computed.Load()}
}

// close releases the workers' resources. Those of a stuck worker are still in
// use, and end with the context.
func (e *executor) close() error {
	defer e.stop(nil)
	if e.stuck {
		return nil
	}
	errs := make([]error, len(e.workers))
	var group sync.WaitGroup
	for i, w := range e.workers {
		group.Go(func() { errs[i] = w.Close() })
	}
	group.Wait()
	return errors.Join(errs...)
}

// execute stores what the tasks ask for, or as much as is finished when it is stopped.
func (e *executor) execute(tasks []task) error {
	e.tasks, e.started = tasks, 0
	for _, t := range tasks {
		e.total.Add(t.wanted.len())
	}
	var group sync.WaitGroup
	for _, resources := range e.workers {
		group.Go(func() {
			w := &worker{executor: e, resources: resources}
			if err := w.run(); err != nil {
				e.stop(err)
			}
		})
	}
	finished := make(chan struct{})
	go func() {
		group.Wait()
		close(finished)
	}()
	e.supervise(finished)
	if err := e.save(); err != nil {
		return err
	}
	if err := e.store.Flush(); err != nil {
		return err
	}
	e.report()
	return context.Cause(e.ctx)
}

func (e *executor) report() {
	if e.progress != nil {
		e.progress(e.done.Load(), e.total.Load())
	}
}

func (e *executor) supervise(finished <-chan struct{}) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for ticks := 1; ; ticks++ {
		select {
		case <-finished:
			return
		case <-e.ctx.Done():
			e.pulse.Add(1)
			select {
			case <-finished:
			case <-time.After(grace):
				e.stuck = true
			}
			return
		case <-ticker.C:
		}
		e.report()
		if ticks%saveTicks == 0 {
			e.pulse.Add(1)
		}
		if e.due.Swap(false) || ticks%saveTicks == 1 && ticks > 1 {
			if err := e.save(); err != nil {
				e.stop(err)
			} else if err := e.store.Sync(); err != nil {
				e.stop(err)
			}
		}
	}
}

func (e *executor) save() error {
	e.mu.Lock()
	active := slices.Clone(e.active)
	e.mu.Unlock()
	for _, j := range active {
		if err := j.save(e.store); err != nil {
			return err
		}
	}
	return nil
}

// nextJob gives a worker a job of its own while there are any, and after that
// a share in the one with the most left. It returns nil when there is no more.
func (e *executor) nextJob() (*job, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for e.ctx.Err() == nil {
		if e.started < len(e.tasks) {
			t := e.tasks[scatter(e.started, len(e.tasks))]
			e.started, e.planning = e.started+1, e.planning+1
			e.mu.Unlock()
			j, err := e.plan(t)
			e.mu.Lock()
			e.planning--
			e.planned.Broadcast()
			if err != nil {
				return nil, err
			}
			if j.left > 0 {
				e.active = append(e.active, j)
				return j, nil
			}
			continue
		}
		var largest *job
		for _, j := range e.active {
			if j.left > 0 && (largest == nil || j.left > largest.left) {
				largest = j
			}
		}
		if largest != nil || e.planning == 0 {
			return largest, nil
		}
		e.planned.Wait()
	}
	return nil, nil
}

// scatter permutes 0 ≤ i < n by steps of about n over the golden ratio. Grids
// tend to grow dearer as they go; in this order the work done so far is a fair
// sample of the rest, and the time left can be told from it.
func scatter(i, n int) int {
	gcd := func(a, b int) int {
		for b != 0 {
			a, b = b, a%b
		}
		return a
	}
	step := max(n*618/1000, 1)
	for gcd(n, step) != 1 {
		step++
	}
	return i * step % n
}

func (e *executor) plan(t task) (*job, error) {
	var sinks []sink
	var scenario *spec.Scenario
	for _, i := range t.scenarios {
		v, err := newView(e.study, e.store, i)
		if err == nil && e.record {
			err = v.record(e.store)
		}
		if err != nil {
			return nil, err
		}
		sinks, scenario = append(sinks, t.sinks(v, t.wanted)...), v.scenario
	}
	firstCut := int64(100)
	if e.study.Len() > 1000 {
		firstCut = 10_000 // large grids would pay for small blocks in memory
	}
	j := newJob(e.store, scenario, sinks, firstCut, e.simulate)
	e.total.Add(j.left - t.wanted.len())
	e.needed.Add(j.methods() * t.wanted.len())
	e.computed.Add(j.computing())
	return j, nil
}

// claim hands out up to size replicates of a job, or a nil span if none are left.
// A size that was judged on the span last does not hold for other methods.
func (e *executor) claim(j *job, last *span, size int64) (*span, interval) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if j.left == 0 {
		return nil, interval{}
	}
	if !j.unclaimed[0].like(last) {
		size = 1
	}
	if e.started == len(e.tasks) { // the end is near, and no worker should be left alone at it
		size = min(size, max(j.left/int64(len(e.workers)), size/8, 1))
	}
	return j.claim(size)
}

func (e *executor) commit(j *job, s *span, p *piece) error {
	finished, err := j.commit(e.store, s, p)
	if finished {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.active = slices.DeleteFunc(e.active, func(other *job) bool { return other == j })
	}
	return err
}
