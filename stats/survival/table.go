package survival

import (
	"math"
	"slices"
)

// RiskTable counts, at each distinct time of an event, the subjects at risk just
// before it and the events at it. Counts are whole numbers held as floats.
type RiskTable struct {
	Time   []float64 // increasing
	AtRisk []float64 // in all groups
	Events []float64 // in all groups, of all causes
	Sizes  []float64 // the number of subjects in each group

	causes                   int       // the largest status
	groupAtRisk, groupEvents []float64 // time by group
	causeEvents              []float64 // time by cause
	remaining                []float64 // by group
	cells                    []int32   // time by status by group
}

// Group returns the subjects at risk and the events, of all causes, in each
// group at Time[j].
func (t *RiskTable) Group(j int) (atRisk, events []float64) {
	k := len(t.Sizes)
	return t.groupAtRisk[j*k : (j+1)*k], t.groupEvents[j*k : (j+1)*k]
}

// Cause returns the events of one cause at Time[j], in all groups.
func (t *RiskTable) Cause(j int, cause uint8) float64 {
	if cause == 0 || int(cause) > t.causes {
		return 0
	}
	return t.causeEvents[j*t.causes+int(cause)-1]
}

func (t *RiskTable) fill(s *Sample) {
	t.Time, t.AtRisk, t.Events = t.Time[:0], t.AtRisk[:0], t.Events[:0]
	t.groupAtRisk, t.groupEvents, t.causeEvents = t.groupAtRisk[:0], t.groupEvents[:0], t.causeEvents[:0]
	t.Sizes, t.causes = zeroed(t.Sizes, s.groups), 0
	if len(s.time) == 0 {
		return
	}
	t.causes = int(slices.Max(s.status))
	if first, span, ok := lattice(s.time); ok && span*(t.causes+1)*s.groups <= 8*len(s.time)+256 {
		t.count(s, first, span)
	} else {
		t.walk(s)
	}
}

// lattice reports whether all times are small whole numbers, and if so the
// least of them and how many whole numbers they span.
func lattice(time []float64) (first, span int, ok bool) {
	lo, hi := int32(math.MaxInt32), int32(0)
	for _, t := range time {
		whole := int32(t)
		if float64(whole) != t || whole < 0 {
			return 0, 0, false
		}
		lo, hi = min(lo, whole), max(hi, whole)
	}
	return int(lo), int(hi) - int(lo) + 1, true
}

// count fills the table without sorting, from times that are whole numbers.
func (t *RiskTable) count(s *Sample, first, span int) {
	k := s.groups
	stride := (t.causes + 1) * k
	t.cells = zeroed(t.cells, span*stride)
	cells, status := t.cells, s.status[:len(s.time)]
	for row, time := range s.time {
		cells[(int(time)-first)*stride+int(status[row])*k+int(s.groupOf(int32(row)))]++
	}
	for ; len(cells) > 0; cells = cells[k:] {
		for g, count := range cells[:k] {
			t.Sizes[g] += float64(count)
		}
	}
	t.remaining = append(t.remaining[:0], t.Sizes...)
	atRisk := len(s.time)
	for i := range span {
		cells := t.cells[i*stride : (i+1)*stride]
		if slices.ContainsFunc(cells[k:], func(count int32) bool { return count > 0 }) {
			t.open(float64(first+i), float64(atRisk))
			for cause := 1; cause <= t.causes; cause++ {
				for g, count := range cells[cause*k : (cause+1)*k] {
					t.add(g, cause, float64(count))
				}
			}
		}
		for ; len(cells) > 0; cells = cells[k:] {
			for g, count := range cells[:k] {
				t.remaining[g] -= float64(count)
				atRisk -= int(count)
			}
		}
	}
}

// walk fills the table from the sorted rows.
func (t *RiskTable) walk(s *Sample) {
	for _, g := range s.group {
		t.Sizes[g]++
	}
	if len(s.group) == 0 {
		t.Sizes[0] = float64(len(s.time))
	}
	t.remaining = append(t.remaining[:0], t.Sizes...)
	order := s.Order()
	for i, row := range order {
		g := s.groupOf(row)
		if cause := int(s.status[row]); cause != 0 {
			if len(t.Time) == 0 || t.Time[len(t.Time)-1] != s.time[row] {
				t.open(s.time[row]+0, float64(len(order)-i))
			}
			t.add(int(g), cause, 1)
		}
		t.remaining[g]--
	}
}

// open adds a time with no events yet.
func (t *RiskTable) open(time, atRisk float64) {
	t.Time, t.AtRisk, t.Events = append(t.Time, time), append(t.AtRisk, atRisk), append(t.Events, 0)
	for _, remaining := range t.remaining {
		t.groupAtRisk, t.groupEvents = append(t.groupAtRisk, remaining), append(t.groupEvents, 0)
	}
	for range t.causes {
		t.causeEvents = append(t.causeEvents, 0)
	}
}

// add counts events at the last time.
func (t *RiskTable) add(group, cause int, events float64) {
	j := len(t.Time) - 1
	t.Events[j] += events
	t.groupEvents[j*len(t.Sizes)+group] += events
	t.causeEvents[j*t.causes+cause-1] += events
}

// eventsAmong returns the events at Time[j] of the given causes, or of all if there are none.
func (t *RiskTable) eventsAmong(j int, causes []uint8) float64 {
	if len(causes) == 0 {
		return t.Events[j]
	}
	var events float64
	for _, cause := range causes {
		events += t.Cause(j, cause)
	}
	return events
}
