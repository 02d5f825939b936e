package multinomial

import (
	"math"
	"math/bits"

	"simstudy/internal/num/portable"
	"simstudy/sim/random"
)

// alias draws cells of unequal probability by Walker's method. In the long
// tail of a Zipf profile a slot stands for a piece of many cells, raised to the
// probability of its first; rejection takes the excess off again.
type alias struct {
	slots   []slot
	profile Profile
	hi      int
	// flat is at most the ratio of any probability in a piece to the first.
	flat float64
}

type slot struct {
	keep  uint64    // the chance of the first cell, times 2⁶⁴
	cells [2]uint32 // the slot's own, and its alias
}

func newAlias(p Profile, lo, hi int) *alias {
	a := &alias{profile: p, hi: hi, flat: portable.Pow(1+1./1024, -p.exponent)}
	var masses []float64
	for end := lo + 1; lo < hi; lo, end = end, end+1 {
		if p.exponent != 0 {
			end = pieceEnd(lo, hi)
		}
		if mass := float64(end-lo) * p.at(lo); mass > 0 {
			masses = append(masses, mass)
			a.slots = append(a.slots, slot{cells: [2]uint32{uint32(lo), uint32(lo)}})
		}
	}
	var under, over []int
	file := func(i int) {
		if masses[i] < 1 {
			under = append(under, i)
		} else {
			over = append(over, i)
		}
	}
	total := Sum(masses)
	for i := range masses {
		masses[i] = float64(masses[i] / total * float64(len(masses)))
		file(i)
	}
	for len(under) > 0 && len(over) > 0 {
		poor, rich := under[len(under)-1], over[len(over)-1]
		under, over = under[:len(under)-1], over[:len(over)-1]
		a.slots[poor].keep, a.slots[poor].cells[1] = uint64(math.Ldexp(masses[poor], 64)), a.slots[rich].cells[0]
		masses[rich] = masses[rich] - 1 + masses[poor]
		file(rich)
	}
	return a
}

// pick takes the slot from the high part of one product and the coin from its
// low part, which gets each slot's chances right to within 2⁻⁶⁴.
func (a *alias) pick(word uint64) uint32 {
	i, coin := bits.Mul64(word, uint64(len(a.slots)))
	s := &a.slots[i]
	_, own := bits.Sub64(coin, s.keep, 0)
	return s.cells[own&1^1]
}

// fill draws a cell for each word.
func (a *alias) fill(cells []uint32, words []uint64, stream *random.Stream) {
	for i, word := range words {
		cells[i] = a.pick(word)
	}
	if a.profile.exponent != 0 && a.hi > singleCells {
		for i, start := range cells {
			if start >= singleCells {
				cells[i] = uint32(a.within(int(start), stream))
			}
		}
	}
}

// within draws a cell of the piece that begins at start, or if that is
// rejected, of another.
func (a *alias) within(start int, stream *random.Stream) int {
	for ; start >= singleCells; start = int(a.pick(stream.Uint64())) {
		cell, u := start+stream.IntN(pieceEnd(start, a.hi)-start), stream.Float64()
		if u < a.flat || u*a.profile.at(start) < a.profile.at(cell) {
			return cell
		}
	}
	return start
}
