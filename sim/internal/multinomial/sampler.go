package multinomial

import (
	"math/bits"
	"slices"
	"sync"

	"simstudy/sim/random"
)

// Model is the law of a table. It is safe for concurrent use.
type Model struct {
	n        int
	p        Profile
	segments func() []segment
}

// NewModel returns the law of n observations with probabilities p. It
// allocates next to nothing until a sampler is asked for.
func NewModel(n int, p Profile) *Model {
	return &Model{n: n, p: p, segments: sync.OnceValue(func() []segment { return plan(n, p) })}
}

// Bytes estimates the memory of one table, one sampler and the model.
func (m *Model) Bytes() int64 {
	const perEntry, perSegment, perSlot = 16, 3 * 56, 64 // the last two allow for slices that grow
	n, k := int64(m.n), int64(m.p.Len())
	heavy, runs := min(k, n/heavyCount), int64(len(m.p.runs))
	bytes := k + heavy*perEntry
	if isSparse(m.n, m.p.Len()) {
		bytes = n * (perEntry + 16)
	}
	switch {
	case m.p.exponent != 0:
		bytes += heavy*perSegment + min(k, 2*singleCells)*perSlot
	case runs > 3:
		bytes += runs*perSegment + k*perSlot
	}
	return bytes + k/blockCells*perSegment + 1<<16
}

// batch is the number of words that a sampler takes from its stream at once.
const batch = 512

// Sampler draws tables on one goroutine.
type Sampler struct {
	n, k     int
	listed   int // the most entries in a table's list
	segments []segment
	left     int      // observations that have no cell yet
	pool     []uint64 // the unused end of words
	// budget is about how many words a table takes, and wanted what is left of it.
	budget, wanted int
	words          [batch]uint64
	escapes        [8*batch + 3]uint16
	cells, spare   []uint32
}

// NewSampler returns a sampler with scratch space of its own.
func (m *Model) NewSampler() *Sampler {
	s := &Sampler{n: m.n, k: m.p.Len(), segments: m.segments()}
	for _, g := range s.segments {
		if g.heavy || isSparse(s.n, s.k) {
			s.listed = min(s.listed+g.hi-g.lo, s.n)
		}
		s.budget += g.words(s.n, isSparse(s.n, s.k))
	}
	return s
}

// words returns about how many words the segment takes from the pool, erring high.
func (g *segment) words(total int, sparse bool) int {
	n, cells := int(float64(total)*g.mass), g.hi-g.lo
	switch rate := rateFor(n, cells); {
	case g.heavy:
		return 0
	case sparse || g.alias != nil:
		return n + 8
	case rate > 0:
		return cells/8 + cells/32 + (n-int(rate*float64(cells)))/4 + 20
	}
	return n/4 + 8
}

// Draw fills t, reusing its memory.
func (s *Sampler) Draw(stream *random.Stream, t *Table) {
	t.cells, t.total, t.small, t.listed = s.k, s.n, t.small[:0], slices.Grow(t.listed[:0], s.listed)
	sparse := isSparse(s.n, s.k)
	if !sparse {
		t.small = slices.Grow(t.small, s.k+poissonGroup)[:s.k+poissonGroup]
		clear(t.small)
	}
	s.left, s.wanted, s.pool = s.n, s.budget+4, nil
	for i := 0; s.left > 0; i++ {
		g := &s.segments[i]
		n := s.share(stream, g)
		switch {
		case g.heavy:
			g.split(stream, t, n)
		case sparse:
			s.listSorted(stream, t, g, n)
		case g.alias != nil:
			s.countUnequal(stream, t.small, g, n)
		default:
			placed := s.headStart(stream, t.small[g.lo:], g.hi-g.lo, n)
			s.countEqual(stream, t.small[g.lo:g.hi+1], n-placed)
		}
		s.left -= n
	}
}

// take returns n words, at most a batch. When it has too few it drops them,
// and asks the stream at once for what the rest of the table is likely to need.
func (s *Sampler) take(stream *random.Stream, n int) []uint64 {
	if len(s.pool) < n {
		s.pool = s.words[:min(max(n, s.wanted&^3, 16), batch)]
		stream.Uint64s(s.pool)
	}
	words := s.pool[:n]
	s.pool, s.wanted = s.pool[n:], s.wanted-n
	return words
}

// share draws how many of the observations left fall in the segment. It asks
// for the less likely side, whose probability has not been rounded towards 1.
func (s *Sampler) share(stream *random.Stream, g *segment) int {
	n := s.left
	switch {
	case g.count != nil:
		return int(g.count.pick(s.take(stream, 4)[0])) // four keep the pool aligned
	case g.later == 0:
		return n
	case g.mass <= g.later:
		return stream.Binomial(n, g.mass/(g.mass+g.later))
	}
	return n - stream.Binomial(n, g.later/(g.mass+g.later))
}

// split draws the count of each cell given those before it.
func (g *segment) split(stream *random.Stream, t *Table, n int) {
	for cell := g.lo; n > 0; cell++ {
		count := stream.Binomial(n, 1/float64(g.hi-cell))
		t.list(cell, count)
		n -= count
	}
}

// countEqual adds n observations, spread evenly, to all but the last byte of counts.
func (s *Sampler) countEqual(stream *random.Stream, counts []uint8, n int) {
	cells := len(counts) - 1
	threshold := uint16(1 << 16 % uint32(cells))
	for n > 0 {
		numbers := min(n, 4*batch)
		n += scatter(counts, s.take(stream, (numbers+15)/16*4), numbers, threshold) - numbers
	}
	counts[cells] = 0 // it took the rejections; no later segment has been drawn yet
}

func (s *Sampler) countUnequal(stream *random.Stream, counts []uint8, g *segment, n int) {
	for ; n > 0; n -= batch {
		for _, cell := range s.observe(stream, g, min(n, batch)) {
			counts[cell]++
		}
	}
}

// observe returns the cells of n observations in the segment.
func (s *Sampler) observe(stream *random.Stream, g *segment, n int) []uint32 {
	s.cells = slices.Grow(s.cells[:0], n)[:n]
	width := uint64(g.hi - g.lo)
	for start := 0; start < n; start += batch {
		cells := s.cells[start:min(start+batch, n)]
		words := s.take(stream, len(cells))
		if g.alias != nil {
			g.alias.fill(cells, words, stream)
			continue
		}
		for i, word := range words {
			offset, low := bits.Mul64(word, width)
			if low < width && low < -width%width {
				offset = uint64(stream.IntN(int(width)))
			}
			cells[i] = uint32(g.lo) + uint32(offset)
		}
	}
	return s.cells
}

func (s *Sampler) listSorted(stream *random.Stream, t *Table, g *segment, n int) {
	cells := s.sort(s.observe(stream, g, n), bits.Len(uint(g.hi-1)))
	for i, cell := range cells {
		if i > 0 && cell == cells[i-1] {
			t.listed[len(t.listed)-1].count++
		} else {
			t.list(int(cell), 1)
		}
	}
}

// sort is a radix sort of numbers that are size bits long. The result is in
// cells or in s.spare.
func (s *Sampler) sort(cells []uint32, size int) []uint32 {
	if len(cells) < 32 {
		slices.Sort(cells)
		return cells
	}
	const widest = 10
	s.spare = slices.Grow(s.spare[:0], len(cells))
	from, to := cells, s.spare[:len(cells)]
	width := min(bits.Len(uint(len(cells))), widest)
	passes := max(1, (size+width-1)/width)
	width = (size + passes - 1) / passes
	var starts [1 << widest]uint32
	for shift, mask := 0, uint32(1)<<width-1; shift < size; shift += width {
		clear(starts[:mask+1])
		for _, cell := range from {
			starts[cell>>(shift&31)&mask]++
		}
		before := uint32(0)
		for digit, count := range starts[:mask+1] {
			starts[digit], before = before, before+count
		}
		for _, cell := range from {
			start := &starts[cell>>(shift&31)&mask]
			to[*start] = cell
			*start++
		}
		from, to = to, from
	}
	return from
}
