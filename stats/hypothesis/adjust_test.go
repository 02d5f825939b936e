package hypothesis

import (
	"math"
	"slices"
	"testing"
)

func TestAdjustByHand(t *testing.T) {
	nan := math.NaN()
	for correction, want := range map[Correction][]float64{
		Unadjusted:         {0.04, 0.01, nan, 0.03, 0.6},
		Bonferroni:         {0.16, 0.04, nan, 0.12, 1},
		Holm:               {0.09, 0.04, nan, 0.09, 0.6},
		Hochberg:           {0.08, 0.04, nan, 0.08, 0.6},
		BenjaminiHochberg:  {0.16 / 3, 0.04, nan, 0.16 / 3, 0.6},
		BenjaminiYekutieli: {1.0 / 9, 1.0 / 12, nan, 1.0 / 9, 1},
		"other":            {nan, nan, nan, nan, nan},
	} {
		p := []float64{0.04, 0.01, nan, 0.03, 0.6}
		got := (&Adjuster{Correction: correction}).Adjust(p, p)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("%s gives %v, want %v", correction, got, want)
		}
	}
}
