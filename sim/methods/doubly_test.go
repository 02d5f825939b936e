package methods

import (
	"math"
	"slices"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/measures"
	"simstudy/sim/random"
	"simstudy/sim/runner"
)

func doublyCensored(status ...uint8) *sim.Dataset {
	d := &sim.Dataset{Kind: sim.DoublyCensored, Status: status}
	for i := range status {
		d.Time = append(d.Time, float64(i+1))
	}
	return d
}

func doublyRegistry() *sim.Registry {
	var registry sim.Registry
	generators.Register(&registry)
	Register(&registry)
	return &registry
}

func TestDoublyCensoredMethods(t *testing.T) {
	const cvm = `censored-cvm null={dist="uniform",max=6} `
	gap, regular := doublyCensored(1, 0, 2, 2, 1), doublyCensored(1, 2, 1, 0, 1, 1)
	for _, c := range []struct {
		data *sim.Dataset
		call string
		want string // "…" stands for any text
	}{
		{gap, "turnbull at=[4,2,5,0.5]", "4: 0.333333; 2: 0.5; 5: 0 se 0 [0, 0]; 0.5: 1 se 0 [1, 1]; a standard error is left empty: …vanishes…"},
		{gap, "turnbull", "1: 0.5; 3: 0.333333; 5: 0 se 0 [0, 0]; a standard error is left empty…"},
		{doublyCensored(0, 2, 0), "turnbull", "2: 0.5; …all observations are censored"},
		// The left-censored lifetime can only be the one at time 1, so S(1) is binomial.
		{regular, "turnbull", "1: 0.666667 se 0.19245 …; 3: 0.5 se …; 5: 0.25 se …; 6: 0 se 0 [0, 0]"},
		{doublyCensored(0, 2, 0), "turnbull at=4", "4: 0.5; …all observations are censored; nobody is at risk…"},
		{threeArms(), "turnbull population=empty", "failed: there are no observations"},

		// In sixths, F̂ − F₀ runs from 0 to −1, 2 to 0 and 1 to −½, so τ̂ = (1 + 8 + 9/8)/648.
		{gap, cvm + "upper=4.5", ": 0.015625 se … statistic 0.078125 p …; …vanishes…"},
		{regular, cvm + "upper=6 quantiles=[0.5,0.9]", "test: 0.… statistic … p …; 0.5: 0.…; 0.9: 0.…"},
		{doublyCensored(1, 1, 1, 1, 2, 1), cvm + "upper=3.5", "… p …; left censoring goes on beyond…"},
		{doublyCensored(1, 1, 0), cvm + "upper=inf", "… p …; censoring ends the observations before…"},
		// The null law ends before the first time, so τ̂ = ∫ F₀² dF₀ = ⅓, and its own law cannot be estimated.
		{regular, `censored-cvm null={dist="uniform",max=0.5} upper=6 quantiles=0.9`,
			"test: 0.333333 se 0 statistic 2 lacks p: the events up to the upper limit are too few…; 0.9: failed: the events…"},
		{doublyCensored(0, 2, 0), cvm + "upper=3", "failed: all observations are censored"},
		{doublyCensored(0, 1, 1), cvm + "upper=1.5", "failed: the events up to the upper limit are too few…"},
		{regular, `censored-cvm null={dist="poisson",lambda=3} upper=4`, "refused: …null: the test needs a continuous…"},
		{regular, `censored-cvm null={dist="uniform",min=5,max=6} upper=4`, "refused: …upper: the null distribution has no mass…"},
		{regular, cvm + "upper=4 m=3", `refused: …m: this has no effect unless calibration = "bootstrap"…`},
		{regular, cvm + "upper=4 smoothing=none adjust=2", `refused: …adjust: this has no effect unless smoothing = "kernel"…`},
		{regular, cvm + "upper=4 quantiles=[0.5,0.5]", "refused: …0.5 is listed twice"},

		{threeArms(), "k-sample-cvm", ": statistic … p …"},
		{censoredOnly(), "k-sample-cvm", "failed: there are no events"},
		{jackknifeExample(), "k-sample-cvm", "refused: …the data have only one…"},
	} {
		if got := describeCall(t, c.data, c.call); !matchesWithGaps(got, c.want) {
			t.Errorf("%s\n got %s\nwant %s", c.call, got, c.want)
		}
	}
}

func TestTurnbullIsKaplanMeierOnRightCensoredData(t *testing.T) {
	for _, args := range []string{"", " at=[3,0,5.5] interval=log-log null=0.5", " population=drug at=[4,9]"} {
		if got, want := describeCall(t, threeArms(), "turnbull"+args), describeCall(t, threeArms(), "kaplan-meier"+args); got != want {
			t.Errorf("%s\n got %s\nwant %s", args, got, want)
		}
	}
}

func TestCvMMethodsDoNotAllocate(t *testing.T) {
	const cvm = `censored-cvm null={dist="uniform",max=6} upper=5`
	for _, call := range []string{"turnbull at=3", cvm + " quantiles=0.9", cvm + " calibration=bootstrap resamples=50 m=3", "k-sample-cvm"} {
		d := threeArms()
		if call != "k-sample-cvm" {
			d.Kind, d.Status = sim.DoublyCensored, []uint8{1, 2, 1, 0, 1, 1}
		}
		procedure, err := prepareOnLifetimes(d, call)
		if err != nil {
			t.Fatal(err)
		}
		apply, err := procedure.NewApply(sim.NewWorker(t.Context()))
		if err != nil {
			t.Fatal(err)
		}
		var result sim.Result
		stream, key := random.New(random.Xoshiro), random.NewKey(1)
		stream.Reset(&key, 0)
		if allocations := testing.AllocsPerRun(10, func() {
			d.Changed()
			result.Reset(procedure.Targets)
			if err := apply(d, stream, &result); err != nil {
				t.Fatal(err)
			}
		}); allocations > 0 {
			t.Errorf("%s allocates %v times", call, allocations)
		}
	}
}

// Poisson times tie in every way, so the generator and the estimate must agree
// on what a tie means.
func TestTurnbullOnTiedTimes(t *testing.T) {
	summary := simtest.Run(t, doublyRegistry(), `
replications = 2000
[data]
generator = "lifetimes"
n = 300
lifetime = { dist = "geometric", prob = 0.25 }
left_censoring = { dist = "poisson", lambda = 1 }
censoring = { dist = "poisson", lambda = 4 }
[methods]
S = { use = "turnbull", at = [1, 2, 4], truth = "0.75^(t + 1)" }
`)
	for _, target := range []string{"1", "2", "4"} {
		for measure, want := range map[string]float64{"bias": 0, "se_error": 0, "coverage": 0.95} {
			if row := simtest.Row(t, summary, 0, "S", target, measure); !(math.Abs(row.Value-want) < 4*row.MCSE) {
				t.Errorf("at %s, %s is %g (%g)", target, measure, row.Value, row.MCSE)
			}
		}
	}
}

func TestKSampleCvMHoldsItsLevelAndSeesCrossingHazards(t *testing.T) {
	summary := simtest.Run(t, doublyRegistry(), `
replications = 2000
[grid.second]
same = { dist = "poisson", lambda = 20 }
wider = { dist = "negative-binomial", size = 12, prob = 0.388 }
[data]
generator = "lifetimes"
populations = [{ n = 100, lifetime = { dist = "poisson", lambda = 20 }, copies = 2 }, { n = 100, lifetime = "second" }]
censoring = { dist = "poisson", lambda = 26 }
[methods]
cvm = { use = "k-sample-cvm" }
logrank = { use = "logrank" }
`)
	rate := func(scenario int, method string) measures.Row {
		return simtest.Row(t, summary, scenario, method, "", "rejection")
	}
	if size := rate(0, "cvm"); !(math.Abs(size.Value-0.05) < 4*size.MCSE) {
		t.Errorf("the size is %g; %v", size.Value, summary.Notes)
	}
	if cvm, logrank := rate(1, "cvm").Value, rate(1, "logrank").Value; cvm < 2*logrank {
		t.Errorf("the power is %g, and that of the log-rank test %g", cvm, logrank)
	}
}

func TestCensoredCvMIsTheSameOnAnyWorkers(t *testing.T) {
	study := simtest.Load(t, doublyRegistry(), `
replications = 60
[grid]
n = [15, 100]
[data]
generator = "lifetimes"
n = "n"
lifetime = { dist = "exponential" }
left_censoring = { dist = "uniform", max = 0.5 }
censoring = { dist = "exponential", rate = 0.3 }
[methods]
fie = { use = "censored-cvm", null = { dist = "exponential" }, upper = 2, quantiles = [0.95] }
bootstrap = { use = "censored-cvm", null = { dist = "exponential" }, upper = 2, calibration = "bootstrap", resamples = 39 }
`)
	var bits [2][]uint64
	for i, workers := range []int{1, 7} {
		summary, err := runner.Simulate(t.Context(), study, workers)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range summary.Rows {
			bits[i] = append(bits[i], math.Float64bits(row.Value))
		}
	}
	if len(bits[0]) == 0 || !slices.Equal(bits[0], bits[1]) {
		t.Errorf("got %x and %x", bits[0], bits[1])
	}
}
