//go:build !purego

package survival

import (
	"math"
	"slices"
	"testing"
)

// A lone pair of close or equal times must be noticed wherever it falls.
func TestNetworkAgreesWithTheRadixSort(t *testing.T) {
	has := useAVX2
	t.Cleanup(func() { useAVX2 = has })
	r := seeded()
	for n := shortRun; n < 75; n++ {
		for position := range n - 1 {
			time, status := make([]float64, n), make([]uint8, n)
			rows := r.Perm(n)
			for i, row := range rows {
				time[row], status[row] = float64(i)+0.5, uint8(r.IntN(2))
			}
			time[rows[position+1]] = math.Nextafter(time[rows[position]], float64(position)+0.5+float64(r.IntN(2)))
			var sums twoSampleSums
			if sums.addSmall(sampleOf(time, status, make([]int32, n), 2)) {
				t.Fatalf("n = %d: the two-sample path missed the pair at %d", n, position)
			}
			var network, radix sorter
			useAVX2 = has
			network.sort(time, status)
			useAVX2 = false
			radix.sort(time, status)
			if !slices.Equal(network.rows, radix.rows) || network.tied != radix.tied {
				t.Fatalf("n = %d, pair at %d: the network gives %v, the radix sort %v", n, position, network.rows, radix.rows)
			}
		}
	}
}

func TestTwoSampleSumsAreTheSameBitsWithVectors(t *testing.T) {
	r := seeded()
	used := 0
	for n := 1; n < 1200; n += 1 + n/100 {
		s := randomSample(r, timeLaws[0].draw, n, 2, 2)
		var vector, plain twoSampleSums
		if vector.addSmall(s) {
			used++
			if plain.add(s); vector != plain {
				t.Fatalf("n = %d: %v with vectors, %v without", n, vector, plain)
			}
		}
	}
	if useAVX2 && used < 250 {
		t.Errorf("only %d samples took the vector path", used)
	}
}
