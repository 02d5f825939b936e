//go:build r

package survival

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"simstudy/internal/testkit/rtest"
)

// againstR runs a script on tied data sets with three causes and four groups,
// and compares each line that it prints with the same line of ours. It is known
// to pass with R 4.2.2, survival 3.5 and cmprsk 2.2.
func againstR(t *testing.T, script string, ours func(s *Sample, x []float64) [][]float64) {
	r := seeded()
	program := "library(survival); library(cmprsk)\ncheck <- function(time, status, group, x) {\n" + script + "\n}\n"
	var got [][]float64
	for i, n := range []int{30, 40, 75, 90, 400, 1500} {
		s, x := randomSample(r, timeLaws[1+i%2].draw, n, 3, 4), randomSample(r, timeLaws[0].draw, n, 1, 1).time
		program += fmt.Sprintf("check(%s, %s, %s, %s)\n", rtest.Vector(s.time), rtest.Vector(s.status), rtest.Vector(s.group), rtest.Vector(x))
		got = append(got, ours(s, x)...)
	}
	near(t, "R", got, rtest.Run(t, program), 1e-9)
}

func estimates(points []Point) (xs []float64) {
	for _, p := range points {
		xs = append(xs, p.Estimate)
	}
	return xs
}

func standardErrors(points []Point) (xs []float64) {
	for _, p := range points {
		xs = append(xs, math.Sqrt(p.Variance))
	}
	return xs
}

func TestRSurvfit(t *testing.T) {
	againstR(t, `
		fit <- survfit(Surv(time, status == 2) ~ 1, timefix = FALSE)
		at <- fit$time %in% time[status > 0]
		out(fit$cumhaz[at]); out(fit$std.chaz[at])
		out(fit$surv[at]); out(ifelse(fit$surv == 0, 0, fit$surv * fit$std.err)[at])
		out((fit$surv * fit$std.chaz)[at])`,
		func(s *Sample, _ []float64) [][]float64 {
			table := s.Table()
			hazard, survival := NelsonAalen(nil, table, table.Time, 2, Aalen), KaplanMeier(nil, table, table.Time, 2, Greenwood)
			return [][]float64{
				estimates(hazard), standardErrors(hazard), estimates(survival), standardErrors(survival),
				standardErrors(KaplanMeier(nil, table, table.Time, 2, Aalen)),
			}
		})
}

// The variance of cuminc is another estimator; that of survfit is Greenwood's.
func TestRCumulativeIncidence(t *testing.T) {
	againstR(t, `
		times <- sort(unique(time[status > 0]))
		for (cause in list(status, ifelse(status == 2, 0, status))) {
			out(timepoints(cuminc(time, cause), times)$est["1 1", ])
			fit <- survfit(Surv(time + 1, factor(cause)) ~ 1, timefix = FALSE)
			at <- fit$time %in% (times + 1)
			out(fit$pstate[at, 2]); out(fit$std.err[at, 2])
		}`,
		func(s *Sample, _ []float64) (lines [][]float64) {
			for _, among := range [][]uint8{nil, {1, 3}} {
				points := PartialTransition(nil, s.Table(), s.Table().Time, 1, among, Greenwood)
				lines = append(lines, estimates(points), estimates(points), standardErrors(points))
			}
			return lines
		})
}

func TestRSurvdiff(t *testing.T) {
	againstR(t, `
		for (rho in c(0, 1, 0.5)) out(survdiff(Surv(time, status > 0) ~ group, rho = rho)$chisq)
		out(survdiff(Surv(rank(x), status > 0) ~ I(group %% 2))$chisq)`,
		func(s *Sample, x []float64) (lines [][]float64) {
			add := func(test LogRank, s *Sample) {
				statistic, _, err := test.Test(s)
				if err != nil {
					t.Fatal(err)
				}
				lines = append(lines, []float64{statistic})
			}
			add(LogRank{}, s)
			add(LogRank{Weights: FlemingHarrington, Rho: 1}, s)
			add(LogRank{Weights: FlemingHarrington, Rho: 0.5}, s)
			halves := make([]int32, len(x))
			for i := range x {
				halves[i] = s.group[i] % 2
			}
			add(LogRank{}, sampleOf(x, s.status, halves, 2))
			return lines
		})
}

func TestRWeightedLeastSquares(t *testing.T) {
	againstR(t, `
		fit <- survfit(Surv(time, status > 0) ~ 1, timefix = FALSE)
		w <- ifelse(status > 0, (-diff(c(1, fit$surv)) / fit$n.event)[match(time, fit$time)], 0)
		out(sum(w * x), coef(lm(time ~ x, weights = w)))`,
		func(s *Sample, x []float64) [][]float64 {
			var k Integrals
			var fit Regression
			if err := k.Compute(s, [][]float64{x}, true); err != nil {
				t.Fatal(err)
			}
			if err := fit.Fit(s, s.time, [][]float64{slices.Repeat([]float64{1}, len(x)), x}, true); err != nil {
				t.Fatal(err)
			}
			return [][]float64{slices.Concat(k.Estimates, fit.Coefficients)}
		})
}
