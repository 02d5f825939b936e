package multinomial

import (
	"encoding/binary"
	"math"
	"slices"
	"sync/atomic"

	"simstudy/sim/random"
)

// Independent Poisson counts with one rate are, given their sum, a multinomial
// table of equal cells. So where cells are crowded, most observations can be
// placed at the cost of a random byte for each cell, and the rest added one by
// one. The rate only has to keep the sum below the number wanted.
//
// Rates lie on a ladder of 32 rungs to the octave, so that their laws can be tabulated.
const (
	minRate, maxRate = 0.25, 40.0
	rungShift        = 52 - 5
	rungs            = 8 * 32
)

// poisson draws a count from a byte, read with its sign. Each count has as many
// of the 256 values as its probability holds in full. The highest values are
// left over, and escape to a law that makes up what every count lacks.
type poisson struct {
	// steps holds, four times over, each byte above which the count is one
	// higher. It is never empty. Above last a byte escapes.
	steps       []uint32
	least, last uint8 // the count below the first step
	counts      [256]uint8
	rest        *alias
}

var ladder [rungs]atomic.Pointer[poisson]

// rateFor returns a rate at which so many cells hold at most n observations
// about 98 times in 100, or 0 if they are better placed one by one.
func rateFor(n, cells int) float64 {
	// A head start costs as much as 160 observations, and half of one for each cell.
	if n < 160+cells/2 || cells < 8 {
		return 0
	}
	rate := (float64(n) - math.Sqrt(float64(4*n))) / float64(cells)
	return math.Float64frombits(math.Float64bits(min(rate, maxRate)) >> rungShift << rungShift)
}

// poissonAt returns the law at a rate from rateFor.
func poissonAt(rate float64) *poisson {
	rung := &ladder[(math.Float64bits(rate)-math.Float64bits(minRate))>>rungShift]
	if rung.Load() == nil {
		rung.Store(newPoisson(rate))
	}
	return rung.Load()
}

func newPoisson(rate float64) *poisson {
	masses := []float64{1}
	for count := 1; count < 128; count++ {
		masses = append(masses, masses[count-1]*rate/float64(count))
	}
	law, total, used := new(poisson), Sum(masses), 0
	for count, mass := range masses {
		values, lacking := math.Modf(float64(mass / total * 256))
		if masses[count] = lacking; values == 0 {
			continue
		}
		if used == 0 {
			law.least = uint8(count)
		} else {
			law.steps = append(law.steps, uint32(law.last)*0x01010101)
		}
		for value := used; value < 256; value++ {
			law.counts[uint8(value-128)] = uint8(count)
		}
		used += int(values)
		law.last = uint8(used - 1 - 128)
	}
	law.steps, law.rest = slices.Clip(law.steps), newAlias(List(masses, 1), 0, len(masses))
	return law
}

// poissonGroup is how many cells lookUp takes words for at a time. It may write
// zeros up to the end of a group.
const poissonGroup = 64

// lookUpInGo sets n counts from the first n bytes of words, and returns their
// sum. It lists in escapes the cells whose bytes escape, and returns how many.
// Escapes must have room for n + 3.
func lookUpInGo(counts []uint8, words []uint64, n int, law *poisson, escapes []uint16) (sum, escaped int) {
	var bytes [8]byte
	for start := 0; start < n; start += 8 {
		binary.LittleEndian.PutUint64(bytes[:], words[start/8])
		part := counts[start:min(start+8, n)]
		for i, b := range bytes[:len(part)] {
			part[i] = law.counts[b]
			sum += int(law.counts[b])
			escapes[escaped] = uint16(start + i)
			escaped += int(uint(int(int8(law.last))-int(int8(b))) >> 63)
		}
	}
	return sum, escaped
}

// headStart fills the first cells of counts with at most n observations spread
// evenly, and returns how many.
func (s *Sampler) headStart(stream *random.Stream, counts []uint8, cells, n int) int {
	rate := rateFor(n, cells)
	if rate == 0 {
		return 0
	}
	for law := poissonAt(rate); ; {
		placed := 0
		for start := 0; start < cells; start += 8 * batch {
			part, size := counts[start:], min(cells-start, 8*batch)
			groups := (size + poissonGroup - 1) / poissonGroup
			sum, escaped := lookUp(part[:groups*poissonGroup], s.take(stream, groups*poissonGroup/8), size, law, s.escapes[:])
			for first := 0; first < escaped; first += batch {
				some := s.escapes[first:min(first+batch, escaped)]
				words := s.take(stream, (len(some)+3)&^3)
				for i, cell := range some {
					count := uint8(law.rest.pick(words[i]))
					sum += int(count) - int(part[cell])
					part[cell] = count
				}
			}
			placed += sum
		}
		if placed <= n {
			return placed
		}
	}
}
