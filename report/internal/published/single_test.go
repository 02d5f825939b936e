package published

import (
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/sim/measures"
)

func TestRoundingAndTheEnds(t *testing.T) {
	for _, c := range []struct {
		ours, printed float64
		decimals      int
		agrees        bool
	}{
		{0.0549, 0.05, 2, true}, {0.0549, 0.05, 4, false}, {0.058, 0.05, 2, false},
		{0, 0, 6, true}, {1, 1, 6, true}, {1, 0.999998, 6, true}, {1, 0.9999, 6, false}, {math.NaN(), 0.05, 2, false},
	} {
		const n = 1_000_000
		_, p := pair{&Claim{Value: c.printed, decimals: c.decimals, replications: n}, &measures.Row{Measure: "rejection", Value: c.ours, Replications: n}, 0}.test()
		if p > falseAlarm != c.agrees {
			t.Errorf("%+v: p = %v", c, p)
		}
	}
}

func TestComparisonHoldsItsLevel(t *testing.T) {
	const trials, n = 4000, 200
	source := rand.New(rand.NewPCG(1, 2))
	draw := func(p float64) (rate float64) {
		for range n {
			if source.Float64() < p {
				rate++
			}
		}
		return rate / n
	}
	for _, rate := range []float64{0.002, 0.05, 0.5} {
		alarms := 0
		for range trials {
			printed := Claim{Value: math.Round(100*draw(rate)) / 100, decimals: 2, replications: n}
			if _, p := (pair{&printed, &measures.Row{Measure: "rejection", Value: draw(rate), Replications: n}, 0}).test(); p <= 0.05 {
				alarms++
			}
		}
		if alarms > trials/20 {
			t.Errorf("rate %v: %d alarms in %d at the 5%% level", rate, alarms, trials)
		}
	}
}
