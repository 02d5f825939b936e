//go:build r

package location_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/hypothesis"
	"simstudy/stats/location"
)

// R 4.2.2.
func TestRSpreads(t *testing.T) {
	var c rtest.Comparison
	r := rand.New(rand.NewPCG(3, 3))
	for _, sizes := range [][]int{{3, 4}, {10, 25, 7}, {200, 31, 20, 5}} {
		groups := make([][]float64, len(sizes))
		var y []float64
		for g, n := range sizes {
			for range n {
				groups[g] = append(groups[g], 100+float64(g+1)*r.ExpFloat64())
			}
			y = append(y, groups[g]...)
		}
		c.Set("y", y)
		c.Do(fmt.Sprintf("g <- factor(rep(1:%d, %s))", len(sizes), rtest.Vector(sizes)))
		for _, trim := range []float64{0, 0.1, 0.25, 0.5} {
			test, _ := (&location.Levene{Trim: trim}).Test(groups)
			c.Expect(fmt.Sprintf("unlist(anova(lm(abs(y - ave(y, g, FUN = function(x) mean(x, %v))) ~ g))[1, 4:5])", trim), test.Statistic, test.P)
		}
		test, _ := location.Bartlett(groups)
		c.Expect("with(bartlett.test(y, g), c(statistic, p.value))", test.Statistic, test.P)
		for side, name := range map[hypothesis.Alternative]string{hypothesis.TwoSided: "two.sided", hypothesis.Less: "less", hypothesis.Greater: "greater"} {
			e, _ := (&location.VarianceRatio{Ratio: 0.5, Alternative: side, Confidence: 0.9}).Test(groups[0], groups[1])
			c.Expect(fmt.Sprintf("with(var.test(y[g == 1], y[g == 2], 0.5, %q, 0.9), c(statistic, p.value, estimate, conf.int))", name),
				e.Statistic, e.P, e.Estimate, e.Lower, e.Upper)
		}
	}
	c.Check(t, 1e-9, 0)
}
