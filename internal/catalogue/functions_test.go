package catalogue_test

import (
	"math"
	"testing"

	"simstudy/internal/catalogue"
	"simstudy/internal/num/quad"
)

// examples gives parameters for each law, far from the unit of the integrator where it can be.
var examples = map[string][]float64{
	"pois": {30}, "geom": {0.2}, "binom": {40, 0.3}, "nbinom": {2.5, 0.1}, "bern": {0.3}, "cat": {0.2, 0, 0.8},
	"dunif": {-3, 17}, "const": {4}, "exp": {1e-7}, "weibull": {900, 5000}, "gamma": {1e7, 3}, "lnorm": {9, 1e-3},
	"llogis": {0.7, 1e-5}, "gompertz": {0.1, 1e-9}, "pareto": {1.5, 7000}, "pwexp": {0, 1e3, 0, 2, 500, 500.001, 600},
	"pwunif": {1, 0, 1e4, 0, 2, 700, 700.001}, "norm": {-7000, 0.1}, "t": {2.5}, "laplace": {900, 0.01}, "cauchy": {900, 0.01},
	"logis": {900, 0.01}, "unif": {5000, 5000.5}, "beta": {0.4, 0.6}, "chisq": {0.5}, "f": {1, 3},
	"sn": {800, 0.1, -20}, "gh": {0.5, 0.3, 800, 0.1},
}

func byName() map[string]catalogue.Function {
	functions := map[string]catalogue.Function{}
	for _, f := range catalogue.Functions() {
		functions[f.Name] = f
	}
	return functions
}

// The density must add up to both tails, with nothing but the hints to find it by.
func TestFunctionsOfALawAgree(t *testing.T) {
	functions := byName()
	if len(functions) != 5*len(catalogue.All()) {
		t.Fatalf("%d laws have %d functions", len(catalogue.All()), len(functions))
	}
	for _, law := range catalogue.All() {
		args := append([]float64{0}, examples[law.Stem]...)
		if len(args) == 1 {
			t.Fatalf("%s has no example", law.Name)
		}
		call := func(name string, x float64) float64 { args[0] = x; return functions[name].Call(args) }
		density := func(x float64) float64 { return call("d"+law.Stem, x) }
		between := func(a, b float64) (sum float64) {
			if law.Counts || law.Name == "constant" {
				for k := max(a+1, -10); k <= min(b, 1000); k++ {
					sum += density(k)
				}
				return sum
			}
			sum, err := quad.Integrate(density, a, b, quad.Options{Hints: functions["d"+law.Stem].Hints(args[1:])})
			if err != nil {
				t.Errorf("%s: %v", law.Name, err)
			}
			return sum
		}
		for _, p := range []float64{0.013, 0.41, 0.93} {
			x := call("q"+law.Stem, p)
			for name, c := range map[string][2]float64{
				"lower tail": {between(math.Inf(-1), x), call("p"+law.Stem, x)},
				"upper tail": {between(x, math.Inf(1)), call("p"+law.Stem+"_upper", x)},
				"quantile":   {call("q"+law.Stem+"_upper", 1-p), x},
			} {
				if !(math.Abs(c[0]-c[1]) <= 1e-8*math.Abs(c[1])) {
					t.Errorf("%s, %s at level %v: %v against %v", law.Name, name, p, c[0], c[1])
				}
			}
		}
		if n := testing.AllocsPerRun(2, func() { density(1); call("q"+law.Stem, 0.3) }); n > 0 {
			t.Errorf("%s allocates", law.Name)
		}
	}
}

func TestEdgesOfTheParameters(t *testing.T) {
	functions, none := byName(), math.NaN()
	for _, c := range []struct {
		name string
		args []float64
		want float64
	}{
		{"pnorm", []float64{2, 2, 0}, 1}, {"pnorm", []float64{1.9, 2, 0}, 0}, {"qunif", []float64{0.3, 2, 2}, 2},
		{"dnorm", []float64{1, 2, 0}, none}, {"punif", []float64{0, 2, 1}, none}, {"pt", []float64{0, math.Inf(1)}, 0.5},
		{"ppwexp_upper", []float64{1, 9, 2, 0}, math.Exp(-2)}, {"ppwexp", []float64{1, 9, 2}, none},
		{"ppwunif", []float64{1, 0, 0, 2}, none}, {"pcat", []float64{1, 0.5, 0.6}, none}, {"pdunif", []float64{1, 0.5, 3}, none},
	} {
		if got := functions[c.name].Call(c.args); got != c.want && !(math.IsNaN(got) && math.IsNaN(c.want)) {
			t.Errorf("%s%v = %v, want %v", c.name, c.args, got, c.want)
		}
	}
}
