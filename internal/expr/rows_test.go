package expr

import (
	"math"
	"slices"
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
	for _, source := range []string{"log(-1) > 0", "log(-1) > 0 ? 1 : 2", "integrate(1 / s, s, 0, t)", "[1, 2][t]"} {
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
		"t - mean(t)": "needs a whole column", "t / max(t)": "needs a whole column", "[1, 2] * t": "not a number",
	} {
		if _, err := value(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", source, err, want)
		}
	}
}

func TestAnyNameCanBeWritten(t *testing.T) {
	for _, name := range []string{"blood pressure", "a.b", "x.1", "in", "1st", "a`b", `"q"`, "p|q//r", "größe", "a-b", "nil"} {
		source := "2 * `" + strings.ReplaceAll(name, "`", "``") + "`"
		for _, form := range []string{source, mustParse(t, source).String()} {
			if f, err := Compile(mustParse(t, form), []string{name}); err != nil || f([]float64{4}) != 8 {
				t.Errorf("%s: %v", form, err)
			}
		}
	}
}

func TestPerRow(t *testing.T) {
	for source, want := range map[string][]float64{
		"2 * u":                   {10},
		"mean(x1) + u":            {8},
		"max(x1, 2)":              {2, 2, 6},
		"x1 - mean(x1)":           {-2, -1, 3},
		"mean(max(x1, 2)) * 3":    {10},
		"mean([x1, x2])":          {0.5, nan, 3.5},
		"max([x1 - mean(x1), 0])": {0, 0, 3},
		"dot(x, [1, 10]) + u":     {6, nan, 21},
		"dot(x, [x1, u])":         {1, nan, 41},
		"is_na(x2) ? -1 : x2":     {0, -1, 1},
		"lag(x1)":                 {nan, 1, 2},
		"ave(x1, region)":         {3.5, 2, 3.5},
		"region == 'north'":       {1, 0, 1},
		"sum([region == 'south', region != 'east'])": {1, 2, 1},
		"region in ['south', 'east']":                {0, 1, 0},
		"[10, 20, 30][region]":                       {10, 20, 10},
		"[x1, u][region]":                            {1, 5, 6},
		"x1 < 3 ? [7, 8][x1] : 0":                    {7, 8, 0},
		"sum(1..x1)":                                 {1, 3, 21},
		"sum(map(1..2, # * x1))":                     {3, 6, 18},
		"round(integrate(2 * s * x2, s, 0, x1), 8)":  {0, nan, 36},
	} {
		s := NewVaryingScope(0)
		x1, x2, u, region := s.Column("x1"), s.Column("x2"), s.Variable("u"), s.Column("region", "north", "south", "east")
		f, err := s.PerRow(mustParse(t, source))
		if err != nil {
			t.Errorf("%s: %v", source, err)
			continue
		}
		columns := [][]float64{{1, 2, 6}, {0, nan, 1}, {1, 2, 1}}
		var got []float64
		allocations := testing.AllocsPerRun(2, func() {
			x1.Set(columns[0])
			x2.Set(columns[1])
			region.Set(columns[2])
			u.SetNumber(5)
			got, err = f.Values()
		})
		if err != nil || !slices.EqualFunc(got, want, sameNumber) || f.Single() != (len(want) == 1) {
			t.Errorf("%s = %v, %v; want %v", source, got, err, want)
		}
		if allocations > 0 && !strings.Contains(source, "integrate") {
			t.Errorf("%s allocates %v times", source, allocations)
		}
	}
}
