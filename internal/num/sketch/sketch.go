// Package sketch summarises a distribution in bounded memory, in a way that
// does not depend on the order or grouping of the values.
//
// A value is binned by the leading bits of its floating-point form. The sketch
// drops as few trailing bits as leave at most its limit of bins occupied, so it
// is exact until there are more distinct values than that; past it, the values
// in a bin are taken to be evenly spread.
package sketch

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"simstudy/internal/num/wire"
)

// Sketch is a summary of numbers that are not NaN. Limit must be set.
type Sketch struct {
	Limit   int
	shift   uint // the bits dropped
	bins    []bin
	pending []uint64
}

type bin struct {
	key   uint64
	count int64
}

// Order maps numbers to integers in the same order.
func Order(x float64) uint64 {
	b := math.Float64bits(x + 0) // -0 is 0
	return b ^ (uint64(int64(b)>>63) | 1<<63)
}

// Unorder is the inverse of Order.
func Unorder(key uint64) float64 {
	return math.Float64frombits(key ^ (uint64(int64(^key)>>63) | 1<<63))
}

// Add adds x.
func (s *Sketch) Add(x float64) {
	if s.pending = append(s.pending, Order(x)>>s.shift); len(s.pending) >= 2*s.Limit {
		s.settle()
	}
}

// scratch is the working memory of settle.
type scratch struct {
	keys        []uint64
	fresh, both []bin
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// settle moves the pending values into the bins.
func (s *Sketch) settle() {
	if len(s.pending) == 0 {
		return
	}
	w, _ := scratches.Get().(*scratch)
	defer scratches.Put(w)
	w.keys, w.fresh = slices.Grow(w.keys[:0], len(s.pending))[:len(s.pending)], w.fresh[:0]
	for _, key := range radixSort(s.pending, w.keys) {
		w.fresh = appendBin(w.fresh, bin{key, 1})
	}
	s.pending = s.pending[:0]
	w.both = s.absorb(w.fresh, w.both[:0])
}

// radixSort returns the keys in order, in one of the two slices.
func radixSort(keys, spare []uint64) []uint64 {
	if len(keys) < 200 {
		slices.Sort(keys)
		return keys
	}
	var varying uint64
	for _, key := range keys {
		varying |= key ^ keys[0]
	}
	for shift := 0; shift < 64; shift += 8 {
		if uint8(varying>>shift) == 0 {
			continue
		}
		var next [256]int32
		for _, key := range keys {
			next[uint8(key>>shift)]++
		}
		var total int32
		for i, n := range next {
			next[i], total = total, total+n
		}
		for _, key := range keys {
			digit := uint8(key >> shift)
			spare[next[digit]] = key
			next[digit]++
		}
		keys, spare = spare, keys
	}
	return keys
}

func appendBin(bins []bin, b bin) []bin {
	if n := len(bins); n > 0 && bins[n-1].key == b.key {
		bins[n-1].count += b.count
		return bins
	}
	return append(bins, b)
}

// coarsen appends bins to dst with more bits dropped. dst may be bins[:0].
func coarsen(dst, bins []bin, bits uint) []bin {
	for _, b := range bins {
		dst = appendBin(dst, bin{b.key >> bits, b.count})
	}
	return dst
}

// absorb adds sorted bins of the same shift, using both as working memory.
func (s *Sketch) absorb(more, both []bin) []bin {
	old := s.bins
	for len(old) > 0 && len(more) > 0 {
		if old[0].key <= more[0].key {
			both, old = appendBin(both, old[0]), old[1:]
		} else {
			both, more = appendBin(both, more[0]), more[1:]
		}
	}
	both = coarsen(coarsen(both, old, 0), more, 0)
	extra := excess(both, s.Limit)
	s.bins, s.shift = coarsen(s.bins[:0], both, extra), s.shift+extra
	return both
}

// Merge adds the values of other.
func (s *Sketch) Merge(other *Sketch) {
	mine, theirs := aligned(s, other)
	s.bins, s.shift = mine, max(s.shift, other.shift)
	s.absorb(theirs, make([]bin, 0, len(mine)+len(theirs)))
}

// aligned returns copies of the bins of two sketches at the coarser shift.
func aligned(a, b *Sketch) (x, y []bin) {
	a.settle()
	b.settle()
	shift := max(a.shift, b.shift)
	return coarsen(make([]bin, 0, len(a.bins)), a.bins, shift-a.shift), coarsen(make([]bin, 0, len(b.bins)), b.bins, shift-b.shift)
}

// Append appends the stored form of s.
func (s *Sketch) Append(b []byte) []byte {
	s.settle()
	b = wire.Int(b, int(s.shift), len(s.bins))
	var last uint64
	for _, bin := range s.bins {
		b, last = wire.Int(binary.AppendUvarint(b, bin.key-last), bin.count), bin.key
	}
	return b
}

// Read sets s from its stored form.
func (s *Sketch) Read(r *wire.Reader) {
	shift := r.Count()
	r.Require(shift < 64)
	s.shift, s.bins, s.pending = uint(shift)%64, make([]bin, r.Len()), nil
	var last uint64
	for i := range s.bins {
		key := last + r.Uint()
		r.Require(i == 0 || key > last)
		s.bins[i], last = bin{key, r.Count()}, key
	}
}
