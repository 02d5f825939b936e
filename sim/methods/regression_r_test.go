//go:build r

package methods_test

import (
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"simstudy/sim"
)

// TestRRegression compares lm and glm with R and its packages sandwich, clubSandwich, MASS
// and brglm2.
func TestRRegression(t *testing.T) { compareScript(t, "testdata/regression.R", 300) }

// TestRMixedAndLifetimeModels compares lmer with lmerTest, and survreg and cox with survival.
func TestRMixedAndLifetimeModels(t *testing.T) {
	compareScript(t, "testdata/mixed-and-lifetimes.R", 50)
}

// compareScript runs a script that holds at least so many cases, and prints them as lines of fields.
func compareScript(t *testing.T, script string, least int) {
	var messages strings.Builder
	cmd := exec.CommandContext(t.Context(), "Rscript", "--vanilla", script)
	cmd.Stderr = &messages
	printed, err := cmd.Output()
	if err != nil {
		t.Fatalf("Rscript: %v\n%s", err, &messages)
	}
	var (
		d          *sim.Dataset
		result     *sim.Result
		name       string
		tolerance  float64
		next, seen int
	)
	for line := range strings.Lines(string(printed) + "data\n") {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		if kind := fields[0]; (kind == "data" || kind == "case") && result != nil && next != len(result.Outcomes) {
			t.Errorf("%s: %d targets, but R has %d", name, len(result.Outcomes), next)
		}
		switch fields[0] {
		case "data":
			d, result = &sim.Dataset{Kind: sim.Table}, nil
		case "column":
			d.Covariates = append(d.Covariates, sim.Column{Name: fields[1], Values: numbersFromR(fields[2:])})
		case "levels":
			d.Covariates[len(d.Covariates)-1].Levels = fields[1:]
		case "case":
			name, tolerance, next = fields[1]+" "+strings.Join(fields[3:], " "), numbersFromR(fields[2:3])[0], 0
			if result, err = applyRegression(t, d, fields[1], fields[3:]...); err != nil {
				t.Errorf("%s: %v", name, err)
			}
			seen++
		case "target":
			if next++; result != nil && next <= len(result.Outcomes) {
				compareWithR(t, name, &result.Outcomes[next-1], fields[1], numbersFromR(fields[2:]), tolerance)
			}
		case "extra":
			want := numbersFromR(fields[2:])[0]
			agrees := func(e sim.Extra) bool { return e.Name == fields[1] && math.Abs(e.Value/want-1) <= tolerance }
			if result != nil && !slices.ContainsFunc(result.Extras, agrees) {
				t.Errorf("%s: %v, but R has %v", name, result.Extras, want)
			}
		}
	}
	if t.Logf("%d cases", seen); seen < least {
		t.Error("cases are missing")
	}
}

func numbersFromR(fields []string) []float64 {
	xs := make([]float64, len(fields))
	for i, field := range fields {
		var err error
		if xs[i], err = strconv.ParseFloat(field, 64); err != nil {
			xs[i] = math.NaN()
		}
	}
	return xs
}

func compareWithR(t *testing.T, name string, o *sim.Outcome, target string, want []float64, tolerance float64) {
	t.Helper()
	if o.Target != target {
		t.Errorf("%s: the target %q is %q in R", name, o.Target, target)
		return
	}
	if !slices.ContainsFunc(want, func(x float64) bool { return !math.IsNaN(x) }) && o.Err == nil {
		t.Errorf("%s: %s should fail, but is %+v", name, target, o)
	}
	// An estimate near 0 is judged against its standard error, and a tiny p by its logarithm.
	got := []float64{o.Estimate, o.SE, o.Lower, o.Statistic, o.P}
	scales := []float64{o.SE, 0, o.SE, 1, -o.P * math.Log(o.P+1e-300)}
	for i, field := range []sim.Fields{sim.Estimate, sim.SE, sim.Interval, sim.Statistic, sim.P} {
		near := math.Abs(got[i]-want[i]) <= tolerance*max(math.Abs(want[i]), scales[i])
		if !math.IsNaN(want[i]) && (o.Has&field == 0 || !near) {
			t.Errorf("%s: %s: %s is %v, but R has %v %s", name, target, field.Names(), got[i], want[i], o.Failure())
			return
		}
	}
}
