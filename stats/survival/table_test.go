package survival

import (
	"slices"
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
		got = append(got, slices.Clone(atRisk), slices.Clone(events), []float64{table.Cause(j, 1), table.Cause(j, 2), table.Cause(j, 3)})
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

// Whole times are counted and others sorted: both must match the definition.
func TestTableMatchesItsDefinition(t *testing.T) {
	r := seeded()
	var reused Sample
	for _, law := range timeLaws {
		for _, n := range []int{0, 1, 5, 150, 40} {
			causes, groups := 1+r.IntN(3), 1+r.IntN(4)
			s := randomSample(r, law.draw, n, causes, groups)
			reused.Set(s.time, s.status, s.group, groups)
			table := reused.Table()
			var times []float64
			sizes := make([]float64, groups)
			for row, time := range s.time {
				sizes[s.group[row]]++
				if s.status[row] != 0 {
					times = append(times, time)
				}
			}
			slices.Sort(times)
			near(t, law.name+" times", table.Time, slices.Compact(times), 0)
			near(t, law.name+" sizes", table.Sizes, sizes, 0)
			for _, j := range r.Perm(len(table.Time)) {
				at := table.Time[j]
				atRisk, events, byCause := make([]float64, groups), make([]float64, groups), make([]float64, 4)
				totals := make([]float64, 2)
				for row, time := range s.time {
					if time >= at {
						atRisk[s.group[row]]++
						totals[0]++
					}
					if time == at && s.status[row] != 0 {
						events[s.group[row]]++
						byCause[s.status[row]]++
						totals[1]++
					}
				}
				gotAtRisk, gotEvents := table.Group(j)
				got := slices.Concat(gotAtRisk, gotEvents,
					[]float64{table.Cause(j, 0), table.Cause(j, 1), table.Cause(j, 2), table.Cause(j, 3), table.AtRisk[j], table.Events[j]})
				if want := slices.Concat(atRisk, events, byCause, totals); !slices.Equal(got, want) {
					t.Fatalf("%s times, n = %d, at %v: got %v, want %v", law.name, n, at, got, want)
				}
			}
		}
	}
}
