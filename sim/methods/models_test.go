package methods_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
	"simstudy/sim/spec"
)

func smallLifetimes() *sim.Dataset {
	return &sim.Dataset{
		Kind: sim.RightCensored, Groups: []string{"old", "new"}, Group: []int32{0, 1, 0, 1, 0, 1, 0, 1, 1, 0},
		Time: []float64{1, 3, 2, 6, 5, 9, 4, 12, 2, 7}, Status: []uint8{1, 1, 1, 0, 1, 1, 0, 1, 1, 1},
		Covariates: []sim.Column{
			{Name: "x", Values: []float64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3}},
			{Name: "site", Values: []float64{1, 1, 1, 2, 2, 2, 3, 3, 3, 3}},
		},
	}
}

func applyModel(t *testing.T, call string) (*sim.Result, error) {
	t.Helper()
	args, d := strings.Split(call, ";"), smallLifetimes()
	if args[0] == "lmer" || slices.Contains(args, "table") {
		d = smallTable()
	}
	return applyRegression(t, d, args[0], slices.DeleteFunc(args[1:], func(arg string) bool { return arg == "table" })...)
}

func TestMixedAndLifetimeModelsRefuseBadInput(t *testing.T) {
	for call, want := range map[string]string{
		"lmer;formula=y ~ x":                               "no random term",
		"lmer;formula=y ~ x + (1 | shcool)":                `did you mean "school"`,
		"lmer;formula=y ~ x + (1 | school) + (1 | unit)":   "one grouping",
		"lmer;formula=y ~ x + (1 | school / class)":        "two groupings",
		"lmer;formula=y ~ x + (1 | school) + (x | school)": "in two random terms",
		"lmer;formula=y ~ x + (1 | one)":                   "a single cluster",
		"lmer;formula=y ~ hit + (1 | x)":                   "no more rows than random effects",
		"lmer;formula=unit ~ x + (1 | class)":              "no residual variance",
		"lmer;formula=one ~ x + (1 | class)":               "the fit is perfect",
		"survreg;family=lognormal;metric=hazard":           "proportional hazards",
		"survreg;formula=time ~ x":                         "Surv(time, status)",
		"survreg;formula=Surv(time - 1, status) ~ x":       "a time is 0",
		"survreg;formula=Surv(time, status) ~ cluster(x)":  "no cluster()",
		"survreg;table":                                    "give a formula",
		"cox;table":                                        "give a formula",
		"cox;formula=Surv(time, status + 1) ~ x":           "must be 0 or 1",
		"cox;formula=Surv(time, status > 1) ~ x":           "no events",
		"cox;formula=Surv(time, status) ~ 1":               "neither groups nor covariates",
		"cox;formula=Surv(time, status) ~ x;terms=x":       "lists the terms already",
		"cox;strata=stie":                                  `did you mean "site"`,
		"cox;cluster=site;robust=false":                    "only robust errors",
		"cox;cluster=site;overall=likelihood-ratio":        "no robust form",
		"cox;weights=x / 2;overall=likelihood-ratio":       "no robust form",
		"cox;targets=x;overall=wald":                       "takes the place of all targets",
	} {
		if _, err := applyModel(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", call, err, want)
		}
	}
}

func TestLifetimeModelsWithoutAFormula(t *testing.T) {
	for call, want := range map[string][]string{
		"cox":                               {"group new", "x", "site"},
		"cox;terms=x":                       {""},
		"cox;strata=site":                   {"groupnew", "x"},
		"cox;cluster=site;weights=x":        {"groupnew"},
		"cox;terms=x;strata=site":           {"x"},
		"cox;terms=x;contrasts.twice=2 * x": {"x", "twice"},
		"survreg":                           {"groupnew", "x", "site"},
	} {
		result, err := applyModel(t, call)
		if err != nil {
			t.Fatalf("%s: %v", call, err)
		}
		succeeded := func(o sim.Outcome, name string) bool { return o.Target == name && o.Has&sim.P != 0 }
		if !slices.EqualFunc(result.Outcomes, want, succeeded) {
			t.Errorf("%s: got %v, want %q", call, result.Outcomes, want)
		}
	}
}

func TestTheDateOfEntryIsNoRegressor(t *testing.T) {
	s := newStudyRun(t, `replications = 1
[data]
generator = "lifetimes"
n = 50
covariates = { x = { dist = "normal" } }
lifetime = { dist = "exponential" }
accrual = { dist = "uniform" }
[methods]
default = { use = "survreg" }
dot = { use = "cox", formula = "Surv(time, status) ~ ." }
named = { use = "cox", formula = "Surv(time, status) ~ . + enrolled" }`)
	for m, result := range s.next(t) {
		if want := 1 + m/2; len(result.Outcomes) != want {
			t.Errorf("%s has the targets %v", s.study.Methods[m].Name, result.Outcomes)
		}
	}
}

// The four classes have the means 2, 4, 7 and 8, and the mean squares 45.5/3 between and 50/4
// within. A class's fitted value is drawn to the mean 5.25 by the ratio of the two.
func TestMixedModelOnNestedUnits(t *testing.T) {
	d := smallTable()
	cell, err := spec.Call{Method: "lmer", Args: []string{"formula=y ~ (1 | class)"}, Confidence: 0.95}.Prepare(builtInRegistry(), d.Shape())
	if err != nil {
		t.Fatal(err)
	}
	result, err := runProcedure(t, cell.Procedure, d)
	if err != nil {
		t.Fatal(err)
	}
	const between, within = 45.5 / 3, 50. / 4
	fitted, _ := cell.Procedure.NewFitted(sim.NewWorker(t.Context()))
	values := make([]float64, d.Len())
	if err := fitted(values, d, result); err != nil {
		t.Fatal(err)
	}
	got := []float64{result.Outcomes[0].SE, result.Extras[0].Value, result.Extras[1].Value, values[7]}
	want := []float64{math.Sqrt(between / 8), (between - within) / 2, within, 8 - (8-5.25)*within/between}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-5 }) || len(result.Warnings) > 0 {
		t.Errorf("got %v and %q, want %v", got, result.Warnings, want)
	}
}

func TestAVarianceAtZeroIsAWarning(t *testing.T) {
	result, err := applyModel(t, "lmer;formula=y ~ x + (1 | unit)")
	if err != nil {
		t.Fatal(err)
	}
	if result.Outcomes[0].Has != sim.Test|sim.Estimator || !slices.Equal(result.Warnings, []string{"singular fit: a variance is estimated as 0"}) {
		t.Errorf("got %v and %q", result.Outcomes, result.Warnings)
	}
}
