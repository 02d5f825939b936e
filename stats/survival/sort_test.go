package survival

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
)

func TestOrderIsThatOfAStableSort(t *testing.T) {
	r := seeded()
	var reused Sample
	for _, law := range timeLaws {
		for _, n := range []int{0, 1, 2, 3, 24, 25, 32, 33, 63, 64, 65, 128, 129, 200, 256, 257, 512, 513, 1000, 2048, 2049, 5000, 200, 31} {
			s := randomSample(r, law.draw, n, 2, 1)
			want := make([]int32, n)
			for i := range want {
				want[i] = int32(i)
			}
			slices.SortStableFunc(want, func(a, b int32) int {
				return cmp.Or(cmp.Compare(s.time[a], s.time[b]), cmp.Compare(min(s.status[b], 1), min(s.status[a], 1)))
			})
			reused.Set(s.time, s.status, nil, 0)
			if !slices.Equal(reused.Order(), want) {
				t.Errorf("%s times, n = %d: wrong order", law.name, n)
			}
			distinct := len(slices.Compact(slices.Sorted(slices.Values(s.time))))
			if reused.sorter.tied != (distinct < n) {
				t.Errorf("%s times, n = %d, %d distinct: tied is %v", law.name, n, distinct, reused.sorter.tied)
			}
		}
	}
}

// BenchmarkOrder shows that the time for a row stays bounded for every law of the times.
func BenchmarkOrder(b *testing.B) {
	for _, law := range timeLaws {
		for _, n := range []int{200, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", law.name, n), func(b *testing.B) {
				eachSample(b, law.draw, n, 2, func(s *Sample) { s.Order() })
			})
		}
	}
}
