package multinomial

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"simstudy/sim/random"
)

func eachRate(f func(rate float64)) {
	for rate := minRate; rate <= maxRate; rate = math.Float64frombits(math.Float64bits(rate) + 1<<rungShift) {
		f(rate)
	}
}

// The chance of each count is added up over all bytes and all slots of the escape.
func TestPoissonTablesAreExact(t *testing.T) {
	eachRate(func(rate float64) {
		law := poissonAt(rate)
		var chances [128]float64
		for b := -128; b <= int(int8(law.last)); b++ {
			chances[law.counts[uint8(b)]] += 1. / 256
		}
		perSlot := float64(127-int(int8(law.last))) / 256 / float64(len(law.rest.slots))
		for _, s := range law.rest.slots {
			keep := math.Ldexp(float64(s.keep), -64)
			chances[s.cells[0]] += perSlot * keep
			chances[s.cells[1]] += perSlot * (1 - keep)
		}
		for count, got := range chances {
			if want := (distuv.Poisson{Lambda: rate}).Prob(float64(count)); math.Abs(got-want) > 1e-12*want+1e-18 {
				t.Fatalf("rate %v: P(%d) = %v, want %v", rate, count, got, want)
			}
		}
	})
}

func TestLookUpAgreesWithGo(t *testing.T) {
	stream := random.New(random.Xoshiro)
	stream.Reset(new(random.Key), 0)
	eachRate(func(rate float64) {
		for _, n := range []int{1, 33, 64, 65, 1000} {
			room := (n + poissonGroup - 1) / poissonGroup * poissonGroup
			words := make([]uint64, room/8)
			if stream.Uint64s(words); n == 65 {
				words = slices.Repeat([]uint64{0x7f7f7f7f7f7f7f7f}, len(words)) // every byte escapes
			}
			got, want, gotList, wantList := make([]uint8, room), make([]uint8, room), make([]uint16, n+3), make([]uint16, n+3)
			sum, escaped := lookUp(got, words, n, poissonAt(rate), gotList)
			wantSum, wantEscaped := lookUpInGo(want, words, n, poissonAt(rate), wantList)
			if sum != wantSum || !slices.Equal(got, want) || !slices.Equal(gotList[:escaped], wantList[:wantEscaped]) {
				t.Fatalf("rate %v, %d cells: the two versions differ", rate, n)
			}
		}
	})
}

// A head start is given up if it places too many, which must not thin the upper tail.
func TestCrowdedCellsAreBinomial(t *testing.T) {
	const replicates = 20_000
	for _, size := range [][2]int{{170, 8}, {300, 8}, {200, 70}} {
		n, k := size[0], size[1]
		if rateFor(n, k) == 0 {
			t.Fatalf("n = %d, k = %d has no head start", n, k)
		}
		seen, chances := make([]float64, n+1), make([]float64, n+1)
		var counts []int
		tables(n, equal(k, 1/float64(k)), replicates, func(table *Table) {
			counts = table.AppendTo(counts[:0])
			seen[counts[k-1]]++
		})
		for count := range chances {
			chances[count] = distuv.Binomial{N: float64(n), P: 1 / float64(k)}.Prob(float64(count))
		}
		checkSums(t, "crowded", seen, chances, replicates, 1)
	}
}
