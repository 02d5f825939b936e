//go:build r

package catalogue_test

import (
	"fmt"
	"math"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/dist"
)

// TestRFurtherLaws writes the laws that base R lacks from their definitions.
func TestRFurtherLaws(t *testing.T) {
	var r rtest.Comparison
	functions := byName()
	expect := func(expression, name string, args ...float64) { r.Expect(expression, functions[name].Call(args)) }
	r.Do("area <- function(f, a, b) integrate(f, a, b, rel.tol = 1e-12, abs.tol = 0)$value")
	for _, z := range []float64{-6, -1.3, 0.2, 2, 7} {
		for _, shape := range []float64{-3, 0.4, 2} {
			density := fmt.Sprintf("function(z) 2 * dnorm(z) * pnorm(%v * z)", shape)
			expect(fmt.Sprintf("(%s)(%v) / 2", density, z), "dsn", 1+2*z, 1, 2, shape)
			expect(fmt.Sprintf("area(%s, -15, %v)", density, z), "psn", 1+2*z, 1, 2, shape)
			expect(fmt.Sprintf("area(%s, %v, 15)", density, z), "psn_upper", 1+2*z, 1, 2, shape)
		}
		x := math.Expm1(0.5*z) / 0.5 * math.Exp(0.2*z*z/2)
		expect(fmt.Sprintf("pnorm(%v)", z), "pgh", x, 0.5, 0.2)
		expect(fmt.Sprintf("pnorm(%v, lower.tail = FALSE)", z), "pgh_upper", x, 0.5, 0.2)
		expect(fmt.Sprintf("pbinom(%v, 1, 0.3)", z), "pbern", z, 0.3)
		expect(fmt.Sprintf("ecdf(-2:4)(%v)", z), "pdunif", z, -2, 4)
		expect(fmt.Sprintf("ecdf(c(1, 2, 2, 3))(%v)", z), "pcat", z, 0.25, 0.5, 0.25)
		expect(fmt.Sprintf("approx(c(-2, 0, 3), c(0, 2, 11) / 11, %v, rule = 2)$y", z), "ppwunif", z, 1, 3, -2, 0, 3)
	}
	for _, p := range []float64{1e-20, 0.01, 0.4, 0.97} {
		expect(fmt.Sprintf("{z <- qnorm(%v); 3 + 2 * expm1(-z) / -1 * exp(0.1 * z^2 / 2)}", p), "qgh", p, -1, 0.1, 3, 2)
	}
	for _, c := range []struct {
		law    dist.Distribution
		tail   string
		lo, at float64
	}{
		{dist.Normal{SD: 1}, "pnorm(%v, ", 1, 1.5}, {dist.Normal{SD: 1}, "pnorm(%v, ", 29.9, 30.1},
		{dist.Normal{SD: 1}, "pnorm(%v, ", 200, 200.02}, {dist.Gamma{Shape: 3, Rate: 1}, "pgamma(%v, 3, ", 500, 504},
		{dist.Weibull{Shape: 2, Scale: 1}, "pweibull(%v, 2, ", 100, 100.01}, {dist.T{DF: 4}, "pt(%v, 4, ", 1e6, 3e6},
	} {
		d, ok := dist.Truncate(c.law, c.lo, math.Inf(1))
		if !ok {
			t.Fatalf("%v is refused", c)
		}
		tail := c.tail + "lower.tail = FALSE, log.p = TRUE)"
		r.Expect(fmt.Sprintf("exp("+tail+" - "+tail+")", c.at, c.lo), d.Survival(c.at))
		r.Expect(fmt.Sprint(c.at), d.InverseSurvival(d.Survival(c.at)))
	}
	r.Check(t, 1e-9, 0)
}
