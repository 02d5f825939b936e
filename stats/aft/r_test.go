//go:build r

package aft

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/testkit/rtest"
)

// The covariance of log hazard ratios comes from that of survreg by the delta method.
const prelude = `library(survival)
hazards <- function(f) {
  b <- coef(f)
  slopes <- (cbind(-diag(length(b)), b) / f$scale)[, seq_len(nrow(vcov(f)))]
  c(-b / f$scale, slopes %*% vcov(f) %*% t(slopes), f$scale)
}`

// expect compares the fits of every family and metric with those of survreg.
func expect(t *testing.T, c *rtest.Comparison, d Data) {
	t.Helper()
	c.Set("time", d.Time)
	c.Set("x", slices.Concat(d.X...))
	c.Set("w", d.Weights)
	c.Set("o", d.Offset)
	c.Do("x <- matrix(x, length(time))[, -1]; if (is.null(o)) o <- 0 * time; status <- " + rtest.Vector(d.Status))
	for i, name := range []string{"weibull", "exponential", "lognormal", "loglogistic"} {
		c.Do(fmt.Sprintf("f <- survreg(Surv(time, status) ~ x + offset(o), weights = w, dist = %q, rel.tolerance = 1e-13)", name))
		c.Expect("coef(f), vcov(f)[seq_along(coef(f)), seq_along(coef(f))], f$scale", all(t, &Model{Family: families[i]}, d)...)
		if families[i].Proportional() {
			c.Expect("hazards(f)", all(t, &Model{Family: families[i], Hazard: true}, d)...)
		}
	}
}

// all returns the coefficients, their covariance and the scale.
func all(t *testing.T, m *Model, d Data) (values []float64) {
	t.Helper()
	var rows [][]float64
	for j := range d.X {
		estimate, _ := coefficient(t, m, d, j)
		rows, values = append(rows, unit(len(d.X), j)), append(values, estimate)
	}
	covariance := make([]float64, len(rows)*len(rows))
	_, _ = m.Covariance(covariance, rows)
	return append(append(values, covariance...), m.Scale())
}

func TestRRandomDesigns(t *testing.T) {
	var c rtest.Comparison
	c.Do(prelude)
	r := rand.New(rand.NewPCG(14, 5))
	for i := range 24 {
		d := draw(r, []int{30, 100, 1000}[i%3], []float64{0.4, 1.5}[i/12])
		for range d.Time {
			if i%2 == 1 {
				d.Weights = append(d.Weights, 0.1+r.ExpFloat64())
			}
			if i%4 >= 2 {
				d.Offset = append(d.Offset, r.Float64())
			}
		}
		expect(t, &c, d)
	}
	c.Check(t, 1e-6, 0)
}

func TestRRealData(t *testing.T) {
	models := [][2]string{
		{"na.omit(lung)", "Surv(time, status) ~ age * sex + factor(ph.ecog) + wt.loss"},
		{"veteran", "Surv(time, status) ~ trt * celltype + karno"},
		{"ovarian", "Surv(futime, fustat) ~ age + rx"},
	}
	script := "library(survival)\n"
	for _, m := range models {
		script += fmt.Sprintf("d <- %s; f <- %s; y <- unclass(model.response(model.frame(f, d)))\n", m[0], m[1]) +
			"out(y, model.matrix(f, d)); out(nrow(d))\n"
	}
	printed := rtest.Run(t, script)
	var c rtest.Comparison
	c.Do(prelude)
	for i := range models {
		columns := slices.Collect(slices.Chunk(printed[2*i], int(printed[2*i+1][0])))
		d := Data{Time: columns[0], X: columns[2:]}
		for _, status := range columns[1] {
			d.Status = append(d.Status, uint8(status))
		}
		expect(t, &c, d)
	}
	c.Check(t, 1e-6, 0)
}
