package multinomial

import (
	"math"
	"slices"
	"testing"

	"simstudy/sim/random"
	"simstudy/stats/gof"
)

func TestNullAgreesWithPackageGOF(t *testing.T) {
	for _, m := range models {
		k := m.p.Len()
		if k < 10 || m.n < 2 {
			continue
		}
		uneven := values(Zipf(k, 0.3))
		for i, p := range []Profile{equal(k, 1/float64(k)), halves(k, 0.2), Zipf(k, 1.2), List(uneven, 1)} {
			weights := []Profile{Steps(Run{k / 5, float64(k) / float64(k/5)}, Run{k, 0}), equal(k, 1), List(uneven, float64(k))}[(i+m.n/100)%3]
			h, chances := NewNull(m.n, p, weights), values(p)
			tables(m.n, m.p, 1, func(table *Table) {
				counts := table.AppendTo(nil)
				want := gof.Decompose(counts, chances, values(weights))
				s1, s2 := h.Sums(table)
				pairs := [][2]float64{{s1, want.S1}, {s2, want.S2}, {h.S2(table), want.S2}, {h.Parts.SD1, want.SD1}, {h.Parts.SD2, want.SD2}}
				for _, lambda := range []float64{-1, -0.7, 0, 2. / 3} {
					pairs = append(pairs, [2]float64{h.NewDivergence(lambda)(table), gof.PowerDivergence(counts, chances, lambda)})
				}
				for j, pair := range pairs {
					if got, want := pair[0], pair[1]; got != want && !(math.Abs(got-want) <= 1e-11*(math.Abs(want)+float64(k))+1e-15*float64(m.n)) {
						t.Errorf("%s, null %d: value %d is %v, want %v", m.name, i, j, got, want)
					}
				}

				var copied Table
				copied.Set(counts)
				if c1, c2 := h.Sums(&copied); c1 != s1 || c2 != s2 || !slices.Equal(copied.AppendTo(nil), counts) {
					t.Errorf("%s, null %d: a copy of the table gives other sums", m.name, i)
				}
			})
		}
	}
}

func TestEqualCellsHaveNoSecondPart(t *testing.T) {
	for k := 2; k < 300; k++ {
		p := equal(k, 1/float64(k))
		h := NewNull(100, p, equal(k, 1))
		tables(100, p, 1, func(table *Table) {
			if _, s2 := h.Sums(table); s2 != 0 || h.Parts.SD2 != 0 {
				t.Errorf("k = %d: S₂ = %v with standard deviation %v", k, s2, h.Parts.SD2)
			}
		})
	}
}

func TestSumsOverTheLargestZipf(t *testing.T) {
	const n, k = 1000, 1e8
	p := Zipf(k, 1)
	harmonic := math.Log(k) + 0.5772156649015329 + 1/(2*k)
	h := NewNull(n, p, equal(k, 1))
	for i, ratio := range []float64{
		p.at(0) * harmonic,
		h.Inverse / (harmonic * k * (k + 1) / 2 / n),
		h.InverseSquare / (harmonic * harmonic * k * (k + 1) * (2*k + 1) / 6 / (n * n)),
	} {
		if math.Abs(ratio-1) > 1e-12 {
			t.Errorf("sum %d is %v times the right one", i, ratio)
		}
	}
	var table Table
	table.cells, table.total, table.listed = k, n, []entry{{0, n - 1}, {k - 1, 1}}
	if _, s2 := h.Sums(&table); math.Abs(s2/(harmonic*(n-1+k)/n-k)-1) > 1e-12 {
		t.Errorf("S₂ = %v", s2)
	}
}

func TestKeysTellHypothesesApart(t *testing.T) {
	seen := map[string]bool{}
	for _, p := range []Profile{equal(4, 0.25), halves(4, 0.5), halves(4, 1.5), Zipf(4, 1), Zipf(4, 2)} {
		for _, weights := range []Profile{equal(4, 1), Steps(Run{2, 2}, Run{4, 0})} {
			seen[NewNull(9, p, weights).Key()] = true
		}
	}
	if len(seen) != 10 || !seen[NewNull(9, halves(4, 1), equal(4, 1)).Key()] {
		t.Errorf("%d keys for 10 hypotheses, or two for equal ones", len(seen))
	}
}

func TestReplicatesAllocateNothing(t *testing.T) {
	for _, m := range models {
		sampler, stream := NewModel(m.n, m.p).NewSampler(), random.New(random.Xoshiro)
		h := NewNull(m.n, Zipf(m.p.Len(), 1), equal(m.p.Len(), 1))
		divergence := h.NewDivergence(0)
		var table Table
		if allocations := testing.AllocsPerRun(20, func() {
			stream.Reset(new(random.Key), 0)
			sampler.Draw(stream, &table)
			h.Sums(&table)
			divergence(&table)
		}); allocations > 0 {
			t.Errorf("%s: %v allocations", m.name, allocations)
		}
	}
}
