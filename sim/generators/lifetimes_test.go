package generators_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"simstudy/sim"
	"simstudy/sim/random"
)

func TestFixedTimesAreCensoredByTheConventions(t *testing.T) {
	for _, c := range []struct {
		lifetime, left, right, followUp string
		time                            float64
		status                          uint8
	}{
		{"2", "", "", "inf", 2, 1}, {"2", "", "2", "inf", 2, 1}, {"2", "", "1", "inf", 1, 0}, {"0", "", "0", "inf", 0, 1},
		{"2", "", "3", "2", 2, 1}, {"2", "", "3", "1.5", 1.5, 0}, {"inf", "", "3", "inf", 3, 0}, {"inf", "", "", "4", 4, 0},
		{"'0.1 * 3'", "", "", "0.3", 0.3, 1}, {"2.1", "", "", "'0.7 * 3'", 2.1, 1}, {"2.1", "", "'0.7 * 3'", "inf", 2.1, 1},
		{"0.8", "0.1", "0.7", "inf", 0.8, 1},
		{"-1", "", "-2", "inf", 0, 1}, {"1", "", "-2", "inf", 0, 0},
		{"2", "1", "1", "inf", 2, 1}, {"2", "1", "0.5", "inf", 1.5, 0}, {"2", "2", "1", "inf", 2, 2}, {"2", "3", "", "inf", 3, 2},
		{"2", "3", "1", "2.5", 2.5, 2}, {"2", "3", "1", "1", 1, 0}, {"2", "1", "-5", "inf", 1, 0}, {"2", "-1", "1", "inf", 1, 0},
	} {
		lines := "n = 1; follow_up = " + c.followUp
		for _, law := range [][2]string{{"lifetime", c.lifetime}, {"left_censoring", c.left}, {"censoring", c.right}} {
			if law[1] != "" {
				lines += "; " + law[0] + " = { dist = 'constant', value = " + law[1] + " }"
			}
		}
		s := prepareSubjects(t, "lifetimes", lines)
		d := s.draw(0)
		facts := map[uint8][]float64{0: {1, 0}, 1: {0, 0}, 2: {0, 1}}[c.status][:len(s.Observed)]
		if d.Time[0] != c.time || d.Status[0] != c.status || !slices.Equal(d.Facts, facts) || (d.Kind == sim.DoublyCensored) != (c.left != "") {
			t.Errorf("%+v: time %v, status %v, facts %v, %v", c, d.Time[0], d.Status[0], d.Facts, d.Kind)
		}
		if negative := strings.Contains(lines, "= -"); negative != (len(s.Warnings) == 1) {
			t.Errorf("%+v: warnings %q", c, s.Warnings)
		}
	}
}

func TestPopulationsHaveTheirOwnLaws(t *testing.T) {
	d := prepareSubjects(t, "lifetimes", "n = 2; lifetime = { dist = 'constant', value = 5 }; censoring = { dist = 'constant', value = 3 }; "+
		"populations = [{ copies = 2, name = 'a', n = 1 }, { copies = 0 }, { n = 0 }, "+
		"{ lifetime = { dist = 'constant', value = 4 }, censoring = { dist = 'poisson', fraction = 0 } }]").draw(0)
	if !slices.Equal(d.Groups, []string{"a 1", "a 2", "3", "4"}) || !slices.Equal(d.Group, []int32{0, 1, 3, 3}) ||
		!slices.Equal(d.Time, []float64{3, 3, 4, 4}) || !slices.Equal(d.Status, []uint8{0, 0, 1, 1}) {
		t.Errorf("got %+v", d)
	}
}

// Exponential laws take a short cut, which the same law as a Weibull does not.
func TestExponentialRaceHasTheJointLaw(t *testing.T) {
	for _, lifetime := range []string{"{ dist = 'exponential', rate = 2 }", "{ dist = 'weibull', shape = 1, scale = 0.5 }"} {
		for followUp, end := range map[string]float64{"inf": math.Inf(1), "0.6": 0.6} {
			d := prepareSubjects(t, "lifetimes", "n = 100_000; censoring = { dist = 'exponential' }; lifetime = "+lifetime+"; follow_up = "+followUp).draw(0)
			for status, share := range []float64{1.0 / 3, 2.0 / 3} {
				for _, by := range []float64{0.01, 0.3, 2} {
					checkShare(t, lifetime, d, -share*math.Expm1(-3*min(by, end)), func(i int) bool { return int(d.Status[i]) == status && d.Time[i] < min(by, end) })
				}
			}
			checkShare(t, lifetime, d, math.Exp(-3*end), func(i int) bool { return d.Status[i] == 0 && d.Time[i] == end })
			if censored := bytes.Count(d.Status, []byte{0}); d.Facts[0] != float64(censored)/100_000 {
				t.Errorf("%s: %d are censored, but the share is given as %v", lifetime, censored, d.Facts[0])
			}
		}
	}
}

func TestHazardNeedBeValidOnlyDuringFollowUp(t *testing.T) {
	for _, lifetime := range []string{ // each has the rate 2 − t
		"{ dist = 'hazard', rate = '2 - t' }",
		"{ dist = 'hazard', rate = 'sqrt(2 - t)^2 * x' }",
		"{ dist = 'hazard', rate = '2 - t^x' }",
		"{ dist = 'proportional-hazards', ratio = 2, of = { dist = 'hazard', rate = '1 - t / 2' } }",
		"{ dist = 'location-scale', scale = 0.5, of = { dist = 'hazard', rate = '1 - t / 4' } }",
	} {
		for _, end := range []float64{1.5, 2} {
			d := prepareSubjects(t, "lifetimes", fmt.Sprintf(
				"n = 20_000; covariates.x = { dist = 'constant', value = 1 }; follow_up = %v; lifetime = %s", end, lifetime)).draw(0)
			for _, by := range []float64{0.5, end} {
				checkShare(t, lifetime, d, -math.Expm1(by*by/2-2*by), func(i int) bool { return d.Status[i] == 1 && d.Time[i] <= by })
			}
		}
	}
}

func TestWindowOfDoubleCensoring(t *testing.T) {
	d := prepareSubjects(t, "lifetimes", "n = 200_000; "+unitLifetime+"censoring = { dist = 'exponential', rate = '1 / 3' }; "+
		"left_censoring = { dist = 'mixture', weights = [0.5, 0.5], of = [{ dist = 'constant', value = 0 }, { dist = 'uniform', min = 0.2, max = 1 }] }").draw(0)
	entered := 0.5 + 0.5*(math.Exp(-0.2)-math.Exp(-1))/0.8 // E exp(−Z)
	checkShare(t, "left", d, 1-entered, func(i int) bool { return d.Status[i] == 2 })
	checkShare(t, "right", d, entered/4, func(i int) bool { return d.Status[i] == 0 })
}

func TestCompetingRisksHaveTheirIncidences(t *testing.T) {
	s := prepareSubjects(t, "competing-risks", "n = 100_000; follow_up = 1; censoring = { dist = 'exponential', rate = 0.5 }; "+
		"causes = [{ dist = 'hazard', rate = 1 }, { dist = 'exponential', rate = 0 }, { dist = 'exponential', rate = 2 }]")
	d := s.draw(0)
	for status, rate := range []float64{0.5, 1, 0, 2} {
		for _, by := range []float64{0.2, 0.999} {
			checkShare(t, "incidence", d, -rate/3.5*math.Expm1(-3.5*by), func(i int) bool { return int(d.Status[i]) == status && d.Time[i] <= by })
		}
	}
	checkShare(t, "alive at the end", d, math.Exp(-3.5), func(i int) bool { return d.Status[i] == 0 && d.Time[i] == 1 })
	if s.Shape.Causes != 3 {
		t.Errorf("%d causes", s.Shape.Causes)
	}
	tied := prepareSubjects(t, "competing-risks", "n = 1; causes = [{ dist = 'constant', value = 2 }, { dist = 'constant', value = 1 }, { dist = 'constant', value = 1 }]")
	if d := tied.draw(0); d.Status[0] != 2 || len(tied.Warnings) != 1 {
		t.Errorf("a tie gives cause %d and the warnings %q", d.Status[0], tied.Warnings)
	}
}

// Each subject's own cumulative hazard at its time must be exponential, whatever x is.
func TestLifetimesFollowTheirCovariates(t *testing.T) {
	for _, c := range []struct {
		n, lifetime string
		hazard      func(t, x float64) float64
	}{
		{"20_000", "{ dist = 'weibull', shape = '1 + x', scale = 2 }", func(t, x float64) float64 { return math.Pow(t/2, 1+x) }},
		{"20_000", "{ dist = 'piecewise-exponential', rates = [1, '9 * x'], breaks = [0.1] }", func(t, x float64) float64 { return min(t, 0.1) + 9*x*max(t-0.1, 0) }},
		{"20_000", "{ dist = 'location-scale', of = { dist = 'exponential', rate = 'x' }, location = 'x' }", func(t, x float64) float64 { return (t - x) * x }},
		{"20_000", "{ dist = 'hazard', rate = '2 * exp(log(t) - 9 * x)' }", func(t, x float64) float64 { return t * t * math.Exp(-9*x) }},
		{"20_000", "{ dist = 'hazard', rate = '1 + 40 * x * t' }", func(t, x float64) float64 { return t + 20*x*t*t }},
	} {
		s := prepareSubjects(t, "lifetimes", uniformX+"populations = [{ copies = 2, n = "+c.n+", lifetime = "+c.lifetime+" }]")
		d := s.draw(0)
		x := d.Covariates[0].Values
		for _, h := range []float64{0.3, 1.5} {
			checkShare(t, c.lifetime, d, math.Exp(-h), func(i int) bool { return c.hazard(d.Time[i], x[i]) > h })
			checkShare(t, c.lifetime, d, 0.3*math.Exp(-h), func(i int) bool { return x[i] < 0.3 && c.hazard(d.Time[i], x[i]) > h })
		}
		if len(s.Warnings) > 0 {
			t.Errorf("%s: warnings %q", c.lifetime, s.Warnings)
		}
	}
}

func TestDelayedEffectIsTabulatedOncePerArm(t *testing.T) {
	s := prepareSubjects(t, "lifetimes", "n = 40_000; "+uniformX+"covariates.arm = { dist = 'binomial', size = 1, prob = 0.5 }; "+
		"lifetime = { dist = 'hazard', rate = 't < 1 ? 1 : 1 - arm / 2' }")
	d := s.draw(0)
	for arm, hazard := range []float64{2, 1.5} {
		checkShare(t, "alive at 2", d, math.Exp(-hazard)/2, func(i int) bool { return d.Covariates[1].Values[i] == float64(arm) && d.Time[i] > 2 })
	}
	if allocations := testing.AllocsPerRun(10, func() { s.draw(1) }); allocations != 0 || s.Warnings != nil {
		t.Errorf("%v allocations, warnings %q", allocations, s.Warnings)
	}
}

func TestSamples(t *testing.T) {
	d := prepareSubjects(t, "sample", "n = 10_000; "+uniformX+"covariates.w = { dist = 'constant', value = '2 * x' }; "+
		"populations = [{ distribution = { dist = 'normal', mean = 'w' } }, { distribution = { dist = 'normal', mean = -50 } }]").draw(0)
	x := d.Covariates[0].Values
	checkShare(t, "regression", d, 0.25, func(i int) bool { return d.Y[i] > 2*x[i] })
	checkShare(t, "groups", d, 1, func(i int) bool { return (d.Y[i] < -25) == (d.Group[i] == 1) })

	s := prepareSubjects(t, "sample", "n = 10_000; distribution = { dist = 'resample', file = 'a.csv', column = 'weight' }")
	d = s.draw(0)
	checkShare(t, "2.5", d, 1.0/3, func(i int) bool { return d.Y[i] == 2.5 })
	checkShare(t, "others", d, 1, func(i int) bool { return d.Y[i] == 2.5 || d.Y[i] == 7 })
	if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "1 of 4 rows") || d.Group != nil {
		t.Errorf("warnings %q, groups %q", s.Warnings, d.Groups)
	}
}

func TestSubjectErrors(t *testing.T) {
	for lines, want := range map[string]string{
		unitLifetime + "follow_up = 1":                                             `missing parameter "n"`,
		unitLifetime + "n = 0":                                                     "no subjects",
		"populations = [{ n = 1 }]":                                                `missing parameter "lifetime"`,
		unitLifetime + "populations = [{ n = 1e8, copies = 2 }]":                   "limit of 100000000",
		unitLifetime + "populations = [{ n = 1, name = '2' }, { n = 1 }]":          `two are called "2"`,
		unitLifetime + uniformX + "populations = [{ n = 'x' }]":                    "n: this cannot depend",
		unitLifetime + "n = 1; covariates.time = { dist = 'normal' }":              "choose another",
		unitLifetime + "n = 1; covariates.'a b' = { dist = 'normal' }":             "letters, digits",
		unitLifetime + "n = 1; covariates.x = { dist = 'normal', mean = 'x' }":     "written before it",
		"n = 1; lifetime = { dist = 'gompertz', shape = -1 }":                      "36.8% of the subjects never fail",
		"n = 1; lifetime = { dist = 'hazard', rate = '1 - t' }":                    "lifetime.rate: the rate is negative at t = 1",
		"n = 1; lifetime = { dist = 'hazard', rate = '1 - t' }; follow_up = 1.1":   "negative at t = 1",
		"n = 1; lifetime = { dist = 'hazard', rate = 't - 5' }; follow_up = 1":     "negative",
		"n = 1; lifetime = { dist = 'uniform', min = 2 }":                          "max must be above",
		"n = 1; lifetime = { dist = 'gamma', shape = 1, rate = 1, scale = 1 }":     "not both",
		"n = 1; lifetime = { dist = 'negative-binomial', size = 1 }":               "needs prob or mu",
		"n = 1; lifetime = { dist = 'resample', file = 'a.csv', column = 'note' }": "a.csv:2",
		"n = 1; lifetime = { dist = 'resample', file = 'a.csv' }":                  `"y"`,

		"n = 1; lifetime = { dist = 'piecewise-exponential', rates = [1, 2], breaks = [1, 2] }":                            "need 3 rates",
		"n = 1; lifetime = { dist = 'piecewise-exponential', rates = [1, 2, 3], breaks = [2, 1] }":                         "must increase",
		"n = 1; lifetime = { dist = 'mixture', weights = [0.5, 0.4], of = [{ dist = 'normal' }, { dist = 't', df = 1 }] }": "sum to 0.9",
		"n = 1; lifetime = { dist = 'mixture', weights = [0.5, 0.5], of = [{ dist = 'normal' }] }":                         "as many weights",
		"n = 1; covariates.x = { dist = 'normal' }; lifetime = { dist = 'exponential', rate = '1 + x' }":                   "must be a number ≥ 0",
		"n = 1; " + unitLifetime + "censoring = { dist = 'poisson' }":                                                      "needs lambda",
		"n = 1; " + unitLifetime + "censoring = { dist = 'exponential', rate = 1, fraction = 0.2 }":                        "leave out rate",
		"n = 1; " + unitLifetime + "censoring = { dist = 'hazard', rate = 't', fraction = 0.2 }":                           "location-scale",
		"n = 1; " + unitLifetime + uniformX + "censoring = { dist = 'exponential', fraction = 'x' }":                       "fraction: this cannot depend",
		"n = 1; " + unitLifetime + "follow_up = 1; censoring = { dist = 'exponential', fraction = 0.2 }":                   "ranges from 0.3679 to 1",
		"n = 1; lifetime = { dist = 'poisson', lambda = 1 }; censoring = { dist = 'poisson', fraction = 0.7 }":             "ranges from 0 to 0.6321",
		"n = 1; lifetime = { dist = 'geometric', prob = 0.5 }; censoring = { dist = 'constant', fraction = 0.3 }":          "jumps from 0.25 to 0.5",
	} {
		if _, err := loadData("lifetimes", lines); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", lines, err, want)
		}
	}
	if _, err := loadData("sample", "n = 1; distribution = { dist = 'exponential', rate = 0 }"); err == nil || !strings.Contains(err.Error(), "infinite values") {
		t.Errorf("an infinite sample: %v", err)
	}
}

func TestOverflowFailsTheReplicate(t *testing.T) {
	// The covariate is so rarely 1 that only a draw shows the fault.
	rare := "n = 200_000; covariates.x = { dist = 'binomial', size = 1, prob = 1e-4 }; "
	for generator, key := range map[string]string{"sample": "distribution", "lifetimes": "lifetime"} {
		for law, want := range map[string]string{"meanlog = '999 * x'": "too large", "sdlog = '1 - 2 * x'": "must be a number ≥ 0"} {
			scenario, err := loadData(generator, rare+key+" = { dist = 'lognormal', "+law+" }")
			if err != nil {
				t.Fatal(err)
			}
			if _, err := drawOnce(t, scenario.Source); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s, %s: got %v, want %q", generator, law, err, want)
			}
		}
	}
}

func drawOnce(t *testing.T, source *sim.Source) (*sim.Dataset, error) {
	draw, err := source.NewDraw(sim.NewWorker(t.Context()))
	if err != nil {
		return nil, err
	}
	stream, key, d := random.New(random.Xoshiro), random.NewKey(1), new(sim.Dataset)
	stream.Reset(&key, 0)
	return d, draw(stream, d)
}

// models covers each path through the generators of subjects.
var models = []struct{ name, generator, lines string }{
	{"logrank", "lifetimes", "populations = [{ n = 100, copies = 2 }]; " + unitLifetime + "censoring = { dist = 'exponential', fraction = 0.3 }"},
	{"poisson", "lifetimes", "n = 200; lifetime = { dist = 'poisson', lambda = 100 }; censoring = { dist = 'poisson', fraction = 0.2 }"},
	{"covariate", "lifetimes", "n = 200; " + uniformX + "lifetime = { dist = 'uniform', max = '1 + x' }; censoring = { dist = 'exponential', rate = 0.4 }"},
	{"cox", "lifetimes", "n = 200; " + uniformX + "lifetime = { dist = 'hazard', rate = 't * exp(x)' }; follow_up = 1"},
	{"double", "lifetimes", "n = 600; " + unitLifetime + "left_censoring = { dist = 'uniform' }; censoring = { dist = 'exponential' }"},
	{"causes", "competing-risks", "n = 200; causes = [{ dist = 'hazard', rate = '1 / (1 + t)' }, { dist = 'exponential', rate = 0.5 }]; follow_up = 1"},
	{"sample", "sample", "n = 100; populations = [{ distribution = { dist = 'normal' } }, { distribution = { dist = 'exponential', rate = 2 } }]"},
}

func TestDrawsAreIndependentOfTheWorker(t *testing.T) {
	for _, m := range models {
		s := prepareSubjects(t, m.generator, m.lines)
		if allocations := testing.AllocsPerRun(5, func() { s.draw(7) }); allocations != 0 {
			t.Errorf("%s: %v allocations", m.name, allocations)
		}
		used := s.draw(0)
		var workers sync.WaitGroup
		for range 3 {
			workers.Go(func() {
				d, err := drawOnce(t, s.Source)
				if err != nil || !slices.Equal(d.Time, used.Time) || !slices.Equal(d.Status, used.Status) || !slices.Equal(d.Y, used.Y) {
					t.Errorf("%s: a fresh worker draws other data; error %v", m.name, err)
				}
			})
		}
		workers.Wait()
	}
}

// Published results depend on these data, so a digest must never change. Seven
// digits are pinned, since the last bits of exp and log differ between processors.
func TestSubjectsAreGolden(t *testing.T) {
	golden := map[string]string{
		"logrank":   "18e9c28a94c20299",
		"poisson":   "2d389c06e652127d",
		"covariate": "8a9f9f2ef1e2d8c2",
		"cox":       "5fa6e2473d97d820",
		"double":    "1383db628e0dda31",
		"causes":    "5407051a6ecd83cd",
		"sample":    "3417a8ce7f9e551d",
	}
	for _, m := range models {
		d := prepareSubjects(t, m.generator, m.lines).draw(3)
		printed := fmt.Appendf(nil, "%.7g %.7g %d %d %.7g", d.Y, d.Time, d.Status, d.Group, d.Facts)
		for _, c := range d.Covariates {
			printed = fmt.Appendf(printed, "%.7g", c.Values)
		}
		if got := fmt.Sprintf("%.8x", sha256.Sum256(printed)); got != golden[m.name] {
			t.Errorf("%s: digest %s, want %s", m.name, got, golden[m.name])
		}
	}
}

func BenchmarkSubjects(b *testing.B) {
	for _, m := range models {
		b.Run(m.name, func(b *testing.B) {
			s := prepareSubjects(b, m.generator, m.lines)
			for i := int64(0); b.Loop(); i++ {
				s.draw(i)
			}
		})
	}
}

// Under a changing effect, the same exponential draw gives a subject's time as under a constant rate.
func TestChangingEffectsInvertTheSameDraws(t *testing.T) {
	draw := func(lifetime string) *sim.Dataset {
		return prepareSubjects(t, "lifetimes", "n = 600; "+uniformX+"lifetime = "+lifetime).draw(0)
	}
	const hazard = "{ dist = 'hazard', rate = 't < x ? 2 * t : exp(x * t)' }"
	plain := draw("{ dist = 'hazard', rate = '1 + x' }")
	for lifetime, ratio := range map[string]float64{hazard: 1, "{ dist = 'proportional-hazards', ratio = 3, of = " + hazard + " }": 3} {
		for i, time := range draw(lifetime).Time {
			x := plain.Covariates[0].Values[i]
			got, want := min(time, x)*min(time, x)+math.Exp(x*x)*math.Expm1(x*max(time-x, 0))/x, plain.Time[i]*(1+x)
			if !(math.Abs(ratio*got-want) <= 1e-9*want+1e-12) {
				t.Fatalf("%s: subject %d has the cumulative hazard %v, want %v", lifetime, i, ratio*got, want)
			}
		}
	}
	_, err := loadData("lifetimes", "n = 1; follow_up = 2; "+uniformX+"lifetime = { dist = 'hazard', rate = '1 - x * t' }")
	if err == nil || !strings.Contains(err.Error(), "rate is negative") {
		t.Errorf("a rate that turns negative gives %v", err)
	}
}
