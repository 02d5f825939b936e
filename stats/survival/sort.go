package survival

import (
	"cmp"
	"slices"
)

// sorter orders lifetimes.
type sorter struct{ rows []int32 }

func (s *sorter) sort(time []float64, status []uint8) {
	s.rows = resize(s.rows, len(time))
	for i := range s.rows {
		s.rows[i] = int32(i)
	}
	slices.SortFunc(s.rows, func(a, b int32) int {
		return cmp.Or(cmp.Compare(time[a], time[b]), cmp.Compare(min(status[b], 1), min(status[a], 1)), cmp.Compare(a, b))
	})
}
