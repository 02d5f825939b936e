package multinomial

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"simstudy/sim/random"
	"simstudy/stats/gof"
)

// ragged has zeros, a heavy cell, a long run and unequal cells between them.
func ragged(k int) Profile {
	values := make([]float64, k)
	for i := range values {
		values[i] = float64(i % 7)
		if i > k/2 && i < k-5 {
			values[i] = 2
		}
	}
	values[k/4], values[k-1] = float64(k), 0
	return List(values, 1)
}

// models reach every way of drawing. Their digests pin the data for ever.
var models = []struct {
	name   string
	n      int
	p      Profile
	digest string
}{
	{"one cell", 7, equal(1, 1), "5e29f43b9a5e88ed"},
	{"one observation", 1, halves(10, 0.4), "2e50f796ecea654e"},
	{"halves", 100, halves(50, 0.2), "190b42f2353b41f0"},
	{"empty first half", 1000, halves(300, 0), "bce3962b1b164f2f"},
	{"empty second half", 1000, halves(300, 2), "615b35109af031a5"},
	{"many rejections", 5000, equal(13108, 1./13108), "6fe93b6bf23182b3"},
	{"several blocks", 3000, halves(70_000, 0.5), "8167a8ca03fc802e"},
	{"largest bytes", 3800, equal(100, 0.01), "ab3ea46b0dcb7199"},
	{"crowded blocks", 40_000, halves(36_000, 0.7), "ed37a53803b9f342"},
	{"light and heavy", 1000, Steps(Run{285, 0.25 / 300}, Run{300, 15.25 / 300}), "1abedcd2b25cfbce"},
	{"n far above k", 1e8, halves(20, 1e-6), "8efa3c8426217854"},
	{"k far above n", 300, halves(40_000, 0.3), "937e78ea9e039037"},
	{"few in many", 20, equal(2000, 1./2000), "41bed12307d23eec"},
	{"ragged", 2000, ragged(200), "3fa69d031f99a314"},
	{"ragged and sparse", 300, ragged(20_000), "18d0f0ad08d2108d"},
	{"zipf", 1000, Zipf(500, 1), "0a647b9d3e623cf3"},
	{"steep zipf", 1000, Zipf(30, 4), "3e1beb1d98312c08"},
	{"zipf in pieces", 3000, Zipf(60_000, 0.5), "66f1e4d0c781110a"},
	{"sparse zipf", 500, Zipf(60_000, 0.8), "4bd50849803d68d6"},
}

// tables calls f on the tables of so many replicates.
func tables(n int, p Profile, replicates int, f func(*Table)) {
	sampler, stream, key := NewModel(n, p).NewSampler(), random.New(random.Xoshiro), random.NewKey(uint64(n))
	var t Table
	for replicate := range replicates {
		stream.Reset(&key, int64(replicate))
		sampler.Draw(stream, &t)
		f(&t)
	}
}

func values(p Profile) []float64 {
	all := make([]float64, p.Len())
	for cell := range all {
		all[cell] = p.at(cell)
	}
	return all
}

func TestGolden(t *testing.T) {
	for _, m := range models {
		var drawn []byte
		null := NewNull(m.n, Zipf(m.p.Len(), 0.7), halves(m.p.Len(), 1))
		flat := NewNull(m.n, halves(m.p.Len(), 0.7), equal(m.p.Len(), 1))
		divergence := null.NewDivergence(2. / 3)
		tables(m.n, m.p, 20, func(table *Table) {
			for cell, count := range table.occupied() {
				drawn = binary.AppendUvarint(binary.AppendUvarint(drawn, uint64(cell)), uint64(count))
			}
			for _, h := range []*Null{null, flat} {
				parts := h.Parts
				if parts.S1, parts.S2 = h.Sums(table); parts.Cells > 1 && m.n > 1 {
					drawn = fmt.Append(drawn, parts.PearsonZ(), parts.Statistic(3), parts.Law(3).Survival(parts.Statistic(3)), h.S2(table), divergence(table))
				}
			}
		})
		if got := fmt.Sprintf("%.8x", sha256.Sum256(drawn)); got != m.digest {
			t.Errorf("%s: digest %s, want %s", m.name, got, m.digest)
		}
	}
}

// The sum of all tables tests each cell's chance. The mean of X² over the
// tables tests that observations are independent.
func TestLaw(t *testing.T) {
	for _, m := range models {
		const replicates = 600
		p, sums := values(m.p), make([]float64, m.p.Len())
		n, meanX2 := float64(m.n), 0.0
		tables(m.n, m.p, replicates, func(table *Table) {
			total, last, x2 := 0, -1, -n
			for cell, count := range table.occupied() {
				if cell <= last || p[cell] == 0 {
					t.Fatalf("%s: cell %d is out of order or impossible", m.name, cell)
				}
				total, last = total+count, cell
				sums[cell] += float64(count)
				x2 += float64(count) * float64(count) / (n * p[cell])
			}
			if total != m.n || table.Total() != m.n || table.Len() != len(p) {
				t.Fatalf("%s: %d observations in %d cells", m.name, total, table.Len())
			}
			meanX2 += x2 / replicates
		})
		var k, inverse float64
		for _, chance := range p {
			if chance > 0 {
				k, inverse = k+1, inverse+1/chance
			}
		}
		variance := func(n float64) float64 { return 2*(k-1)*(n-1)/n + (inverse-k*k)/n }
		if math.Abs(meanX2-(k-1)) > 4.5*math.Sqrt(variance(n)/replicates)+1e-9 {
			t.Errorf("%s: X² has mean %v, want %v", m.name, meanX2, k-1)
		}
		for _, width := range []int{1, 1 + len(p)/50} {
			checkSums(t, m.name, sums, p, n*replicates, width)
		}
	}
}

// checkSums tests counts pooled into bins of at least width cells that expect 5 or more.
func checkSums(t *testing.T, name string, counts, p []float64, n float64, width int) {
	t.Helper()
	var o, e, x2, bins float64
	for cell := range p {
		if o, e = o+counts[cell], e+n*p[cell]; e >= 5 && (cell+1)%width == 0 {
			if gof.CellDivergence(o, e, 0) > 36 { // by Chernoff's bound, a chance below 2 exp(−18)
				t.Errorf("%s: %v observations up to cell %d, want about %.0f", name, o, cell, e)
			}
			o, e, x2, bins = 0, 0, x2+(o-e)*(o-e)/e, bins+1
		}
	}
	if chance := (distuv.ChiSquared{K: bins}).Survival(x2); chance < 1e-5 {
		t.Errorf("%s: X² = %.1f on %v bins", name, x2, bins)
	}
}

// Every table of 20 observations in three cells must come with its exact probability.
func TestJointLaw(t *testing.T) {
	const n, replicates = 20, 100_000
	for _, p := range [][]float64{{1. / 3, 1. / 3, 1. / 3}, {0.4, 0.4, 0.2}, {0.2, 0.5, 0.3}} {
		seen, chances := make([]float64, (n+1)*(n+1)), make([]float64, (n+1)*(n+1))
		var counts []int
		tables(n, List(p, 1), replicates, func(table *Table) {
			counts = table.AppendTo(counts[:0])
			seen[counts[0]*(n+1)+counts[1]]++
		})
		for a := 0.0; a <= n; a++ {
			for b := 0.0; a+b <= n; b++ {
				chances[int(a*(n+1)+b)] = distuv.Binomial{N: n, P: p[0]}.Prob(a) * distuv.Binomial{N: n - a, P: p[1] / (1 - p[0])}.Prob(b)
			}
		}
		checkSums(t, fmt.Sprint(p), seen, chances, replicates, 1)
	}
}

// A piece of the usual width is too flat for a test to see its slope, so this one is steep.
func TestRejectionWithinPieces(t *testing.T) {
	const lo, hi, draws = singleCells, singleCells + 32, 200_000
	p := Profile{runs: []Run{{hi, 1}}, exponent: 70}
	a, stream := newAlias(p, lo, hi), random.New(random.Xoshiro)
	stream.Reset(new(random.Key), 0)
	seen, chances := make([]float64, hi-lo), values(p)[lo:]
	for range draws {
		seen[a.within(int(a.pick(stream.Uint64())), stream)-lo]++
	}
	checkSums(t, "pieces", seen, values(List(chances, 1)), draws, 1)
}

func TestScatterIsExactlyUniform(t *testing.T) {
	for _, cells := range []int{1, 2, 25, 1000, 9500, 13108, blockCells} {
		threshold := uint16(1 << 16 % cells)
		total, rejected := make([]int, cells), 0
		for first, n := 0, 1; first < 1<<16; first, n = first+n, min(n%127+1, 1<<16-first-n) { // every 16-bit number once
			words := make([]uint64, (n+15)/16*4)
			for i := range 4 * len(words) {
				words[i/4] |= uint64(uint16(first+i)) << (i % 4 * 16)
			}
			got, want := make([]uint8, cells+1), make([]uint8, cells+1)
			inGo := scatterInGo(want, words, n, threshold)
			if scatter(got, words, n, threshold) != inGo || !slices.Equal(got[:cells], want[:cells]) {
				t.Fatalf("%d cells: the two versions differ", cells)
			}
			rejected += inGo
			for cell := range total {
				total[cell] += int(got[cell])
			}
		}
		if slices.Min(total) != slices.Max(total) || rejected != int(threshold) {
			t.Errorf("%d cells: each has %d to %d numbers, and %d are rejected", cells, slices.Min(total), slices.Max(total), rejected)
		}
	}
}

func TestByteMoments(t *testing.T) {
	stream := random.New(random.Xoshiro)
	stream.Reset(new(random.Key), 0)
	for _, n := range []int{1, 7, 8, 31, 32, 33, 64, 100, 127, 128, 129, 200, blockCells} {
		for _, span := range [][2]int{{0, 2}, {0, 8}, {0, 9}, {7, 1}, {0, 128}, {127, 1}} {
			padded, sum, squares := make([]uint8, n+padding), 0, 0
			for i := range padded {
				count := span[0] + stream.IntN(span[1])
				if padded[i] = uint8(count); i < n {
					sum, squares = sum+count, squares+count*count
				}
			}
			for _, f := range []func([]uint8) (int, int){byteMoments, byteMomentsInGo} {
				if s, q := f(padded); s != sum || q != squares {
					t.Errorf("%d bytes from %v: %d and %d, want %d and %d", n, span, s, q, sum, squares)
				}
			}
		}
	}
}
