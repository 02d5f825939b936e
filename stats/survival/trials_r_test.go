//go:build r

package survival

import (
	"fmt"
	"math"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/hypothesis"
)

// thirds returns strata made from x, as floor(30 * x) %% 3 does in R.
func thirds(x []float64) (stratum []int32) {
	for _, v := range x {
		stratum = append(stratum, int32(30*v)%3)
	}
	return stratum
}

func TestRStrata(t *testing.T) {
	againstR(t, `
		site <- floor(30 * x) %% 3
		for (rho in c(0, 1, 0.5)) {
			out(survdiff(Surv(time, status > 0) ~ group + strata(site), rho = rho)$chisq)
			fit <- survdiff(Surv(time, status > 0) ~ I(group %% 2) + strata(site), rho = rho)
			out(sum(fit$obs[2, ] - fit$exp[2, ]) / sqrt(fit$var[2, 2]))
		}`,
		func(s *Sample, x []float64) (lines [][]float64) {
			halves := make([]int32, len(x))
			for i := range x {
				halves[i] = s.group[i] % 2
			}
			var four, two Sample
			four.Stratify(s, thirds(x), 3)
			two.Stratify(sampleOf(s.time, s.status, halves, 2), thirds(x), 3)
			for _, test := range []LogRank{{}, {Weights: FlemingHarrington, Rho: 1}, {Weights: FlemingHarrington, Rho: 0.5}} {
				statistic, _, _ := test.Test(&four)
				z, _ := test.Z(&two)
				lines = append(lines, []float64{statistic}, []float64{z})
			}
			return lines
		})
}

func TestRRestrictedMean(t *testing.T) {
	againstR(t, `
		fit <- survfit(Surv(time, status > 0) ~ group)
		for (tau in c(2, 2.6, 5)) out(t(summary(fit, rmean = tau)$table[, c("rmean", "se(rmean)")]))`,
		func(s *Sample, _ []float64) (lines [][]float64) {
			for _, tau := range []float64{2, 2.6, 5} {
				var line []float64
				for _, c := range s.Curves() {
					mean := c.RestrictedMean(tau)
					line = append(line, mean.Estimate, math.Sqrt(mean.Variance))
				}
				lines = append(lines, line)
			}
			return lines
		})
}

// R has NA for a quantile or a limit that the curves do not reach. The script puts our conventions
// in its place, and makes the limits monotone, as R otherwise need not find the first crossing.
func TestRQuantiles(t *testing.T) {
	againstR(t, `
		for (scale in c("plain", "log", "log-log")) for (g in 0:3) {
			fit <- survfit(Surv(time, status > 0) ~ 1, subset = group == g, conf.type = scale, conf.int = 2 * pnorm(1.5) - 1)
			known <- fit$surv < 1 & fit$surv > 0
			fit$lower[known] <- cummin(fit$lower[known]); fit$upper[known] <- cummin(fit$upper[known])
			q <- quantile(fit, c(0.1, 0.2, 0.25, 1 / 3, 0.5, 0.75, 0.9))
			out(replace(q$quantile, is.na(q$quantile), -1))
			out(replace(q$lower, is.na(q$lower), max(fit$time)))
			out(replace(q$upper, is.na(q$upper), Inf))
		}`,
		func(s *Sample, _ []float64) (lines [][]float64) {
			for _, scale := range []Scale{Plain, Log, LogLog} {
				for _, c := range s.Curves() {
					var quantiles, lowers, uppers []float64
					for _, p := range []float64{0.1, 0.2, 0.25, 1. / 3, 0.5, 0.75, 0.9} {
						q := c.Quantile(p)
						if math.IsNaN(q) {
							q = -1
						}
						lower, upper := c.QuantileInterval(p, 1.5, scale)
						quantiles, lowers, uppers = append(quantiles, q), append(lowers, lower), append(uppers, upper)
					}
					lines = append(lines, quantiles, lowers, uppers)
				}
			}
			return lines
		})
}

// The script takes the statistics from their definition. Of mvtnorm's algorithms, Miwa's is exact but needs
// full rank, and that of Genz and Bretz draws random numbers. It is known to pass with mvtnorm 1.1.
func TestRMaxCombo(t *testing.T) {
	program := `library(mvtnorm); set.seed(1)
	check <- function(time, status, group, rho, gamma, algorithm) {
		count <- function(f) sapply(sort(unique(time[status > 0])), f)
		y <- count(function(t) sum(time >= t)); d <- count(function(t) sum(time == t & status > 0))
		y2 <- count(function(t) sum(time >= t & group)); d2 <- count(function(t) sum(time == t & status > 0 & group))
		s <- head(c(1, cumprod(1 - d / y)), -1)
		variance <- function(rho, gamma) sum((s^rho * (1 - s)^gamma)^2 * d * (y - d) / pmax(y - 1, 1) * y2 * (y - y2) / y^2)
		m <- length(rho)
		v <- outer(1:m, 1:m, Vectorize(function(i, j) variance((rho[i] + rho[j]) / 2, (gamma[i] + gamma[j]) / 2)))
		z <- sapply(1:m, function(i) sum(s^rho[i] * (1 - s)^gamma[i] * (d2 - d * y2 / y))) / sqrt(diag(v))
		outside <- function(lower, upper) 1 - pmvnorm(rep(lower, m), rep(upper, m), corr = cov2cor(v), algorithm = algorithm)
		out(max(abs(z)), outside(-max(abs(z)), max(abs(z))), min(z), outside(min(z), Inf), max(z), outside(-Inf, max(z)))
	}
	`
	const random, exact = "GenzBretz(maxpts = 2e7, abseps = 2e-6)", "Miwa(steps = 4096)"
	r := seeded()
	var got [][]float64
	for i, c := range []struct {
		rho, gamma []float64
		algorithm  string
	}{
		{[]float64{0, 0, 1, 1}, []float64{0, 1, 0, 1}, random},
		{[]float64{0, 0, 1}, []float64{0, 1, 0}, random},
		{[]float64{0, 0, 0.5, 0.5}, []float64{0, 0.5, 0, 0.5}, exact},
		{[]float64{0, 0, 3, 1, 0}, []float64{0, 1, 0, 1, 4}, exact},
	} {
		s := randomSample(r, timeLaws[2].draw, 60+40*i, 1, 2)
		program += fmt.Sprintf("check(%s, %s, %s, %s, %s, %s)\n", rtest.Vector(s.time), rtest.Vector(s.status),
			rtest.Vector(s.group), rtest.Vector(c.rho), rtest.Vector(c.gamma), c.algorithm)
		var test MaxCombo
		for j, rho := range c.rho {
			test.Exponents = append(test.Exponents, [2]float64{rho, c.gamma[j]})
		}
		var line []float64
		for _, test.Alternative = range []hypothesis.Alternative{hypothesis.TwoSided, hypothesis.Less, hypothesis.Greater} {
			statistic, p, _, _ := test.Test(s)
			line = append(line, statistic, p)
		}
		got = append(got, line)
	}
	want := rtest.Run(t, program)
	near(t, "R", got, want, 5e-6)
}
