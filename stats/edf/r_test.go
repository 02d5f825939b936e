//go:build r

package edf

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/hypothesis"
)

func TestRKolmogorovSmirnov(t *testing.T) {
	var exact, limit rtest.Comparison
	r := rand.New(rand.NewPCG(2, 2))
	for _, size := range [][2]int{{1, 4}, {12, 7}, {40, 40}, {99, 101}, {100, 100}, {300, 200}} {
		for _, power := range []float64{1, 1.5} {
			for _, tied := range []bool{false, true} {
				x, y := draw(r, size[0], power, tied), draw(r, size[1], 1, tied)
				for _, c := range []*rtest.Comparison{&exact, &limit} {
					c.Set("x", x)
					c.Set("y", y)
				}
				for i, name := range []string{"two.sided", "less", "greater"} {
					for reference, option := range []string{"NULL", "TRUE", "FALSE"} {
						k := KS{Alternative: alternatives[i], Reference: hypothesis.Reference(reference)}
						c := &limit
						if k.Reference == hypothesis.Exact {
							c = &exact
						}
						call := "with(ks.test(x, %s, alternative = %q, exact = %s), c(statistic, p.value))"
						one, two := must(k.OneSample(x, uniform{})), must(k.TwoSample(x, y))
						c.Expect(fmt.Sprintf(call, "punif", name, option), one.Statistic, one.P)
						if tied && k.Alternative == hypothesis.Less {
							// R 4.2 gets this one wrong (it can give p = 0), but not its mirror image.
							call, name := strings.Replace(call, "(x", "(y", 1), "greater"
							c.Expect(fmt.Sprintf(call, "x", name, option), two.Statistic, two.P)
							continue
						}
						c.Expect(fmt.Sprintf(call, "y", name, option), two.Statistic, two.P)
					}
				}
			}
		}
	}
	exact.Check(t, 1e-9, 1e-12) // R takes tails as 1 − CDF
	limit.Check(t, 1e-9, 4e-5)  // below 1, R drops the term √(2π) exp(−9π²/8) of Kolmogorov's series
}

func TestRGoftest(t *testing.T) {
	var c rtest.Comparison
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{2, 5, 10, 40, 1000} {
		x := draw(r, n, 1.1, false)
		c.Set("x", x)
		cvm, ad := CramerVonMises(x, uniform{}), AndersonDarling(x, uniform{})
		c.Expect("with(goftest::cvm.test(x), c(statistic, p.value))", cvm, CramerVonMisesLaw{n}.Survival(cvm))
		c.Expect("with(goftest::ad.test(x), c(statistic, p.value))", ad, AndersonDarlingLaw{n}.Survival(ad))
		for q := 0.005; q < 4; q *= 1.3 {
			c.Expect(fmt.Sprintf("goftest::pCvM(%v, %d, lower.tail = FALSE)", q, n), CramerVonMisesLaw{n}.Survival(q))
			c.Expect(fmt.Sprintf("min(goftest::pAD(%v, %d, lower.tail = FALSE), 1)", 6*q, n), AndersonDarlingLaw{n}.Survival(6*q))
		}
	}
	c.Check(t, 1e-9, 1e-9)
}
