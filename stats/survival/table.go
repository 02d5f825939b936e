package survival

import "slices"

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
	remaining                []float64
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
	for row, status := range s.status {
		t.Sizes[s.groupOf(int32(row))]++
		t.causes = max(t.causes, int(status))
	}
	t.remaining = append(t.remaining[:0], t.Sizes...)
	order := s.Order()
	for i, row := range order {
		g := s.groupOf(row)
		if cause := int(s.status[row]); cause != 0 {
			if len(t.Time) == 0 || t.Time[len(t.Time)-1] != s.time[row] {
				t.open(s.time[row], float64(len(order)-i))
			}
			j := len(t.Time) - 1
			t.Events[j]++
			t.groupEvents[j*s.groups+int(g)]++
			t.causeEvents[j*t.causes+cause-1]++
		}
		t.remaining[g]--
	}
}

// open adds a time with no events yet.
func (t *RiskTable) open(time, atRisk float64) {
	t.Time, t.AtRisk, t.Events = append(t.Time, time), append(t.AtRisk, atRisk), append(t.Events, 0)
	t.groupAtRisk = append(t.groupAtRisk, t.remaining...)
	t.groupEvents = appendZeros(t.groupEvents, len(t.Sizes))
	t.causeEvents = appendZeros(t.causeEvents, t.causes)
}

func appendZeros(xs []float64, n int) []float64 {
	xs = slices.Grow(xs, n)[:len(xs)+n]
	clear(xs[len(xs)-n:])
	return xs
}
