package proportion_test

import (
	"math"
	"testing"

	"simstudy/stats/proportion"
)

func TestIntervalsWorkedByHand(t *testing.T) {
	twoSigma := math.Erf(math.Sqrt2)
	for _, c := range []struct {
		method                         proportion.Method
		x, n, confidence, lower, upper float64
	}{
		{proportion.Wald, 20, 100, twoSigma, 0.12, 0.28},
		{proportion.Wald, 0, 10, 0.95, 0, 0},
		{proportion.Wilson, 0, 12, twoSigma, 0, 0.25},
		{proportion.AgrestiCoull, 18, 96, twoSigma, 0.12, 0.28},
		{proportion.ClopperPearson, 10, 10, 0.95, math.Pow(0.025, 0.1), 1},
	} {
		got := proportion.Test{Method: c.method, Null: 0.5, Confidence: c.confidence}.Of(c.x, c.n)
		if math.Abs(got.Lower-c.lower)+math.Abs(got.Upper-c.upper) > 1e-12 {
			t.Errorf("%+v: got %v to %v", c, got.Lower, got.Upper)
		}
	}
}
