package nested

import (
	"math"
	"testing"

	"simstudy/sim/random"
)

// Zeros are words of which pair is not sure, so every other case takes the slow path.
func TestPickerIsUniform(t *testing.T) {
	const draws = 48_000
	stream, key := random.New(random.Xoshiro), random.NewKey(1)
	stream.Reset(&key, 0)
	for _, zeros := range []bool{false, true} {
		var p picker
		p.reset(stream)
		dealt, chosen := map[[5]int32]int{}, map[[5]int32]int{}
		for range draws {
			rows, picks := [5]int32{0, 1, 2, 3, 4}, [5]int32{}
			if zeros {
				p.unused = []uint64{stream.Uint64() >> 32 << 32} // 0 is refused for 5 rows
			}
			p.deal(rows[:], 4)
			if zeros {
				p.unused = []uint64{0}
			}
			p.choose(picks[:3], 3)
			dealt[rows]++
			chosen[picks]++
		}
		for cases, counts := range map[int]map[[5]int32]int{120: dealt, 27: chosen} {
			want := float64(draws) / float64(cases)
			for which, count := range counts {
				if len(counts) != cases || math.Abs(float64(count)-want) > 5*math.Sqrt(want) {
					t.Fatalf("%v, one of %d cases, came %d times; want about %.0f", which, len(counts), count, want)
				}
			}
		}
	}
}
