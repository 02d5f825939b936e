package runner

import (
	"context"
	"sync/atomic"

	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// Use looks up every block that a run or a report of the study would read,
// with this or any higher number of replications, so that [store.Prune] keeps
// them. It reports whether there is any.
func Use(ctx context.Context, study *spec.Study, st *store.Store, plotted func(scenario int, method string) bool) (bool, error) {
	Splits(study, st)
	p := newPast(study, st)
	var found atomic.Bool
	err := parallel(study.Len(), func(scenario int) error {
		r, err := p.read(scenario)
		if err != nil {
			return err
		}
		sinks := r.allSinks(interval{}, plotted)
		if r.lacking > 0 { // any outcomes may yet supply the rest
			for m := range r.producers {
				sinks = append(sinks, r.sink(outcomeSink, m, interval{}))
			}
		}
		for _, s := range sinks {
			if blocks, _ := s.find(st); !blocks.empty() {
				found.Store(true)
			}
		}
		return ctx.Err()
	})
	return found.Load(), err
}
