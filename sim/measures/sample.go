package measures

import (
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/internal/measured"
	"simstudy/sim/spec"
)

// sample holds the single outcomes of one target, as far as some measure needs them.
type sample struct {
	columns measured.Columns
	failed  int64
	// These serve the critical values at every level.
	sorted []float64 // the statistics
	shown  sim.Tail
}

// estimates returns the estimates, or else the statistic that is summarised in their place.
func (s *sample) estimates() []float64 {
	if s.columns[measured.Estimate] == nil {
		return s.columns[measured.Statistic]
	}
	return s.columns[measured.Estimate]
}

// sampler reads a cell's outcomes, for as many targets at a time as the limit allows.
type sampler struct {
	cell   *Cell
	layout *layout
	held   map[string]*sample
}

func (s *subject) sample() *sample {
	if s.sampler.held[s.name] == nil {
		s.sampler.read(s.name)
	}
	return s.sampler.held[s.name]
}

// read replaces what is held with the samples of the named target and those after it.
func (r *sampler) read(first string) {
	n, targets := r.cell.Tally.replicates, r.layout.targets
	targets = targets[slices.IndexFunc(targets, func(t spec.TargetOutline) bool { return t.Name == first }):]
	targets = targets[:min(int64(len(targets)), max(spec.MaxMeasured/max(n, 1), 1))]
	r.held = make(map[string]*sample, len(targets))
	for i := range targets {
		r.held[targets[i].Name] = r.empty(&targets[i], int(n))
	}
	var at, lost int64
	for result, counts := range r.cell.Further.Outcomes {
		if result.Err != nil {
			lost++
		} else {
			for i := range result.Outcomes {
				if s := r.held[result.Outcomes[i].Target]; s != nil {
					s.add(at, result, i, counts)
				}
			}
		}
		at++
	}
	for _, s := range r.held {
		s.failed += lost
	}
}

// empty returns a sample in which all of n replicates are missing.
func (r *sampler) empty(t *spec.TargetOutline, n int) *sample {
	var fields sim.Fields
	truth := false
	for k := range r.layout.further {
		if d := &r.layout.further[k]; d.appliesTo(t) {
			fields, truth = fields|d.holds, truth || d.Truth
		}
	}
	if t.Yields == sim.Statistic && fields != 0 {
		fields = sim.Statistic
	}
	s := new(sample)
	for j, field := range measured.Fields {
		if fields&t.Yields&field != 0 {
			s.columns[j] = slices.Repeat([]float64{math.NaN()}, n)
		}
	}
	if tallied := r.cell.Tally.targets.find(t.Name); truth && tallied != nil && tallied.varies {
		s.columns[measured.Truth] = slices.Repeat([]float64{math.NaN()}, n)
	}
	return s
}

func (s *sample) add(at int64, result *sim.Result, position int, counts bool) {
	o := &result.Outcomes[position]
	if s.failed += one(o.Err != nil || o.Failed != 0); o.Err != nil || !counts {
		return
	}
	for j, x := range [...]float64{o.Estimate, o.SE, o.Statistic, o.P, o.Lower, o.Upper} {
		if s.columns[j] != nil && o.Has&measured.Fields[j] != 0 {
			s.columns[j][at] = x
		}
	}
	if truths := s.columns[measured.Truth]; truths != nil && position < len(result.Truths) && finite(result.Truths[position]) {
		truths[at] = result.Truths[position]
	}
}
