package methods_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// doses has factors whose labels are numbers, two of text, and a logical column.
func doses() *sim.Dataset {
	return &sim.Dataset{
		Kind: sim.Sample, Y: []float64{1, 2, 4, 8, 16, 32}, Groups: []string{"0", "1", "2"}, Group: []int32{0, 1, 2, 0, 1, 2},
		Covariates: []sim.Column{
			{Name: "k", Values: []float64{1, 1, 2, 2, 3, 3}, Levels: []string{"2", "5", "10"}},
			{Name: "m", Values: []float64{2, 2, 5, 5, 10, 10}},
			{Name: "a", Values: []float64{1, 2, 1, 2, 1, 2}, Levels: []string{"p", "r"}},
			{Name: "b", Values: []float64{1, 1, 1, 2, 2, 2}, Levels: []string{"p", "q"}},
			{Name: "flag", Values: []float64{0, 0, 0, 1, 1, 1}},
		},
		Types: map[string]string{"flag": "logical"},
	}
}

// checkFirstEstimates compares the first estimate of each call with a value worked by hand.
func checkFirstEstimates(t *testing.T, data func() *sim.Dataset, cases map[string]float64) {
	t.Helper()
	for call, want := range cases {
		if o := outcomesOfCall(t, call, data())[0]; o.Err != nil || !(math.Abs(o.Estimate-want) < 1e-10) {
			t.Errorf("%s: got %v, %v; want %v", call, o.Estimate, o.Err, want)
		}
	}
}

func TestLabelsThatAreNumbersCountAsThose(t *testing.T) {
	checkFirstEstimates(t, doses, map[string]float64{
		"expression; estimate=sum(y); subset=group > 0":       54,
		"expression; estimate=sum(y); subset=group in [1, 2]": 54,
		"expression; estimate=sum(y); subset=group == 1":      18,
		"expression; estimate=sum(y); subset=k != 10":         15,
		"expression; estimate=sum(y[k == 2])":                 3,
		"expression; estimate=sum(k == m)":                    6,
		"expression; estimate=sum(log(k))":                    2 * math.Log(100),
		"expression; estimate=k[6]":                           10,
		"expression; estimate=sum(v); derive.v=mean([k, 0])":  17,
		"expression; estimate=sum(dot([k, m], [1, 1]))":       68,
		"expression; estimate=sum(level_number(k))":           12,
		"expression; estimate=sum([1, 10, 100][k])":           222,
		"expression; estimate=sum(y[group == 1])":             9, // the first group
		"lm; formula=m ~ I(2 * k)":                            0.5,
		"lm; formula=y ~ as.numeric(k)":                       11.25,
		"lm; formula=y ~ as.numeric(factor(m))":               11.25,
		"cor-test; x=k; y=m":                                  1,
	})
	if _, err := applyCall(t, "anova; subset=k == 1", doses()); err == nil || !strings.Contains(err.Error(), "no k is labelled 1") {
		t.Errorf("a number that is no label gives %v", err)
	}
}

func TestGroupsThatCountFromOneAreWarnedOf(t *testing.T) {
	for formula, want := range map[string]bool{
		"sum(y[group == 1])": true, "sum(y[group > 0])": true, "sum(y[group in [1, 2]])": true, "sum(y * group)": true,
		"sum(y[group == '1'])": false, "max(tapply(y, group, 'sum'))": false,
	} {
		call := spec.Call{Method: "expression", Args: []string{"estimate=" + formula}, Confidence: 0.9}
		cell, err := call.Prepare(builtInRegistry(), doses().Shape())
		if err != nil || len(cell.Procedure.Warnings) > 0 != want {
			t.Errorf("%s: got %v, %+v", formula, err, cell.Procedure)
		}
	}
}

func TestFactorsInModelsAreRs(t *testing.T) {
	checkFirstEstimates(t, doses, map[string]float64{
		`lm; formula=y ~ relevel(factor(m), "10"); targets=relevel(factor(m), "10")2`: 1.5 - 24,
		"lm; formula=y ~ flag; targets=flagTRUE":                                      (56.0 - 7) / 3,
		"lm; formula=y ~ flag; aggregate=m; targets=flag":                             22.5,
		// The levels are p, r, p, q, q, q.
		"lm; formula=y ~ ifelse(m < 5, a, b)":                   56.0/3 - 2.5,
		"lm; formula=y ~ w; derive.w=m < 5 ? a : b; targets=wr": 2 - 2.5,
	})
	got := outcomesOfCall(t, "t-test; derive.group=k; subset=k != 5", doses())[0].Estimate
	if math.Abs(got) != 22.5 {
		t.Errorf("two derived groups of three differ by %v", got)
	}
}

func TestNestedUnitsMeanTheSameEverywhere(t *testing.T) {
	s := newStudyRun(t, `replications = 1
[data]
generator = "variables"
units = [{ name = "school", n = 6 }, { name = "class", n = 3 }, { name = "pupil", n = 4 }]
[data.variables]
id = "10 * school + class"
same = "class"
x = { dist = "normal" }
xbar = "ave(x, class)"
y = { dist = "normal", mean = "x + 2 * xbar" }
[methods]
want = { use = "lm", formula = "y ~ x + I(ave(x, id))", cluster = "id" }
declared = { use = "lm", formula = "y ~ x + xbar", cluster = "same" }
derived = { use = "lm", formula = "y ~ x + m", derive = { k = "class", m = "ave(x, k)" }, cluster = "k" }
inline = { use = "lm", formula = "y ~ x + I(ave(x, class))", cluster = "class" }
chosen = { use = "lm", formula = "y ~ x", subset = "ave(x, id) > 0", weights = "exp(ave(x, id))" }
nested = { use = "lm", formula = "y ~ x", subset = "ave(x, class) > 0", weights = "exp(ave(x, class))" }
classes = { use = "expression", estimate = "length(tapply(y[pupil > 1], class[pupil > 1], 'sum'))", truth = "length(tapply(y, same, 'sum'))" }
times = { use = "expression", estimate = "length(tapply(y, pupil, 'sum'))", truth = "length(tapply(y, pupil, 'sum'))" }`)
	results := s.next(t)
	for m, like := range map[int]int{1: 0, 2: 0, 3: 0, 5: 4} {
		got, want := results[m].Outcomes[0], results[like].Outcomes[0]
		if !(math.Abs(got.Estimate-want.Estimate)+math.Abs(got.SE-want.SE) < 1e-12 && want.SE > 0) {
			t.Errorf("method %d: got %+v, want %+v", m, got, want)
		}
	}
	for m, want := range map[int]float64{6: 18, 7: 4} {
		if r := results[m]; r.Outcomes[0].Estimate != want || !slices.Equal(r.Truths, []float64{want}) {
			t.Errorf("method %d: %v groups, and %v in truth; want %v", m, r.Outcomes[0].Estimate, r.Truths, want)
		}
	}
}

func TestVariablesUseTheNumbersOfLabels(t *testing.T) {
	s := newStudyRun(t, `replications = 1
[data]
generator = "variables"
n = 30
[data.variables]
dose = { assign = ["0", "1", "2"] }
top = "dose == 2"
y = { dist = "normal", mean = "dose", sd = 1e-9 }
[methods]
top = { use = "expression", estimate = "mean(top[dose == '2'])" }
mean = { use = "expression", estimate = "mean(y)" }`)
	for m, r := range s.next(t) {
		if got := r.Outcomes[0].Estimate; !(math.Abs(got-1) < 1e-7) {
			t.Errorf("method %d: got %v, want 1", m, got)
		}
	}
}

func TestATargetThatIsNotEstimableFailsInAStudy(t *testing.T) {
	const text = `replications = 1
[data]
generator = "variables"
units = [{ name = "school", n = 10 }, { name = "pupil", n = 12 }]
[data.variables]
z = { assign = [0, 1] }
coin = { dist = "bernoulli", prob = 0.5 }
s = "z * coin"
big = { dist = "normal", mean = 1e9 }
y = { dist = "exponential", rate = 1 }
[methods]
lm = { use = "lm", formula = "y ~ z * s + big" }
glm = { use = "glm", family = "gamma", link = "log", formula = "y ~ z * s + big", test = "score" }
lmer = { use = "lmer", formula = "y ~ z * s + big + (1 | school)" }
cox = { use = "cox", formula = "Surv(y, y > 0) ~ z * s + big" }
survreg = { use = "survreg", formula = "Surv(y, y > 0) ~ z * s + big" }
twice = { use = "lm", formula = "y ~ z + big + s + I(2 * big)" }`
	for m, r := range newStudyRun(t, text).next(t) {
		var failed []bool
		for _, o := range r.Outcomes {
			failed = append(failed, o.Err != nil)
		}
		if r.Err != nil || !slices.Equal(failed, []bool{false, true, false, true}) || !strings.Contains(r.Outcomes[1].Failure(), "not estimable") {
			t.Errorf("method %d: %v, failed %v", m, r.Err, failed)
		}
	}
	result, err := applyRegression(t, smallTable(), "lm", "formula=y ~ hit + school", "cluster=class")
	if err != nil || math.Abs(result.Outcomes[0].Estimate-4.5) > 1e-12 || len(result.Warnings) != 1 ||
		!slices.Equal(result.Extras, []sim.Extra{{Name: "clusters", Value: 4}}) {
		t.Errorf("on one data set: %v, %+v", err, result)
	}
}

func TestFittedValuesThatAreNotEstimableAreMissing(t *testing.T) {
	for _, model := range []string{
		`use = "lm", formula = "y ~ k", weights = "m < 10"`,
		`use = "lm", formula = "y ~ factor(m)", weights = "m > 2"`,
		`use = "lm", formula = "y ~ I(0 + (m == 5))", weights = "m != 5"`,
		`use = "glm", family = "poisson", formula = "y ~ k", weights = "m != 5"`,
	} {
		result, err := applyCall(t, "expression; estimate=sum(is_na(f)); derive.f={"+model+"}", doses())
		if err != nil || result.Outcomes[0].Estimate != 2 || !strings.Contains(strings.Join(result.Warnings, ""), "no fitted value") {
			t.Errorf("%s: %v, %+v", model, err, result)
		}
	}
}

func TestLawsThatCountGroupsFromOneAreWarnedOf(t *testing.T) {
	for mean, want := range map[string]bool{
		"group": true, "2 * group": true, "group == 1": true, "group in [1, 2]": true, "group == '1'": false, "[3, 4][group]": false,
	} {
		s := newStudyRun(t, `replications = 1
[data]
generator = "sample"
populations = [
  { name = "0", n = 5, distribution = { dist = "normal" } },
  { name = "1", n = 5, distribution = { dist = "normal", mean = "`+mean+`" } },
]
[methods]
a = { use = "t-test" }`)
		if got := s.scenario.Source.Warnings; len(got) > 0 != want {
			t.Errorf("%s: %q", mean, got)
		}
	}
}
