package solve

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"simstudy/internal/num/empirical"
)

func newSearch(source rand.Source, power func(float64) float64, step float64, levels ...float64) *search {
	return &search{levels: levels, step: step, target: 0.9, tolerance: 0.005, budget: 500_000, simulate: func(x float64, n int64) (point, error) {
		return point{x, int64(distuv.Binomial{N: float64(n), P: power(x), Src: source}.Rand()), n}, nil
	}}
}

// zTest is the power of the one-sided z test at 2.5%; it is 0.9 where effect √n = k.
func zTest(effect, n float64) float64 {
	return distuv.UnitNormal.CDF(effect*math.Sqrt(n) - empirical.Z95)
}

const k = empirical.Z95 + 1.2815515655446004

func TestIntervalsCoverTheExactRoot(t *testing.T) {
	const runs = 400
	source := rand.NewPCG(1, 2)
	for name, c := range map[string]struct {
		power      func(float64) float64
		step, want float64
		levels     []float64
	}{
		"n":       {func(n float64) float64 { return zTest(0.32, n) }, 1, math.Ceil(k * k / 0.32 / 0.32), []float64{2, 5000}},
		"small n": {func(n float64) float64 { return zTest(1.7, n) }, 1, 4, []float64{1, 50}},
		"even n":  {func(n float64) float64 { return zTest(0.32, n) }, 2, 104, []float64{2, 400}},
		"effect":  {func(d float64) float64 { return zTest(d, 25) }, 0, k / 5, []float64{0, 1, 30}},
		"falling": {func(sd float64) float64 { return zTest(1/sd, 25) }, 0, 5 / k, []float64{0.1, 10}},
	} {
		covered := 0.0
		for range runs {
			a, err := newSearch(source, c.power, c.step, c.levels...).run()
			if err != nil || a.verdict != Solved || math.Abs(a.x/c.want-1) > 0.02 {
				t.Fatalf("%s: %+v, want %v; %v", name, a, c.want, err)
			}
			if a.lower <= c.want && c.want <= a.upper {
				covered++
			}
		}
		if covered/runs < 0.95-4*math.Sqrt(0.95*0.05/runs) {
			t.Errorf("%s: coverage %v", name, covered/runs)
		}
	}
}

func TestVerdicts(t *testing.T) {
	source := rand.NewPCG(3, 4)
	for _, c := range []struct {
		levels []float64
		budget int64
		want   Verdict
	}{
		{[]float64{10, 50, 95}, 500_000, OutOfReach},
		{[]float64{110, 500}, 500_000, AlreadyReached},
		{[]float64{10, 500}, 5000, Imprecise},
	} {
		s := newSearch(source, func(n float64) float64 { return zTest(0.32, n) }, 1, c.levels...)
		s.budget = c.budget
		if a, err := s.run(); err != nil || a.verdict != c.want {
			t.Errorf("%v: %+v, want %s; %v", c.levels, a, c.want, err)
		}
	}
}

func TestAnIntervalOfOneValueIsPrecise(t *testing.T) {
	s := search{levels: []float64{2, 100}, step: 1}
	if a := s.conclude(17.5, 0.4, true, false); a != (answer{Solved, 18, 18, 18}) {
		t.Errorf("%+v", a)
	}
	if a := s.conclude(17.5, 0.6, true, false); a != (answer{Imprecise, 18, 17, 19}) {
		t.Errorf("%+v", a)
	}
}

func TestAnIntervalThatPassesTheRangeIsOpen(t *testing.T) {
	s, inf := search{levels: []float64{150, 248}, step: 1}, math.Inf(1)
	for _, c := range []struct {
		root, half float64
		rising     bool
		want       answer
	}{
		{252, 4.5, true, answer{OpenEnded, 248, 248, inf}},
		{246, 4.5, true, answer{OpenEnded, 246, 242, inf}},
		{151, 4.5, true, answer{OpenEnded, 151, -inf, 156}},
		{151, 4.5, false, answer{OpenEnded, 151, -inf, 155}},
		{151, 1.5, true, answer{Solved, 151, 150, 153}},
		{247, 1.5, false, answer{Solved, 247, 245, 248}},
	} {
		if got := s.conclude(c.root, c.half, c.rising, true); got != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}
