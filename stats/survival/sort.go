package survival

import (
	"math"
	"math/bits"

	"simstudy/internal/num/scratch"
)

// shortRun is the longest run of rows that is sorted by insertion.
const shortRun = 24

// sorter orders lifetimes in linear time, whatever their distribution.
//
// Times become integer keys in the same order. A radix sort orders the rows by
// the leading bits of the range that their keys span, enough bits to tell nearly
// all of them apart, and each run that is left is treated in the same way. Every
// level uses up at least 10 of the 64 bits, which bounds the depth.
type sorter struct {
	rows []int32
	tied bool // some times are equal

	status       []uint8
	keys         []uint64 // by row
	items, spare []uint64 // leading bits above, row below
	counts       []int32
	packed       []int32 // for sortSmall
}

// key maps floats to integers in the same order, and -0 to the key of 0.
func key(x float64) uint64 {
	b := math.Float64bits(x + 0)
	return b ^ (uint64(int64(b)>>63) | 1<<63)
}

func (s *sorter) sort(time []float64, status []uint8) {
	n := len(time)
	s.rows, s.keys, s.items, s.spare = scratch.Resize(s.rows, n), scratch.Resize(s.keys, n), scratch.Resize(s.items, n), scratch.Resize(s.spare, n)
	s.status, s.tied = status, false
	if s.sortSmall(time) {
		return
	}
	for i, t := range time {
		s.rows[i], s.keys[i] = int32(i), key(t)
	}
	s.sortRun(0, n)
}

// sortRun orders s.rows[from:to], which are increasing.
func (s *sorter) sortRun(from, to int) {
	rows := s.rows[from:to]
	if len(rows) <= shortRun {
		s.insert(rows)
		return
	}
	lo, hi := s.keys[rows[0]], s.keys[rows[0]]
	for _, row := range rows {
		lo, hi = min(lo, s.keys[row]), max(hi, s.keys[row])
	}
	if lo == hi {
		s.eventsFirst(rows)
		return
	}
	items := s.items[from:to]
	s.radix(items, rows, lo, hi)
	for i := 1; i < len(items); i++ {
		if (items[i]^items[i-1])>>32 != 0 {
			continue
		}
		start := i - 1
		for i < len(items) && (items[i]^items[start])>>32 == 0 {
			i++
		}
		s.sortRun(from+start, from+i)
	}
}

// radix sorts rows by two digits of their keys, which lie from lo to hi, and
// leaves those digits in the upper halves of items.
func (s *sorter) radix(items []uint64, rows []int32, lo, hi uint64) {
	width := min(bits.Len(uint(len(rows))), 11)
	shift := max(bits.Len64(hi-lo)-2*width, 0)
	mask := uint64(1)<<width - 1
	s.counts = scratch.Zeroed(s.counts, 2<<width)
	low, high := s.counts[:1<<width], s.counts[1<<width:]
	for i, row := range rows {
		digits := (s.keys[row] - lo) >> shift
		low[digits&mask]++
		high[digits>>width]++
		items[i] = digits<<32 | uint64(row)
	}
	var lows, highs int32
	for d := range low {
		low[d], lows = lows, lows+low[d]
		high[d], highs = highs, highs+high[d]
	}
	spare := s.spare[:len(items)]
	for _, item := range items {
		next := &low[item>>32&mask]
		spare[*next] = item
		*next++
	}
	for _, item := range spare {
		next := &high[item>>(32+width)]
		items[*next], rows[*next] = item, int32(item)
		*next++
	}
}

func (s *sorter) insert(rows []int32) {
	for i, row := range rows {
		for ; i > 0 && s.precedes(row, rows[i-1]); i-- {
			rows[i] = rows[i-1]
		}
		rows[i] = row
	}
}

func (s *sorter) precedes(a, b int32) bool {
	if s.keys[a] != s.keys[b] {
		return s.keys[a] < s.keys[b]
	}
	s.tied = true
	return s.status[a] != 0 && s.status[b] == 0
}

// eventsFirst orders rows that all have the same time.
func (s *sorter) eventsFirst(rows []int32) {
	s.tied = true
	events, censored := rows[:0], s.spare[:0]
	for _, row := range rows {
		if s.status[row] != 0 {
			events = append(events, row)
		} else {
			censored = append(censored, uint64(row))
		}
	}
	for i, row := range censored {
		rows[len(events)+i] = int32(row)
	}
}
