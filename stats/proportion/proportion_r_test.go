//go:build r

package proportion_test

import (
	"fmt"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/hypothesis"
	"simstudy/stats/proportion"
)

// R 4.2.2.
func TestRProportions(t *testing.T) {
	var c rtest.Comparison
	sides := map[hypothesis.Alternative]string{hypothesis.TwoSided: "two.sided", hypothesis.Less: "less", hypothesis.Greater: "greater"}
	for _, xn := range [][2]float64{{0, 10}, {1, 10}, {3, 10}, {5, 10}, {10, 10}, {4, 7}, {61, 200}, {2950, 10000}} {
		x, n := xn[0], xn[1]
		for _, null := range []float64{0.3, 0.5, 0.97} {
			for side, name := range sides {
				for method, call := range map[proportion.Method]string{
					proportion.ClopperPearson: "binom.test(", proportion.Wilson: "prop.test(correct = FALSE, ",
				} {
					e := proportion.Test{Method: method, Null: null, Alternative: side, Confidence: 0.9}.Of(x, n)
					c.Expect(fmt.Sprintf("with(suppressWarnings(%s%v, %v, %v, alternative = %q, conf.level = 0.9)), c(p.value, conf.int))", call, x, n, null, name),
						e.P, e.Lower, e.Upper)
				}
			}
		}
		e := proportion.Test{Method: proportion.Jeffreys, Null: 0.3, Alternative: hypothesis.Greater, Confidence: 0.9}.Of(x, n)
		c.Expect(fmt.Sprintf("c(pbeta(0.3, %v + 0.5, %v + 0.5), (%[1]v > 0) * qbeta(0.1, %[1]v + 0.5, %[2]v + 0.5), 1)", x, n-x), e.P, e.Lower, e.Upper)
	}
	c.Check(t, 1e-9, 1e-14)
}
