package association_test

import (
	"errors"
	"math"
	"testing"

	"simstudy/stats/association"
	"simstudy/stats/hypothesis"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestTheLadyTastingTea(t *testing.T) {
	var table association.Table
	if err := table.Set([]float64{0, 0, 1, 1, 2}, []float64{0, 1, 0, 1, 1}, []float64{3, 1, 1, 3, 0}); err != nil {
		t.Fatal(err)
	}
	// Of the 70 choices of four cups, 1, 16, 36, 16 and 1 have 0 to 4 right.
	near(t, "the one-sided p", table.Fisher(hypothesis.Greater), 17.0/70)
	estimate, lower, upper := table.OddsRatio(hypothesis.TwoSided, 0.95)
	near(t, "the two-sided p", table.Fisher(hypothesis.TwoSided), 34.0/70)
	p, _ := table.Exact()
	near(t, "the general test's p", p, 34.0/70)
	law := func(odds float64) (chances [5]float64) {
		var total float64
		for k, ways := range []float64{1, 16, 36, 16, 1} {
			chances[k] = ways * math.Pow(odds, float64(k))
			total += chances[k]
		}
		for k := range chances {
			chances[k] /= total
		}
		return chances
	}
	fitted := law(estimate)
	near(t, "the mean at the estimate", fitted[1]+2*fitted[2]+3*fitted[3]+4*fitted[4], 3)
	near(t, "the tail at the lower end", law(lower)[3]+law(lower)[4], 0.025)
	near(t, "the tail at the upper end", 1-law(upper)[4], 0.025)
	near(t, "X²", table.ChiSquared(false).Statistic, 2)
	near(t, "Yates's X²", table.ChiSquared(true).Statistic, 0.5)
}

func TestRankCorrelationsWorkedByHand(t *testing.T) {
	// One swap of neighbours among four: the identity and three such swaps are as concordant.
	x, y := []float64{1, 2, 3, 4}, []float64{10, 30, 20, 40}
	c := association.Correlation{Alternative: hypothesis.Greater}
	kendall, _ := c.Kendall(x, y)
	near(t, "tau", kendall.Estimate, 4.0/6)
	near(t, "its p", kendall.P, 4.0/24)
	spearman, _ := c.Spearman(x, y)
	near(t, "rho", spearman.Estimate, 0.8)
	near(t, "its p", spearman.P, 4.0/24)
	if _, err := c.Kendall(x, []float64{1, 1, 1, 1}); !errors.Is(err, association.ErrConstant) {
		t.Errorf("a constant gives %v", err)
	}
}

func TestAHugeExactTestIsRefused(t *testing.T) {
	x, y := make([]float64, 5000), make([]float64, 5000)
	for i := range x {
		x[i], y[i] = float64(i%7), float64(i%11)
	}
	var table association.Table
	if err := table.Set(x, y, nil); err != nil {
		t.Fatal(err)
	}
	if _, err := table.Exact(); !errors.Is(err, association.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
