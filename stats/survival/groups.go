package survival

import "simstudy/internal/num/scratch"

// This file derives from a risk table what the comparisons of groups have in common.

// survivalBefore returns the Kaplan-Meier estimate just before each event time, from all groups and causes.
func (t *RiskTable) survivalBefore() []float64 {
	if len(t.before) < len(t.Time) {
		t.before = scratch.Resize(t.before, len(t.Time))
		survival := 1.0
		for j, y := range t.AtRisk {
			t.before[j] = survival
			survival *= 1 - t.Events[j]/y
		}
	}
	return t.before
}

// compare returns, for each event time, the events of the second of two groups
// less their expectation, and the hypergeometric variance of those events.
func (t *RiskTable) compare() (excess, spread []float64) {
	if len(t.excess) == len(t.Time) {
		return t.excess, t.spread
	}
	t.excess, t.spread = scratch.Resize(t.excess, len(t.Time)), scratch.Resize(t.spread, len(t.Time))
	t.countSecond(t.spread, t.excess)
	for j, y := range t.AtRisk {
		d, second := t.Events[j], t.spread[j]
		// Whole numbers are subtracted, so the excess is exactly 0 where nothing is left to chance.
		t.excess[j] = (float64(t.excess[j]*y) - float64(d*second)) / y
		t.spread[j] = d * (y - d) * second * (y - second) / (y * y * max(y-1, 1))
	}
	return t.excess, t.spread
}

// countSecond writes the number at risk and the events of the second of two groups.
func (t *RiskTable) countSecond(atRisk, events []float64) {
	s := t.sample
	if len(t.cells) > 0 || len(s.group) == 0 {
		for j := range t.Time {
			y, d := t.Group(j)
			atRisk[j], events[j] = y[1], d[1]
		}
		return
	}
	// Counting the group from each position to the end needs no branch on the data.
	n := len(s.time)
	from, count := s.sorter.spare[:n], uint64(0)
	for i := n - 1; i >= 0; i-- {
		from[i] = count // of those after i
		count += uint64(s.group[s.sorter.rows[i]])
	}
	for j, y := range t.AtRisk {
		i := n - int(y)
		before := int64(from[i]) + int64(s.group[s.sorter.rows[i]])
		atRisk[j], events[j] = float64(before), float64(before-int64(from[i+int(t.Events[j])-1]))
	}
}

// departure is some subjects of one group who leave at one time.
type departure struct {
	time          float64
	group         int
	count, events float64
}

// departures yields all subjects by increasing time, and within a group events before censorings.
func (t *RiskTable) departures(yield func(departure) bool) {
	s, k := t.sample, len(t.Sizes)
	if len(t.cells) == 0 {
		for _, row := range s.Order() {
			if !yield(departure{s.time[row], int(s.groupOf(row)), 1, float64(min(s.status[row], 1))}) {
				return
			}
		}
		return
	}
	stride := (t.causes + 1) * k
	for i := range len(t.cells) / stride {
		cells := t.cells[i*stride:][:stride]
		for g, censored := range cells[:k] {
			var events int32
			for cell := k + g; cell < stride; cell += k {
				events += cells[cell]
			}
			if count := censored + events; count > 0 && !yield(departure{float64(t.first + i), g, float64(count), float64(events)}) {
				return
			}
		}
	}
}
