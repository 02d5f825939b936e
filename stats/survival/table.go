package survival

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// RiskTable counts, at each distinct time of an event, the subjects at risk just
// before it and the events at it. Counts are whole numbers held as floats.
type RiskTable struct {
	Time   []float64 // increasing
	AtRisk []float64 // in all groups
	Events []float64 // in all groups, of all causes
	Sizes  []float64 // the number of subjects in each group

	causes      int       // the largest status
	causeEvents []float64 // time by cause

	// Groups are counted as they are asked for, so that memory does not grow with
	// times × groups. Either the cells or the sorted sample tell who leaves when.
	sample                   *Sample
	cells                    []int32 // whole time by status by group; empty if the sample is sorted
	first                    int     // the time of the first cells
	passed                   int     // the whole times, or sorted rows, that groupAtRisk has lost
	groupAtRisk, groupEvents []float64

	// These are filled on first use, and are empty until then.
	before, excess, spread []float64
}

// Cause returns the events of one cause at Time[j], in all groups.
func (t *RiskTable) Cause(j int, cause uint8) float64 {
	if cause == 0 || int(cause) > t.causes {
		return 0
	}
	return t.causeEvents[j*t.causes+int(cause)-1]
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

// Group returns the subjects at risk and the events, of all causes, in each
// group at Time[j]. The slices are valid until the next call. It is quick for
// increasing j; going back starts the count again.
func (t *RiskTable) Group(j int) (atRisk, events []float64) {
	atRisk, events = t.groupAtRisk, t.groupEvents
	clear(events)
	s, k := t.sample, len(t.Sizes)
	position := len(s.time) - int(t.AtRisk[j])
	if len(t.cells) > 0 {
		position = int(t.Time[j]) - t.first
	}
	if position < t.passed {
		t.passed = 0
		copy(atRisk, t.Sizes)
	}
	if len(t.cells) > 0 {
		stride := (t.causes + 1) * k
		addByGroup(atRisk, -1, t.cells[t.passed*stride:position*stride])
		addByGroup(events, 1, t.cells[position*stride+k:(position+1)*stride])
	} else {
		for _, row := range s.sorter.rows[t.passed:position] {
			atRisk[s.groupOf(row)]--
		}
		for _, row := range s.sorter.rows[position:][:int(t.Events[j])] {
			events[s.groupOf(row)]++
		}
	}
	t.passed = position
	return atRisk, events
}

// addByGroup adds or subtracts cells, which are runs of one count for each group.
func addByGroup(totals []float64, sign float64, cells []int32) {
	for ; len(cells) > 0; cells = cells[len(totals):] {
		for g, count := range cells[:len(totals)] {
			totals[g] += sign * float64(count)
		}
	}
}

func (t *RiskTable) fill(s *Sample) {
	t.Time, t.AtRisk, t.Events, t.causeEvents, t.cells = t.Time[:0], t.AtRisk[:0], t.Events[:0], t.causeEvents[:0], t.cells[:0]
	t.sample, t.Sizes, t.causes, t.passed = s, scratch.Zeroed(t.Sizes, s.groups), 0, 0
	t.before, t.excess, t.spread = t.before[:0], t.excess[:0], t.spread[:0]
	if len(s.time) == 0 {
		return
	}
	t.causes = int(slices.Max(s.status))
	if first, span, ok := lattice(s.time); ok && span*(t.causes+1)*s.groups <= 8*len(s.time)+256 {
		t.count(s, first, span)
	} else {
		t.walk(s)
	}
	t.groupAtRisk, t.groupEvents = append(t.groupAtRisk[:0], t.Sizes...), scratch.Resize(t.groupEvents, s.groups)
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
	t.first, t.cells = first, scratch.Zeroed(t.cells, span*stride)
	cells, status := t.cells, s.status[:len(s.time)]
	for row, time := range s.time {
		cells[(int(time)-first)*stride+int(status[row])*k+int(s.groupOf(int32(row)))]++
	}
	addByGroup(t.Sizes, 1, cells)
	atRisk := float64(len(s.time))
	for i := range span {
		cells := cells[i*stride : (i+1)*stride]
		events := total(cells[k:])
		if events > 0 {
			t.Time, t.AtRisk, t.Events = append(t.Time, float64(first+i)), append(t.AtRisk, atRisk), append(t.Events, events)
			for cause := 1; cause <= t.causes; cause++ {
				t.causeEvents = append(t.causeEvents, total(cells[cause*k:][:k]))
			}
		}
		atRisk -= events + total(cells[:k])
	}
}

func total(counts []int32) float64 {
	var sum int32
	for _, count := range counts {
		sum += count
	}
	return float64(sum)
}

// walk fills the table from the sorted rows.
func (t *RiskTable) walk(s *Sample) {
	n := len(s.time)
	for _, g := range s.group {
		t.Sizes[g]++
	}
	if len(s.group) == 0 {
		t.Sizes[0] = float64(n)
	}
	// Collect the positions of the events first, with no branch on the status.
	order, positions, events := s.Order(), s.sorter.spare[:n], 0
	for i, row := range order {
		positions[events] = uint64(i)
		events += int(min(s.status[row], 1))
	}
	times, atRisk := scratch.Resize(t.Time, events), scratch.Resize(t.AtRisk, events)
	t.Events, t.causeEvents = scratch.Zeroed(t.Events, events), scratch.Zeroed(t.causeEvents, events*t.causes)
	j := -1
	for _, i := range positions[:events] {
		row := order[i]
		if time := s.time[row] + 0; j < 0 || time != times[j] { // + 0 turns −0 into 0
			j++
			times[j], atRisk[j] = time, float64(n-int(i))
		}
		t.Events[j]++
		t.causeEvents[j*t.causes+int(s.status[row])-1]++
	}
	t.Time, t.AtRisk, t.Events = times[:j+1], atRisk[:j+1], t.Events[:j+1]
}
