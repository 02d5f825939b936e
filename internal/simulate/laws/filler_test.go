package laws_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/simulate/laws"
	"simstudy/stats/dist"
)

// varying holds every law that takes a number, with X for a value from 0 to 1.
var varying = []string{
	"'poisson', lambda = '20 * X'", "'geometric', prob = '0.1 + X / 2'", "'binomial', size = 9, prob = 'X'",
	"'negative-binomial', size = 2, mu = 'X'", "'bernoulli', prob = 'X'", "'categorical', prob = ['X', '1 - X']",
	"'discrete-uniform', min = 0, max = '8 * X'", "'constant', value = 'X'", "'exponential', rate = 'X'",
	"'weibull', shape = 2, scale = 'X'", "'gamma', shape = 'X'", "'lognormal', sdlog = 'X'", "'log-logistic', shape = '1 + X'",
	"'gompertz', shape = 'X'", "'pareto', shape = '1 + X'", "'piecewise-exponential', rates = [1, 2], breaks = ['X']",
	"'piecewise-uniform', rates = [1, 2], breaks = [0, 'X', 1]", "'normal', sd = 'X'", "'t', df = '1 / X'", "'laplace', scale = 'X'",
	"'cauchy', scale = 'X'", "'logistic', scale = 'X'", "'uniform', max = 'X'", "'beta', shape1 = '1 + X', shape2 = 2",
	"'chi-squared', df = '4 * X'", "'f', df1 = '1 + X', df2 = 5", "'skew-normal', shape = 'X'", "'g-and-h', g = 'X', h = 0.1",
	"'hazard', rate = 't * X'", "'hazard', rate = 't + X'",
	"'mixture', weights = ['X', '1 - X'], of = [{ dist = 'normal' }, { dist = 'poisson', lambda = '1 + X' }]",
	"'location-scale', of = { dist = 't', df = '3 + X' }, scale = 'X'", "'location-scale', of = { dist = 't', df = 3 }, scale = 'X'",
	"'proportional-hazards', of = { dist = 'weibull', shape = '1 + X' }, ratio = 'X'",
	"'truncated', of = { dist = 'normal', mean = 'X' }, min = '4 * X'", "'truncated', of = { dist = 'gamma', shape = 2 }, min = '9 * X'",
}

func TestEveryDistributionCanVary(t *testing.T) {
	for _, c := range laws.Type().Family.Cases {
		has := func(law string) bool { return strings.HasPrefix(law, "'"+c.Name+"'") }
		if c.Name != "resample" && !slices.ContainsFunc(varying, has) {
			t.Errorf("%s has no example", c.Name)
		}
	}
}

// Each row must get what the law with its constants filled in would give.
func TestFillerFollowsTheRows(t *testing.T) {
	written, columns := []string{"0.5", "0", "0.25", "1"}, [][]float64{nil, {0.5, 0, 0.25, 1}}
	scores := []float64{-1.2, 0.3, 5, -0.4}
	for _, law := range varying {
		filler := compile(t, strings.ReplaceAll(law, "X", "x"), "unused", "x", "later").Filler().Clone()
		draws, quantiles, stream := make([]float64, 4), make([]float64, 4), newStream(law)
		fill := func() {
			copy(quantiles, scores)
			if filler.Draw(stream, draws, columns) != nil || filler.FromScores(quantiles, columns) != nil {
				t.Fatalf("%s fails", law)
			}
		}
		fill()
		again := newStream(law)
		for i, x := range written {
			fixed := compile(t, strings.ReplaceAll(law, "X", x))
			if want := fixed.Draw(again); !near(draws[i], want) {
				t.Errorf("%s at %s draws %v, want %v", law, x, draws[i], want)
			}
			if want := atScore(fixed.Distribution(), scores[i]); !near(quantiles[i], want) {
				t.Errorf("%s at %s has the quantile %v, want %v", law, x, quantiles[i], want)
			}
		}
		if n := testing.AllocsPerRun(5, fill); n > 0 {
			t.Errorf("%s allocates %v times", law, n)
		}
	}
}

func near(got, want float64) bool { return got == want || math.Abs(got-want) <= 1e-8*math.Abs(want) }

func atScore(d dist.Distribution, z float64) float64 {
	if z > 0 {
		return d.InverseSurvival(dist.Normal{SD: 1}.Survival(z))
	}
	return d.Quantile(dist.Normal{SD: 1}.CDF(z))
}

func TestScoresGiveQuantiles(t *testing.T) {
	var scores []float64
	for z := -7.01; z < 7; z += 0.1 {
		scores = append(scores, z)
	}
	for _, law := range examples {
		m, got := compile(t, law), slices.Clone(scores)
		if err := m.Filler().FromScores(got, nil); err != nil {
			t.Fatal(err)
		}
		for i, z := range scores {
			if want := atScore(m.Distribution(), z); !near(got[i], want) {
				t.Errorf("%s at %v: got %v, want %v", law, z, got[i], want)
			}
		}
	}
}

func TestLevels(t *testing.T) {
	got := compile(t, "'categorical', levels = ['north', 2], prob = [0.7, 0.3]").Levels()
	if !slices.Equal(got, []string{"north", "2"}) {
		t.Errorf("got %q", got)
	}
}

func TestFillerCrossesBlocks(t *testing.T) {
	x, draws := make([]float64, 700), make([]float64, 700)
	for i := range x {
		x[i] = float64(i)
	}
	if err := compile(t, "'constant', value = 'max(x, 3) * 2'", "x").Filler().Draw(newStream(""), draws, [][]float64{x}); err != nil {
		t.Fatal(err)
	}
	for i, got := range draws {
		if got != 2*max(x[i], 3) {
			t.Fatalf("row %d is %v", i, got)
		}
	}
}
