package survival

// Sample is a set of lifetimes, with their order and risk table computed on
// first use. It must not be copied once it is in use.
type Sample struct {
	time   []float64
	status []uint8
	group  []int32
	groups int

	sorter          sorter
	table           RiskTable
	sorted, counted bool

	strata, spare *strata // the first is nil unless the sample is stratified
	curves        []Curve // empty until first use
}

// Set replaces the data. A status is 0 for a censored time and otherwise the
// cause of the event. Group holds a number from 0 to groups-1 for each row, or
// is empty for one population. No time may be NaN. The slices are neither
// copied nor changed, and must stay as they are while s is in use.
func (s *Sample) Set(time []float64, status []uint8, group []int32, groups int) {
	if len(status) != len(time) || len(group) != 0 && len(group) != len(time) {
		panic("survival: slice length mismatch")
	}
	s.time, s.status, s.group, s.groups = time, status, group, max(groups, 1)
	s.sorted, s.counted, s.strata, s.curves = false, false, nil, s.curves[:0]
}

// Order returns the rows by increasing time. At equal times events come before
// censorings, and otherwise rows keep their order. The caller must not change it.
func (s *Sample) Order() []int32 {
	if !s.sorted {
		s.sorter.sort(s.time, s.status)
		s.sorted = true
	}
	return s.sorter.rows
}

// Table returns the risk table. The caller must not change it.
func (s *Sample) Table() *RiskTable {
	if !s.counted {
		s.table.fill(s)
		s.counted = true
	}
	return &s.table
}

// groupOf returns the group of a row.
func (s *Sample) groupOf(row int32) int32 {
	if len(s.group) == 0 {
		return 0
	}
	return s.group[row]
}
