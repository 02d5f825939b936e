// Package multinomial draws multinomial tables and sums over their cells, at a
// cost that follows the smaller of n and k. Every result has the same bits on
// every processor.
package multinomial

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
)

// Table holds the counts of k cells. A count lies in small or in listed, never
// in both. Sums over a table do not depend on which.
type Table struct {
	cells, total int
	// small has a byte for each cell and then at least padding zeros, or is empty.
	small []uint8
	// listed holds occupied cells in order.
	listed []entry
}

type entry struct{ cell, count int }

// padding lets the vector code read a whole register at any cell.
const padding = 32

// Set makes the table a copy of counts.
func (t *Table) Set(counts []int) {
	t.cells, t.total, t.small, t.listed = len(counts), 0, t.small[:0], t.listed[:0]
	for cell, count := range counts {
		t.list(cell, count)
		t.total += count
	}
}

func (t *Table) list(cell, count int) {
	if count != 0 {
		t.listed = append(t.listed, entry{cell, count})
	}
}

// Len returns the number of cells.
func (t *Table) Len() int { return t.cells }

// Total returns the number of observations.
func (t *Table) Total() int { return t.total }

// AppendTo appends the count of every cell to dst.
func (t *Table) AppendTo(dst []int) []int {
	start := len(dst)
	dst = append(dst, make([]int, t.cells)...)
	for cell, count := range t.occupied() {
		dst[start+cell] = count
	}
	return dst
}

// Fill overwrites dst, which has a place for every cell, with the counts.
func (t *Table) Fill(dst []float64) {
	clear(dst)
	for cell, count := range t.occupied() {
		dst[cell] = float64(count)
	}
}

// occupied yields the cells that are not empty, in order, with their counts.
func (t *Table) occupied() iter.Seq2[int, int] {
	return func(yield func(cell, count int) bool) {
		listed, small := t.listed, t.small
		for base := 0; base < min(len(small), t.cells); base += 8 {
			for word := binary.LittleEndian.Uint64(small[base:]); word != 0; {
				shift := bits.TrailingZeros64(word) & 56
				e := entry{base + shift/8, int(word >> shift & 0xff)}
				if len(listed) > 0 && listed[0].cell < e.cell {
					e, listed = listed[0], listed[1:]
				} else {
					word &^= 0xff << shift
				}
				if !yield(e.cell, e.count) {
					return
				}
			}
		}
		for _, e := range listed {
			if !yield(e.cell, e.count) {
				return
			}
		}
	}
}

// moments returns Σ o and Σ o² over the cells from lo up to hi.
func (t *Table) moments(lo, hi int) (sum, squares int) {
	if len(t.small) > 0 {
		for start := lo; start < hi; start += blockCells {
			s, q := byteMoments(t.small[start : min(start+blockCells, hi)+padding])
			sum, squares = sum+s, squares+q
		}
	}
	if len(t.listed) == 0 {
		return sum, squares
	}
	first, _ := slices.BinarySearchFunc(t.listed, lo, func(e entry, cell int) int { return e.cell - cell })
	for _, e := range t.listed[first:] {
		if e.cell >= hi {
			break
		}
		sum, squares = sum+e.count, squares+e.count*e.count
	}
	return sum, squares
}
