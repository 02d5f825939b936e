package methods_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/stats/dist"
)

// Each look's z is the last y so far, and its test fails if that is below −10.
func TestSequentialStopsWhereABoundIsCrossed(t *testing.T) {
	const method = "sequential; of={use='expression', p='pnorm(-y[n]) + 0 * sqrt(y[n] + 10)'}; sides=1; looks.rows=[1, 2, 3]; "
	const spends = "spending=obrien-fleming" // the bounds are 3.710303, 2.511427 and 1.993047
	for _, c := range []struct {
		args    string
		z       []float64
		stop    string // the one look or futility whose estimate is 1
		rows    float64
		rejects bool
		warning string
	}{
		{spends, []float64{3.71031, 0, 0}, "look 1", 1, true, ""},
		{spends, []float64{3.7103, 2.51143, 9}, "look 2", 2, true, ""},
		{spends, []float64{3.7103, 2.51142, 1.99305}, "look 3", 3, true, ""},
		{spends, []float64{-9, 2.51142, 1.99304}, "", 3, false, ""},
		{spends + "; futility=[0, 1]", []float64{0.1, 0.9, 9}, "futility 2", 2, false, ""},
		{spends + "; futility=[0, 1]", []float64{4, 0.9, 9}, "look 1", 1, true, ""},
		{spends, []float64{-11, 3, 0}, "look 2", 2, true, "look 1 had no test"},
		{spends, []float64{0, 2.5}, "", 2, false, "do not reach look 3"},
		{"bounds=[inf, 3, 2]", []float64{40, 2.9, 2.1}, "look 3", 3, true, ""},
	} {
		result, err := applyCall(t, method+c.args, &sim.Dataset{Kind: sim.Sample, Y: c.z})
		if err != nil || result.Err != nil {
			t.Fatal(c, err, result.Err)
		}
		for _, o := range result.Outcomes[1:] {
			want := map[string]float64{c.stop: 1, "subjects": c.rows}[o.Target]
			if o.Estimate != want || o.Has&sim.Estimate == 0 {
				t.Errorf("%+v: %s is %v, want %v", c, o.Target, o.Estimate, want)
			}
		}
		warnings := strings.Join(result.Warnings, "; ")
		if p := result.Outcomes[0].P; p <= 0.025 != c.rejects || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%+v: p is %v, with the warnings %q", c, p, warnings)
		}
	}
	result, _ := applyCall(t, method+spends, &sim.Dataset{Kind: sim.Sample, Y: []float64{0, 0, -11}})
	if result.Err == nil {
		t.Errorf("a trial whose last look has no test gives %+v", result.Outcomes)
	}
}

const twoArms = `replications = 200
alpha = 0.025
[data]
generator = "lifetimes"
n = 30
populations = [{ lifetime = { dist = "exponential" } }, { lifetime = { dist = "exponential", rate = 0.4 } }]
accrual = { dist = "uniform", max = 2 }
`

// The test at a look is that of the data when they are cut by hand.
func TestSequentialShowsItsTestTheDataAsTheyStood(t *testing.T) {
	s := newStudyRun(t, twoArms+`analysis = { events = 40 }
[methods]
m = { use = "sequential", of = "logrank", looks.events = [15, 40], spending = "pocock" }`)
	for range 20 {
		s.next(t)
		d := &s.data
		var dates []float64
		for i, status := range d.Status {
			if status == 1 {
				dates = append(dates, d.Covariates[0].Values[i]+d.Time[i])
			}
		}
		slices.Sort(dates)
		cut := &sim.Dataset{Kind: d.Kind, Groups: d.Groups}
		for i, entry := range d.Covariates[0].Values {
			if entry <= dates[14] {
				status := map[bool]uint8{true: d.Status[i]}[entry+d.Time[i] <= dates[14]]
				cut.Time, cut.Status = append(cut.Time, min(d.Time[i], dates[14]-entry)), append(cut.Status, status)
				cut.Group = append(cut.Group, d.Group[i])
			}
		}
		// The column enrolled of a file is no regressor at a look.
		for _, test := range []string{"logrank", "cox"} {
			want := outcomesOfCall(t, test, cut)[0].P
			look := outcomesOfCall(t, "sequential; of="+test+"; looks.events=[15, 40]; spending=pocock", d)[1]
			if math.Abs(look.P/want-1) > 1e-9 || math.Abs(look.Statistic-dist.Normal{SD: 1}.InverseSurvival(want/2)) > 1e-9 {
				t.Fatalf("%s at the first look: got %+v, want p = %v", test, look, want)
			}
		}
	}
}

func TestSequentialAnswersForEachAlpha(t *testing.T) {
	const methods = `analysis = { events = 40 }
[methods]
m = { use = "sequential", of = "logrank", looks.events = [20, 40], spending = "pocock" }
given = { use = "sequential", of = "logrank", looks.events = [20, 40], bounds = [2, 2] }`
	text := strings.Replace(twoArms, "0.025", "[0.2, 0.01]", 1) + methods
	s := newStudyRun(t, text)
	for range 200 {
		results := s.next(t)
		rejects := func(m int, suffix string) bool {
			return results[m].Named("look 1"+suffix).Estimate+results[m].Named("look 2"+suffix).Estimate == 1
		}
		p, given := results[0].Outcomes[0].P, results[1].Outcomes[0].P
		if p <= 0.01 != rejects(0, ", alpha 0.01") || p <= 0.2 != rejects(0, ", alpha 0.2") ||
			given <= 0.01 != rejects(1, "") || given <= 0.2 != rejects(1, "") {
			t.Fatalf("the p-values and the stops disagree: %+v", results)
		}
	}
	if warnings := s.scenario.Cells[1].Procedure.Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "their own level is 0.076") {
		t.Errorf("given bounds have the warnings %q", warnings)
	}
	low, high := newStudyRun(t, twoArms+methods), newStudyRun(t, strings.Replace(twoArms, "0.025", "0.05", 1)+methods)
	if low.scenario.Cells[0].Key == high.scenario.Cells[0].Key {
		t.Error("outcomes stored for one alpha would serve for another")
	}
}

func TestATrialThatEndsEarlyGoesToItsLastLook(t *testing.T) {
	s := newStudyRun(t, twoArms+`analysis = { time = 1 }
[methods]
fixed = { use = "logrank", alternative = "less" }
m = { use = "sequential", of = "fixed", looks.events = [50, 60], bounds = [0.6, 1] }`)
	for range 50 {
		results := s.next(t)
		if results[0].Err != nil {
			continue
		}
		m := &results[1]
		if m.Named("look 1").Estimate != 0 || (m.Named("look 2").Estimate == 1) != (results[0].Outcomes[0].Statistic <= -1) ||
			m.Named("time").Estimate != 1 || m.Named("events").Estimate != s.data.Facts[2] || len(m.Warnings) != 1 {
			t.Fatalf("got %+v beside %+v", m, results[0])
		}
	}
}

func TestImpossibleLooksAreRefused(t *testing.T) {
	const events, date = "analysis = { events = 40 }", "analysis = { time = 3 }"
	const spends = "of = 'logrank', spending = 'pocock', "
	const twice = "looks.events = [20, 40], "
	for _, c := range [][3]string{
		{events, spends + "looks.events = [20, 10]", ":10: methods.m.looks.events[2]: the looks must increase"},
		{events, spends + "looks.events = [20, 41]", "41 events are past the analysis"},
		{date, spends + "looks.time = [1, 4]", "the date 4 is past the analysis"},
		{date, spends + "looks.events = [61]", "61 events cannot come from 60 subjects"},
		{date, spends + "looks = { time = [1], rows = [2] }", "give one of"},
		{events, spends + twice + "information = [2, 1]", "look 2 must have more information"},
		{events, spends + twice + "futility = [0, 0]", "one for each look but the last"},
		{events, spends + twice + "futility = [3]", "above the bound"},
		{events, spends + twice + "futility = [-1]", "make it one-sided"},
		{events, spends + twice + "sides = 1", `alternative is "two-sided"`},
		{events, spends + twice + "bounds = [3, 2]", "not both"},
		{events, twice + "of = 'logrank'", "give spending"},
		{events, twice + "of = 'logrank', bounds = [2]", "one for each of the 2 looks"},
		{events, twice + "of = 'logrank', bounds = [0.001, 0.02]", "looks like a p-value"},
		{events, twice + "spending = 'pocock', of = { use = 'kaplan-meier', at = [1] }", "gives no p-value"},
		{events, twice + "spending = 'pocock', of = { use = 'cox', terms = ['group', 'enrolled'] }", "several targets"},
		{"", spends + "looks.events = [20]", "no calendar"},
	} {
		data := twoArms + c[0]
		if c[0] == "" {
			data = strings.Replace(data, "accrual", "censoring", 1)
		}
		_, err := simtest.Parse(builtInRegistry(), data+"\n[methods]\nm = { use = 'sequential', "+c[1]+" }")
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestGroupsTakeTurnsWithinTiedDates(t *testing.T) {
	// The file is sorted by arm. Date 1 has 4 and 2 rows of the arms, and date 2 has 4 and 8.
	d := &sim.Dataset{Kind: sim.Sample, Groups: []string{"a", "b"}, Covariates: []sim.Column{{Name: "enrolled"}}}
	for _, block := range [][3]int{{0, 2, 4}, {0, 1, 4}, {1, 1, 2}, {1, 2, 8}} {
		for range block[2] {
			d.Y, d.Group = append(d.Y, float64(block[0])), append(d.Group, int32(block[0]))
			d.Covariates[0].Values = append(d.Covariates[0].Values, float64(block[1]))
		}
	}
	got := outcomesOfCall(t, "sequential; of={use='expression', p='1 / (2 + sum(y))'}; sides=1; "+
		"looks.rows=[3, 6, 9, 12, 18]; spending=pocock", d)
	for k, second := range []float64{1, 2, 4, 6, 10} {
		if n := 1/got[k+1].P - 2; math.Abs(n-second) > 1e-9 {
			t.Errorf("look %d has %v of the second arm, want %v", k+1, n, second)
		}
	}
}

func TestSequentialWarnsOfOverrunning(t *testing.T) {
	for _, c := range []struct {
		earliest, information string
		warns                 bool
	}{{"100", "", true}, {"100", ", information = [1, 2]", true}, {"100", ", information = [10, 60]", false}, {"0", "", false}} {
		s := newStudyRun(t, twoArms+"analysis = { events = 20, earliest = "+c.earliest+` }
[methods]
m = { use = "sequential", of = "logrank", looks.events = [10, 20], bounds = [inf, 2]`+c.information+" }")
		if warnings := s.next(t)[0].Warnings; strings.Contains(strings.Join(warnings, ""), "look 2 overran the 20") != c.warns {
			t.Errorf("%+v: the warnings are %q", c, warnings)
		}
	}
}

func TestSequentialWarnsOfFutilityThatCannotStop(t *testing.T) {
	s := newStudyRun(t, twoArms+`analysis = { events = 40 }
[methods]
a = { use = "sequential", of = "logrank", looks.events = [20, 40], spending = "pocock", futility = [0] }
b = { use = "sequential", of = "logrank", looks.events = [20, 40], spending = "pocock", futility = [0.5] }
c = { use = "sequential", of = { use = "logrank", alternative = "less" }, looks.events = [20, 40], spending = "pocock", futility = [0] }`)
	for i, cell := range s.scenario.Cells {
		if warnings := cell.Procedure.Warnings; strings.Contains(strings.Join(warnings, ""), "never stop for futility") != (i == 0) {
			t.Errorf("method %d has the warnings %q", i+1, warnings)
		}
	}
}

func TestATrialWithCompetingRisksNamesItsCause(t *testing.T) {
	const text = `[data]
generator = "competing-risks"
n = 60
causes = [{ dist = "exponential" }, { dist = "exponential" }]
covariates.x = { dist = "normal" }
analysis = { events = 40 }
[methods]
m = { use = "sequential", looks.events = [20, 40], spending = "pocock", of.use = "cox"`
	if _, err := simtest.Parse(builtInRegistry(), text+" }"); err == nil || !strings.Contains(err.Error(), "which cause") {
		t.Errorf("without a formula: %v", err)
	}
	result := newStudyRun(t, text+`, of.formula = "Surv(time, status == 1) ~ x" }`).next(t)[0]
	if events := result.Named("events").Estimate; result.Err != nil || events != 20 && events != 40 {
		t.Errorf("got %+v", result)
	}
}
