package survival

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTableByHand(t *testing.T) {
	var s Sample
	s.Set([]float64{2, 0, 2, 0, 1, 2, 3}, []uint8{0, 0, 2, 1, 0, 1, 0}, []int32{0, 2, 2, 0, 0, 2, 0}, 3)
	if diff := cmp.Diff([]int32{3, 1, 4, 2, 5, 0, 6}, s.Order()); diff != "" {
		t.Error(diff)
	}
	table := s.Table()
	got := [][]float64{table.Time, table.AtRisk, table.Events, table.Sizes}
	for j := range table.Time {
		atRisk, events := table.Group(j)
		got = append(got, atRisk, events, []float64{table.Cause(j, 1), table.Cause(j, 2), table.Cause(j, 3)})
	}
	want := [][]float64{
		{0, 2}, {7, 4}, {1, 2}, {4, 0, 3},
		{4, 0, 3}, {1, 0, 0}, {1, 0, 0},
		{2, 0, 2}, {0, 0, 2}, {1, 1, 0},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
