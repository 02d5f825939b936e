package laws_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/sim/spec"
	"simstudy/stats/dist"
)

// compile reads the inside of a distribution's table as a spec would.
func compile(t testing.TB, law string, variables ...string) *laws.Model {
	t.Helper()
	args := []string{"law={ dist = " + law + " }"}
	if variables != nil {
		args = append(args, "variables={ "+strings.Join(variables, " = 0, ")+" = 0 }")
	}
	var registry sim.Registry
	registry.AddMethod(sim.Method{
		Name: "m", Params: []sim.Param{
			{Name: "law", Type: laws.Type().VaryingWith("variables")},
			{Name: "variables", Type: sim.MapOf(sim.Number()), Optional: true},
		},
		Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
			return &sim.Procedure{NewApply: func(*sim.Worker) (sim.Apply, error) { return nil, nil }}, nil
		},
	})
	cell, err := spec.Call{Method: "m", Args: args, Confidence: 0.95}.Prepare(&registry, sim.Shape{Kind: sim.Sample, N: 1})
	if err != nil {
		t.Fatal(err)
	}
	m, err := laws.Compile(cell.Args.Get("law"), variables)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newStream(label string) *random.Stream {
	stream, key := random.New(random.Xoshiro), random.NewKey(1, label)
	stream.Reset(&key, 0)
	return stream
}

// examples holds every distribution, on each side of every switch in its sampler.
var examples = []string{
	"'poisson', lambda = 0", "'poisson', lambda = 0.3", "'poisson', lambda = 9.9", "'poisson', lambda = 10", "'poisson', lambda = 100", "'poisson', lambda = 1e12",
	"'geometric', prob = 1", "'geometric', prob = 0.2", "'geometric', prob = 1e-9",
	"'binomial', size = 5, prob = 1", "'binomial', size = 12, prob = 0.8", "'binomial', size = 1e9, prob = 0.3",
	"'negative-binomial', size = 3, prob = 0.4", "'negative-binomial', size = 0.2, mu = 500", "'negative-binomial', size = 2, mu = 0",
	"'exponential', rate = 3", "'exponential', rate = 0", "'weibull', shape = 0.5, scale = 2",
	"'gamma', shape = 0.02", "'gamma', shape = 1, scale = 3", "'gamma', shape = 4.5, rate = 2", "'gamma', shape = 1e12",
	"'lognormal', meanlog = 1, sdlog = 2", "'log-logistic', shape = 3, scale = 2",
	"'gompertz', shape = 2, rate = 0.1", "'gompertz', shape = -1", "'pareto', shape = 1.5, scale = 2",
	"'piecewise-exponential', rates = [1, 0, 3], breaks = [0.5, 2]",
	"'hazard', rate = '1 / (1 + t)'", "'hazard', rate = 't < 1 ? 0.5 / sqrt(t) : 0'", "'hazard', rate = '1e6 * (t > 2 && t < 2.000001) + 0.1'",
	"'normal'", "'normal', mean = 2, sd = 3", "'uniform', min = -1, max = 4", "'constant', value = 3",
	"'t', df = 0.5", "'t', df = 5", "'chi-squared', df = 1", "'chi-squared', df = 30",
	"'beta', shape1 = 2, shape2 = 5", "'beta', shape1 = 0.5, shape2 = 3", "'beta', shape1 = 0.001, shape2 = 0.001",
	"'laplace', location = 1, scale = 2", "'cauchy', location = 1, scale = 2", "'logistic', location = 1, scale = 2",
	"'mixture', weights = [0.3, 0, 0.7], of = [{ dist = 'poisson', lambda = 2 }, { dist = 'constant', value = -9 }, { dist = 'normal' }]",
	"'location-scale', of = { dist = 'poisson', lambda = 30 }, location = 0.7, scale = 0.1",
	"'proportional-hazards', of = { dist = 'lognormal' }, ratio = 0.3",
	"'proportional-hazards', of = { dist = 'poisson', lambda = 4 }, ratio = 2",
	"'resample', file = 'testdata/values.csv'",
	"'bernoulli', prob = 0.3", "'bernoulli', prob = 0", "'bernoulli', prob = 1",
	"'categorical', levels = ['a', 'b', 'c']", "'categorical', prob = [0, 0.25, 0, 0.7499, 0.0001, 0]",
	"'discrete-uniform', min = -2, max = 52", "'discrete-uniform', min = 3, max = 3", "'discrete-uniform', min = -1e12, max = 1e12",
	"'skew-normal'", "'skew-normal', location = 1, scale = 2, shape = 0.7", "'skew-normal', shape = -50",
	"'g-and-h', g = 0.5", "'g-and-h', h = 0.5", "'g-and-h', g = -1, h = 0.2, location = 3, scale = 2",
	"'f', df1 = 0.5, df2 = 1", "'f', df1 = 5, df2 = 40", "'t', df = inf",
	"'piecewise-uniform', rates = [0, 5, 9, 0, 20, 0], breaks = [-1, 0, 6, 6, 7, 12, 13]",
	"'truncated', of = { dist = 'normal', mean = 1 }, min = 0", "'truncated', of = { dist = 'normal' }, min = 50",
	"'truncated', of = { dist = 'normal', sd = 2 }, min = -200.01, max = -200", "'truncated', of = { dist = 'gamma', shape = 3 }, max = 1e-5",
	"'truncated', of = { dist = 'exponential' }, min = 1000, max = 1001", "'truncated', of = { dist = 'gompertz', shape = -1 }, min = 1",
	"'truncated', of = { dist = 'poisson', lambda = 2 }, min = 1, max = 4", "'truncated', of = { dist = 'geometric', prob = 0.5 }, min = 20.5, max = 24.5",
	"'truncated', of = { dist = 'normal' }, min = 2, max = 2",
	// Grid levels at which a law, or a piece of it, shrinks to a point.
	"'piecewise-exponential', rates = [9, 1, 7, 3], breaks = [0, 2, 2]", "'piecewise-exponential', rates = [2, 0], breaks = [inf]",
	"'piecewise-uniform', rates = [1], breaks = [0, 0]", "'uniform', min = 2, max = 2", "'normal', mean = 2, sd = 0",
	"'lognormal', meanlog = 1, sdlog = 0", "'laplace', scale = 0", "'cauchy', scale = 0", "'logistic', location = 1, scale = 0",
	"'weibull', shape = 2, scale = 0", "'log-logistic', shape = 2, scale = 0", "'pareto', shape = 2, scale = 0",
	"'gamma', shape = 0", "'gamma', shape = 2, scale = 0", "'chi-squared', df = 0",
	"'gompertz', shape = 1, rate = 0", "'gompertz', shape = -1, rate = 0",
	"'skew-normal', location = 2, scale = 0, shape = 1", "'g-and-h', g = 1, location = 2, scale = 0",
	"'location-scale', of = { dist = 'exponential', rate = 0 }, location = 2, scale = 0",
	"'proportional-hazards', of = { dist = 'uniform' }, ratio = 0",
}

func TestEveryDistributionHasAnExample(t *testing.T) {
	for _, c := range laws.Type().Family.Cases {
		if !slices.ContainsFunc(examples, func(law string) bool { return strings.HasPrefix(law, "'"+c.Name+"'") }) {
			t.Errorf("%s has none", c.Name)
		}
	}
}

// samplers returns both ways to draw: in batches, and singly as for covariates.
func samplers(m *laws.Model) [2]laws.Sampler {
	return [2]laws.Sampler{m.Sampler(), func(s *random.Stream, dst []float64) {
		for i := range dst {
			dst[i] = m.Draw(s)
		}
	}}
}

// The counts between quantiles, from 1e-5 in one tail to 1e-5 in the other, must
// each be a plausible binomial draw, and no draw may leave the support.
func TestSamplersFollowTheirLaws(t *testing.T) {
	const n, surprise = 200_000, 1e-7 // some 5000 counts are compared
	levels := []float64{1e-5, 1e-4, 1e-3, 0.01}
	for p := 0.025; p < 0.51; p += 0.025 {
		levels = append(levels, p)
	}
	draws := make([]float64, n)
	for _, law := range examples {
		m := compile(t, law)
		d := m.Distribution()
		cuts := []float64{math.Nextafter(d.Quantile(0), math.Inf(-1)), d.Quantile(1), math.MaxFloat64}
		for _, p := range levels {
			cuts = append(cuts, d.Quantile(p), d.InverseSurvival(p))
		}
		// Draws round to the nearest float, which matters where a law crowds into the last few.
		cuts = slices.DeleteFunc(cuts, func(x float64) bool { return math.IsInf(x, 0) || 0 < x && x < 1e-300 || 1-1e-13 < x && x < 1 })
		slices.Sort(cuts)
		cuts = slices.Compact(cuts)
		for way, fill := range samplers(m) {
			fill(newStream(law), draws)
			counts := make([]float64, len(cuts)+1)
			for _, x := range draws {
				if math.IsNaN(x) {
					t.Fatalf("%s gives NaN", law)
				}
				i, _ := slices.BinarySearch(cuts, x)
				counts[i]++
			}
			below := 0.0
			for i, count := range counts {
				upTo := 1.0
				if i < len(cuts) {
					upTo = d.CDF(cuts[i])
				}
				b := dist.Binomial{Size: n, Prob: max(upTo-below, 0)}
				if below = upTo; b.CDF(count) < surprise || b.Survival(count-1) < surprise {
					t.Errorf("%s, sampler %d: %v draws in cell %d of %v, expected %.1f", law, way, count, i, len(cuts), n*b.Prob)
				}
			}
		}
	}
}

// A rejection sampler can lose the end of its support while its bulk looks right.
func TestPoissonReachesZero(t *testing.T) {
	const n = 1_000_000
	draws := make([]float64, n)
	for way, fill := range samplers(compile(t, "'poisson', lambda = 10")) {
		fill(newStream("zero"), draws)
		zeros := float64(n - len(slices.DeleteFunc(draws, func(x float64) bool { return x == 0 })))
		if want := n * math.Exp(-10); math.Abs(zeros-want) > 4*math.Sqrt(want) {
			t.Errorf("sampler %d: %v zeros, expected %.1f", way, zeros, want)
		}
	}
}

func TestParametersMeanWhatTheyDoInR(t *testing.T) {
	for law, want := range map[string]dist.Distribution{
		"'exponential'":                              dist.Exponential{Rate: 1},
		"'weibull', shape = 2":                       dist.Weibull{Shape: 2, Scale: 1},
		"'weibull', scale = 3, shape = 2":            dist.Weibull{Shape: 2, Scale: 3},
		"'gamma', shape = 2":                         dist.Gamma{Shape: 2, Rate: 1},
		"'gamma', shape = 2, rate = 4":               dist.Gamma{Shape: 2, Rate: 4},
		"'gamma', shape = 2, scale = 4":              dist.Gamma{Shape: 2, Rate: 0.25},
		"'lognormal', meanlog = 2":                   dist.LogNormal{MeanLog: 2, SDLog: 1},
		"'log-logistic', shape = 2":                  dist.LogLogistic{Shape: 2, Scale: 1},
		"'gompertz', shape = 2":                      dist.Gompertz{Shape: 2, Rate: 1},
		"'pareto', shape = 2":                        dist.Pareto{Shape: 2, Scale: 1},
		"'normal', sd = 2":                           dist.Normal{SD: 2},
		"'uniform'":                                  dist.Uniform{Max: 1},
		"'beta', shape1 = 2, shape2 = 3":             dist.Beta{Shape1: 2, Shape2: 3},
		"'chi-squared', df = 3":                      dist.Gamma{Shape: 1.5, Rate: 0.5},
		"'laplace', scale = 2":                       dist.Laplace{Scale: 2},
		"'cauchy', scale = 2":                        dist.Cauchy{Scale: 2},
		"'logistic', scale = 2":                      dist.Logistic{Scale: 2},
		"'geometric', prob = 0.25":                   dist.NegativeBinomial{Size: 1, Mu: 3},
		"'negative-binomial', size = 2, prob = 0.25": dist.NegativeBinomial{Size: 2, Mu: 6},
		"'negative-binomial', size = 2, mu = 5":      dist.NegativeBinomial{Size: 2, Mu: 5},
	} {
		if got := compile(t, law).Distribution(); got != want {
			t.Errorf("%s is %#v, want %#v", law, got, want)
		}
	}
}

func BenchmarkSamplers(b *testing.B) {
	draws := make([]float64, 1000)
	for _, law := range examples {
		b.Run(law, func(b *testing.B) {
			fill, stream := compile(b, law).Sampler(), newStream(law)
			for b.Loop() {
				fill(stream, draws)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(draws)), "ns/draw")
		})
	}
}
