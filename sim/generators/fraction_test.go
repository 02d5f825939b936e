package generators_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
)

const (
	unitLifetime = "lifetime = { dist = 'exponential' }; "
	uniformX     = "covariates.x = { dist = 'uniform' }; "
)

// In each case the fraction is worked out by hand from the parameter.
func TestFractionFindsTheParameter(t *testing.T) {
	const exact, lattice = 1e-7, 1e-3
	solveRate := "censoring = { dist = 'exponential', fraction = %v }"
	for _, c := range []struct {
		lines                     string
		fraction, want, tolerance float64
	}{
		{unitLifetime + solveRate, 0.3, 3.0 / 7, exact},
		{"lifetime = { dist = 'exponential', rate = 1e-40 }; " + solveRate, 0.3, 3e-40 / 7, exact},
		{"lifetime = { dist = 'exponential', rate = 1e40 }; " + solveRate, 0.999, 999e40, 1e-6},
		{"lifetime = { dist = 'poisson', lambda = 100 }; censoring = { dist = 'poisson', fraction = %v }", 0.2, 111.741, 5e-6},
		{"lifetime = { dist = 'poisson', lambda = 100 }; censoring = { dist = 'poisson', fraction = %v }", 0.5, 99.4996, 5e-7},
		{"lifetime = { dist = 'poisson', lambda = 100 }; " + solveRate, -math.Expm1(100 * math.Expm1(-0.01)), 0.01, exact},
		{"lifetime = { dist = 'geometric', prob = 0.2 }; censoring = { dist = 'geometric', fraction = %v }", 0.1 * 0.8 / (1 - 0.8*0.9), 0.1, exact},
		{"lifetime = { dist = 'gamma', shape = 3 }; " + solveRate, 7.0 / 8, 1, exact},
		{"lifetime = { dist = 'hazard', rate = 1 }; censoring = { dist = 'uniform', fraction = %v }", -math.Expm1(-4) / 4, 4, exact},
		{unitLifetime + "censoring = { dist = 'constant', fraction = %v }", 0.25, math.Log(4), exact},
		{unitLifetime + "censoring = { dist = 'location-scale', of = { dist = 'hazard', rate = 1 }, fraction = %v }", 0.2, 4, exact},
		{"lifetime = { dist = 'normal', mean = 1e-20, sd = 1e-22 }; censoring = { dist = 'normal', sd = 1e-22, fraction = %v }", 0.5, 1e-20, exact},
		{unitLifetime + "follow_up = 1; " + solveRate, 1 + math.Expm1(-3)/3, 2, exact},
		{"lifetime = { dist = 'mixture', weights = [0.2, 0.8], of = [{ dist = 'constant', value = inf }, { dist = 'exponential' }] }; " + solveRate, 0.6, 1, exact},
		{"causes = [{ dist = 'exponential' }, { dist = 'exponential', rate = 2 }]; " + solveRate, 0.25, 1, exact},
		{"causes = [{ dist = 'geometric', prob = 0.5 }, { dist = 'geometric', prob = 0.5 }]; " + solveRate, 1 - 0.75/(1-0.25/math.E), 1, exact},
		{"populations = [{ lifetime = { dist = 'exponential', rate = 3 } }, { copies = 3 }]; " + unitLifetime + solveRate, 0.25/4 + 0.75/2, 1, exact},
		{"populations = [{ censoring = { dist = 'exponential', rate = 3 } }, {}]; " + unitLifetime + solveRate, (0.75 + 0.5) / 2, 1, exact},
		{unitLifetime + "left_censoring = { dist = 'exponential', fraction = %v }", 0.2, 4, exact},
		{unitLifetime + "left_censoring = { dist = 'exponential', rate = 4 }; " + solveRate, 0.8 * 0.5, 1, lattice},
		{uniformX + "lifetime = { dist = 'exponential', rate = '1 + x' }; " + solveRate, math.Log(1.5), 1, lattice},
		{uniformX + "lifetime = { dist = 'hazard', rate = '1 + x' }; " + solveRate, math.Log(1.5), 1, lattice},
		{uniformX + unitLifetime + "censoring = { dist = 'proportional-hazards', of = { dist = 'exponential', rate = '1 + x' }, fraction = %v }", 1 - math.Log(1.5), 1, lattice},
		{"covariates.x = { dist = 'binomial', size = 1, prob = 0.3 }; lifetime = { dist = 'exponential', rate = '1 + 2 * x' }; " + solveRate, 0.7/2 + 0.3/4, 1, lattice},
	} {
		generator, lines := "lifetimes", "n = 20_000; "+fmt.Sprintf(c.lines, c.fraction)
		if strings.Contains(lines, "causes") {
			generator = "competing-risks"
		}
		s := prepareSubjects(t, generator, lines)
		if got := s.Fixed[0].Value; !(math.Abs(got-c.want) <= c.tolerance*c.want) {
			t.Errorf("%s: %s = %.10g, want %.10g", lines, s.Fixed[0].Target, got, c.want)
		}
		d, status := s.draw(0), uint8(0)
		if s.Fixed[0].Measure == "left_censoring_parameter" {
			status = 2
		}
		checkShare(t, lines, d, c.fraction, func(i int) bool { return d.Status[i] == status })
	}
}

// With normal covariates and log-normal times the share is Φ(−μ/σ), where μ is
// the censoring's meanlog and σ² the sum of all the variances.
func TestFractionIsAccurateWithManyCovariates(t *testing.T) {
	for count, documented := range map[int]float64{1: 1e-4, 2: 1e-4, 5: 1e-4, 10: 3e-4} {
		lines, sum := "n = 1; censoring = { dist = 'lognormal', fraction = 0.3 }", "0"
		for j := range count {
			lines += fmt.Sprintf("; covariates.x%d = { dist = 'normal' }", j)
			sum += fmt.Sprintf(" + x%d / 2", j)
		}
		mu := prepareSubjects(t, "lifetimes", lines+"; lifetime = { dist = 'lognormal', meanlog = '"+sum+"' }").Fixed[0].Value
		share := math.Erfc(mu/math.Sqrt(2+float64(count)/4)/math.Sqrt2) / 2
		if math.Abs(share-0.3) > documented {
			t.Errorf("%d covariates: the share is %.6f", count, share)
		}
	}
}

// Every parameter that can be solved for must reach an ordinary share, and
// survive the search to both ends of its range for one that it cannot reach.
func TestEveryCensoringLawCanBeSolved(t *testing.T) {
	given := map[string][]string{
		"binomial": {"size = 50"}, "negative-binomial": {"size = 2", "prob = 0.5"}, "weibull": {"shape = 2"},
		"gamma": {"shape = 2", "scale = 2"}, "log-logistic": {"shape = 2"}, "gompertz": {"shape = 0.1", "rate = 0.3"},
		"pareto": {"shape = 2", "scale = 0.1"}, "uniform": {"min = 0.1", "max = 1.5"}, "beta": {"shape1 = 2", "shape2 = 2"},
		"location-scale":       {"of = { dist = 'geometric', prob = 0.1 }", "of = { dist = 't', df = 3 }, scale = 2"},
		"proportional-hazards": {"of = { dist = 'lognormal' }"},
		"t":                    nil, "mixture": nil, "hazard": nil, "piecewise-exponential": nil, "resample": nil,
		"categorical": nil, "discrete-uniform": nil, "piecewise-uniform": nil, "f": nil, "truncated": nil,
		"skew-normal": {"shape = 3"}, "g-and-h": {"g = 0.5, h = 0.2"},
	}
	for _, c := range laws.CensoringType().Family.Cases {
		variants, special := given[c.Name]
		if !special {
			variants = []string{""}
		}
		for _, params := range variants {
			if params != "" {
				params += ", "
			}
			law := fmt.Sprintf("n = 20_000; %scensoring = { dist = '%s', %sfraction = 0.45 }", unitLifetime, c.Name, params)
			d := prepareSubjects(t, "lifetimes", law).draw(0)
			checkShare(t, law, d, 0.45, func(i int) bool { return d.Status[i] == 0 })
			if _, err := loadData("lifetimes", law+"; follow_up = 0.5"); err == nil || !strings.Contains(err.Error(), "ranges from 0.6") {
				t.Errorf("%s with 61%% alive at the end: %v", law, err)
			}
		}
	}
}

func TestSolvedParametersAreNamed(t *testing.T) {
	s := prepareSubjects(t, "lifetimes", "n = 1; "+unitLifetime+
		"populations = [{}, { name = 'old', censoring = { dist = 'weibull', shape = 1, fraction = 0.5 } }]; "+
		"censoring = { dist = 'exponential', fraction = 0.4 }; left_censoring = { dist = 'uniform', fraction = 0 }")
	if len(s.Fixed) != 2 {
		t.Fatalf("facts: %v", s.Fixed)
	}
	for i, want := range []sim.Fact{{Measure: "censoring_parameter", Target: "scale, group old", Value: 1}, {Measure: "censoring_parameter", Target: "rate", Value: 3.0 / 7}} {
		if got := s.Fixed[i]; got.Measure != want.Measure || got.Target != want.Target || math.Abs(got.Value-want.Value) > 1e-8 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range [][2]string{
		{"exponential", unitLifetime + "censoring = { dist = 'exponential', fraction = 0.3 }"},
		{"poisson", "lifetime = { dist = 'poisson', lambda = 100 }; censoring = { dist = 'poisson', fraction = 0.2 }"},
		{"gamma", "lifetime = { dist = 'gamma', shape = 2.5 }; follow_up = 6; censoring = { dist = 'uniform', fraction = 0.3 }"},
		{"covariate", uniformX + "lifetime = { dist = 'weibull', shape = 2, scale = 'exp(x)' }; censoring = { dist = 'exponential', fraction = 0.3 }"},
	} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				prepareSubjects(b, "lifetimes", "n = 1; "+c[1])
			}
		})
	}
}
