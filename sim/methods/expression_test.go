package methods_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"simstudy/sim"
)

func TestExpressionColumns(t *testing.T) {
	table := &sim.Dataset{Kind: sim.Multinomial}
	table.Counts.Set([]int{3, 0, 5})
	for _, c := range []struct {
		data    *sim.Dataset
		formula string
		want    float64
	}{
		{table, "count[3] / n + len(count)", 3.625},
		{oneSample, "sum(group)", 10},
		{oneSample, "2 + 1", 3},
		{smallTrial, "sum(time) / sum(status)", 54.0 / 7},
		{smallTrial, `max(x[group == "c" && status == 1 && time < 9])`, 0.8},
	} {
		if got := outcomesOfCall(t, "expression; estimate="+c.formula, c.data)[0]; got.Estimate != c.want || got.Has != sim.Estimate {
			t.Errorf("%s: got %+v, want %v", c.formula, got, c.want)
		}
	}
}

func TestTheSpecsNamesWinOverAnExpressionsFields(t *testing.T) {
	s := newStudyRun(t, `replications = 1
define = { se = 4, n = 3 }
data = { generator = "sample", n = 10, distribution = { dist = "normal" } }
methods.m = { use = "expression", estimate = "n * len(y)", statistic = "estimate / se" }`)
	if got := s.next(t)[0].Outcomes[0].Statistic; got != 7.5 {
		t.Errorf("statistic = %v, want 7.5", got)
	}
}

// With many resamples the p-value nears that of all permutations, which for
// ranks is Wilcoxon's.
func TestPermutationNearsTheExactTest(t *testing.T) {
	const resamples = 50_000
	before := slices.Clone(twoGroups.Group)
	for _, alternative := range []string{"less", "greater", "two-sided"} {
		want := outcomesOfCall(t, "wilcoxon; alternative="+alternative, twoGroups)[0].P
		got := outcomesOfCall(t, fmt.Sprintf("expression; estimate=mean(rank(y)[group == 1]); statistic=estimate; "+
			"calibration=permutation; resamples=%d; alternative=%s", resamples, alternative), twoGroups)[0]
		// The variance is p(1 − p)/B, or p(2 − p)/B when a tail is doubled.
		if !(math.Abs(got.P-want) < 4.5*math.Sqrt(2*min(want, 1-want)/resamples)) || got.Estimate != 3.25 {
			t.Errorf("%s: got %+v, want p near %v", alternative, got, want)
		}
	}
	if !slices.Equal(before, twoGroups.Group) {
		t.Error("the data were changed")
	}
}

// The tenths add up differently in different orders, and the whole numbers do
// not. The method's stream depends on its formulas but not on the data.
func TestRoundingBreaksNoTies(t *testing.T) {
	whole := &sim.Dataset{Kind: sim.Sample, Y: []float64{1, 2, 7, 6, 3, 4, 3, 6}, Group: []int32{0, 0, 0, 0, 1, 1, 1, 1}, Groups: []string{"1", "2"}}
	tenths := *whole
	tenths.Y = nil
	for _, y := range whole.Y {
		tenths.Y = append(tenths.Y, y/10)
	}
	for _, statistic := range []string{"sum(y[group == 1])", "mean(y[group == 1]) - mean(y[group == 2])"} { // the second is 0
		for _, alternative := range []string{"less", "greater"} {
			call := "expression; calibration=permutation; statistic=" + statistic + "; alternative=" + alternative
			if got, want := outcomesOfCall(t, call, &tenths)[0].P, outcomesOfCall(t, call, whole)[0].P; got != want {
				t.Errorf("%s: p = %v for tenths and %v for whole numbers", call, got, want)
			}
		}
	}
}

// Under the null hypothesis a continuous statistic is as likely to take any place
// among its resamples, so p is uniform on 1/(B + 1), ..., 1 at every sample size.
func TestResampledTestsHaveExactSize(t *testing.T) {
	const resamples = 4
	s := newStudyRun(t, `replications = 10_000
define.skewed = { generator = "sample", populations = [{ n = 12, distribution = { dist = "exponential" }, copies = 2 }] }
data = { generator = "sample", populations = [{ n = 12, distribution = { dist = "exponential" }, copies = 2 }] }
[methods]
a = { use = "expression", statistic = "mean(y[group == 1])", resamples = 4, calibration = "permutation" }
b = { use = "expression", statistic = "sd(y[group == 1]) / sd(y)", resamples = 4, calibration = "permutation", alternative = "less" }
c = { use = "expression", statistic = "max(y) / mean(y)", resamples = 4, calibration = "monte-carlo", null = "skewed" }`)
	replications := int(s.study.Replications)
	counts := make([]map[float64]int, 3)
	for m := range counts {
		counts[m] = map[float64]int{}
	}
	for range replications {
		for m, result := range s.next(t) {
			counts[m][result.Outcomes[0].P]++
		}
	}
	for m, count := range counts {
		for b := range resamples + 1 {
			if p := float64(b+1) / (resamples + 1); !plausibleCount(count[p], replications, 1.0/(resamples+1), 1e-4/15) {
				t.Errorf("method %d: p = %v occurred %d times in %d", m, p, count[p], replications)
			}
		}
	}
}
