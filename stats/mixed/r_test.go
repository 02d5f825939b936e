//go:build r

package mixed

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/regress"
)

// The default optimiser of lme4 stops at about four digits, so it is given a tighter one.
const prelude = `suppressMessages(library(lmerTest))
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhobeg = 0.05, rhoend = 1e-10, maxfun = 1e5),
  calc.derivs = FALSE, check.conv.singular = "ignore", check.scaleX = "ignore", check.rankX = "silent.drop.cols")`

// expect compares a fit with R's fit f: each coefficient, a contrast and a joint test.
func expect(t *testing.T, c *rtest.Comparison, label string, m *Model, d Data) {
	t.Helper()
	if err := m.Fit(d); err != nil {
		t.Fatalf("%s: %v", label, err)
	}
	p := len(d.X)
	rows := append(identity(p), make([]float64, p))
	rows[p][0], rows[p][p-1] = 0.5, -2
	for _, l := range rows {
		estimate, se, df := infer(t, m, l)
		c.Expect(fmt.Sprintf("{%q; contest1D(f, %s)[1:3]}", label, rtest.Vector(l)), estimate, se, df)
	}
	estimates, covariance := make([]float64, p-1), make([]float64, p*p)
	for j := range estimates {
		estimates[j], _ = m.Estimate(rows[j+1])
	}
	reference, _ := m.Covariance(covariance, rows[1:p])
	statistic, pValue, err := regress.Wald(estimates, covariance, reference)
	if err != nil {
		t.Fatalf("%s: %v", label, err)
	}
	// A p-value far in the tail is compared by its logarithm.
	c.Expect(fmt.Sprintf("{%q; j <- contestMD(f, diag(%d)[-1, , drop = FALSE]); c(j[4:5], log(j[[6]]) - 1)}", label, p),
		reference.DF, statistic, math.Log(pValue)-1)
	variances := []float64{m.ResidualVariance()}
	for a := range d.Z {
		variances = append(variances, m.EffectCovariance(a, a))
	}
	c.Expect(fmt.Sprintf("{%q; c(sigma(f)^2, unlist(lapply(VarCorr(f), diag)))}", label), variances...)
	fitted := make([]float64, len(d.Y))
	m.Fitted(fitted, d)
	c.Expect(fmt.Sprintf("{%q; head(fitted(f), 30)}", label), fitted[:30]...)
}

func TestRRealData(t *testing.T) {
	models := []struct {
		data, fixed, random, z, group string
		blocks                        []int
	}{
		{"lme4::sleepstudy", "Reaction ~ Days", "(1 | Subject)", "1", "Subject", nil},
		{"lme4::sleepstudy", "Reaction ~ Days", "(Days | Subject)", "Days", "Subject", nil},
		{"lme4::sleepstudy", "Reaction ~ Days", "(Days || Subject)", "Days", "Subject", []int{1, 1}},
		{"nlme::Orthodont", "distance ~ age * Sex", "(age | Subject)", "age", "Subject", nil},
		{"ChickWeight", "weight ~ Time * Diet", "(Time | Chick)", "Time", "Chick", nil},
		{"nlme::Machines", "score ~ Machine", "(Machine | Worker)", "Machine", "Worker", nil},
		{"nlme::MathAchieve", "MathAch ~ SES + MEANSES + Sex * Minority", "(1 | School)", "1", "School", nil},
	}
	var script string
	for _, m := range models {
		script += fmt.Sprintf("d <- as.data.frame(%s); out(model.response(model.frame(%s, d)))\n", m.data, m.fixed) +
			fmt.Sprintf("out(model.matrix(%s, d)); out(model.matrix(~ %s, d)); out(d$%s)\n", m.fixed, m.z, m.group)
	}
	columns := rtest.Run(t, script)
	var c rtest.Comparison
	c.Do(prelude)
	for i, m := range models {
		y, n := columns[4*i], len(columns[4*i])
		d := Data{Z: slices.Collect(slices.Chunk(columns[4*i+2], n)), Blocks: m.blocks}
		d.X, d.Y = slices.Collect(slices.Chunk(columns[4*i+1], n)), y
		for _, g := range columns[4*i+3] {
			d.Cluster = append(d.Cluster, int32(g))
		}
		for _, ml := range []bool{false, true} {
			call := fmt.Sprintf("lmer(%s + %s, %s, REML = %t, control = tight)", m.fixed, m.random, m.data, !ml)
			c.Do("true <- TRUE; false <- FALSE; f <- " + call)
			expect(t, &c, call, &Model{ML: ml}, d)
		}
	}
	c.Check(t, 1e-4, 0)
}

func TestRRandomDesigns(t *testing.T) {
	var c rtest.Comparison
	c.Do(prelude + "\ntrue <- TRUE; false <- FALSE")
	r, singular := rand.New(rand.NewPCG(14, 1)), 0
	for i := range 36 {
		q, m := 1+i%2, &Model{ML: i%3 == 0}
		d := draw(r, 8+r.IntN(25), q, []float64{0, 0.3, 2}[i/12])
		if i%4 >= 2 {
			d = decorate(r, d)
		}
		c.Set("y", d.Y)
		c.Set("x", slices.Concat(d.X...))
		c.Set("w", d.Weights)
		c.Set("o", d.Offset)
		c.Do(fmt.Sprintf("g <- %s; x <- matrix(x, length(y)); s <- x[, 2]", rtest.Vector(d.Cluster)))
		c.Do(fmt.Sprintf("f <- lmer(y ~ 0 + x + (%s | g), weights = w, offset = o, REML = %t, control = tight)",
			[]string{"1", "1 + s"}[q-1], !m.ML))
		// At an intercept's variance of 0, lme4 cannot turn the correlation round and may stop short.
		c.Do(`if (length(f@theta) == 3 && f@theta[1] < 1e-4) {
  turned <- update(f, start = c(0.1, -f@theta[2] - 0.01, 0.01))
  if (logLik(turned) > logLik(f)) f <- turned
}`)
		if expect(t, &c, fmt.Sprint("design ", i), m, d); m.Singular() {
			singular++
		}
	}
	if singular < 5 {
		t.Errorf("only %d of the fits are singular", singular)
	}
	c.Check(t, 1e-4, 1e-7)
}
