package runner

import (
	"cmp"
	"slices"
	"sort"

	"simstudy/internal/simulate/inputs"
	"simstudy/sim/store"
)

// interval is the replicates from ≤ i < to.
type interval struct{ from, to int64 }

func (r interval) len() int64 { return max(r.to-r.from, 0) }

func (r interval) clip(to interval) interval { return interval{max(r.from, to.from), min(r.to, to.to)} }

// tile picks, in order, blocks that lie within r, do not overlap, and cover as
// much of it as can be. It serves tallies, which cannot be taken apart.
func tile(blocks []store.Block, r interval) []store.Block {
	blocks = slices.DeleteFunc(blocks, func(b store.Block) bool { return b.From < r.from || b.To > r.to || b.From == b.To })
	if len(blocks) < 2 {
		return blocks
	}
	slices.SortStableFunc(blocks, func(a, b store.Block) int { return cmp.Compare(a.To, b.To) })
	// best[i] is the most that the first i blocks can cover.
	best := make([]int64, len(blocks)+1)
	before := func(i int) int { return sort.Search(i, func(j int) bool { return blocks[j].To > blocks[i].From }) }
	for i, b := range blocks {
		best[i+1] = max(best[i], best[before(i)]+b.To-b.From)
	}
	var chosen []store.Block
	for i := len(blocks); i > 0; {
		if best[i] == best[i-1] {
			i--
		} else {
			chosen, i = append(chosen, blocks[i-1]), before(i-1)
		}
	}
	slices.Reverse(chosen)
	return chosen
}

// slice is the part of a block that is to be used.
type slice struct {
	interval
	block store.Block
	basis *inputs.Basis // of the work of outside programs
}

// patch covers as much of r as can be with parts of blocks, in order. It serves
// outcomes, which can be taken apart.
func patch(blocks []store.Block, r interval) []slice {
	slices.SortStableFunc(blocks, func(a, b store.Block) int { return cmp.Compare(a.From, b.From) })
	var parts []slice
	for _, b := range blocks {
		if part := (interval{b.From, b.To}).clip(r); part.len() > 0 {
			parts, r.from = append(parts, slice{interval: part, block: b}), part.to
		}
	}
	return parts
}

func whole(blocks []store.Block) []slice {
	parts := make([]slice, len(blocks))
	for i, b := range blocks {
		parts[i] = slice{interval: interval{b.From, b.To}, block: b}
	}
	return parts
}

func length(parts []slice) (n int64) {
	for _, part := range parts {
		n += part.len()
	}
	return n
}

// gaps returns what the parts, which are in order, leave of r.
func gaps(parts []slice, r interval) []interval {
	var missing []interval
	for _, part := range parts {
		if part.from > r.from {
			missing = append(missing, interval{r.from, part.from})
		}
		r.from = part.to
	}
	if r.len() > 0 {
		missing = append(missing, r)
	}
	return missing
}

// holding returns the index of the item whose interval holds i, or -1. The
// intervals are in order.
func holding[T any](items []T, of func(T) interval, i int64) int {
	j := sort.Search(len(items), func(j int) bool { return of(items[j]).to > i })
	if j == len(items) || of(items[j]).from > i {
		return -1
	}
	return j
}
