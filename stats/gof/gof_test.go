package gof

import (
	"math"
	"testing"
)

// With e = 1, 2, 2, 5 the excesses are 2, −2, 1, −1.
var (
	counts = []int{3, 0, 3, 4}
	null   = []float64{0.1, 0.2, 0.2, 0.5}
)

func TestByHand(t *testing.T) {
	plain, weighted := Decompose(counts, null, nil), Decompose(counts, null, []float64{2, 2, 0, 0})
	for name, c := range map[string][2]float64{
		"X²":           {Pearson(counts, null), 4 + 2 + 0.5 + 0.2},
		"S₁":           {plain.S1, 2 + 3 + 0 + 0.4},
		"S₂":           {plain.S2, 2 - 1 + 0.5 - 0.2},
		"SD1":          {plain.SD1, math.Sqrt(5.4)},
		"SD2":          {plain.SD2, math.Sqrt(0.6)},
		"z":            {plain.PearsonZ(), 3.7 / math.Sqrt(6)},
		"c = 3":        {plain.Statistic(3), (2.4 + 3.9) / math.Sqrt(5.4)},
		"its law":      {plain.Law(3).S, 1},
		"weighted S₂":  {weighted.S2, 2},
		"weighted SD2": {weighted.SD2, math.Sqrt(4.4)},
		"λ = 1":        {PowerDivergence(counts, null, 1), 6.7},
		"G²":           {PowerDivergence(counts, null, 0), 2 * (3*math.Log(3) + 3*math.Log(1.5) + 4*math.Log(0.8))},
		"λ = −½":       {PowerDivergence(counts, null, -0.5), 8 * (10 - math.Sqrt(3) - math.Sqrt(6) - math.Sqrt(20))},
		"λ = −1":       {PowerDivergence([]int{1, 3}, []float64{0.5, 0.5}, -1), 4 * math.Log(4./3)},
		"λ = −2":       {PowerDivergence([]int{1, 3}, []float64{0.5, 0.5}, -2), 4. / 3},
		"empty cell":   {PowerDivergence(counts, null, -1), math.Inf(1)},
	} {
		if !near(c[0], c[1], 1e-14) {
			t.Errorf("%s = %v, want %v", name, c[0], c[1])
		}
	}
}

func TestPowerDivergenceIsContinuousAtItsPoles(t *testing.T) {
	full := []int{3, 1, 2, 4}
	for _, pole := range []float64{0, -1} {
		for _, step := range []float64{-1e-12, 1e-12} {
			if got, want := PowerDivergence(full, null, pole+step), PowerDivergence(full, null, pole); !near(got, want, 1e-11) {
				t.Errorf("λ = %v: %v, want %v", pole+step, got, want)
			}
		}
	}
}

// All 3⁴ sequences of four draws give the exact moments.
func TestNullMoments(t *testing.T) {
	p, weights := []float64{0.1, 0.3, 0.6}, []float64{0.5, 2.5, 0}
	var mean1, mean2, var1, var2 float64
	var parts Parts
	for sequence := range 81 {
		table, chance := make([]int, 3), 1.0
		for range 4 {
			table[sequence%3]++
			chance *= p[sequence%3]
			sequence /= 3
		}
		parts = Decompose(table, p, weights)
		mean1, var1 = mean1+chance*parts.S1, var1+chance*(parts.S1-2)*(parts.S1-2)
		mean2, var2 = mean2+chance*parts.S2, var2+chance*parts.S2*parts.S2
	}
	if !near(mean1, 2, 1e-13) || math.Abs(mean2) > 1e-13 || !near(var1, parts.SD1*parts.SD1, 1e-13) || !near(var2, parts.SD2*parts.SD2, 1e-13) {
		t.Errorf("means %v and %v, variances %v and %v; parts %+v", mean1, mean2, var1, var2, parts)
	}
}
