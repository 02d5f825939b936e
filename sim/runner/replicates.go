package runner

import (
	"context"
	"sync"

	"simstudy/sim"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// replications returns the number that a scenario has. With a target MCSE only
// a finished run can tell.
func (p *past) replications(scenario int) (int64, error) {
	if p.study.TargetMCSE == nil {
		return p.study.Replications, nil
	}
	r, err := p.readComplete(scenario)
	if err != nil {
		return 0, err
	}
	return r.replications(), nil
}

// outcomeReader reads one method's stored results in order, with their p-values.
type outcomeReader struct {
	store    *store.Store
	declared []sim.Target
	parts    []slice
	cursor   cursor
}

func newOutcomeReader(st *store.Store, s sink) (*outcomeReader, error) {
	parts := s.stored(st)
	if len(gaps(parts, s.wanted)) > 0 {
		return nil, ErrIncomplete
	}
	return &outcomeReader{store: st, declared: s.of.declared, parts: parts}, nil
}

func (r *outcomeReader) read(at int64, result *sim.Result) error {
	err := r.readAsStored(at, result)
	result.FillP(r.declared)
	return err
}

func (r *outcomeReader) readAsStored(at int64, result *sim.Result) error {
	for r.parts[0].to <= at {
		r.parts = r.parts[1:]
	}
	return r.cursor.read(r.store, &r.parts[0].block, at, r.declared, result)
}

// Plotted returns the first 20,000 results, or all if they are fewer, of a cell
// that [Options.Plotted] chose.
func Plotted(study *spec.Study, st *store.Store, scenario int, method string) ([]sim.Result, error) {
	return PlottedIn(study, st)(scenario, method)
}

// PlottedIn returns [Plotted] for a store that does not change meanwhile. It is
// quicker for many cells, as it looks up a scenario once for all its methods.
func PlottedIn(study *spec.Study, st *store.Store) func(scenario int, method string) ([]sim.Result, error) {
	p, methods := newPast(study, st), make(map[string]int, len(study.Methods))
	for m, method := range study.Methods {
		methods[method.Name] = m
	}
	var mu sync.Mutex
	held := map[int][]sink{}
	sinksOf := func(scenario int) ([]sink, error) {
		mu.Lock()
		defer mu.Unlock()
		if held[scenario] != nil {
			return held[scenario], nil
		}
		n, err := p.replications(scenario)
		if err != nil {
			return nil, err
		}
		v, err := newView(study, st, scenario)
		if err != nil {
			return nil, err
		}
		if len(held) >= min(maxGroup, len(methods)) {
			clear(held)
		}
		n = min(n, plotReplicates)
		held[scenario] = p.outcomeSinks(v, n, interval{0, n})
		return held[scenario], nil
	}
	return func(scenario int, method string) ([]sim.Result, error) {
		sinks, err := sinksOf(scenario)
		m, known := methods[method]
		if err != nil || !known {
			return nil, err
		}
		results := make([]sim.Result, sinks[m].wanted.len())
		reader, err := newOutcomeReader(st, sinks[m])
		for i := 0; i < len(results) && err == nil; i++ {
			err = reader.read(int64(i), &results[i])
		}
		return results, err
	}
}

// outcomeSinks returns a sink for each method's outcomes, of which n are wanted in all.
func (p *past) outcomeSinks(v *view, n int64, wanted interval) []sink {
	p.recallOutcomes(v, n)
	sinks := make([]sink, len(p.study.Methods))
	for m := range sinks {
		sinks[m] = v.sink(outcomeSink, m, wanted)
	}
	return sinks
}

// Replicates passes every replicate of a study to yield, in order, with one
// result for each method, which yield must not keep. It reads the results that
// the store has and computes the others again, in bounded memory and without
// storing them. The counts in Work are of each kind. Results that an earlier
// release kept are read until a run has brought them up to date.
func Replicates(ctx context.Context, study *spec.Study, st *store.Store, workers int,
	yield func(scenario int, replicate int64, results []sim.Result) error,
) (work Work, err error) {
	e := newExecutor(ctx, study, st, Options{Workers: workers})
	defer e.finish(new(Work), &err)
	p := newPast(study, st)
	var tasks []task
	flush := func() error {
		e.store = st.Overlay()
		if err := e.execute(tasks); err != nil {
			return err
		}
		for _, t := range tasks {
			if err := pass(e, t, st, &work, yield); err != nil {
				return err
			}
		}
		tasks = tasks[:0]
		return nil
	}
	const window = 1 << 18 // outcomes held at once
	var held int64
	for scenario := range study.Len() {
		n, err := p.replications(scenario)
		if err != nil {
			return work, err
		}
		sinks := func(v *view, r interval) []sink { return p.outcomeSinks(v, n, r) }
		var width int64
		for _, targets := range study.Outline(scenario).Targets {
			width += int64(max(len(targets), 1))
		}
		for from := int64(0); from < n; {
			wanted := interval{from, min(from+max((window-held)/width, 1), n)}
			tasks, from = append(tasks, task{[]int{scenario}, wanted, sinks}), wanted.to
			if held += wanted.len() * width; held+width > window || len(tasks) == 1024 {
				if err := flush(); err != nil {
					return work, err
				}
				held = 0
			}
		}
	}
	err = flush()
	return work, err
}

// pass yields the replicates of a finished task, and counts those that kept has as reused.
func pass(e *executor, t task, kept *store.Store, work *Work, yield func(int, int64, []sim.Result) error) error {
	v, err := newView(e.study, kept, t.scenarios[0])
	if err != nil {
		return err
	}
	var readers []*outcomeReader
	for _, s := range t.sinks(v, t.wanted) {
		reader, err := newOutcomeReader(e.store, s)
		if err != nil {
			return err
		}
		readers = append(readers, reader)
		found, earlier := s.find(kept)
		reused := length(s.cover(found, s.wanted))
		if work.Reused, work.Computed = work.Reused+reused, work.Computed+t.wanted.len()-reused; earlier {
			work.Earlier += reused
		}
	}
	results := make([]sim.Result, len(readers))
	for at := t.wanted.from; at < t.wanted.to && e.ctx.Err() == nil; at++ {
		for m, reader := range readers {
			if err := reader.read(at, &results[m]); err != nil {
				return err
			}
		}
		if err := yield(v.index, at, results); err != nil {
			return err
		}
	}
	return e.ctx.Err()
}
