//go:build r

package cox

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/testkit/rtest"
)

func TestRCoxph(t *testing.T) {
	var c rtest.Comparison
	c.Do("library(survival)")
	r := rand.New(rand.NewPCG(4, 4))
	for i, n := range []int{15, 20, 50, 50, 1000, 1000} {
		d := draw(r, n, i%2 == 1)
		c.Set("time", d.Time)
		c.Set("x", slices.Concat(d.Terms...))
		c.Do("status <- " + rtest.Vector(d.Status))
		for ties, name := range []string{"efron", "breslow"} {
			fit, err := (&Model{Ties: Ties(ties)}).Fit(d)
			if err != nil {
				t.Fatal(err)
			}
			c.Do(fmt.Sprintf("f <- coxph(Surv(time, status) ~ matrix(x, ncol = 3), ties = %q, timefix = FALSE, eps = 1e-11)", name))
			c.Expect("coef(f), sqrt(diag(vcov(f)))", slices.Concat(fit.Coefficients, fit.SE)...)
			c.Expect("2 * diff(f$loglik), f$wald.test, f$score", fit.LikelihoodRatio, fit.Wald, fit.Score)
		}
	}
	c.Check(t, 1e-7, 0)
}
