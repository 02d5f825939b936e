//go:build python

package quad_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"simstudy/internal/num/quad"
)

// TestPythonMpmath covers integrals without a closed form. Only mpmath is told
// where their difficulties lie.
func TestPythonMpmath(t *testing.T) {
	exp, pow, log := math.Exp, math.Pow, math.Log
	cases := []struct {
		f            function
		a, b         float64
		python, cuts string
	}{
		{func(x float64) float64 { return normal(x, 0, 1) / (1 + exp(2-3*x)) }, -inf, inf, "npdf(x)/(1+exp(2-3*x))", "-inf,-3,0,3,inf"},
		{func(x float64) float64 { return exp(-math.Expm1(0.1*x) / 1000) }, 0, 1e5, "exp(-expm1(x/10)/1000)", "0,40,70,100,200"},
		{func(x float64) float64 { return pow(x, -x) }, 0, inf, "x**-x", "0,1,5,100"},
		{func(x float64) float64 { return log(x) * exp(-x*x) / math.Sqrt(x) }, 0, inf, "4*log(x)*exp(-x**4)", "0,1,5"},
		{func(x float64) float64 { return pow(x, -0.75) * pow(1-x, -0.5) * exp(x) }, 0, 1, "4*exp(x**4)/sqrt(1-x**4)", "0,1"},
		{func(x float64) float64 { return min(x, 2) * exp(-pow(x, 0.3)) }, 0, inf, "min(x,2)*exp(-x**0.3)", "0,2,1e2,1e4,1e6,1e8"},
		{func(x float64) float64 { return log(1+x*x) / (1 + pow(math.Abs(x-5), 1.5)) }, 0, inf,
			"log(1+exp(2*x))*exp(x)/(1+abs(exp(x)-5)**1.5)", "-80,0,log(5),5,20,60,200"},
		{func(x float64) float64 { return math.Sin(1/x) * exp(-x) }, 0.01, 50, "sin(1/x)*exp(-x)", "*[1/mpf(k) for k in range(100,0,-3)],50"},
		{func(x float64) float64 { return math.Sqrt(x) / (1e-6 + (x-3)*(x-3)) }, 0, 10, "sqrt(x)/(1e-6+(x-3)**2)", "0,2.9,2.99,3,3.01,3.1,10"},
	}
	script := "from mpmath import *\nmp.dps = 30\n"
	for _, c := range cases {
		script += fmt.Sprintf("print(quad(lambda x: %s, [%s]))\n", c.python, c.cuts)
	}
	out, err := exec.CommandContext(t.Context(), cmp.Or(os.Getenv("SIMSTUDY_PYTHON"), "python3"), "-c", script).CombinedOutput()
	values := strings.Fields(string(out))
	if err != nil || len(values) != len(cases) {
		t.Fatalf("%v: %s", err, out)
	}
	for i, c := range cases {
		want, err := strconv.ParseFloat(values[i], 64)
		if err != nil {
			t.Fatal(err)
		}
		check(t, c.python, c.f, c.a, c.b, quad.Hints{}, want)
	}
}
