//go:build !purego

package survival

import (
	"math"
	"math/bits"
	"sync"

	"golang.org/x/sys/cpu"
)

// This file sorts the samples of a simulation, which are small and never the
// same twice, with Batcher's bitonic network: it has no branch to mispredict.
// The order is the same as the radix sort's.
//
// The network works on a power of two of vectors with eight lanes. Each lane
// holds one stretch of the result, so all but six of its stages compare whole
// vectors. A lane that is to be sorted downwards is complemented instead.

const (
	lanes = 8
	// maxNetworkBits leaves 12 bits of a time's fraction beside the row number.
	maxNetworkBits = 11
)

var useAVX2 = cpu.X86.HasAVX2

// sortSmall sets the rows if the sample suits the network, and reports whether it did.
func (s *sorter) sortSmall(time []float64) bool {
	n := len(time)
	rowBits := bits.Len(uint(n - 1))
	if !useAVX2 || n <= shortRun || rowBits > maxNetworkBits {
		return false
	}
	// A packed key is the time as a float32, with the row in place of its last bits.
	mask := int32(1)<<rowBits - 1
	s.packed = resize(s.packed, 2<<rowBits)
	packed, sorted := s.packed[:1<<rowBits], s.packed[1<<rowBits:]
	packAVX2(packed, time[:n&^(lanes-1)], mask)
	for i := n &^ (lanes - 1); i < n; i++ {
		packed[i] = max(int32(math.Float32bits(float32(time[i]))), 0)&^mask | int32(i)
	}
	net := networks[rowBits]()
	stages := laneStages[:]
	for phase := range 4 {
		for range max(phase, 1) {
			crossAVX2(packed, &stages[0])
			stages = stages[1:]
		}
		if phase == 0 {
			exchangeAVX2(packed, net.sort)
		} else {
			exchangeAVX2(packed, net.merge)
		}
	}
	transposeAVX2(sorted, packed)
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

// laneStage complements some lanes of each vector, and then gives each lane the
// smaller, or the larger, of itself and a partner.
type laneStage struct{ complement, partner, larger [lanes]int32 }

var laneStages = func() (stages [7]laneStage) {
	// A lane is complemented by the parity of its bits in turn.
	for i, stage := range []struct{ turn, distance uint }{{1, 0}, {1 | 2, 1}, {2 | 4, 2}, {0, 1}, {4, 4}, {0, 2}, {0, 1}} {
		for lane := range uint(lanes) {
			stages[i].complement[lane] = -int32(bits.OnesCount(lane&stage.turn) % 2)
			stages[i].partner[lane] = int32(lane ^ stage.distance)
			stages[i].larger[lane] = -int32(min(lane&stage.distance, 1))
		}
	}
	return stages
}()

// packAVX2 packs a whole number of vectors of times, negative ones as 0, and
// fills the rest of dst with the largest key.
//
//go:noescape
func packAVX2(dst []int32, time []float64, mask int32)

//go:noescape
func exchangeAVX2(keys []int32, quads []quad)

//go:noescape
func crossAVX2(keys []int32, stage *laneStage)

// transposeAVX2 writes the lanes of keys one after another.
//
//go:noescape
func transposeAVX2(dst, keys []int32)

// unpackAVX2 takes the rows from the keys, and reports whether two neighbours
// differ in nothing else. There must be more rows than lanes.
//
//go:noescape
func unpackAVX2(rows, keys []int32, mask int32) bool
