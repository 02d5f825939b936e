package methods_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"simstudy/internal/simulate/replicate"
	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/stats/gof"
)

func countsSpec(n int, probabilities string, methods ...string) string {
	text := fmt.Sprintf("[data]\ngenerator = \"multinomial\"\nn = %d\nprobabilities = %s\n[methods]\n", n, probabilities)
	for i, method := range methods {
		text += fmt.Sprintf("M%d = { use = %s }\n", i, method)
	}
	return text
}

func countsScenario(t *testing.T, text string) (*spec.Study, *spec.Scenario) {
	t.Helper()
	study := simtest.Load(t, builtInRegistry(), text)
	scenario, err := study.Scenario(0)
	if err != nil {
		t.Fatal(err)
	}
	return study, scenario
}

// The methods share their sums, so they run together, on each family as the null hypothesis.
func TestCountsMethodsAgreeWithPackageGOF(t *testing.T) {
	repeat := func(p float64, times int) []float64 { return slices.Repeat([]float64{p}, times) }
	zipf, total := make([]float64, 20), 0.0
	for i := range zipf {
		total += math.Pow(float64(i+1), -1.5)
	}
	for i := range zipf {
		zipf[i] = math.Pow(float64(i+1), -1.5) / total
	}
	for null, p := range map[string][]float64{
		`{ family = "uniform" }`:                    repeat(0.05, 20),
		`{ family = "halves", k = 20, r = 0.2 }`:    slices.Concat(repeat(0.01, 10), repeat(0.09, 10)),
		`{ family = "split-half", r = 0.8 }`:        slices.Concat(repeat(0.06, 5), repeat(0.02, 5), repeat(0.06, 10)),
		`{ family = "spike", r = 2 }`:               append(repeat(0.0125, 19), 0.7625),
		`{ family = "zipf", s = 1.5 }`:              zipf,
		`"rep([0.01, 0.04, 0.05, 0.1], 5)"`:         slices.Repeat([]float64{0.01, 0.04, 0.05, 0.1}, 5),
		`"c(rep(0.0499999999, 10), rep(0.05, 10))"`: slices.Concat(repeat(0.04999999995, 10), repeat(0.05000000005, 10)),
	} {
		calls := []string{
			`"pearson"`, `"pearson", reference = "normal"`, `"sparse-gof", c = 0`, `"sparse-gof"`,
			`"sparse-gof", c = 3, weighted_share = 0.4`, `"sparse-gof", weights = "rep([0, 2], 10)"`,
			`"power-divergence"`, `"power-divergence", lambda = 0`,
		}
		for i := range calls {
			calls[i] += ", null = " + null
		}
		study, scenario := countsScenario(t, countsSpec(60, `{ family = "zipf", k = 20 }`, append(calls, `"pearson"`)...))
		drawer, err := replicate.NewDrawer(scenario, study.Engine, sim.NewWorker(t.Context()))
		var d sim.Dataset
		if err != nil || drawer.Draw(3, &d) != nil {
			t.Fatal("no data: ", err)
		}
		results, err := replicate.One(t.Context(), study, scenario, 3)
		if err != nil {
			t.Fatal(err)
		}
		counts := d.Counts.AppendTo(nil)
		plain := gof.Decompose(counts, p, nil)
		shared := gof.Decompose(counts, p, slices.Concat(repeat(2.5, 8), repeat(0, 12)))
		weighted := gof.Decompose(counts, p, slices.Repeat([]float64{0, 2}, 10))
		laws := map[int]gof.Psi{1: {}, 2: {}, 3: plain.Law(1), 4: shared.Law(3), 5: weighted.Law(1)}
		for i, want := range []float64{
			gof.Pearson(counts, p), plain.PearsonZ(), plain.Statistic(0), plain.Statistic(1), shared.Statistic(3), weighted.Statistic(1),
			gof.PowerDivergence(counts, p, 2./3), gof.PowerDivergence(counts, p, 0), gof.Pearson(counts, repeat(0.05, 20)),
		} {
			got := results[i].Outcomes[0]
			if !(math.Abs(got.Statistic-want) < 1e-10) {
				t.Errorf("null %s, method %d: statistic %v, want %v", null, i, got.Statistic, want)
			}
			if law, ok := laws[i]; ok && !(math.Abs(got.P-law.Survival(want)) <= 1e-9*got.P) {
				t.Errorf("null %s, method %d: p = %v, want %v", null, i, got.P, law.Survival(want))
			}
		}
	}
}

func TestCountsRefusals(t *testing.T) {
	const four, pearson = `[0.25, 0.25, 0.25, 0.25]`, `"pearson"`
	for _, c := range []struct{ text, want string }{
		{countsSpec(-100, four, pearson), "study.toml:3: data.n: "},
		{countsSpec(1e8+1, four, pearson), "100000000"},
		{countsSpec(9, `{ family = "uniform", k = 100000001 }`, pearson), "100000000"},
		{countsSpec(9, `{ family = "halves", k = 51, r = 1 }`, pearson), `study.toml:4: data.probabilities: family "halves" needs k divisible by 2, got 51`},
		{countsSpec(9, `{ family = "split-half", k = 50, r = 1 }`, pearson), "divisible by 4, got 50"},
		{countsSpec(9, `{ family = "spike", k = 50, r = 1 }`, pearson), "divisible by 20, got 50"},
		{countsSpec(9, `{ family = "halves", k = 50, r = 2.5 }`, pearson), "data.probabilities.r: "},
		{countsSpec(9, `{ family = "halfs", k = 50, r = 1 }`, pearson), `did you mean "halves"`},
		{countsSpec(9, `{ family = "uniform" }`, pearson), `missing parameter "k"`},
		{countsSpec(9, `[0.333, 0.333, 0.333]`, pearson), "sum to 0.999, not 1"},
		{countsSpec(9, `[1e308, 1e308, 1]`, pearson), "not 1"},
		{countsSpec(9, `[1.5, -0.5]`, pearson), "-0.5"},
		{countsSpec(9, `[1]`, pearson), "at least 2 cells"},
		{countsSpec(1, four, pearson), "2 observations"},
		{countsSpec(9, four, `"pearson", null = [0.5, 0.25, 0, 0.25]`), "study.toml:6: methods.M0.null: cell 3 has probability 0"},
		{countsSpec(9, four, `"power-divergence", null = { family = "halves", r = 2 }`), "cell 3 has probability 0"},
		{countsSpec(9, four, `"pearson", null = [0.5, 0.5]`), "needs 4 probabilities"},
		{countsSpec(9, four, `"pearson", null = { family = "uniform", k = 6 }`), "null.k: is 6, but the data have 4 cells"},
		{countsSpec(9, four, `"sparse-gof", c = -1`), "methods.M0.c: "},
		{countsSpec(9, four, `"sparse-gof", weights = [1, 1, 1, 0]`), "weights sum to 3, not 4"},
		{countsSpec(9, four, `"sparse-gof", weights = [2, 2]`), "needs 4 weights"},
		{countsSpec(9, four, `"sparse-gof", weights = [1, 1, 1, 1], weighted_share = 0.5`), "not both"},
		{countsSpec(9, four, `"sparse-gof", weighted_share = 0.1`), "less than one cell"},
	} {
		if _, err := simtest.Parse(builtInRegistry(), c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q from\n%s", err, c.want, c.text)
		}
	}
}

func TestCountsWarnings(t *testing.T) {
	for _, c := range []struct {
		n, k         int
		method, want string
	}{
		{100, 10_000, `"sparse-gof"`, "k is over n²/10"},
		{100, 10_000, `"pearson"`, "k is over n²/10"},
		{100, 200, `"sparse-gof", null = { family = "halves", r = 0.01 }`, "Σ 1/e² > 2k²"},
		{100, 6, `"pearson", reference = "normal"`, "needs many cells"},
		{100, 200, `"sparse-gof", weighted_share = 0.005`, "S₂ rests on a few"},
		{100, 200, `"sparse-gof", weighted_share = 0.005, c = 0`, ""},
		{100, 200, `"pearson", null = { family = "halves", r = 0.2 }`, "vary over a quarter more"},
		{100, 200, `"pearson"`, ""},
		{100, 200, `"power-divergence"`, "too small for this statistic"},
		{5000, 1000, `"power-divergence", lambda = 0`, "too small for this statistic"},
		{5000, 1000, `"power-divergence"`, ""},
		{100, 6, `"power-divergence", lambda = 0`, ""},
	} {
		_, scenario := countsScenario(t, countsSpec(c.n, fmt.Sprintf(`{ family = "uniform", k = %d }`, c.k), c.method))
		if got := strings.Join(scenario.Cells[0].Procedure.Warnings, ""); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%+v: warns %q", c, got)
		}
	}
}

func TestEmptyCellFailsOnlyTheLowestPowers(t *testing.T) {
	study, scenario := countsScenario(t, countsSpec(50, `[0.5, 0, 0.5]`, `"power-divergence", lambda = -1`, `"power-divergence", lambda = -0.5`))
	results, err := replicate.One(t.Context(), study, scenario, 0)
	if err != nil || !strings.Contains(fmt.Sprint(results[0].Err), "a cell is empty") || results[1].Err != nil {
		t.Errorf("got %+v, %v", results, err)
	}
}

// The first three statistics and the last two p-values are those of Chang, Li
// and Qi (2021), Section 4. The first p-value is from chisq.test in R 4.2.2.
func TestConstructedLottery(t *testing.T) {
	for _, c := range []struct{ file, call, want string }{
		{"all", "pearson", "978.5677 0.671957"},
		{"all", "pearson; reference=normal", "-0.4572 0.676232"},
		{"all", "sparse-gof; weighted_share=0.8", "-0.1774 0.632962"},
		{"period-8", "pearson; reference=normal", "3.1388 0.000848"},
		{"period-8", "sparse-gof; weighted_share=0.8", "3.4457 0.002867"},
	} {
		text, err := os.ReadFile("../../examples/lottery/constructed-" + c.file + ".csv")
		if err != nil {
			t.Fatal(err)
		}
		var counts []int
		for _, row := range strings.Fields(string(text))[1:] {
			count, err := strconv.Atoi(row[len("000,"):])
			if err != nil {
				t.Fatal(err)
			}
			counts = append(counts, count)
		}
		d := sim.Dataset{Kind: sim.Multinomial}
		d.Counts.Set(counts)
		o := outcomesOfCall(t, c.call, &d)[0]
		if got := fmt.Sprintf("%.4f %.6f", o.Statistic, o.P); got != c.want {
			t.Errorf("%s on %s: got %s, want %s", c.call, c.file, got, c.want)
		}
	}
}

func sixTables(t testing.TB, replications int64) (studies []*spec.Study) {
	t.Helper()
	for table := 1; table <= 6; table++ {
		path := filepath.FromSlash(fmt.Sprintf("../../studies/chang-li-qi/chang-li-qi-table%d.toml", table))
		study, err := spec.Load(path, builtInRegistry(), spec.Options{Replications: replications})
		if err != nil {
			t.Fatal(err)
		}
		studies = append(studies, study)
	}
	return studies
}

// The digest must hold on every processor.
func TestGoldenSixTables(t *testing.T) {
	var rates []float64
	for _, study := range sixTables(t, 200) {
		summary, err := runner.Simulate(t.Context(), study, 0)
		if err != nil {
			t.Fatal(err)
		}
		if len(summary.Notes) > 0 {
			t.Errorf("%s: %+v", study.Name, summary.Notes[0])
		}
		for _, row := range summary.Rows {
			rates = append(rates, row.Value)
		}
	}
	const want = "218b50ef5eaca893"
	if got := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, rates))); len(rates) != 587 || got != want {
		t.Errorf("%d cells with digest %s, want 587 with %s", len(rates), got, want)
	}
}

// BenchmarkSixTables runs the tables of Chang, Li and Qi on one core, and
// beside them only seeds each replicate's stream and takes 16 bits for each
// observation.
func BenchmarkSixTables(b *testing.B) {
	studies := sixTables(b, 0)
	b.Run("simulation", func(b *testing.B) {
		for b.Loop() {
			for _, study := range studies {
				if _, err := runner.Simulate(b.Context(), study, 1); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
	b.Run("words", func(b *testing.B) {
		stream := random.New(random.Xoshiro)
		for b.Loop() {
			for _, study := range studies {
				for i := range study.Len() {
					scenario, err := study.Scenario(i)
					if err != nil {
						b.Fatal(err)
					}
					words := make([]uint64, scenario.Source.Shape.N/4)
					for at := range study.Replications {
						stream.Reset(&scenario.Stream, at)
						stream.Uint64s(words)
					}
				}
			}
		}
	})
}
