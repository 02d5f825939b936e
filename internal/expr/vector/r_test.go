//go:build r

package vector

import (
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/internal/testkit/rtest"
)

func TestRGivesTheSameValues(t *testing.T) {
	var c rtest.Comparison
	r := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{9, 10, 101} {
		y, group := make([]float64, n), make([]float64, n)
		for i := range y {
			y[i], group[i] = math.Round(8*r.NormFloat64())/4, float64(1+i%3)
		}
		c.Set("y", y)
		c.Set("group", group)
		sources := []string{
			"mean(y)", "mean(y, 0.1)", "mean(y, 0.25)", "var(y)", "sd(y[group == 2])", "median(y)", "mad(y)", "IQR(y)",
			"quantile(y, 0.3)", "cor(y, group)", "cov(y, group)", "cor(rank(y), rank(group))", "prod(abs(y) + 1)",
		}
		// A weighted sum tells the order of a vector as well as its values.
		for _, v := range []string{
			"sort(y)", "rev(y)", "rank(y)", "order(y)", "cumsum(y)", "cummin(y)", "cummax(y)", "diff(y)", "ave(y, group)",
			"which(y > 0)", "sort(unique(y))", "pmax(y, 0)", "ifelse(y > 0, y, group)", "rep(y, 2)", "quantile(y, seq(0, 1, 0.1))",
		} {
			sources = append(sources, "sum("+v+" / seq(1, length("+v+")))")
		}
		for _, source := range sources {
			got, err := mustCompile(t, source, &y, &group)()
			if err != nil {
				t.Fatal(source, err)
			}
			c.Expect(source, got)
		}
	}
	c.Check(t, 1e-12, 1e-14)
}
