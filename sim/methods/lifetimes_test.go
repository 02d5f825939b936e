package methods

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// jackknifeExample is small enough to be worked in fractions.
func jackknifeExample() *sim.Dataset {
	return &sim.Dataset{
		Kind: sim.RightCensored, Time: []float64{1, 2, 3, 4, 5, 6}, Status: []uint8{1, 0, 1, 1, 0, 1},
		Covariates: []sim.Column{{Name: "x", Values: []float64{2, 1, 0, 3, 1, 4}}},
	}
}

func twoCauses() *sim.Dataset {
	return &sim.Dataset{Kind: sim.CompetingRisks, Time: []float64{1, 2, 3, 4, 5, 6}, Status: []uint8{0, 1, 1, 2, 2, 0}}
}

// threeArms has no rows in its last group.
func threeArms() *sim.Dataset {
	d := jackknifeExample()
	d.Group, d.Groups = []int32{0, 1, 0, 1, 1, 0}, []string{"placebo", "drug", "empty"}
	return d
}

func censoredOnly() *sim.Dataset {
	d := threeArms()
	clear(d.Status)
	return d
}

func prepareOnLifetimes(d *sim.Dataset, call string) (*sim.Procedure, error) {
	var registry sim.Registry
	Register(&registry)
	words := strings.Fields(call)
	cell, err := spec.Call{Method: words[0], Args: words[1:], Confidence: 0.95}.Prepare(&registry, d.Shape())
	if err != nil {
		return nil, err
	}
	return cell.Procedure, nil
}

// describeCall applies a method, and prints all that it says to six digits.
func describeCall(t *testing.T, d *sim.Dataset, call string) string {
	t.Helper()
	procedure, err := prepareOnLifetimes(d, call)
	if err != nil {
		return "refused: " + err.Error()
	}
	apply, err := procedure.NewApply(sim.NewWorker(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	var result sim.Result
	result.Reset(procedure.Targets)
	if err := apply(d, nil, &result); err != nil {
		return "failed: " + err.Error()
	}
	var lines []string
	for _, o := range result.Outcomes {
		line := o.Target + ":"
		for _, field := range []struct {
			has    sim.Fields
			format string
			value  float64
		}{
			{sim.Estimate, " %.6g", o.Estimate}, {sim.SE, " se %.6g", o.SE}, {sim.Interval, " [%.6g,", o.Lower},
			{sim.Interval, " %.6g]", o.Upper}, {sim.Statistic, " statistic %.6g", o.Statistic}, {sim.P, " p %.6g", o.P},
		} {
			if o.Has&field.has != 0 {
				line += fmt.Sprintf(field.format, field.value)
			}
		}
		if o.Err != nil {
			line = o.Target + ": failed: " + o.Err.Error()
		} else if o.Failed != 0 {
			line += " lacks " + o.Failure()
		}
		lines = append(lines, line)
	}
	return strings.Join(slices.Concat(lines, procedure.Warnings, result.Warnings), "; ")
}

func TestLifetimeMethods(t *testing.T) {
	const z = 1.959963984540054
	se := math.Sqrt(1./25 + 1./16)                        // of the hazard of cause 1 from time 3 on
	kmSE := 5. / 8 * math.Sqrt(1./30+1./12)               // of survival at time 3
	logLog := math.Exp(z * kmSE * 8 / 5 / math.Log(8./5)) // the interval's exponent
	twoEvents := jackknifeExample()
	twoEvents.Status = []uint8{1, 0, 0, 0, 0, 1}
	oneRow := &sim.Dataset{Kind: sim.RightCensored, Time: []float64{3}, Status: []uint8{1}}
	tied := &sim.Dataset{Kind: sim.RightCensored, Time: []float64{0, 0, 1, 1}, Status: []uint8{1, 1, 1, 0}}
	for _, c := range []struct {
		data *sim.Dataset
		call string
		want string // "…" stands for any text
	}{
		// Times keep the user's order, or default to those of the cause.
		{twoCauses(), "nelson-aalen at=[3.5,0,2]", fmt.Sprintf("3.5: 0.45 se %.6g [0, %.6g]; 0: 0 se 0 [0, 0]; 2: 0.2 se 0.2 [0, %.6g]", se, 0.45+z*se, 0.2+z*0.2)},
		{twoCauses(), "partial-transition cause=2", "4: 0.2 se …; 5: 0.4 se …]"},
		{twoCauses(), "partial-transition cause=2 among=2 at=6", "6: 0.666667 se …]"},
		{twoCauses(), "kaplan-meier cause=2 at=6", "6: 0.333333 se …]"},
		{twoCauses(), "occurrence-exposure among=1 at=4", fmt.Sprintf("4: %.6g se …]", 1-math.Exp(-2.0/18*4))},

		// Intervals and pointwise tests.
		{twoCauses(), "nelson-aalen at=3 interval=log", fmt.Sprintf("…[%.6g, %.6g]", 0.45/math.Exp(z*se/0.45), 0.45*math.Exp(z*se/0.45))},
		{jackknifeExample(), "kaplan-meier at=3 interval=log-log", fmt.Sprintf("3: 0.625 se %.6g [%.6g, %.6g]", kmSE, math.Pow(0.625, logLog), math.Pow(0.625, 1/logLog))},
		{jackknifeExample(), "kaplan-meier at=[0,9] interval=log-log", "0: 1 se 0 [1, 1]; 9: 0 se 0 [0, 0]"},
		{twoCauses(), "nelson-aalen at=3 null=t/3", fmt.Sprintf("…statistic %.6g p %.6g", -0.55/se, math.Erfc(0.55/se/math.Sqrt2))},
		{twoCauses(), `nelson-aalen at=3 null={dist="geometric",prob=0.25}`, fmt.Sprintf("…statistic %.6g p …", -0.55/se)},
		{jackknifeExample(), `kaplan-meier at=3 null={dist="uniform",max=4}`, fmt.Sprintf("…statistic %.6g p …", 0.375/kmSE)},
		{jackknifeExample(), `partial-transition at=3 variance=greenwood null={dist="uniform",max=4}`, fmt.Sprintf("…statistic %.6g p …", -0.375/kmSE)},
		{twoCauses(), "kaplan-meier at=[1,2] null=0.5", "1: 1 se 0 [1, 1]; 2: 0.8 … p …; a standard error is 0…"},
		{jackknifeExample(), "turnbull at=9 null=0.5", "9: 0 se 0 [0, 0]; a standard error is 0…"},
		{jackknifeExample(), "stute-regression response=0*x", "intercept: 0 se 0; x: 0 se 0; a standard error is 0…"},
		{twoCauses(), `aalen-ks upper=5 null={dist="exponential",rate=0.1}`, fmt.Sprintf(": statistic %.6g", 0.2/se)},
		// A null's hazard need be valid only as far as it is used.
		{twoCauses(), `nelson-aalen at=3 null={dist="hazard",rate="1-t/3"}`, fmt.Sprintf("…statistic %.6g p …", -1.05/se)},
		{twoCauses(), `aalen-ks upper=3 null={dist="hazard",rate="1-t/3"}`, fmt.Sprintf(": statistic %.6g", 4./3/se)},
		{jackknifeExample(), `censored-cvm upper=3 null={dist="hazard",rate="1-t/3"}`, ": … p …"},
		// The null's hazard jumps with the estimate, by 3/4 against 1/2 each time.
		{tied, `aalen-ks upper=1 null={dist="geometric",prob=0.75}`, fmt.Sprintf(": statistic %.6g; the null distribution has atoms…", 0.5/math.Sqrt(3./8))},

		// Awkward samples.
		{twoCauses(), "kaplan-meier at=7", "7: 0.6 …; nobody is at risk…"},
		{jackknifeExample(), "nelson-aalen at=7", "7: 1.75 …; nobody is at risk…"},
		{twoCauses(), `aalen-ks upper=7 null={dist="exponential"}`, ": statistic …; nobody is at risk…"},
		{tied, "nelson-aalen at=0", "0: 0.5 se …; the times are heavily tied…"},
		{tied, "nelson-aalen at=0 variance=greenwood", "0: 0.5 se 0.25 […]"},
		{jackknifeExample(), "nelson-aalen cause=2 at=3", "3: 0 se 0 [0, 0]; no row has status 2…"},
		{tied, "occurrence-exposure", "0: failed: there are events but no time at risk…; 1: …]"},
		{censoredOnly(), "kaplan-meier", "failed: there are no events of interest to take the times from…"},
		{censoredOnly(), `aalen-ks upper=2 null={dist="exponential"}`, "failed: there are no events…"},
		{censoredOnly(), "logrank", "failed: there are no events"},
		{censoredOnly(), "km-integral", "time: 0 se 0; …; there are no events…"},
		{censoredOnly(), "stute-regression", "failed: there must be more events than coefficients"},

		// Groups. The placebo group is 3 of 6, 2 of 4 and 1 of 3 at the events that count.
		{threeArms(), "logrank", fmt.Sprintf(": statistic %.6g p %.6g; a group has nobody at risk…", 8./13, math.Erfc(math.Sqrt(4./13)))},
		{threeArms(), "logrank weights=gehan", fmt.Sprintf(": statistic %.6g p …", 16./15)},
		{threeArms(), "kaplan-meier at=4", `4: 0.416667 …; the 3 groups are pooled; for one alone, set population = "placebo"`},
		{threeArms(), "kaplan-meier at=4 population=drug", "4: 0.5 se …]"},
		{threeArms(), `km-integral phi=["x","n"] population=placebo`, "x: 2 se 1.1547; n: 3 se …"},
		{threeArms(), "km-integral phi=group population=drug", "group: 1 se …; the largest time is censored…"},
		{threeArms(), "kaplan-meier at=4 population=empty", "failed: the population has no rows"},
		{threeArms(), "km-integral population=empty", "failed: the jackknife needs at least two rows"},

		// Integrals and regression.
		{jackknifeExample(), `km-integral phi=["time","x"] covariance=true`, fmt.Sprintf(
			"time: 4.125 se %.6g; x: 2.625 se %.6g; cov(time, time): %.6g; cov(time, x): %.6g; cov(x, x): %.6g",
			math.Sqrt(2221./2880), math.Sqrt(1277./2880), 2221./2880, 359./960, 1277./2880)},
		{jackknifeExample(), `km-integral phi={mean="time"} modified=false`, fmt.Sprintf("mean: 4.125 se %.6g", math.Sqrt(3639./960))},
		{jackknifeExample(), "km-integral phi=1/(time-2)", "1/(time-2): 0.25 se …"},
		{jackknifeExample(), "km-integral phi=log(x)", "failed: log(x) is NaN or infinite at an event"},
		// The weighted means of x, time, x² and x·time are 21/8, 33/8, 221/24 and 77/6.
		{jackknifeExample(), "stute-regression", fmt.Sprintf("intercept: %.6g se …; x: %.6g se … statistic … p …", 33./8-21./8*77/89, 77./89)},
		{jackknifeExample(), "stute-regression response=2*x terms=x intercept=false modified=false covariance=true", "x: …; cov(x, x): …"},
		// The line through the two events (2, 1) and (4, 6) has no residuals to give it an error.
		{twoEvents, "stute-regression covariance=true", "intercept: -4 lacks …se…more events than coefficients for a standard error; " +
			"x: 2.5 lacks …; cov(intercept, intercept): failed: …"},
		{oneRow, "km-integral", "time: 3 lacks se…: the jackknife needs at least two rows"},
		{jackknifeExample(), `stute-regression terms=["x","2*x"]`, "failed: the terms are collinear…"},

		// Bad parameters.
		{twoCauses(), "partial-transition among=[2]", "refused: …among: the list must include the cause itself, 1"},
		{twoCauses(), "partial-transition among=[1,1]", "refused: …cause 1 is listed twice"},
		{twoCauses(), "kaplan-meier at=2 null=t", "refused: …null: the null value at t = 2 is 2…"},
		{twoCauses(), `aalen-ks upper=2 null={dist="uniform"}`, "refused: …upper: the null distribution has ended…"},
		{threeArms(), "kaplan-meier population=drugs", `refused: …did you mean "drug"…`},
		{jackknifeExample(), "logrank", "refused: …the data have only one; name their column with --group"},
		{threeArms(), "logrank rho=1", "refused: …rho: only Fleming-Harrington…"},
		{threeArms(), "logrank weights=fleming-harrington", "refused: …these weights need rho or gamma…"},
		{tied, "stute-regression", "refused: …no covariates…"},
		{jackknifeExample(), "km-integral phi=time*(1..2)", `refused: …is not a number…`},
	} {
		if got := describeCall(t, c.data, c.call); !matchesWithGaps(got, c.want) {
			t.Errorf("%s\n got %s\nwant %s", c.call, got, c.want)
		}
	}
}

func matchesWithGaps(text, pattern string) bool {
	return regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), "…", ".*") + "$").MatchString(text)
}

func TestLifetimeMethodsDoNotAllocate(t *testing.T) {
	for _, call := range []string{
		"nelson-aalen at=3 null=t", "kaplan-meier at=[2,4] population=drug", "partial-transition at=3", "occurrence-exposure at=3",
		`aalen-ks upper=4 null={dist="exponential"}`, "logrank", "km-integral phi=x*time covariance=true", "stute-regression",
	} {
		d := threeArms()
		procedure, err := prepareOnLifetimes(d, call)
		if err != nil {
			t.Fatal(err)
		}
		apply, err := procedure.NewApply(sim.NewWorker(t.Context()))
		if err != nil {
			t.Fatal(err)
		}
		var result sim.Result
		if allocations := testing.AllocsPerRun(10, func() {
			d.Changed()
			result.Reset(procedure.Targets)
			err = apply(d, nil, &result)
		}); allocations > 0 || err != nil {
			t.Errorf("%s: %v allocations, error %v", call, allocations, err)
		}
	}
}
