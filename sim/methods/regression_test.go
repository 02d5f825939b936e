package methods_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// applyRegression applies a method to one data set, as the command apply does.
func applyRegression(t *testing.T, d *sim.Dataset, method string, args ...string) (*sim.Result, error) {
	t.Helper()
	cell, err := spec.Call{Method: method, Args: args, Confidence: 0.95}.Prepare(builtInRegistry(), d.Shape())
	if err != nil {
		return nil, err
	}
	return runProcedure(t, cell.Procedure, d)
}

func runProcedure(t *testing.T, p *sim.Procedure, d *sim.Dataset) (*sim.Result, error) {
	t.Helper()
	apply, err := p.Start(sim.NewWorker(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	var result sim.Result
	result.Reset(p.Targets)
	if err := apply(d, nil, &result); err != nil {
		return nil, err
	}
	return &result, nil
}

// smallTable has a level "c" without rows, and classes that are numbered within schools.
func smallTable() *sim.Dataset {
	return &sim.Dataset{Kind: sim.Table, Covariates: []sim.Column{
		{Name: "y", Values: []float64{1, 3, 2, 6, 5, 9, 4, 12}},
		{Name: "x", Values: []float64{0, 1, 2, 3, 4, 5, 6, 7}},
		{Name: "hit", Values: []float64{0, 0, 0, 0, 1, 1, 1, 1}},
		{Name: "arm", Values: []float64{1, 2, 1, 2, 1, 2, 1, 2}, Levels: []string{"a", "b", "c"}},
		{Name: "school", Values: []float64{1, 1, 1, 1, 2, 2, 2, 2}},
		{Name: "class", Values: []float64{1, 1, 2, 2, 1, 1, 2, 2}, Within: "school"},
		{Name: "unit", Values: []float64{7, 7, 3, 3, 9, 9, 4, 4}},
		{Name: "one", Values: []float64{1, 1, 1, 1, 1, 1, 1, 1}},
		{Name: "gap", Values: []float64{1, math.NaN(), 2, 2, 3, 1, 5, 8}},
	}}
}

func TestRegressionsRefuseBadArguments(t *testing.T) {
	for call, want := range map[string]string{
		"lm;formula=y ~ shcool":                                        `no column "shcool" (did you mean "school"?)`,
		"lm;formula=y ~ x +":                                           "it ends where a term should follow",
		"lm;formula=y + x":                                             "is no model formula",
		"lm;formula=y ~ 2 * x":                                         "inside I()",
		"lm;formula=y ~ 0":                                             "no coefficients",
		"lm;formula=arm ~ x":                                           "not a factor",
		"lm;formula=y ~ x + (1 | school)":                              `needs use = "lmer"`,
		"lm;formula=y ~ bs(x, dg = 4)":                                 `no argument "dg"`,
		"lm;formula=y ~ bs(x, df = 2)":                                 "df must be a whole number from 3",
		"lm;formula=y ~ poly(x, hit)":                                  "must be a constant",
		"lm;formula=y ~ bs(x, 900) * arm":                              "limit of 1000 columns",
		"lm;formula=y ~ arm;targets=arm":                               `no coefficient "arm"`,
		"lm;formula=y ~ x + hit;contrasts.c=x * hit":                   "not linear",
		"lm;formula=y ~ x + hit;contrasts.c=x - x":                     "depends on no coefficient",
		"lm;formula=y ~ x + hit;contrasts.x=hit":                       `two targets are called "x"`,
		"lm;formula=y ~ x;se=CR2":                                      "need clusters",
		"lm;formula=y ~ x;se=HC1;cluster=school":                       "ignore the clusters",
		"lm;formula=y ~ x;weights=x - 1":                               "a weight is below 0",
		"lm;formula=y ~ log(x)":                                        "log(x) is infinite",
		"lm;formula=y ~ poly(hit, 2)":                                  "too few distinct values",
		"glm;formula=y ~ x;family=binomial":                            "from 0 to 1",
		"glm;formula=arm ~ x;family=binomial":                          "more than two levels",
		"glm;formula=y ~ x;family=poisson;link=logit":                  "has no logit link",
		"glm;formula=y ~ x;family=gamma;firth=true":                    "binomial and poisson",
		"glm;formula=y ~ x;family=poisson;test=score;se=HC0":           "trusts the model's variances",
		"glm;formula=hit ~ x;family=binomial;link=log":                 "edge of its range",
		"glm;formula=I(y - 9 * hit) ~ hit;family=gaussian;link=log":    "does not converge",
		"glm;formula=cbind(hit, -x) ~ one;family=binomial;link=probit": "below 0",
	} {
		args := strings.Split(call, ";")
		if _, err := applyRegression(t, smallTable(), args[0], args[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", call, err, want)
		}
	}
}

func TestRegressionsFailOnlyWhatTheyMust(t *testing.T) {
	const all = sim.Test | sim.Estimator
	for _, c := range []struct {
		call, cause string
		has         []sim.Fields
	}{
		{"lm;formula=y ~ x + I(2 * x) + hit", "aliased", []sim.Fields{all, 0, all}},
		{"lm;formula=y ~ arm", `the level of arm, "c", has no rows`, []sim.Fields{all, 0}},
		{"lm;formula=I(0.1 + x / 3) ~ x", "the fit is perfect", []sim.Fields{sim.Estimate}},
		{"lm;formula=one ~ x", "the fit is perfect", []sim.Fields{sim.Estimate}},
		{"lm;formula=y ~ x + gap;weights=x < 3", "as many coefficients as rows", []sim.Fields{sim.Estimate, 0}},
		{"lm;formula=y ~ x;cluster=one", "a single cluster", []sim.Fields{sim.Estimate}},
		{"lm;formula=y ~ hit;cluster=school", "robust variance is 0", []sim.Fields{sim.Estimate}},
		{"lm;formula=y ~ I(x == 0) + x;se=HC3", "leverage 1", []sim.Fields{sim.Estimate, all}},
		{"lm;formula=y ~ x + gap;joint.j=['x', '2 * x']", "depend on each other", []sim.Fields{all, all, 0}},
		{"glm;formula=hit ~ x;family=binomial", "separation", []sim.Fields{0}},
		{"glm;formula=hit ~ x;family=binomial;test=score", "separation", []sim.Fields{sim.Test}},
		{"glm;formula=hit ~ x;family=binomial;link=probit;test=likelihood-ratio", "separation", []sim.Fields{sim.Test}},
		{"glm;formula=I(y * hit) ~ hit + x;family=negative-binomial", "separation", []sim.Fields{0, all}},
		{"glm;formula=I(y * hit) ~ hit + x;family=poisson;se=HC1", "separation", []sim.Fields{0, all}},
		{"glm;formula=exp(x) ~ x;family=gamma;link=log", "the fit is perfect", []sim.Fields{sim.Estimate}},
	} {
		args := strings.Split(c.call, ";")
		result, err := applyRegression(t, smallTable(), args[0], args[1:]...)
		if err != nil {
			t.Errorf("%s: %v", c.call, err)
			continue
		}
		var has []sim.Fields
		var failures string
		for _, o := range result.Outcomes {
			has, failures = append(has, o.Has), failures+o.Failure()
		}
		if !slices.Equal(has, c.has) || !strings.Contains(failures, c.cause) {
			t.Errorf("%s: fields %v, want %v; failures %q, want %q", c.call, has, c.has, failures, c.cause)
		}
	}
}

func TestNestedUnitsAreClustersOfTheirOwn(t *testing.T) {
	se := func(cluster string) float64 {
		result, err := applyRegression(t, smallTable(), "lm", "formula=y ~ x", "cluster="+cluster)
		if err != nil {
			t.Fatal(err)
		}
		return result.Outcomes[0].SE
	}
	if nested, flat := se("class"), se("unit"); nested != flat || !(flat > 0) {
		t.Errorf("classes within schools give %v, and the same units numbered throughout %v", nested, flat)
	}
}

func TestAStudyNeverChangesTheReferenceLevel(t *testing.T) {
	d := smallTable()
	d.Covariates[3].Values = []float64{2, 3, 2, 3, 2, 3, 2, 3}
	call := spec.Call{Method: "lm", Args: []string{"formula=y ~ arm * x + hit"}, Confidence: 0.95}
	cell, err := call.Prepare(builtInRegistry(), d.Shape())
	if err != nil {
		t.Fatal(err)
	}
	p, err := sim.Setting{Shape: d.Shape(), Confidence: 0.95, Registry: builtInRegistry()}.Prepare(cell.Args)
	if err != nil {
		t.Fatal(err)
	}
	result, _ := runProcedure(t, p, d)
	for _, o := range result.Outcomes {
		if failed := strings.Contains(o.Failure(), `the first level of arm, "a", has no rows`); failed == (o.Target == "hit") {
			t.Errorf("%s: failure %q", o.Target, o.Failure())
		}
	}
}

func TestFittedValuesKeepTheirRows(t *testing.T) {
	nan, d := math.NaN(), smallTable()
	for call, want := range map[string][]float64{
		// The rows of weight 0 are predicted from the means of the first four.
		"lm;formula=y ~ arm + gap - gap;weights=1 - hit":      {1.5, nan, 1.5, 6, 1.5, 6, 1.5, 6},
		"glm;formula=y ~ arm;family=poisson;weights=1 - hit":  {1.5, 4.5, 1.5, 4.5, 1.5, 4.5, 1.5, 4.5},
		"glm;formula=I(y > 5) ~ arm;family=binomial":          {0, 0.75, 0, 0.75, 0, 0.75, 0, 0.75},
		"glm;formula=y ~ offset(log(2 + hit));family=poisson": {4.2, 4.2, 4.2, 4.2, 6.3, 6.3, 6.3, 6.3},
	} {
		args := strings.Split(call, ";")
		cell, err := spec.Call{Method: args[0], Args: args[1:], Confidence: 0.95}.Prepare(builtInRegistry(), d.Shape())
		if err != nil {
			t.Fatal(err)
		}
		fitted, _ := cell.Procedure.NewFitted(sim.NewWorker(t.Context()))
		got := make([]float64, d.Len())
		err = fitted(got, d, &sim.Result{})
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }
		if err != nil || !slices.EqualFunc(got, want, same) {
			t.Errorf("%s: got %v, %v; want %v", call, got, err, want)
		}
	}
}

func TestFormulasUseTheSpecsNames(t *testing.T) {
	s := newStudyRun(t, `replications = 1
grid = { k = [2, 3], adjust = ["u + v", "v"], whole = ["y ~ I(u^2) + u + v", "y ~ I(u^2) + v"] }
define = { cut = "k / 4" }
[data]
generator = "sample"
n = 30
covariates = { u = { dist = "normal" }, v = { dist = "normal" } }
distribution = { dist = "normal" }
[methods]
names = { use = "lm", formula = "y ~ I(u^k) + adjust", contrasts = { c = "cut * I(u^k) - v" } }
whole = { use = "lm", formula = "whole", contrasts = { c = "I(u^2) / 2 - v" } }
plain = { use = "lm", formula = "y ~ I(u * u) + u + v", contrasts = { c = "0.5 * I(u * u) - v" } }`)
	results := s.next(t)
	for m := range 2 {
		same := func(a, b sim.Outcome) bool { return a.Has != 0 && math.Abs(a.Estimate-b.Estimate) < 1e-12 }
		if !slices.EqualFunc(results[m].Outcomes, results[2].Outcomes, same) {
			t.Errorf("got %v, want %v", results[m].Outcomes, results[2].Outcomes)
		}
	}
	if name := results[0].Outcomes[0].Target; name != "I(u^k)" {
		t.Errorf("the first target is %q", name)
	}
	if doubts := s.study.DataDoubts(); len(doubts) > 0 {
		t.Error(doubts)
	}
}
