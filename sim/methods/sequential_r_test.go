//go:build r

package methods_test

import (
	"math"
	"strings"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/internal/testkit/simtest"
)

// Both sides simulate as many trials, so a difference has √2 times our Monte Carlo
// error. rpact enrols at equal intervals and we at random, which moves the dates a little.
// It is known to pass with rpact 3.3.4.
func TestRSimulatedTrials(t *testing.T) {
	summary := simtest.Run(t, builtInRegistry(), `replications = 10_000
alpha = 0.025
[data]
generator = "lifetimes"
n = 200
populations = [
  { lifetime = { dist = "exponential", rate = "log(2) / 12" } },
  { lifetime = { dist = "exponential", rate = "0.7 * log(2) / 12" } },
]
censoring = { dist = "exponential", rate = "-log(0.95) / 12" }
accrual = { dist = "uniform", max = 18 }
analysis = { events = 300 }
[methods.m]
use = "sequential"
of = { use = "logrank", alternative = "less" }
looks = { events = [100, 200, 300] }
spending = "obrien-fleming"
futility = [0.5, 1]`)
	want := rtest.Run(t, `suppressMessages(library(rpact))
		design <- getDesignGroupSequential(kMax = 3, typeOfDesign = "asOF", futilityBounds = c(0.5, 1))
		s <- getSimulationSurvival(design, lambda2 = log(2) / 12, hazardRatio = 0.7, directionUpper = FALSE,
			accrualTime = c(0, 18), maxNumberOfSubjects = 400, plannedEvents = c(100, 200, 300),
			dropoutRate1 = 0.05, dropoutRate2 = 0.05, dropoutTime = 12, maxNumberOfIterations = 10000, seed = 1)
		trials <- getData(s)
		stops <- trials[!duplicated(trials$iterationNumber, fromLast = TRUE), ]
		out(s$overallReject, s$rejectPerStage, s$futilityPerStage, mean(stops$analysisTime), s$expectedNumberOfEvents,
			s$expectedNumberOfSubjects, s$analysisTime[1])`)[0]
	for i, cell := range []string{
		"/rejection", "look 1/mean", "look 2/mean", "look 3/mean", "futility 1/mean", "futility 2/mean",
		"time/mean", "events/mean", "subjects/mean", "look 1/mean_time",
	} {
		target, measure, _ := strings.Cut(cell, "/")
		row := simtest.Row(t, summary, 0, "m", target, measure)
		t.Logf("%s: %.5g (MCSE %.2g), and in rpact %.5g", cell, row.Value, row.MCSE, want[i])
		if !(math.Abs(row.Value-want[i]) <= 4*math.Sqrt2*row.MCSE) {
			t.Errorf("%s differs", cell)
		}
	}
}

func TestRTestAtLooks(t *testing.T) {
	const looks = ", sides = 2, looks.events = [1, 20, 40], spending = 'pocock' }\n"
	summary := simtest.Run(t, builtInRegistry(), twoArms+"analysis = { events = 40 }\n[methods]\n"+
		"ours = { use = 'sequential', of = 'logrank'"+looks+
		"theirs = { use = 'sequential', of = { use = 'r', file = 'test.R', function = 'test' }"+looks,
		"test.R", `test <- function(data) {
			chisq <- survival::survdiff(survival::Surv(time, status) ~ group, data)$chisq
			list(p = pchisq(chisq, 1, lower.tail = FALSE), estimate = 1)
		}`)
	for _, cell := range [][2]string{{"", "rejection"}, {"look 2", "mean"}, {"time", "mean"}} {
		ours, theirs := simtest.Row(t, summary, 0, "ours", cell[0], cell[1]), simtest.Row(t, summary, 0, "theirs", cell[0], cell[1])
		if ours.Value != theirs.Value || theirs.Replications != 200 {
			t.Errorf("%q: %+v, but in R %+v", cell, ours, theirs)
		}
	}
}
