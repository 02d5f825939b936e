package survival

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func sampleOf(time []float64, status []uint8, group []int32, groups int) *Sample {
	var s Sample
	s.Set(time, status, group, groups)
	return &s
}

// timeLaws draw times that are awkward for a sort or a table.
var timeLaws = []struct {
	name string
	draw func(r *rand.Rand) float64
}{
	{"exponential", func(r *rand.Rand) float64 { return r.ExpFloat64() }},
	{"whole", func(r *rand.Rand) float64 { return math.Floor(4 * r.ExpFloat64()) }},
	{"rounded", func(r *rand.Rand) float64 { return math.Floor(8*r.ExpFloat64()) / 4 }},
	{"sparse whole", func(r *rand.Rand) float64 { return math.Floor(1e9 * r.ExpFloat64()) }},
	{"follow-up", func(r *rand.Rand) float64 { return min(r.ExpFloat64(), 1) }},
	{"constant", func(*rand.Rand) float64 { return 2.5 }},
	{"skewed", func(r *rand.Rand) float64 { return math.Exp(150 * r.NormFloat64()) }},
	{"clustered", func(r *rand.Rand) float64 { return float64(1+r.IntN(2)) + math.Ldexp(r.Float64(), -r.IntN(55)) }},
	{"signed", func(r *rand.Rand) float64 { return math.Trunc(30*r.NormFloat64()) / 8 }},
}

// randomSample censors about a third of the rows.
func randomSample(r *rand.Rand, draw func(*rand.Rand) float64, n, causes, groups int) *Sample {
	time, status, group := make([]float64, n), make([]uint8, n), make([]int32, n)
	for i := range n {
		time[i], group[i] = draw(r), int32(r.IntN(groups))
		if r.IntN(3) > 0 {
			status[i] = uint8(1 + r.IntN(causes))
		}
	}
	return sampleOf(time, status, group, groups)
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// near fails unless got is within tolerance of want, absolutely or relatively.
func near[T any](t *testing.T, what string, got, want T, tolerance float64) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(tolerance, tolerance), cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

// eachSample times f on enough different samples that branches cannot be learnt.
func eachSample(b *testing.B, draw func(*rand.Rand) float64, n, groups int, f func(*Sample)) {
	r := seeded()
	samples := make([]*Sample, max(100_000/n, 1))
	for i := range samples {
		samples[i] = randomSample(r, draw, n, 1, groups)
	}
	var s Sample
	for i := 0; b.Loop(); i++ {
		next := samples[i%len(samples)]
		s.Set(next.time, next.status, next.group, groups)
		f(&s)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/row")
}
