package variables_test

import (
	"math"
	"testing"

	"simstudy/stats/dist"
)

func TestSolvedConstantsAgainstClosedForms(t *testing.T) {
	probit := dist.Normal{SD: 1}.Quantile
	for name, c := range map[string]struct {
		data            string
		want, tolerance float64
	}{
		"probit with correlated columns": {`n = 10
solve.b = { mean = "y", equals = 0.02 }
variables.x = { dist = "normal", copies = 4, correlation = { ar1 = 0.5 } }
variables.y = { dist = "bernoulli", prob = "pnorm(b + x1 + x3)" }`, probit(0.02) * math.Sqrt(1+2.5), 1e-3},
		"many columns": {`n = 10
solve.b = { mean = "y", equals = 0.3 }
variables.x = { dist = "normal", copies = 50 }
variables.y = { dist = "bernoulli", prob = "pnorm(b + dot(x, rep(0.2, 50)))" }`, probit(0.3) * math.Sqrt(3), 5e-3},
		"a rate, which cannot be 0": {`n = 10
solve.b = { mean = "status", equals = 0.8 }
variables.a = { dist = "exponential", rate = 0.01 }
variables.c = { dist = "weibull", shape = 1, scale = "1 / b" }
variables.status = "a < c"`, 0.0025, 5e-6},
		"pupils, of whom large schools have more": {`units = [{ name = "school", n = 5 }, { name = "pupil", n = "size" }]
solve.b = { mean = "y", equals = 0 }
variables.size = { dist = "discrete-uniform", min = 1, max = 3, per = "school" }
variables.y = { dist = "normal", mean = "b + size + pupil" }`, -(14 + 10.) / 6, 1e-3},
		"schools": {`units = [{ name = "school", n = 5 }, { name = "pupil", n = "size" }]
solve.b = { mean = "size", equals = 30 }
variables.size = { dist = "poisson", lambda = "b", per = "school" }`, 30, 1e-6},
		"missing values": {`n = 10
solve.b = { mean = "is_na(y)", equals = 0.25 }
variables.z = { assign = [0, 1], ratio = [3, 1] }
variables.y = { dist = "normal", missing = "b * (1 + z)" }`, 0.2, 1e-5},
		"an intercept and an effect": {`n = 10
solve.a = { mean = "risk", equals = 0.3 }
solve.b = { mean = "pnorm(a + b + x) - pnorm(a + x)", equals = 0.1 }
variables.x = { dist = "normal" }
variables.z = { assign = [0, 1] }
variables.risk = "pnorm(a + b * z + x)"`, (probit(0.35) - probit(0.25)) * math.Sqrt2, 1e-4},
	} {
		t.Run(name, func(t *testing.T) {
			s := load(t, c.data)
			near(t, "b", s.solved("b"), c.want, c.tolerance)
			if s.Source.Warnings != nil {
				t.Error(s.Source.Warnings)
			}
		})
	}
}

func TestDrawsUseTheSolvedConstant(t *testing.T) {
	s := load(t, `n = 40_000
solve.b = { mean = "y", equals = 0.3 }
variables.x = { dist = "gamma", shape = 2 }
variables.y = { dist = "bernoulli", prob = "plogis(b + x)" }`).draw(0)
	hasMean(t, "y", 40_000, func(i int) float64 { return s.data.Y[i] }, 0.3)
}

func TestRoughSolutionWarns(t *testing.T) {
	s := load(t, `n = 10
solve.b = { mean = "y", equals = 1 }
variables.x = { dist = "normal", copies = 3 }
variables.y = "exp(b + 3 * (x1 + x2 + x3))"`)
	if len(s.Source.Warnings) != 1 {
		t.Errorf("the warnings are %q", s.Source.Warnings)
	}
}
