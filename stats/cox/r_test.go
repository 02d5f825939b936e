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

// expectRegression compares a fit with that of coxph.
func expectRegression(t *testing.T, c *rtest.Comparison, r *Regression, d Design) {
	t.Helper()
	c.Set("time", d.Time)
	c.Set("x", slices.Concat(d.X...))
	c.Set("w", d.Weights)
	c.Set("o", d.Offset)
	c.Do(fmt.Sprintf("status <- %s; s <- %s; g <- %s; x <- matrix(x, length(time))",
		rtest.Vector(d.Status), rtest.Vector(d.Strata), rtest.Vector(d.Cluster)))
	formula, options := "Surv(time, status) ~ x", "robust = FALSE"
	if d.Offset != nil {
		formula += " + offset(o)"
	}
	if d.Strata != nil {
		formula += " + strata(s)"
	}
	if r.Robust {
		options = "robust = TRUE"
	}
	if d.Cluster != nil {
		options += ", cluster = g"
	}
	c.Do(fmt.Sprintf("f <- coxph(%s, weights = w, ties = %q, %s, timefix = FALSE, eps = 1e-11)",
		formula, []string{"efron", "breslow"}[r.Ties], options))
	beta, covariance := coefficients(t, r, d)
	c.Expect("coef(f), vcov(f)", slices.Concat(beta, covariance)...)
	wald, _ := r.Wald()
	score, _ := r.Score()
	switch ratio, _ := r.LikelihoodRatio(); {
	case r.Robust && d.Offset != nil:
		// The robust score test of coxph leaves the offset out, so it is made from the residuals at 0.
		c.Do("null <- suppressWarnings(update(f, iter.max = 0))")
		c.Do(`u <- rowsum(residuals(null, "score", weighted = TRUE), if (is.null(g)) seq_along(time) else g)`)
		c.Expect("f$wald.test, colSums(u) %*% solve(crossprod(u), colSums(u))", wald, score)
	case r.Robust:
		c.Expect("f$wald.test, f$rscore", wald, score)
	default:
		c.Expect("f$wald.test, f$score, 2 * diff(f$loglik)", wald, score, ratio)
	}
}

func TestRRegressionOnRandomDesigns(t *testing.T) {
	var c rtest.Comparison
	c.Do("library(survival)")
	source := rand.New(rand.NewPCG(4, 5))
	for i := range 64 {
		has := func(bit int) bool { return i>>bit&1 == 1 }
		d, r := designOf(draw(source, 60, i%3 > 0)), Regression{Ties: Ties(i & 1), Robust: has(1) || has(2)}
		for range d.Time {
			if has(2) {
				d.Cluster = append(d.Cluster, source.Int32N(12))
			}
			if has(3) {
				d.Weights = append(d.Weights, 0.1+3*source.ExpFloat64())
			}
			if has(4) {
				d.Strata = append(d.Strata, int32(3*source.ExpFloat64()))
			}
			if has(5) {
				d.Offset = append(d.Offset, source.NormFloat64())
			}
		}
		expectRegression(t, &c, &r, d)
	}
	c.Check(t, 1e-6, 0)
}

func TestRRegressionOnRealData(t *testing.T) {
	models := [][4]string{
		{"na.omit(lung)", "Surv(time, status) ~ age * factor(ph.ecog > 0) + wt.loss", "sex", "inst"},
		{"retinopathy", "Surv(futime, status) ~ trt * type + risk", "laser", "id"},
		{"kidney", "Surv(time, status) ~ age + disease", "sex", "id"},
	}
	script := "library(survival)\n"
	for _, m := range models {
		script += fmt.Sprintf("d <- %s; f <- %s; y <- unclass(model.response(model.frame(f, d)))\n", m[0], m[1]) +
			fmt.Sprintf("out(y, factor(d$%s), factor(d$%s), model.matrix(f, d)[, -1]); out(nrow(d))\n", m[2], m[3])
	}
	printed := rtest.Run(t, script)
	var c rtest.Comparison
	c.Do("library(survival)")
	for i := range models {
		columns := slices.Collect(slices.Chunk(printed[2*i], int(printed[2*i+1][0])))
		d := Design{Time: columns[0], X: columns[4:]}
		for row := range d.Time {
			d.Status = append(d.Status, uint8(columns[1][row]))
			d.Strata, d.Cluster = append(d.Strata, int32(columns[2][row])-1), append(d.Cluster, int32(columns[3][row])-1)
		}
		for _, ties := range []Ties{Efron, Breslow} {
			expectRegression(t, &c, &Regression{Ties: ties, Robust: true}, d)
		}
	}
	c.Check(t, 1e-6, 0)
}
