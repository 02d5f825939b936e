package dense

import (
	"slices"

	"simstudy/internal/num/scratch"
)

// GroupRows overwrites dst with the rows sorted by their groups, which are numbered from 0.
// Those of group g are dst[starts[g]:starts[g+1]], and keep the order that they have in
// order, or their own if that is nil.
func GroupRows(dst []int32, starts []int, order, group []int32) ([]int32, []int) {
	dst, starts = scratch.Resize(dst, len(group)), scratch.Zeroed(starts, int(slices.Max(group))+3)
	for _, g := range group {
		starts[g+2]++
	}
	for g := 2; g < len(starts); g++ {
		starts[g] += starts[g-1]
	}
	for i := range group {
		row := int32(i)
		if order != nil {
			row = order[i]
		}
		dst[starts[group[row]+1]] = row
		starts[group[row]+1]++
	}
	return dst, starts[:len(starts)-1]
}
