//go:build r

package association_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/association"
	"simstudy/stats/hypothesis"
)

var sides = map[hypothesis.Alternative]string{hypothesis.TwoSided: "two.sided", hypothesis.Less: "less", hypothesis.Greater: "greater"}

// R 4.2.2.
func TestRCorrelations(t *testing.T) {
	var c rtest.Comparison
	c.Do("of <- function(...) with(suppressWarnings(cor.test(x, y, conf.level = 0.9, ...)), c(statistic, p.value, estimate, if (exists('conf.int')) conf.int))")
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{4, 7, 9, 10, 25, 49, 50, 300, 1400} {
		for _, grain := range []float64{1e9, 2} {
			x, y := make([]float64, n), make([]float64, n)
			for i := range x {
				x[i] = math.Round(grain * r.NormFloat64())
				y[i] = math.Round(x[i]/math.Sqrt(float64(n)) + grain*r.NormFloat64())
			}
			c.Set("x", x)
			c.Set("y", y)
			for side, name := range sides {
				test := association.Correlation{Alternative: side, Confidence: 0.9}
				for method, f := range map[string]func(x, y []float64) (hypothesis.Estimated, error){
					"pearson": test.Pearson, "spearman": test.Spearman, "kendall": test.Kendall,
				} {
					e, err := f(x, y)
					if err != nil {
						t.Fatal(err)
					}
					ours := []float64{e.Statistic, e.P, e.Estimate, e.Lower, e.Upper}
					if method != "pearson" {
						ours = ours[:3]
					}
					c.Expect(fmt.Sprintf("of(method = %q, alternative = %q) # n = %d", method, name, n)+"\n", ours...)
				}
			}
		}
	}
	c.Check(t, 1e-9, 1e-12)
}

func TestRTables(t *testing.T) {
	var exact, solved rtest.Comparison
	r := rand.New(rand.NewPCG(2, 2))
	for _, size := range [][3]int{{2, 2, 8}, {2, 2, 9}, {2, 2, 40}, {2, 2, 900}, {2, 3, 30}, {5, 2, 80}, {3, 3, 45}, {4, 4, 30}} {
		x, y := make([]float64, size[2]), make([]float64, size[2])
		for i := range x {
			x[i] = float64(i % size[0])
			y[i] = float64(min(r.IntN(size[1])+r.IntN(4)/3*int(x[i]), size[1]-1))
		}
		var table association.Table
		if err := table.Set(x, y, nil); err != nil {
			t.Fatal(err)
		}
		for _, c := range []*rtest.Comparison{&exact, &solved} {
			c.Set("x", x)
			c.Set("y", y)
		}
		for yates, word := range map[bool]string{true: "TRUE", false: "FALSE"} {
			test := table.ChiSquared(yates)
			exact.Expect("with(suppressWarnings(chisq.test(x, y, correct = "+word+")), c(statistic, p.value))", test.Statistic, test.P)
		}
		p, err := table.Exact()
		if err != nil {
			t.Fatal(err)
		}
		exact.Expect("fisher.test(x, y)$p.value", p)
		for side, name := range sides {
			if !table.Fourfold() {
				break
			}
			estimate, lower, upper := table.OddsRatio(side, 0.9)
			exact.Expect(fmt.Sprintf("fisher.test(x, y, alternative = %q)$p.value", name), table.Fisher(side))
			// R solves for an odds ratio, or for its inverse if it is above 1, to about 1e-4.
			fold := func(odds float64) float64 { return min(odds, 1/odds) }
			solved.Expect(fmt.Sprintf("with(fisher.test(x, y, alternative = %q, conf.level = 0.9), pmin(c(estimate, conf.int), 1 / c(estimate, conf.int)))", name),
				fold(estimate), fold(lower), fold(upper))
		}
	}
	exact.Check(t, 1e-9, 1e-14)
	solved.Check(t, 0, 1.3e-4)
}
