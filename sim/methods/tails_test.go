package methods

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

func builtIns() *sim.Registry {
	r := new(sim.Registry)
	generators.Register(r)
	Register(r)
	return r
}

// Under the null hypothesis, the statistics of the tests that reject must lie in the stated tails.
func TestStatedTailsAreWhereTestsReject(t *testing.T) {
	const normal = "{ dist = 'normal' }"
	registry := builtIns()
	for name := range tailRules {
		if _, err := registry.Method(name); err != nil {
			t.Error(err)
		}
	}
	for data, uses := range map[string][]string{
		"generator = 'sample'\nn = 20\ndistribution = " + normal: {"'shapiro-wilk'", "'t-test'?", "'wilcoxon'?", "'ks', null = " + normal + "?"},
		"generator = 'sample'\npopulations = [{ n = 15, distribution = " + normal + " }, { n = 20, distribution = " + normal + " }]": {
			"'anova'", "'kruskal-wallis'", "'levene'", "'bartlett'", "'ks'?", "'t-test'?", "'wilcoxon'?", "'var-test'?",
		},
		"generator = 'variables'\nn = 40\nvariables = { x = " + normal + ", y = " + normal + ", b = { dist = 'bernoulli', prob = 0.5 } }": {
			"'cor-test'?", "'cor-test', method = 'spearman'?", "'cor-test', method = 'kendall'?", "'proportion', y = 'b', null = 0.5?",
			"'lm', formula = 'y ~ x'?", "'lm', formula = 'y ~ x + b', joint = { both = ['x', 'b'] }?",
			"'glm', family = 'binomial', formula = 'b ~ x'?", "'glm', family = 'binomial', formula = 'b ~ x', test = 'score'?",
		},
		"generator = 'lifetimes'\npopulations = [{ n = 30, lifetime = { dist = 'exponential' } }, { n = 30, lifetime = { dist = 'exponential' } }]": {
			"'logrank'?", "'maxcombo', weights = [[0, 0], [0, 1]]?", "'cox'?", "'cox', overall = 'score'", "'survreg'?", "'rmst', tau = 1?", "'milestone', at = 1?",
		},
	} {
		for _, use := range uses {
			variants := []string{use}
			if stem, directed := strings.CutSuffix(use, "?"); directed {
				variants = []string{stem, stem + ", alternative = 'less'", stem + ", alternative = 'greater'"}
			}
			for _, use := range variants {
				t.Run(use, func(t *testing.T) {
					checkTails(t, registry, fmt.Sprintf("replications = 200\n[data]\n%s\n[methods]\nm = { use = %s }", data, use))
				})
			}
		}
	}
}

func checkTails(t *testing.T, registry *sim.Registry, text string) {
	study := simtest.Load(t, registry, text)
	scenario, _ := study.Scenario(0)
	targets := scenario.Cells[0].Procedure.Targets
	all, rejecting := make([][]float64, len(targets)), make([][]float64, len(targets))
	_, err := runner.Replicates(t.Context(), study, store.Memory(), 1, func(_ int, _ int64, results []sim.Result) error {
		for i, o := range results[0].Outcomes {
			if all[i] = append(all[i], o.Statistic); o.Has&sim.Test == sim.Test && o.P <= 0.15 {
				rejecting[i] = append(rejecting[i], o.Statistic)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, target := range targets {
		if target.Yields&sim.Statistic == 0 {
			continue
		}
		slices.Sort(all[i])
		low := slices.ContainsFunc(rejecting[i], func(x float64) bool { return x < all[i][100] })
		high := slices.ContainsFunc(rejecting[i], func(x float64) bool { return x > all[i][100] })
		found := map[[2]bool]sim.Tail{{false, true}: sim.UpperTail, {true, false}: sim.LowerTail, {true, true}: sim.BothTails}
		if got := found[[2]bool{low, high}]; got != target.Tail || got == sim.UnknownTail {
			t.Errorf("target %q states the tail %d, and rejects in %d", target.Name, target.Tail, got)
		}
	}
}

func TestCriticalValuesOfTheTStatistic(t *testing.T) {
	summary := simtest.Run(t, builtIns(), `replications = 40000
[data]
generator = "sample"
n = 6
distribution = { dist = "normal" }
[methods]
both = { use = "t-test" }
less = { use = "t-test", alternative = "less" }
greater = { use = "t-test", alternative = "greater" }
formula = { use = "expression", statistic = "sqrt(n) * mean(y) / sd(y)" }
shown = { use = "expression", statistic = "sqrt(n) * mean(y) / sd(y)", p = "2 * pt(-abs(statistic), 5)" }
[tables.t]
measure = "critical_value"`)
	// R 4.2: qt(c(0.975, 0.95), 5).
	for method, want := range map[string]float64{
		"both": 2.570582, "shown": 2.570582, "less": -2.015048, "greater": 2.015048, "formula": 2.015048,
	} {
		if row := simtest.Row(t, summary, 0, method, "", "critical_value"); !(math.Abs(row.Value-want) < 3.5*row.MCSE && row.MCSE < 0.04) {
			t.Errorf("%s: got %v ± %v, want %v", method, row.Value, row.MCSE, want)
		}
	}
}

func TestAdjustedPowerHonoursTheTail(t *testing.T) {
	summary := simtest.Run(t, builtIns(), `replications = 20000
[grid]
mu = [0, -1]
[data]
generator = "sample"
n = 4
distribution = { dist = "normal", mean = "mu" }
[compare]
null = { mu = 0 }
[methods]
less = { use = "expression", statistic = "mean(y)", alternative = "less" }
both = { use = "expression", statistic = "mean(y)", alternative = "two-sided" }`)
	// R 4.2: pnorm(2 - qnorm(0.95)), and pnorm(2 - qnorm(0.975)) + pnorm(-2 - qnorm(0.975)).
	for method, want := range map[string]float64{"less": 0.6387600, "both": 0.5160053} {
		if row := simtest.Row(t, summary, 1, method, "", "adjusted_power"); !(math.Abs(row.Value-want) < 3.5*row.MCSE && row.MCSE < 0.01) {
			t.Errorf("%s: got %v ± %v, want %v", method, row.Value, row.MCSE, want)
		}
	}
}
