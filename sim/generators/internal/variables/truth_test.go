package variables_test

import (
	"math"
	"strings"
	"testing"

	"simstudy/internal/simulate/replicate"
	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
)

const outcomes = `replications = 4000
define.effect = 2
[data]
generator = "variables"
units = [{ name = "school", n = 2 }, { name = "class", n = 2 }, { name = "pupil", n = 5 }]
hide = ["y0", "y1"]
[data.variables]
y0 = { dist = "normal" }
y1 = { dist = "normal", mean = "y0 + effect", sd = 3 }
group = { assign = [0, 1] }
y = "ifelse(group == 1, y1, y0)"
x = { dist = "normal", missing = 0.5 }
[methods]
`

// Neyman: about the sample's own effect, a difference of means has the variance
// S₁²/n₁ + S₀²/n₀ − S²/n, where S² is that of the units' effects.
func TestTruthOfEachReplicate(t *testing.T) {
	const difference = `use = "expression", estimate = "mean(y[group == 2]) - mean(y[group == 1])"`
	summary := simtest.Run(t, registry(), outcomes+`sample = { `+difference+`, truth = "mean(y1 - y0)" }
population = { `+difference+`, truth = "effect" }`)
	for method, variance := range map[string]float64{"sample": 1 + 0.1 - 9./20, "population": 1 + 0.1} {
		for measure, want := range map[string]float64{"mean": 2, "bias": 0, "mse": variance} {
			row := simtest.Row(t, summary, 0, method, "", measure)
			near(t, method+" "+measure, row.Value, want, 4.5*row.MCSE)
		}
	}
}

func TestWhatATruthSees(t *testing.T) {
	s := simtest.Load(t, registry(), outcomes+`[methods.m]
use = "lm"
formula = "y ~ x + school + class + pupil + group"
truth = { x = "mean(x)", school = "effect", class = "len(tapply(y, class, 'mean')) + n", pupil = "mean(group)" }`)
	scenario, _ := s.Scenario(0)
	results, err := replicate.One(t.Context(), s, scenario, 0)
	if err != nil {
		t.Fatal(err)
	}
	drawer, _ := replicate.NewDrawer(scenario, s.Engine, sim.NewWorker(t.Context()))
	data := (&source{Scenario: scenario, t: t, drawer: drawer}).draw(0)
	mean := 0.0
	for _, x := range data.latent("x") {
		mean += x / 20
	}
	truths := results[0].Truths
	near(t, "the mean of all x", truths[0], mean, 1e-12)
	near(t, "a fixed truth", truths[1], 2, 0)
	near(t, "the classes and rows", truths[2], 4+20, 0)
	near(t, "the mean of the values that group was assigned", truths[3], 0.5, 0)
	if cell := &scenario.Cells[0]; !math.IsNaN(truths[4]) || cell.TruthVaries("school", 1) || !cell.TruthVaries("x", 0) || s.Warnings() != nil {
		t.Errorf("the truths are %v, with the warnings %v", truths, s.Warnings())
	}
}

func TestFaultsAndDoubtsOfATruth(t *testing.T) {
	method := func(truth string) string {
		return outcomes + `m = { use = "lm", formula = "y ~ x + group", truth = ` + truth + " }"
	}
	for truth, want := range map[string]string{
		`"y1 - y0"`:        ":14: methods.m.truth: (y1 - y0) gives a varying count of numbers where one is needed",
		`"mean(y1 - yy0)"`: `unknown name "yy0" (did you mean "y0"?)`,
		`"efect"`:          `unknown name "efect" (did you mean "effect"?)`,
		`"mean(is_na(x))"`: "is_na(x) is never true here",
		`["mean(y1)"]`:     "it lists 1 values for the 2 targets",
	} {
		if _, err := simtest.Parse(registry(), method(truth)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("truth = %s gives %v, want %s", truth, err, want)
		}
	}
	for text, want := range map[string]string{
		method(`"mean(y1)"`):                          "one true value serves for every target",
		"define.y0 = 1\n" + method(`["mean(y0)", 1]`): "y0",
	} {
		if warnings := simtest.Load(t, registry(), text).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0].Error(), want) {
			t.Errorf("the warnings are %v, want %s", warnings, want)
		}
	}
}

func TestMissingCovariatesOfOtherGenerators(t *testing.T) {
	summary := simtest.Run(t, registry(), `replications = 500
[data]
generator = "lifetimes"
populations = [{ n = 40, name = "a" }, { n = 60, name = "b" }]
lifetime = { dist = "exponential", rate = "1 + 0 * x" }
covariates.x = { dist = "uniform", missing = "x > 0.5" }
covariates.sex = { dist = "categorical", levels = ["f", "m"], missing = "(group == 'b') * (time > 1)" }
[methods]
x = { use = "expression", estimate = "mean(x)", truth = "mean(x)" }
sex = { use = "expression", estimate = "mean(is_na(sex))" }`)
	for _, c := range []struct {
		method, measure string
		want            float64
	}{{"x", "mean", 0.25}, {"x", "bias", -0.25}, {"sex", "mean", 0.6 / math.E}} {
		row := simtest.Row(t, summary, 0, c.method, "", c.measure)
		near(t, c.method+" "+c.measure, row.Value, c.want, 4.5*row.MCSE)
	}
}
