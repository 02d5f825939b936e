package formula

import (
	"math"
	"strings"
	"testing"
)

func value(source string) (float64, error) {
	node, err := Parse(source)
	if err != nil {
		return 0, err
	}
	f, err := Compile(node, []string{"t", "mean"})
	if err != nil {
		return 0, err
	}
	return f([]float64{3, 10}), nil
}

func TestValuesSurviveTheCanonicalForm(t *testing.T) {
	for source, want := range map[string]float64{
		"-t^2": -9, "2^-1": 0.5, "2**3^2": 512, "1/2": 0.5, "mean + 1": 11, "-7 % 3": 2,
		"t > 2 and not (t == 4)": 1, "t < 2 ? 5 : 6": 6, "1 < t < 2": 0, "max(t, 1, 7)": 7,
		"round(2.5)": 2, "choose(10, 3)": 120, "ifelse(t >= 3, pi, 0)": math.Pi, "1e-3 * 1_000": 1,
		"choose(0.5, 2)": -0.125, "choose(-2, 3)": -4, "choose(3, 5)": 0, "choose(50, 25)": 126410606437752, "choose(1e8, 2)": 4999999950000000,
		"integrate(s^2, s, 0, t)": 9, "integrate(t, t, 0, t)": 4.5, "integrate(exp(-s), s, 0, inf)": 1,
		"integrate(abs(s), s, -1, 2)": 2.5, "integrate(1 / sqrt(s), s, 0, 1)": 2,
		"integrate(exp(-s^2), s, -inf, inf)":            math.SqrtPi,
		"integrate(integrate(u, u, 0, s), s, 1, 0) * 6": -1,
	} {
		node, err := Parse(source)
		if err != nil {
			t.Fatal(err)
		}
		for _, form := range []string{source, node.String()} {
			if got, err := value(form); err != nil || !(math.Abs(got-want) <= 1e-9) {
				t.Errorf("%s = %v, %v; want %v", form, got, err, want)
			}
		}
	}
}

func TestFaultsAreNaN(t *testing.T) {
	for _, source := range []string{"log(-1) > 0", "log(-1) > 0 ? 1 : 2", "integrate(1 / s, s, 0, 1)"} {
		if got, err := value(source); err != nil || !math.IsNaN(got) {
			t.Errorf("%s = %v, %v; want NaN", source, got, err)
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"maen": `did you mean "mean"`, "sqr(2)": `did you mean "sqrt"`, "exp(1, 2)": "cannot take 2",
		"t = 1": "compare with ==", "7 // 2": "floor", "": "empty", "let x = 1; x": "not allowed",
		"t > 5 | max(t, 1) > 2": "no | operator", `t == 'a' ? 7 // 2 : 1`: "floor", "!t > 1": "write !(a > b)", "7 %/% 2": "floor",
		`"a" matches "b"`: "no matches operator", "[1]": "not a number", "integrate(1, 2)": "write an integral",
	} {
		if _, err := value(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", source, err, want)
		}
	}
}
