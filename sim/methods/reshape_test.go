package methods_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"simstudy/sim"
)

// pupils has three schools, whose rows are mixed, and a class numbered within each.
func pupils() *sim.Dataset {
	nan := math.NaN()
	return &sim.Dataset{
		Kind: sim.Sample, Y: []float64{1, 10, 3, 20, 7, nan, 60, 5},
		Groups: []string{"a", "b", "c"}, Group: []int32{0, 1, 0, 1, 2, 2, 1, 2},
		Covariates: []sim.Column{
			{Name: "school", Values: []float64{30, 10, 30, 10, 20, 20, 10, 20}},
			{Name: "class", Values: []float64{1, 1, 1, 2, 1, 1, 2, 2}, Within: "school"},
			{Name: "x", Values: []float64{-1, 2, 3, nan, 5, 6, 7, 8}},
			{Name: "sex", Values: []float64{1, 2, 2, 1, 1, 1, 2, 2}, Levels: []string{"f", "m"}},
		},
	}
}

func TestSubsetDeriveAndAggregateWorkedByHand(t *testing.T) {
	for call, want := range map[string]float64{
		"estimate=sum(y); subset=x > 2":                                             3 + 7 + 60 + 5,
		"estimate=n; subset=x > 2":                                                  5,
		`estimate=sum(y); subset=sex == "m" && group != "b"`:                        3 + 5,
		"estimate=sum(y[group == 3]); subset=group != 1":                            7 + 5,
		"estimate=sum(w); derive.v=2 * x; derive.w=v + y":                           -1 + 14 + 9 + 17 + 74 + 21,
		"estimate=max(y); derive.y=y - mean(x); subset=x >= 7":                      60 - 7.5,
		"estimate=y[1] + 100 * y[2] + 10000 * y[3]; aggregate=school":               30 + 100*6 + 10000*2,
		"estimate=sum(y); aggregate=class":                                          10 + 40 + 7 + 5 + 2,
		`estimate=sum(boy); derive.boy=sex == "m"; aggregate=school; subset=y < 50`: 0.5 + 0.5 + 0.5,
		`estimate=sum(y[group == "TRUE"]); derive.group=x > 4`:                      7 + 60 + 5,
	} {
		if got := outcomesOfCall(t, "expression; "+call, pupils())[0].Estimate; math.Abs(got-want) > 1e-12*math.Abs(want) {
			t.Errorf("%s: got %v, want %v", call, got, want)
		}
	}
}

func TestChangedDataServeEveryMethod(t *testing.T) {
	twoGroups := &sim.Dataset{Kind: sim.Sample, Y: []float64{10, 20, 7, 60, 5}, Groups: []string{"b", "c"}, Group: []int32{0, 0, 1, 0, 1}}
	lifetimes := &sim.Dataset{Kind: sim.RightCensored, Time: []float64{1, 10, 3, 15, 7, 15, 5}, Status: []uint8{1, 1, 1, 0, 1, 0, 1}}
	withY := holed(sim.RightCensored, 2)
	withY.Covariates[0].Name = "y"
	for _, c := range []struct {
		call   string
		data   *sim.Dataset
		direct string
		same   *sim.Dataset
	}{
		{`t-test; subset=group != "a"`, pupils(), "t-test", twoGroups},
		{"kaplan-meier; at=8; derive.time=min(y, 15); derive.status=y <= 15", pupils(), "kaplan-meier; at=8", lifetimes},
		{"t-test", withY, "t-test", &sim.Dataset{Kind: sim.Sample, Y: withY.Covariates[0].Values, Groups: withY.Groups, Group: withY.Group}},
	} {
		if diff := cmp.Diff(outcomesOfCall(t, c.direct, c.same), outcomesOfCall(t, c.call, c.data), sameOutcomes); diff != "" {
			t.Errorf("%s:\n%s", c.call, diff)
		}
	}
}

func TestFaultsOfChangedDataAreNamed(t *testing.T) {
	for call, want := range map[string]string{
		"anova; subset=x":                                        "subset: it must be a condition",
		"anova; subset=x > 100":                                  "subset keeps no row",
		"anova; subset=z > 0; derive.z=x":                        `subset: unknown name "z"`,
		"anova; derive.a=b; derive.b=x":                          `derive.a: unknown name "b"`,
		"anova; derive.y=1 / (x - 2)":                            "deriving y: a value is infinite",
		"anova; derive.y=log(x)":                                 "the formula for y is NaN in some rows",
		"anova; derive.group=x":                                  "derive.group: the groups must be a factor or a condition",
		`anova; derive.z={ use = "t-test" }`:                     "derive.z: t-test has no fitted values",
		"anova; aggregate=schol":                                 `aggregate: the data have no column "schol" (did you mean "school"?)`,
		"anova; aggregate=sex":                                   "the factor group differs within an aggregated row",
		"logrank; derive.time=y; derive.status=x":                "a status is none of the codes",
		"logrank; derive.time=y; derive.status=1; aggregate=sex": "logrank needs right-censored lifetimes",
	} {
		result, err := applyCall(t, call, pupils())
		got := strings.Join(result.Warnings, "; ")
		for _, err := range []error{err, result.Err} {
			if err != nil {
				got += err.Error()
			}
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", call, got, want)
		}
	}
}
