package methods_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
)

// sixPairs has the differences 1 to 6.
func sixPairs() *sim.Dataset {
	return &sim.Dataset{
		Kind: sim.Sample, Y: []float64{11, 22, 33, 44, 55, 66, 10, 20, 30, 40, 50, 60}, Groups: []string{"a", "b"},
		Group:      []int32{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1},
		Covariates: []sim.Column{{Name: "id", Values: []float64{1, 2, 3, 4, 5, 6, 1, 2, 3, 4, 5, 6}}},
	}
}

func TestWhatBreaksADesignIsRefused(t *testing.T) {
	for call, want := range map[string]string{
		"permutation; of={use='t-test', mu=5}":                      "value of mu",
		"permutation; of={use='var-test', ratio=2}":                 "value of ratio",
		"permutation; of={use='t-test', paired=true}":               "break the pairs",
		"permutation; of={use='t-test', paired='id'}":               `within = "id"`,
		"permutation; of={use='chisq-test', counts='id'}":           "cell of counts",
		"bootstrap; of={use='t-test', paired=true}":                 "break the pairs",
		"bootstrap; of={use='lm', formula='y~group', cluster='id'}": `cluster = "id"`,
		"bootstrap; of={use='lmer', formula='y~group+(1 | id)'}":    `cluster = "id"`,
		"t-test; paired=true; subset=y<60":                          "paired by their order",
	} {
		if _, err := applyCall(t, call, sixPairs()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", call, err, want)
		}
	}
}

func TestResamplingKeepsNamedPairs(t *testing.T) {
	const of = "of={use='t-test', paired='id'}; resamples=9999"
	if got := outcomesOfCall(t, "permutation; within=id; "+of, sixPairs())[0].P; math.Abs(got-2.0/64) > 0.008 {
		t.Errorf("p is %v, want 2/64", got)
	}
	want := math.Sqrt(17.5) / 6
	if got := outcomesOfCall(t, "bootstrap; cluster=id; "+of, sixPairs())[0].SE; math.Abs(got-want) > 0.03 {
		t.Errorf("the standard error is %v, want %v", got, want)
	}
}

func TestGreaterMeansPositiveCorrelation(t *testing.T) {
	for _, method := range []string{"pearson", "spearman", "kendall"} {
		call := "permutation; shuffle=id; alternative=greater; of={use='cor-test', x='id', method='" + method + "'}"
		if p := outcomesOfCall(t, call, sixPairs())[0].P; p > 0.01 {
			t.Errorf("%s: p is %v", method, p)
		}
	}
}

func TestStoppingEarlyMovesNoOtherMember(t *testing.T) {
	const study = `replications = 300
[data]
generator = "sample"
populations = [{ n = 10, distribution = { dist = "normal", mean = 1 } }, { n = 10, distribution = { dist = "normal" } }]
[methods]
a = { use = "permutation", of = { use = "t-test" }, resamples = 39, early_stop = %v }
b = { use = "permutation", of = { use = "wilcoxon" }, resamples = 39 }
both = { use = "adjust", of = ["a", "b"], correction = "none" }
`
	rate := func(early bool) float64 {
		summary := simtest.Run(t, builtInRegistry(), fmt.Sprintf(study, early))
		return simtest.Row(t, summary, 0, "both", "b", "rejection").Value
	}
	if full, early := rate(false), rate(true); full != early {
		t.Errorf("stopping the first method early moved the second's rate from %v to %v", full, early)
	}
}
