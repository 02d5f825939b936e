package runner_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

const further = `[measures]
again = "mean(estimate) - truth"
size = "mean(p <= alpha)"
mean_se = "mean(se)"
scaled = "mu * quantile(estimate, 0.9)"
exaggeration = "mean(abs(estimate[p <= alpha] / truth))"
[tables.t]
measure = ["variance", "median", "median_bias", "failed", "critical_value"]
[compare]`

func TestFurtherMeasuresAgreeWithTheOutcomes(t *testing.T) {
	study, st := load(t, simtest.NewToys(), "[compare]", further), store.Memory()
	run(t, study, st, runner.Options{})
	summary := summarize(t, study, st)
	var estimates, significant []float64
	var failed float64
	_, err := runner.Replicates(t.Context(), study, st, 1, func(scenario int, _ int64, results []sim.Result) error {
		if o := results[0].Outcomes[0]; scenario == 1 {
			if estimates = append(estimates, o.Estimate); o.P <= 0.05 {
				significant = append(significant, math.Abs(o.Estimate/0.7))
			}
			if results[2].Err != nil || results[2].Outcomes[0].Failure() != "" {
				failed++
			}
		}
		return nil
	})
	check(t, err)
	slices.Sort(estimates)
	row := func(method, measure string) measures.Row { return simtest.Row(t, summary, 1, method, "", measure) }
	middle, exaggeration := (estimates[1249]+estimates[1250])/2, 0.0
	for _, x := range significant {
		exaggeration += x / float64(len(significant))
	}
	for i, c := range [][2]float64{
		{row("all", "again").Value, row("all", "bias").Value},
		{row("flaky", "again").Value, row("flaky", "bias").Value},
		{row("flaky", "size").Value, row("flaky", "rejection").Value},
		{float64(row("flaky", "size").Failures), float64(row("flaky", "rejection").Failures)},
		{row("all", "mean_se").Value, 0.5},
		{row("all", "scaled").Value, 0.7 * (0.9*estimates[2249] + 0.1*estimates[2250])},
		{row("all", "exaggeration").Value, exaggeration},
		{row("all", "variance").Value, math.Pow(row("all", "empirical_se").Value, 2)},
		{row("all", "median").Value, middle},
		{row("all", "median_bias").Value, middle - 0.7},
		{row("flaky", "failed").Value, failed / 2500},
	} {
		if !(math.Abs(c[0]-c[1]) < 1e-12) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	if slices.ContainsFunc(summary.Rows, func(r measures.Row) bool { return r.Method == "flaky" && r.Measure == "mean_se" }) {
		t.Error("a method with no standard error has mean_se")
	}
}

func TestFurtherMeasuresAreTheSameForAnySplit(t *testing.T) {
	for _, setting := range []string{"alpha =", "on_failure = 'omit-all'\nalpha ="} {
		edits := []string{"[compare]", further, "alpha =", setting}
		study, st := load(t, simtest.NewToys(), edits...), store.Memory()
		for _, index := range []int{3, 1, 2} {
			run(t, study, st, runner.Options{Workers: index, Shard: runner.Shard{Index: index, Count: 3}})
		}
		if text(summarize(t, study, st)) != text(clean(t, edits...)) {
			t.Errorf("with %q, shards give another summary", setting)
		}
	}
}

func TestANewMeasureNeedsNoSimulationIfOutcomesAreKept(t *testing.T) {
	toys, st := simtest.NewToys(), store.Memory()
	run(t, load(t, toys, "alpha =", "keep_replicates = true\nalpha ="), st, runner.Options{})
	draws := toys.Draws.Load()
	study := load(t, toys, "[compare]", further)
	if run(t, study, st, runner.Options{}); toys.Draws.Load() != draws {
		t.Error("data were drawn again")
	}
	if text(summarize(t, study, st)) != text(clean(t, "[compare]", further)) {
		t.Error("the summary differs from that of a fresh run")
	}
}

func TestOmitAllKeepsTheReplicatesThatAllMethodsHave(t *testing.T) {
	study, st := load(t, simtest.NewToys(), "[compare]", further, "alpha =", "on_failure = 'omit-all'\nalpha ="), store.Memory()
	run(t, study, st, runner.Options{})
	var sum, n float64
	_, err := runner.Replicates(t.Context(), study, st, 1, func(scenario int, _ int64, results []sim.Result) error {
		if scenario == 0 && results[2].Err == nil && results[2].Outcomes[0].Failure() == "" {
			sum, n = sum+results[0].Outcomes[0].Estimate, n+1
		}
		return nil
	})
	check(t, err)
	summary := summarize(t, study, st)
	for _, measure := range []string{"mean", "bias", "again"} {
		row := simtest.Row(t, summary, 0, "all", "", measure)
		if !(math.Abs(row.Value-sum/n) < 1e-12) || row.Replications != int64(n) {
			t.Errorf("%s is %v on %d replicates, want %v on %v", measure, row.Value, row.Replications, sum/n, n)
		}
	}
	for method, want := range map[string]float64{"all": 0, "flaky": (2500 - n) / 2500} {
		if got := simtest.Row(t, summary, 0, method, "", "failed").Value; got != want {
			t.Errorf("%s failed in %v, want %v", method, got, want)
		}
	}
}

func TestATargetMCSEMayNameAMeasureOfOnesOwn(t *testing.T) {
	summary := clean(t, "[compare]", further, "alpha =", "target_mcse = { again = 0.028 }\nmin_replications = 100\nalpha =",
		`named = { use = "named", truth = { first = "mu" } }`, "")
	// The slowest method has a variance of 1 and gives an estimate in 80% of replicates, so it needs about 1600.
	row := simtest.Row(t, summary, 0, "flaky", "", "again")
	if all := row.Replications + row.Failures; !(row.MCSE <= 0.028) || all < 1000 || all >= 2500 {
		t.Errorf("it stopped at %d with an MCSE of %v", all, row.MCSE)
	}
}

// With 300 seeds the spread is known to 4%, so a ratio within 15% of 1 is over three standard errors wide.
func TestErrorsOfFurtherMeasuresMatchTheirSpreadOverSeeds(t *testing.T) {
	const seeds, text = 300, `seed = %d
replications = 400
[data]
generator = "normal"
n = 1
mean = 1
[methods]
z = { use = "z", truth = 1 }
[measures]
plain = "mean(estimate^2)"
ninth = "quantile(estimate, 0.9)"
conditional = "mean(abs(estimate[p <= alpha] / truth))"
ratio = "sum(estimate * (p <= alpha)) / sum(p <= alpha)"
[tables.t]
measure = ["variance", "median", "critical_value"]`
	names := []string{"plain", "ninth", "conditional", "ratio", "variance", "median", "critical_value"}
	sums, toys := make([][3]float64, len(names)), simtest.NewToys()
	for seed := range seeds {
		summary := simtest.Run(t, &toys.Registry, fmt.Sprintf(text, seed))
		for i, name := range names {
			row := simtest.Row(t, summary, 0, "z", "", name)
			sums[i] = [3]float64{sums[i][0] + row.Value, sums[i][1] + row.Value*row.Value, sums[i][2] + row.MCSE*row.MCSE}
		}
	}
	for i, s := range sums {
		ratio := math.Sqrt(s[2] / seeds / ((s[1] - s[0]*s[0]/seeds) / (seeds - 1)))
		if t.Logf("%s: %.3f", names[i], ratio); !(math.Abs(ratio-1) < 0.15) {
			t.Errorf("the MCSE of %s is %.3f times its spread", names[i], ratio)
		}
	}
}

func TestBadMeasuresAreRefusedWithTheirLine(t *testing.T) {
	const text = "%s\n[data]\ngenerator = 'normal'\nn = 2\n[methods]\nz = { use = 'z' }\n[measures]\n%s"
	for _, c := range [][3]string{
		{"", `bias = "mean(se)"`, "built-in measure"},
		{"", `median = "mean(se)"`, "built-in measure"},
		{"", `first = "mean(se)"`, "a fact called first"},
		{"", `a = "estimate"`, "where one is needed"},
		{"", `a = "mean(estimat)"`, `"estimate"`},
		{"", `a = "2 * alpha"`, "must use estimate"},
		{"", `a = 3`, "formula in quotes"},
		{"grid.p = [0.1]", `a = "mean(p <= alpha)"`, "the spec's own p"},
		{"replications = 10_000_001", `a = "mean(se)"`, "limit of 10,000,000"},
	} {
		_, err := simtest.Parse(&simtest.NewToys().Registry, fmt.Sprintf(text, c[0], c[1]))
		if err == nil || !strings.Contains(err.Error(), c[2]) || !strings.Contains(err.Error(), ":8:") {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}
