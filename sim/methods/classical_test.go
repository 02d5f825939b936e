package methods_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/random"
	"simstudy/sim/spec"
)

func builtInRegistry() *sim.Registry {
	var r sim.Registry
	generators.Register(&r)
	methods.Register(&r)
	return &r
}

// applyCall applies a method, written "name; key=value; ...", to a data set. The
// error is that of preparing it.
func applyCall(t *testing.T, call string, d *sim.Dataset) (sim.Result, error) {
	t.Helper()
	words := strings.Split(call, "; ")
	cell, err := spec.Call{Method: words[0], Args: words[1:], Seed: 1, Confidence: 0.9}.Prepare(builtInRegistry(), d.Shape())
	if err != nil {
		return sim.Result{}, err
	}
	applier, err := replicate.NewApplier(cell, random.Xoshiro, 0.9, sim.NewWorker(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	var result sim.Result
	if err := applier.Apply(0, d, &result); err != nil {
		t.Fatal(err)
	}
	result.FillP(cell.Procedure.Targets)
	return result, nil
}

func outcomesOfCall(t *testing.T, call string, d *sim.Dataset) []sim.Outcome {
	t.Helper()
	result, err := applyCall(t, call, d)
	if err != nil || result.Err != nil || result.Outcomes[0].Err != nil {
		t.Fatalf("%s: %v, %+v", call, err, result)
	}
	return result.Outcomes
}

var (
	oneSample = &sim.Dataset{Kind: sim.Sample, Y: []float64{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.3, 2}}
	twoGroups = &sim.Dataset{
		Kind: sim.Sample, Y: oneSample.Y, Group: []int32{1, 0, 0, 0, 1, 1, 1, 0, 1, 1}, Groups: []string{"control", "treated"},
	}
	threeGroups = &sim.Dataset{
		Kind: sim.Sample, Y: oneSample.Y, Group: []int32{2, 0, 0, 0, 1, 2, 1, 2, 1, 1}, Groups: []string{"a", "b", "c"},
	}
	smallTrial = &sim.Dataset{
		Kind: sim.RightCensored, Time: []float64{9, 1, 1, 6, 6, 8, 2, 6, 3, 12}, Status: []uint8{1, 1, 0, 1, 1, 0, 1, 1, 1, 0},
		Group: threeGroups.Group, Groups: threeGroups.Groups, Covariates: []sim.Column{{Name: "x", Values: oneSample.Y}},
	}
)

func TestLawsThatPlotsDrawGiveThePValues(t *testing.T) {
	for call, d := range map[string]*sim.Dataset{
		"t-test; alternative=greater": oneSample, "t-test; alternative=greater; var_equal=true": twoGroups,
		"anova": threeGroups, "kruskal-wallis": threeGroups,
	} {
		words := strings.Split(call, "; ")
		cell, err := spec.Call{Method: words[0], Args: words[1:], Confidence: 0.9}.Prepare(builtInRegistry(), d.Shape())
		if err != nil {
			t.Fatal(err)
		}
		law, o := cell.Procedure.Targets[0].Law, outcomesOfCall(t, call, d)[0]
		if p := law.Survival(o.Statistic); !(math.Abs(p-o.P) < 1e-12) || law.Survival(math.Inf(-1)) != 1 || law.Survival(math.Inf(1)) != 0 {
			t.Errorf("%s: the law gives %v for p = %v, or has wrong ends", call, p, o.P)
		}
	}
}

// Each built-in test is written again as formulas, which share no code with it.
func TestClassicalTestsAreTheirFormulas(t *testing.T) {
	const x, y = `y[group == "control"]`, "y[group == 2]"
	for _, c := range []struct {
		data              *sim.Dataset
		builtIn, formulas string
	}{
		{oneSample, "t-test; mu=1; alternative=less", "estimate=mean(y); se=sd(y) / sqrt(n); statistic=(estimate - 1) / se; " +
			"p=pt(statistic, n - 1); lower=-inf; upper=estimate + qt(0.9, n - 1) * se"},
		{twoGroups, "t-test", "estimate=mean(X) - mean(Y); se=sqrt(var(X) / 4 + var(Y) / 6); statistic=estimate / se"},
		{twoGroups, "t-test; var_equal=true; alternative=two.sided", "estimate=mean(X) - mean(Y); " +
			"se=sqrt((3 * var(X) + 5 * var(Y)) / 8 * (1/4 + 1/6)); statistic=estimate / se; p=2 * pt(-abs(statistic), 8); " +
			"lower=estimate - qt(0.95, 8) * se; upper=estimate + qt(0.95, 8) * se"},
		{threeGroups, "anova", "statistic=sum((ave(y, group) - mean(y))^2) / 2 / (sum((y - ave(y, group))^2) / 7); p=1 - pf(statistic, 2, 7)"},
		{twoGroups, "anova; var_equal=false", "statistic=(mean(X) - mean(Y))^2 / (var(X) / 4 + var(Y) / 6)"},
		{threeGroups, "kruskal-wallis", "statistic=12 / (n * (n + 1)) * sum(ave(rank(y), group)^2) - 3 * (n + 1); p=exp(-statistic / 2)"},
		{oneSample, "wilcoxon; mu=0.01; exact=false; correct=false; alternative=greater",
			"statistic=sum(rank(abs(y - 0.01))[y > 0.01]); p=pnorm((27.5 - statistic) / sqrt(96.25))"},
		// Of the 210 splits, 1, 1, 2 and 3 give W = 0, 1, 2 and 3.
		{twoGroups, "wilcoxon", "statistic=sum(rank(y)[group == 1]) - 10; p=2 * 7 / 210"},
		{oneSample, `ks; null={ dist = "normal", sd = 2 }; alternative=greater; exact=false`,
			"statistic=max((1..n) / n - pnorm(sort(y) / 2)); p=exp(-2 * n * statistic^2)"},
		{twoGroups, "ks", "statistic=max(abs(cumsum(ifelse(group == 1, 1/4, -1/6)[order(y)])))"},
		{oneSample, `cvm; null={ dist = "normal" }`, "statistic=1 / (12 * n) + sum((pnorm(y) - (rank(y) - 0.5) / n)^2)"},
		{oneSample, `anderson-darling; null={ dist = "normal" }`,
			"statistic=-n - mean((2 * (1..n) - 1) * log(pnorm(sort(y)) * pnorm(-rev(sort(y)))))"},
		{&sim.Dataset{Kind: sim.Sample, Y: []float64{4, 1, 2}}, "shapiro-wilk", "statistic=cor(sort(y), 1..3)^2; p=6 / pi * atan(sqrt(27)) - 2"},
	} {
		got := outcomesOfCall(t, c.builtIn, c.data)[0]
		want := outcomesOfCall(t, "expression; "+strings.NewReplacer("X", x, "Y", y).Replace(c.formulas), c.data)[0]
		if want.Has&sim.P == 0 { // the formulas do not give the degrees of freedom
			want.P, want.Lower, want.Upper = got.P, got.Lower, got.Upper
		}
		fields := func(o sim.Outcome) []float64 { return []float64{o.Statistic, o.P, o.Estimate, o.SE, o.Lower, o.Upper} }
		if got.Has&sim.P == 0 || !slices.EqualFunc(fields(got), fields(want), func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-10 }) {
			t.Errorf("%s:\n got %+v\nwant %+v", c.builtIn, got, want)
		}
	}
}

func TestCoxTargets(t *testing.T) {
	for call, want := range map[string][]string{
		"cox": {"group b", "group c", "x"}, `cox; terms=["x", "group"]`: {"x", "group b", "group c"},
		"cox; terms=x": {""}, "cox; overall=score": {""},
	} {
		var got []string
		for _, o := range outcomesOfCall(t, call, smallTrial) {
			got = append(got, o.Target)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: targets %q, want %q", call, got, want)
		}
	}
	one, overall := outcomesOfCall(t, "cox; terms=x", smallTrial)[0], outcomesOfCall(t, "cox; terms=x; overall=wald", smallTrial)[0]
	if !(math.Abs(one.Statistic*one.Statistic-overall.Statistic) < 1e-12 && math.Abs(one.P-overall.P) < 1e-12) {
		t.Errorf("one term's Wald tests differ: %+v and %+v", one, overall)
	}
}

func TestClassicalFailuresAndWarnings(t *testing.T) {
	tied := &sim.Dataset{Kind: sim.Sample, Y: []float64{2, 2, 2}}
	apart := &sim.Dataset{
		Kind: sim.RightCensored, Time: []float64{1, 2, 3, 4}, Status: []uint8{1, 1, 1, 0}, Group: []int32{0, 0, 1, 1}, Groups: []string{"1", "2"},
	}
	for _, c := range []struct {
		data                   *sim.Dataset
		call, failure, warning string
	}{
		{apart, "cox", "diverges", ""},
		{apart, "cox; overall=wald", "diverges", ""},
		{apart, "cox; overall=score", "", ""},
		{apart, "cox; overall=likelihood-ratio", "", ""},
		{tied, "t-test", "do not vary", ""},
		{tied, "shapiro-wilk", "do not vary", ""},
		{tied, "wilcoxon", "", "normal approximation"},
		{tied, "wilcoxon; exact=true", "", ""},
		{tied, `ks; null={ dist = "normal" }`, "", "ties"},
		{tied, "expression; estimate=y[y > 2][1]", "estimate: an index", ""},
		{tied, "expression; estimate=y[y > 2][1]; p=0.5", "estimate: estimate: an index", ""},
		{tied, "expression; estimate=mean(y); se=y[y > 2][1]; p=pnorm(estimate / se)", "p, se and interval: se: an index", ""},
		{tied, "expression; estimate=log(-sum(y * y) - 1); p=estimate > 0 ? 0 : 1", "p-value is NaN", ""},
		{twoGroups, "expression; estimate=mean(y); statistic=y[group > 9][1]; calibration=permutation", "statistic and p: ", ""},
		{twoGroups, "expression; statistic=log(sum(y[group == 2]) - 8); calibration=permutation", "", "left out"},
	} {
		result, err := applyCall(t, c.call, c.data)
		failure := ""
		if result.Err != nil {
			failure = result.Err.Error()
		} else if err == nil {
			failure = result.Outcomes[0].Failure()
		}
		matches := func(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }
		if err != nil || !matches(failure, c.failure) || !matches(strings.Join(result.Warnings, ""), c.warning) {
			t.Errorf("%s: %v, %+v", c.call, err, result)
		}
	}
}

func TestClassicalRefusals(t *testing.T) {
	const monteCarlo = "expression; statistic=mean(y); calibration=monte-carlo; null="
	for _, c := range []struct {
		data       *sim.Dataset
		call, want string
	}{
		{threeGroups, "t-test", "use anova"},
		{threeGroups, "wilcoxon", "use kruskal-wallis"},
		{oneSample, "anova", "have 1 sample(s), but this test takes two or more"},
		{oneSample, "ks", `null = { dist = "normal" }`},
		{twoGroups, `ks; null={ dist = "normal" }`, "null: the data have 2"},
		{twoGroups, `cvm; null={ dist = "normal" }`, "ks compares two"},
		{oneSample, `anderson-darling; null={ dist = "poisson", lambda = 1 }`, "null: the test holds only for a continuous"},
		{&sim.Dataset{Kind: sim.Sample, Y: []float64{1, 2}}, "shapiro-wilk", "from 3 to 5000"},
		{&sim.Dataset{Kind: sim.RightCensored, Time: []float64{1}, Status: []uint8{1}}, "cox", "neither groups nor covariates"},
		{smallTrial, "cox; terms=gruop", `terms: the data have no "gruop" (did you mean "group"?)`},
		{smallTrial, `cox; terms=["x", "x"]`, "twice"},
		{smallTrial, "cox; overall=wald; alternative=less", "no direction"},
		{oneSample, "expression", "give a formula"},
		{oneSample, "expression; se=sd(y)", "se: a standard error needs an estimate"},
		{oneSample, "expression; estimate=1; lower=0", "lower: an interval needs upper"},
		{oneSample, "expression; estimate=1; upper=0", "upper: an interval needs lower"},
		{oneSample, "expression; estimate=mean(y); se=y / 2", "se: (y / 2) gives 10 numbers"},
		{oneSample, "expression; estimate=mean(time)", `unknown name "time"`},
		{oneSample, "expression; p=pnorm(statistic)", `unknown name "statistic"`},
		{oneSample, "expression; p=mean(y); alternative=less", "sets its own direction"},
		{oneSample, "expression; statistic=mean(y); resamples=99", "resamples: add calibration"},
		{oneSample, "expression; statistic=mean(y); calibration=permutation", "two or more groups"},
		{twoGroups, "expression; statistic=mean(y); calibration=permutation", "does not use group"},
		{twoGroups, "expression; estimate=mean(y); calibration=permutation", "no statistic"},
		{twoGroups, "expression; statistic=y[1]; p=0.5; calibration=permutation", "p: the calibration gives"},
		{oneSample, "expression; statistic=mean(y); calibration=monte-carlo", "needs null"},
		{oneSample, `expression; statistic=mean(y); null={ generator = "sample", n = 10, distribution = { dist = "normal" } }`, "null: only"},
		{oneSample, monteCarlo + `{ generator = "sample", n = 11, distribution = { dist = "normal" } }`, "gives 11 observations where the data have 10"},
		{twoGroups, monteCarlo + `{ generator = "sample", n = 10, distribution = { dist = "normal" } }`, "gives 1 group(s)"},
		{twoGroups, monteCarlo + `{ generator = "sample", populations = [{ n = 6 }, { n = 4 }], distribution = { dist = "normal" } }`, "sizes [6 4] where the data have [4 6]"},
		{oneSample, monteCarlo + `{ generator = "lifetimes", n = 10, lifetime = { dist = "exponential" } }`, "where the data are samples"},
	} {
		if _, err := applyCall(t, c.call, c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.call, err, c.want)
		}
	}
}
