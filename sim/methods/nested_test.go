package methods_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
)

// tiedStrata has three groups, ties, and two sites.
func tiedStrata() *sim.Dataset {
	return &sim.Dataset{
		Kind: sim.Sample, Y: []float64{0.1, 0.2, 0.3, 0.3, 0.7, 0.4, 0.1, 0.9}, Groups: []string{"a", "b", "c"},
		Group:      []int32{0, 1, 0, 1, 1, 2, 1, 2},
		Covariates: []sim.Column{{Name: "site", Values: []float64{1, 2, 2, 1, 2, 1, 1, 2}}},
	}
}

// eachOrder calls f with every order of the labels that keeps each in its stratum.
func eachOrder(labels []int32, strata []float64, from int, f func()) {
	if from == len(labels) {
		f()
	}
	for i := from; i < len(labels); i++ {
		if strata == nil || strata[i] == strata[from] {
			labels[from], labels[i] = labels[i], labels[from]
			eachOrder(labels, strata, from+1, f)
			labels[from], labels[i] = labels[i], labels[from]
		}
	}
}

func TestPermutationMatchesEnumeration(t *testing.T) {
	const resamples = 40_000
	for _, within := range []string{"", "; within=site"} {
		d := tiedStrata()
		tenths := func() (sum int) { // of the statistic, free of rounding
			for i, g := range d.Group {
				sum += []int{-1, 0, 1}[g] * int(math.Round(10*d.Y[i]))
			}
			return sum
		}
		var strata []float64
		if within != "" {
			strata = d.Covariates[0].Values
		}
		var all, atLeast, atMost float64
		d.Y[7] = 0.2
		observed := tenths()
		eachOrder(d.Group, strata, 0, func() {
			if all++; tenths() >= observed {
				atLeast++
			}
			if tenths() <= observed {
				atMost++
			}
		})
		for _, of := range []string{
			"statistic='mean(y[group == 3]) - mean(y[group == 1])'",
			"statistic='sum(y[group == 3]) - sum(y[group == 1])'",
			"statistic='sum(y * (group - 2))'",
			"statistic='sum(y * (group - 2))', subset='y > 0'",
			"statistic.only='sum(y * (group - 2))'",
			"p='pnorm(-sum(y * (group - 2)))'",
		} {
			for alternative, want := range map[string]float64{"": atLeast / all, "; alternative=less": atMost / all} {
				if alternative != "" && strings.HasPrefix(of, "p=") {
					continue
				}
				call := fmt.Sprintf("permutation; of={use='expression', %s}; resamples=%d%s%s", of, resamples, within, alternative)
				if got := outcomesOfCall(t, call, d)[0].P; math.Abs(got-want) > 4.5*math.Sqrt(want*(1-want)/resamples) {
					t.Errorf("%s: p is %v, want %v", call, got, want)
				}
			}
		}
	}
}

// A signed statistic follows its test's alternative, and a column can stand in for the groups.
func TestPermutationFollowsTheInnerTest(t *testing.T) {
	d := &sim.Dataset{Kind: sim.Sample, Y: []float64{1, 2, 3, 4, 5, 7}, Groups: []string{"a", "b"}, Group: []int32{0, 0, 0, 1, 1, 1}}
	line := &sim.Dataset{Kind: sim.Sample, Y: []float64{1, 2, 4, 8}, Covariates: []sim.Column{{Name: "x", Values: []float64{1, 2, 3, 4}}}}
	for _, c := range []struct {
		args string
		d    *sim.Dataset
		want float64
	}{
		{"of=t-test", d, 0.1},
		{"of=anova", d, 0.1},
		{"of={use='wilcoxon', alternative='less'}", d, outcomesOfCall(t, "wilcoxon; alternative=less", d)[0].P},
		{"of={use='wilcoxon', alternative='greater'}", d, outcomesOfCall(t, "wilcoxon; alternative=greater", d)[0].P},
		{"of={use='expression', statistic='cor(x, y)'}; shuffle=x", line, 1.0 / 24},
	} {
		if got := outcomesOfCall(t, "permutation; resamples=20000; "+c.args, c.d)[0].P; math.Abs(got-c.want) > 0.012 {
			t.Errorf("%s: p is %v, want %v", c.args, got, c.want)
		}
	}
}

func TestResamplingARegressionAndRealData(t *testing.T) {
	d := holed(sim.Sample, 2)
	const model = "of={use='lm', formula='y ~ group + x'}; resamples=99"
	if got := outcomesOfCall(t, "permutation; "+model, d); got[0].Has&sim.P == 0 || got[1].Has != sim.Estimator {
		t.Errorf("only the shuffled term should have a test: %+v", got)
	}
	// The null generator needs none of the covariates, which the test does not read.
	const null = "null={generator='sample', populations=[{n=30, copies=2, distribution={dist='normal'}}]}"
	got, want := outcomesOfCall(t, "monte-carlo; of=anova; resamples=9999; "+null, d)[0].P, outcomesOfCall(t, "anova", d)[0].P
	if math.Abs(got-want) > 0.02 {
		t.Errorf("p is %v, want %v", got, want)
	}
}

const shifted = `replications = 300
alpha = [0.01, 0.1]
data = { generator = "sample", populations = [{ n = 8, copies = 2, distribution = { dist = "poisson", lambda = "2 + copy" } }] }
[methods]
`

func TestEarlyStopKeepsEveryDecision(t *testing.T) {
	for _, args := range []string{
		`use = "permutation", of = { use = "expression", statistic = "mean(y[group == 2])" }, resamples = 410`,
		`use = "permutation", of = "t-test", alternative = "two-sided", resamples = 299`,
	} {
		s := newStudyRun(t, fmt.Sprintf("%sfull = { %s }\nearly = { %[2]s, early_stop = true }", shifted, args))
		stopped, rejected := 0, 0
		for range s.study.Replications {
			results := s.next(t)
			full, early := results[0].Outcomes[0].P, results[1].Outcomes[0].P
			if min(full, early) <= 0.1 && full != early {
				t.Fatalf("%s: p is %v, and %v with early_stop", args, full, early)
			}
			if full <= 0.1 {
				rejected++
			} else if results[1].Extras[1].Value < 200 {
				stopped++
			}
		}
		if stopped < 50 || rejected < 50 {
			t.Errorf("%s: %d stopped early and %d rejected", args, stopped, rejected)
		}
	}
}

func TestAlphaEntersTheKeyOnlyWithEarlyStop(t *testing.T) {
	const methods = `a = { use = "permutation", of = "t-test" }
b = { use = "adjust", of = ["a", { use = "permutation", of = "t-test", early_stop = true }] }`
	one, other := newStudyRun(t, shifted+methods).scenario, newStudyRun(t, strings.Replace(shifted, "0.1]", "0.2]", 1)+methods).scenario
	if one.Cells[0].Key != other.Cells[0].Key || one.Cells[1].Key == other.Cells[1].Key {
		t.Error("the keys do not follow alpha as they should")
	}
}

// The variance of a resampled total is known exactly: m times the variance, with the divisor m, of each stratum's m units.
func TestBootstrapDrawsUnitsWithinStrata(t *testing.T) {
	d := &sim.Dataset{
		Kind: sim.Sample, Y: []float64{1, 10, 2, 14, 3, 12, 6, 20}, Groups: []string{"a", "b"}, Group: []int32{0, 1, 0, 1, 0, 1, 0, 1},
		Covariates: []sim.Column{
			{Name: "class", Values: []float64{1, 3, 1, 3, 2, 4, 2, 4}},
			{Name: "pair", Values: []float64{1, 1, 2, 2, 3, 3, 4, 4}},
		},
	}
	for args, variance := range map[string]float64{
		"": 14 + 56, "; within=false": 890 - 68*68/8, "; within=class": 0.5 + 8 + 4.5 + 32,
		"; cluster=class": 18 + 32, "; cluster=pair": 36 + 1 + 4 + 81, "; cluster=class; within=false": 196 + 64 + 49 + 225,
	} {
		for _, of := range []string{"estimate='sum(y)'", "estimate.total='sum(y)'"} {
			o := outcomesOfCall(t, "bootstrap; resamples=20000; of={use='expression', "+of+"}"+args, d)[0]
			if o.Estimate != 68 || math.Abs(o.SE*o.SE/variance-1) > 0.045 {
				t.Errorf("%s%s: the variance is %v, want %v", of, args, o.SE*o.SE, variance)
			}
		}
	}
	if o := outcomesOfCall(t, "bootstrap; cluster=class; of={use='expression', estimate='length(unique(class))'}", d)[0]; o.SE != 0 {
		t.Errorf("two copies of a cluster count as one: %+v", o)
	}
}

func TestFailedResamplesAreCounted(t *testing.T) {
	d := &sim.Dataset{Kind: sim.Sample, Y: []float64{-1, 4}, Groups: []string{"a", "b"}, Group: []int32{1, 0}}
	for _, call := range []string{
		"bootstrap; within=false; of={use='expression', estimate='sqrt(y[2])'}",
		"bootstrap; within=false; of={use='expression', estimate.a='sqrt(y[2])'}",
		"permutation; of={use='expression', statistic='sqrt(sum(y[group == 1]))'}",
		"permutation; of={use='expression', statistic.a='sqrt(sum(y[group == 1]))'}",
	} {
		result, err := applyCall(t, call, d)
		if err != nil || len(result.Extras) != 1 || !plausibleCount(int(result.Extras[0].Value), 999, 0.5, 1e-6) ||
			!strings.Contains(result.Warnings[0], fmt.Sprint(result.Extras[0].Value, " resamples failed")) {
			t.Errorf("%s: %v, %+v", call, err, result)
		}
	}
}

func describeP(outcomes []sim.Outcome) (text string) {
	for _, o := range outcomes {
		if o.Err != nil {
			text += o.Target + " fails, "
		} else {
			text += fmt.Sprintf("%s %.4g, ", o.Target, o.P)
		}
	}
	return text
}

// The values are those of p.adjust in R 4.2.
func TestAdjustAndFallbackByHand(t *testing.T) {
	const three = "adjust; of={use='expression', p={a='y[1]', b='y[2]', c='y[3]'}}; correction="
	for call, want := range map[string]string{
		three + "bonferroni": "a 0.12, b 0.03, c 0.09, any 0.03, all 0.12, ",
		three + "holm":       "a 0.06, b 0.03, c 0.06, any 0.03, all 0.06, ",
		three + "hochberg":   "a 0.04, b 0.03, c 0.04, any 0.03, all 0.04, ",
		three + "BH":         "a 0.04, b 0.03, c 0.04, any 0.03, all 0.04, ",
		three + "BY":         "a 0.07333, b 0.055, c 0.07333, any 0.055, all 0.07333, ",

		"adjust; of={use='expression', p={a='y[1]', b='-y[2]'}}":                      "a 0.08, b fails, any fails, all fails, ",
		"adjust; of=[{use='expression', p='y[1]'}, {use='expression', p.b='y[2]'}]":   "expression 1 0.04, expression 2 b 0.02, any 0.02, all 0.04, ",
		"fallback; of=[{use='expression', p='y[1]'}, {use='expression', p='y[2]'}]":   " 0.04, ",
		"fallback; of=[{use='expression', p='-y[1]'}, {use='expression', p='y[2]'}]":  " 0.01, ",
		"fallback; of=[{use='expression', p='-y[1]'}, {use='expression', p='-y[2]'}]": "",
	} {
		result, err := applyCall(t, call, &sim.Dataset{Kind: sim.Sample, Y: []float64{0.04, 0.01, 0.03}})
		if got := describeP(result.Outcomes); err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", call, got, err, want)
		}
	}
}

func TestFallbackSaysWhichServed(t *testing.T) {
	s := newStudyRun(t, shifted+`root = { use = "expression", estimate = "sqrt(y[1] - 3)" }
plain = { use = "expression", estimate = "y[1]" }
m = { use = "fallback", of = ["root", "plain"] }`)
	for range 50 {
		result := s.next(t)[2]
		first, want := 0.0, s.data.Y[0]
		if want >= 3 {
			first, want = 1, math.Sqrt(want-3)
		}
		if result.Outcomes[0].Estimate != want ||
			!slices.Equal(result.Extras, []sim.Extra{{Name: "served_by_root", Value: first}, {Name: "served_by_plain", Value: 1 - first}}) {
			t.Fatalf("for y = %v: %+v", s.data.Y[0], result)
		}
	}
}

func TestFormulasByTarget(t *testing.T) {
	got := outcomesOfCall(t, "expression; estimate={a='y[1]', b='y[2]', c='y[y[2]]'}; se.b=2; statistic='2 * estimate'",
		&sim.Dataset{Kind: sim.Sample, Y: []float64{3, 5}})
	if a, b := got[0], got[1]; a.Target != "a" || a.Statistic != 6 || a.Has&sim.SE != 0 || b.Statistic != 10 || b.SE != 2 || got[2].Err == nil {
		t.Errorf("got %+v", got)
	}
	s := newStudyRun(t, shifted+`a = { use = "expression", statistic = "min(y)", alternative = "less" }
b = { use = "expression", statistic = "mean(y)", p = "pnorm(statistic)" }`)
	if a, b := s.scenario.Cells[0].Procedure.Targets[0], s.scenario.Cells[1].Procedure.Targets[0]; a.Tail != sim.LowerTail || b.Tail != sim.UnknownTail {
		t.Errorf("the targets are %+v and %+v", a, b)
	}
}

func TestNestedMethodsRefuse(t *testing.T) {
	const mean = `of = { use = "expression", estimate = "mean(y)" }`
	for method, want := range map[string]string{
		`use = "bootstrap", interval = "t", ` + mean:                                     "needs a standard error",
		`use = "bootstrap", of = "anova"`:                                                "gives no estimate",
		`use = "bootstrap", cluster = "school", ` + mean:                                 `no column "school"`,
		`use = "bootstrap", of = "m"`:                                                    "cycle",
		`use = "permutation", ` + mean:                                                   "neither a statistic nor a p-value",
		`use = "permutation", of = "t-test", within = "group"`:                           "within itself",
		`use = "permutation", of = { use = "expression", statistic = "mean(y)" }`:        "does not use group",
		`use = "adjust", ` + mean:                                                        "gives no p-value",
		`use = "expression", estimate = { a = "mean(y)" }, se = { b = "sd(y)" }`:         "needs an estimate",
		`use = "fallback", of = [{ use = "expression", p = { a = 1, b = 1 } }, "anova"]`: `no target "a"`,

		`use = "monte-carlo", of = "anova", null = { generator = "sample", n = 16, distribution = { dist = "normal" } }`: "1 group(s)",
	} {
		study, err := simtest.Parse(builtInRegistry(), shifted+"m = { "+method+" }")
		if err == nil {
			_, err = study.Scenario(0)
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), ":5:") {
			t.Errorf("%s: got %v, want %q at line 5", method, err, want)
		}
	}
}

func BenchmarkResampling(b *testing.B) {
	for name, method := range map[string]string{
		"permutation": `use = "permutation", of = { use = "expression", statistic = "abs(mean(y[group == 1]) - mean(y[group == 2]))" }`,
		"bootstrap":   `use = "bootstrap", within = false, of = { use = "expression", estimate = "mean(y)" }`,
	} {
		b.Run(name, func(b *testing.B) {
			simtest.Run(b, builtInRegistry(), fmt.Sprintf(`replications = %d
data = { generator = "sample", populations = [{ n = 30, copies = 2, distribution = { dist = "normal" } }] }
methods.m = { %s }`, b.N, method))
		})
	}
}
