package survival

import "simstudy/internal/num/scratch"

// strata holds the rows of a sample by stratum, and within each in the order of [Sample.Order].
type strata struct {
	time   []float64
	status []uint8
	group  []int32
	ends   []int // of each stratum
	part   Sample
}

// Stratify makes s a copy of another sample, in which [LogRank] and [MaxCombo]
// compare subjects only within their stratum. All else ignores the strata. Stratum
// holds a number from 0 to count-1 for each row. The copy has its rows in another
// order, and uses the sort of the original.
func (s *Sample) Stratify(from *Sample, stratum []int32, count int) {
	n := len(from.time)
	if len(stratum) != n {
		panic("survival: slice length mismatch")
	}
	if s.spare == nil {
		s.spare = new(strata)
	}
	st := s.spare
	st.time, st.status, st.group = scratch.Resize(st.time, n), scratch.Resize(st.status, n), scratch.Resize(st.group, n)
	// Each end starts as the beginning of its stratum, and moves on as the rows arrive.
	st.ends = scratch.Zeroed(st.ends, count)
	for _, i := range stratum {
		st.ends[i]++
	}
	start := 0
	for i, size := range st.ends {
		st.ends[i], start = start, start+size
	}
	for _, row := range from.Order() {
		next := &st.ends[stratum[row]]
		st.time[*next], st.status[*next], st.group[*next] = from.time[row], from.status[row], from.groupOf(row)
		*next++
	}
	s.Set(st.time, st.status, st.group, from.groups)
	s.strata = st
}

// countStrata returns the number of strata. A sample without any is its own only stratum.
func (s *Sample) countStrata() int {
	if s.strata == nil {
		return 1
	}
	return len(s.strata.ends)
}

// stratum returns one stratum as a sample, which is valid until the next call.
func (s *Sample) stratum(i int) *Sample {
	st := s.strata
	if st == nil {
		return s
	}
	start, end := 0, st.ends[i]
	if i > 0 {
		start = st.ends[i-1]
	}
	part := &st.part
	part.Set(st.time[start:end], st.status[start:end], st.group[start:end], s.groups)
	sorter := &part.sorter
	sorter.rows, sorter.spare = scratch.Resize(sorter.rows, end-start), scratch.Resize(sorter.spare, end-start)
	for row := range sorter.rows {
		sorter.rows[row] = int32(row)
	}
	part.sorted, sorter.tied = true, true // for all that is known
	return part
}
