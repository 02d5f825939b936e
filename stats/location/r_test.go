//go:build r

package location

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/hypothesis"
)

func TestRAgrees(t *testing.T) {
	var c rtest.Comparison
	r := rand.New(rand.NewPCG(6, 6))
	for _, size := range [][2]int{{3, 4}, {12, 7}, {49, 49}, {50, 9}, {300, 200}} {
		for _, tied := range []bool{false, true} {
			x, y, z := draw(r, size[0], 2, tied), draw(r, size[1], 0.5, tied), draw(r, 8, 1, tied)
			c.Set("x", x)
			c.Set("y", y)
			c.Set("z", z)
			for i, name := range []string{"two.sided", "less", "greater"} {
				student := func(r TResult, args string) {
					c.Expect(fmt.Sprintf("with(t.test(%s, mu = 1, alternative = %q, conf.level = 0.9), "+
						"c(statistic, p.value, stderr, parameter, conf.int))", args, name),
						r.Statistic, r.P, r.SE, r.DF, r.Lower, r.Upper)
				}
				test := TTest{Mu: 1, Alternative: alternatives[i], Confidence: 0.9}
				student(must(test.OneSample(x)), "x")
				student(must(test.TwoSample(x, y)), "x, y")
				test.Pooled = true
				student(must(test.TwoSample(x, y)), "x, y, var.equal = TRUE")

				ranks := func(w Wilcoxon, options string) {
					w.Mu, w.Alternative = 1, alternatives[i]
					call := fmt.Sprintf("wilcox.test(x, y, mu = 1, alternative = %q%s)", name, options)
					expect(&c, must(w.RankSum(x, y)), call)
					expect(&c, must(w.SignedRank(x)), strings.Replace(call, "x, y", "x", 1))
				}
				ranks(Wilcoxon{}, "")
				ranks(Wilcoxon{Reference: hypothesis.Asymptotic}, ", exact = FALSE")
				ranks(Wilcoxon{Reference: hypothesis.Asymptotic, Uncorrected: true}, ", exact = FALSE, correct = FALSE")
				if !tied && len(x) <= 50 {
					ranks(Wilcoxon{Reference: hypothesis.Exact}, ", exact = TRUE")
				}
			}
			groups := [][]float64{x, y, z}
			c.Do("d <- stack(list(x = x, y = y, z = z))")
			expect(&c, must(new(ANOVA).Test(groups)), "oneway.test(values ~ ind, d, var.equal = TRUE)")
			expect(&c, must((&ANOVA{Welch: true}).Test(groups)), "oneway.test(values ~ ind, d)")
			expect(&c, must(new(KruskalWallis).Test(groups)), "kruskal.test(values ~ ind, d)")
		}
	}
	c.Check(t, 1e-9, 0)
}

func expect(c *rtest.Comparison, test hypothesis.Test, call string) {
	c.Expect("with("+call+", c(statistic, p.value))", test.Statistic, test.P)
}
