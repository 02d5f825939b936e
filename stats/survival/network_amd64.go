//go:build !purego

package survival

import (
	"math"
	"math/bits"
	"sync"

	"golang.org/x/sys/cpu"

	"simstudy/internal/num/scratch"
)

// This file sorts the samples of a simulation, which are small and never the
// same twice, with Batcher's bitonic network: it has no branch to mispredict.
// The order is the same as the radix sort's.
//
// The network works on a power of two of vectors with eight lanes. Each lane
// holds one stretch of the result, so all but six of its stages compare whole
// vectors. A lane that is to be sorted downwards is complemented instead.

// maxNetworkBits leaves 12 bits of a time's fraction beside the row number.
const maxNetworkBits = 11

var useAVX2 = cpu.X86.HasAVX2

// suitsNetwork reports whether the network can sort n rows, and gains by it.
func suitsNetwork(n int) bool { return useAVX2 && n > shortRun && n <= 1<<maxNetworkBits }

// pack returns a power of two of keys: each time as a float32, with the bits of
// mask taken from its row number, and then keys that are larger than all of those.
func (s *sorter) pack(time []float64, mask int32) []int32 {
	size, whole := 1<<bits.Len(uint(len(time)-1)), len(time)&^(lanes-1)
	s.packed = scratch.Resize(s.packed, 2*size)
	packAVX2(s.packed[:size], time[:whole], mask)
	for i := whole; i < len(time); i++ {
		s.packed[i] = max(int32(math.Float32bits(float32(time[i]))), 0)&^mask | int32(i)&mask
	}
	return s.packed[:size]
}

// sortLanes sorts packed keys down the first lane, then the second, and so on.
func sortLanes(keys []int32) {
	net := networks[bits.TrailingZeros(uint(len(keys)))]()
	quads := net.sort
	for stages := range turns {
		crossAVX2(keys, &turns[stages], stages)
		exchangeAVX2(keys, quads)
		quads = net.merge
	}
}

// turns lists the lanes that change direction before they are sorted singly, and
// before they are merged in twos, fours and eights. Every other block runs downwards.
var turns = [4][lanes]int32{
	{0, -1, 0, -1, 0, -1, 0, -1},
	{0, -1, -1, 0, 0, -1, -1, 0},
	{0, 0, -1, -1, -1, -1, 0, 0},
	{0, 0, 0, 0, -1, -1, -1, -1},
}

// addSmall sets the sums if the sample suits the network and no two times are
// close, and reports whether it did. Keys carry the status and group, not the row.
func (sums *twoSampleSums) addSmall(s *Sample) bool {
	n := len(s.time)
	if !suitsNetwork(n) {
		return false
	}
	keys, whole := s.sorter.pack(s.time, 3), n&^(lanes-1)
	flagAVX2(keys[:whole], s.status, s.group)
	for i := whole; i < n; i++ {
		keys[i] = keys[i]&^3 | int32(min(s.status[i], 1))<<1 | s.group[i]
	}
	sortLanes(keys)
	return !twoSampleAVX2(sums, keys, n)
}

// sortSmall sets the rows if the sample suits the network, and reports whether it did.
func (s *sorter) sortSmall(time []float64) bool {
	n := len(time)
	if !suitsNetwork(n) {
		return false
	}
	mask := int32(1)<<bits.Len(uint(n-1)) - 1
	keys := s.pack(time, mask)
	sorted := s.packed[len(keys):]
	sortLanes(keys)
	transposeAVX2(sorted, keys)
	if !unpackAVX2(s.rows, sorted, mask) {
		return true
	}
	for i := 1; i < n; i++ {
		if sorted[i]^sorted[i-1] > mask {
			continue
		}
		from := i - 1
		for i < n && sorted[i]^sorted[from] <= mask {
			i++
		}
		for _, row := range s.rows[from:i] {
			s.keys[row] = key(time[row])
		}
		s.sortRun(from, i)
	}
	return true
}

// quad holds the byte offsets of four vectors a, b, c, d, for two stages at
// once: a with c and b with d, then a with b and c with d, the smaller first.
type quad [4]uint16

// network sorts every lane, or merges every lane that is bitonic.
type network struct{ sort, merge []quad }

var networks = func() (all [maxNetworkBits + 1]func() *network) {
	for rowBits := range all {
		all[rowBits] = sync.OnceValue(func() *network { return newNetwork(1 << rowBits / lanes) })
	}
	return all
}()

func newNetwork(vectors int) *network {
	var net network
	for size := 2; size <= vectors; size *= 2 {
		net.merge = nil
		for far := size / 2; far > 0; far /= 4 {
			// With an odd number of stages one is done twice, which changes nothing.
			if far == 1 && size > 2 {
				far = 2
			}
			near := far / 2
			for a := range vectors {
				if a&(far|near) != 0 {
					continue
				}
				q := quad{offset(a), offset(a + near), offset(a + far), offset(a + far + near)}
				if a&size != 0 {
					q = quad{q[3], q[2], q[1], q[0]}
				}
				net.merge = append(net.merge, q)
			}
		}
		net.sort = append(net.sort, net.merge...)
	}
	return &net
}

func offset(vector int) uint16 { return uint16(vector * lanes * 4) }

// packAVX2 is pack for a whole number of vectors of times. Negative times become 0.
//
//go:noescape
func packAVX2(dst []int32, time []float64, mask int32)

//go:noescape
func exchangeAVX2(keys []int32, quads []quad)

// crossAVX2 complements the lanes that turn, and then runs the last few of the
// three stages that order lanes 4, 2 and 1 apart within each vector.
//
//go:noescape
func crossAVX2(keys []int32, turn *[lanes]int32, stages int)

// transposeAVX2 writes the lanes of keys one after another.
//
//go:noescape
func transposeAVX2(dst, keys []int32)

// unpackAVX2 takes the rows from the keys, and reports whether two neighbours
// differ in nothing else. There must be more rows than lanes.
//
//go:noescape
func unpackAVX2(rows, keys []int32, mask int32) bool

// flagAVX2 sets bit 1 of each key to whether there is an event, and bit 0 to the group.
//
//go:noescape
func flagAVX2(keys []int32, status []uint8, group []int32)

// twoSampleAVX2 is [twoSampleSums.add] on the first n sorted keys with flags. It
// reports whether two neighbours differ in nothing but those.
//
//go:noescape
func twoSampleAVX2(sums *twoSampleSums, keys []int32, n int) bool
