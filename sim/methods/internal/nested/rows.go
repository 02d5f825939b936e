package nested

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/random"
)

var errNoRows = errors.New(`multinomial counts have no rows to resample; for a test, use "monte-carlo"`)

// columnsNamed finds columns, each after those that it is numbered within.
func columnsNamed(shape sim.Shape, names ...string) (columns []sim.Variable, err error) {
	for _, name := range names {
		for at := len(columns); name != "" && !slices.Contains(namesOf(columns), name); {
			v, found := shape.Variable(name)
			if !found {
				return nil, fmt.Errorf("the data have no column %q%s", name, english.Hint(name, shape.Columns()))
			}
			columns, name = slices.Insert(columns, at, v), v.Within
		}
	}
	return columns, nil
}

func namesOf(columns []sim.Variable) (names []string) {
	for _, v := range columns {
		names = append(names, v.Name)
	}
	return names
}

func texts(list sim.Value) (words []string) {
	for _, v := range list.List() {
		words = append(words, v.Text())
	}
	return words
}

// partition divides the rows of a data set by their values in some columns.
type partition struct {
	rows          []int32
	parts         [][]int32 // of rows
	keys, buffers [][]float64
}

// load reads the columns by which compare orders rows.
func (p *partition) load(d *sim.Dataset, columns []sim.Variable) {
	p.keys, p.buffers = scratch.Resize(p.keys, len(columns)), scratch.Resize(p.buffers, len(columns))
	for i, v := range columns {
		p.keys[i] = v.Values(d, &p.buffers[i])
	}
}

func (p *partition) compare(a, b int32) int {
	for _, key := range p.keys {
		if order := cmp.Compare(key[a], key[b]); order != 0 {
			return order
		}
	}
	return 0
}

func (p *partition) divide(d *sim.Dataset, columns []sim.Variable) {
	p.load(d, columns)
	p.rows, p.parts = scratch.Indices(p.rows, d.Len()), p.parts[:0]
	slices.SortFunc(p.rows, func(a, b int32) int { return cmp.Or(p.compare(a, b), cmp.Compare(a, b)) })
	for from, to := 0, 1; from < len(p.rows); to++ {
		if to == len(p.rows) || p.compare(p.rows[from], p.rows[to]) != 0 {
			p.parts, from = append(p.parts, p.rows[from:to]), to
		}
	}
}

// picker draws exactly uniform positions, by Lemire's method on each half of a random word.
type picker struct {
	stream *random.Stream
	unused []uint64
	block  [512]uint64
}

func (p *picker) reset(stream *random.Stream) { p.stream, p.unused = stream, nil }

// words returns between 1 and most random words.
func (p *picker) words(most int) []uint64 {
	if len(p.unused) == 0 {
		p.unused = p.block[:]
		p.stream.Uint64s(p.unused)
	}
	words := p.unused[:min(most, len(p.unused))]
	p.unused = p.unused[len(words):]
	return words
}

// pair maps a word to positions below m and below n. If sure is false they may be biased.
func pair(word uint64, m, n uint32) (i, j uint32, sure bool) {
	x, y := uint64(uint32(word))*uint64(m), (word>>32)*uint64(n)
	return uint32(x >> 32), uint32(y >> 32), uint32(x) >= m && uint32(y) >= n
}

// exact is pair for a word of which that is not sure. It draws again where it must.
func (p *picker) exact(word uint64, m, n uint32) (i, j uint32) {
	one := func(half, bound uint32) uint32 {
		if at, low := bits.Mul32(half, bound); low >= -bound%bound {
			return at
		}
		return uint32(p.stream.IntN(int(bound)))
	}
	return one(uint32(word), m), one(uint32(word>>32), n)
}

// choose fills dst with positions below n, drawn with replacement.
func (p *picker) choose(dst []int32, n int) {
	bound := uint32(n)
	for len(dst) > 1 {
		words := p.words(len(dst) / 2)
		for k, word := range words {
			i, j, sure := pair(word, bound, bound)
			if !sure {
				i, j = p.exact(word, bound, bound)
			}
			dst[2*k+1], dst[2*k] = int32(j), int32(i)
		}
		dst = dst[2*len(words):]
	}
	if len(dst) == 1 {
		dst[0] = int32(p.stream.IntN(n))
	}
}

// deal moves a random choice of count rows, in random order, to the front. At least one must be left.
func (p *picker) deal(rows []int32, count int) {
	done := 0
	if need := (count + 1) / 2; need <= len(p.unused) { // as is usual, the words are at hand
		used := dealSurely(rows, p.unused[:need])
		p.unused, done = p.unused[used:], 2*used
	}
	for done < count {
		for words := p.words((count - done + 1) / 2); len(words) > 0; {
			used := dealSurely(rows[done:], words)
			if words, done = words[used:], done+2*used; len(words) > 0 {
				rest := rows[done:]
				i, j := p.exact(words[0], uint32(len(rest)), uint32(len(rest)-1))
				rest[0], rest[i] = rest[i], rest[0]
				rest[1], rest[j+1] = rest[j+1], rest[1]
				words, done = words[1:], done+2
			}
		}
	}
}

// dealSurely deals two rows for each word until it meets one that is not sure, and
// returns how many it used. It calls nothing, so that its loop stays in registers.
//
//go:noinline
func dealSurely(rows []int32, words []uint64) int {
	n := uint32(len(rows))
	for k, word := range words {
		i, j, sure := pair(word, n, n-1)
		if !sure {
			return k
		}
		second := 2*k + 1
		a, b, first, next := &rows[2*k+int(i)], &rows[second+int(j)], &rows[2*k], &rows[second]
		*first, *a = *a, *first
		*next, *b = *b, *next
		n -= 2
	}
	return len(words)
}
