package methods

import (
	"fmt"
	"math"
	"testing"

	"simstudy/sim"
)

// twoArms has a placebo curve of 2/3 from 1, 1/3 from 3 and 0 from 6, and a drug curve of 1/2 from 4 to its end at 5.
func twoArms() *sim.Dataset {
	d := threeArms()
	d.Groups = d.Groups[:2]
	d.Covariates = append(d.Covariates, sim.Column{Name: "site", Values: []float64{1, 1, 2, 2, 2, 1}, Levels: []string{"a", "b"}})
	return d
}

func TestTrialMethods(t *testing.T) {
	// At the events 1, 3 and 4 the drug arm is 3 of 6, 2 of 4 and 2 of 3, and it has only the last of them.
	z := (-1./2 - 1./2 + 1./3) / math.Sqrt(1./4+1./4+2./9)
	below := math.Erfc(-z/math.Sqrt2) / 2
	// In site a it is 1 of 3 at the event 1. In site b it is 2 of 3 at 3, and alone at 4.
	stratified := (-1./3 - 2./3) / math.Sqrt(4./9)
	placeboSE := math.Sqrt(4./6 + 4./9/2)
	lacking := twoArms()
	lacking.Covariates[1].Values[5] = math.NaN()
	oneEvent := twoArms()
	clear(oneEvent.Status[1:])
	for _, c := range []struct {
		data *sim.Dataset
		call string
		want string // "…" stands for any text
	}{
		{twoArms(), "logrank alternative=less", fmt.Sprintf(": statistic %.6g p %.6g", z, below)},
		{twoArms(), "logrank alternative=greater", fmt.Sprintf(": statistic %.6g p %.6g", z, 1-below)},
		{twoArms(), "logrank alternative=two.sided", fmt.Sprintf(": statistic %.6g", z*z)},
		{twoArms(), "logrank weights=modest t_star=0", fmt.Sprintf(": statistic %.6g", z*z)},
		{twoArms(), "logrank strata=site alternative=less", fmt.Sprintf(": statistic %.6g p …", stratified)},
		{lacking, "logrank strata=site", fmt.Sprintf(": statistic %.6g; 5 rows used…", 49./36/(1./4+2./9))},
		{twoArms(), `logrank strata=["site","x"]`, "failed: no event with a weight above 0 has two groups at risk…"},
		{twoArms(), "maxcombo weights=[[0,0]] alternative=less", fmt.Sprintf(": statistic %.6g p %.6g", z, below)},
		{twoArms(), "maxcombo weights=[[0,0]] strata=site", fmt.Sprintf(": statistic %.6g p …", -stratified)},
		{oneEvent, "maxcombo", ": statistic 1 p 0.31731…; a statistic has a variance of 0…"},

		{twoArms(), "rmst tau=5 population=placebo", fmt.Sprintf(": 3 se %.6g", placeboSE)},
		{twoArms(), "rmst tau=5", fmt.Sprintf(": 1.5 se %.6g statistic …", math.Sqrt(placeboSE*placeboSE+1./8))},
		{twoArms(), "rmst tau=9", ": 1.5 se …; tau is past the last time of a group, so it was lowered to that time, 5"},
		{twoArms(), "rmst tau=0.5", ": 0 se 0 lacks statistic and p: the standard error is 0…"},
		{threeArms(), "rmst tau=5", "group drug: 1.5 …; group empty: failed: one of the two groups has no rows"},
		{threeArms(), "rmst tau=5 population=empty", "failed: the population has no rows"},
		{twoArms(), "milestone at=[4,1]", fmt.Sprintf("4: 0.166667 se %.6g …; 1: 0.333333 se …", math.Sqrt(1./8+2./27))},
		{twoArms(), "milestone at=1 alternative=greater", fmt.Sprintf("… p %.6g", math.Erfc(math.Sqrt(0.75))/2)},
		{twoArms(), "milestone at=7", "7: 0.5 …; a group has nobody at risk…"},
		{threeArms(), "milestone at=[1,4]", "group drug at 1: 0.333333 …; group empty at 1: failed…; group drug at 4: 0.166667 …"},
		{twoArms(), "survival-quantile population=drug prob=[0.5,0.6]", "0.5: 4.5 [4, +Inf]; 0.6: [4, +Inf] lacks estimate: the survival curve does not fall as far…"},
		{twoArms(), "survival-quantile", ": 4 [3, +Inf]; the 2 groups are pooled…"},

		{threeArms(), "logrank alternative=less", "refused: …a one-sided test compares two groups, but the data have 3"},
		{twoArms(), "logrank weights=modest", "refused: …these weights need t_star…"},
		{twoArms(), "logrank t_star=3", "refused: …only modest weights use this…"},
		{twoArms(), "logrank strata=sight", "refused: …no column \"sight\"…"},
		{twoArms(), "logrank strata=group", "refused: …part of the comparison itself"},
		{threeArms(), "maxcombo", "refused: …compares two groups, but the data have 3"},
		{twoArms(), "maxcombo weights=[0,1]", "refused: …needs a pair…"},
		{twoArms(), "maxcombo weights=[[0,1],[0,1]]", "refused: …listed twice"},
		{twoArms(), "maxcombo weights=map(1..9,[#,0])", "refused: …from 1 to 8 statistics, got 9"},
		{twoArms(), "rmst tau=5 population=drug alternative=less", "refused: …comes with no test…"},
		{jackknifeExample(), "milestone at=1", "refused: …the data have only one…"},
	} {
		if got := describeCall(t, c.data, c.call); !matchesWithGaps(got, c.want) {
			t.Errorf("%s:\n got %s\nwant %s", c.call, got, c.want)
		}
	}
}

func TestTrialMethodsSayWhichWayTheyCompare(t *testing.T) {
	for call, want := range map[string]string{
		"logrank":                      "",
		"logrank alternative=less":     "The test is one-sided, against group drug having the lower hazard.",
		"maxcombo alternative=greater": "The test is one-sided, against group drug having the higher hazard.",
		"rmst tau=1":                   "The difference is the restricted mean of group drug minus that of group placebo.",
		"milestone at=1 alternative=greater": "The difference is the survival of group drug minus that of group placebo. " +
			"The test is one-sided, against group drug having the higher survival.",
	} {
		procedure, err := prepareOnLifetimes(twoArms(), call)
		if err != nil {
			t.Fatal(err)
		}
		if got := procedure.Targets[0].Note; got != want {
			t.Errorf("%s: the note is %q, want %q", call, got, want)
		}
	}
}
