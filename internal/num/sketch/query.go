package sketch

import (
	"math"
	"math/bits"
)

// excess returns the fewest bits to drop so that at most limit bins remain.
func excess(bins []bin, limit int) uint {
	// Neighbours fall together when the highest bit in which they differ is dropped.
	var joined [65]int
	for i := 1; i < len(bins); i++ {
		joined[bits.Len64(bins[i].key^bins[i-1].key)]++
	}
	var drop uint
	for remaining := len(bins); remaining > max(limit, 2); remaining -= joined[drop] {
		drop++
	}
	return drop
}

// Count returns the number of values.
func (s *Sketch) Count() int64 {
	n := int64(len(s.pending))
	for _, b := range s.bins {
		n += b.count
	}
	return n
}

// Below returns the number of values under x.
func (s *Sketch) Below(x float64) float64 {
	s.settle()
	key := Order(x)
	var below int64
	for _, b := range s.bins {
		if b.key == key>>s.shift {
			share := math.Ldexp(float64(key&(1<<s.shift-1)), -int(s.shift))
			return float64(below) + float64(share*float64(b.count))
		}
		if b.key < key>>s.shift {
			below += b.count
		}
	}
	return float64(below)
}

// Power returns the share of the values of s above the point that the given
// share of the null's values exceed. Values at that point count in the
// proportion that makes the size exact, as in a randomised test.
func (s *Sketch) Power(null *Sketch, size float64) float64 {
	mine, theirs := aligned(s, null)
	allowed := float64(size * float64(null.Count()))
	var above, spent int64
	for j := len(theirs) - 1; j >= 0; j-- {
		var tied int64
		for ; len(mine) > 0 && mine[len(mine)-1].key >= theirs[j].key; mine = mine[:len(mine)-1] {
			if b := mine[len(mine)-1]; b.key == theirs[j].key {
				tied = b.count
			} else {
				above += b.count
			}
		}
		if left := allowed - float64(spent); left < float64(theirs[j].count) {
			return (float64(above) + float64(tied)*left/float64(theirs[j].count)) / float64(s.Count())
		}
		above, spent = above+tied, spent+theirs[j].count
	}
	if spent == 0 {
		return math.NaN()
	}
	return 1
}
