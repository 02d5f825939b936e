package methods

import (
	"simstudy/sim"
	"simstudy/stats/survival"
)

// sharedLifetimes gives all methods on a replicate the same sample, so that
// they share one sort (its Order) and one risk table (its Table).
func sharedLifetimes(w *sim.Worker) *sim.Shared[survival.Sample] {
	return sim.Share(w, "lifetimes", func(s *survival.Sample, d *sim.Dataset) {
		s.Set(d.Time, d.Status, d.Group, len(d.Groups))
	})
}
