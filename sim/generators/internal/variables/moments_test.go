package variables_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"simstudy/sim"
	"simstudy/stats/dist"
)

func TestDependentColumnsHaveTheirMoments(t *testing.T) {
	const n = 40_000
	s := load(t, `n = 40_000
[data.variables]
x = { dist = "normal", mean = "[1, -2][copy]", sd = "copy", copies = 2 }
region = { dist = "categorical", levels = ["north", "south"], prob = [0.7, 0.3] }
a = { dist = "bernoulli", prob = "pnorm(x1)" }
k = { dist = "poisson", lambda = "exp(x1 / 2)" }
wait = { dist = "hazard", rate = "2 * t * (region == 'south' ? 4 : 1)" }
centred = "x2 - mean(x2)"
old = { formula = "1 + (x1 > 1)", levels = ["no", "yes"] }
y = { dist = "normal", mean = "dot(x, [2, 1]) + 3 * (region == 'south')", sd = "1 + a" }`).draw(0)
	x1, x2, a, y, centred := s.column("x1"), s.column("x2"), s.column("a"), s.column("y"), s.column("centred")
	treated := normalCDF(1 / math.Sqrt2)
	for name, want := range map[string]float64{
		"x1": 1, "x2": -2, "region": 1.3, "a": treated, "k": math.Exp(0.5 + 0.125), "y": 0.9, "old": 1.5,
		"wait": math.Gamma(1.5) * (0.7 + 0.3/2),
	} {
		values := s.column(name)
		hasMean(t, name, n, func(i int) float64 { return values[i] }, want)
	}
	hasMean(t, "the squares of x2", n, func(i int) float64 { return centred[i] * centred[i] }, 4)
	hasMean(t, "x1 x2", n, func(i int) float64 { return x1[i] * x2[i] }, -2)
	hasMean(t, "a (x1 - 1)", n, func(i int) float64 { return a[i] * (x1[i] - 1) }, math.Exp(-0.25)/math.Sqrt(4*math.Pi))
	hasMean(t, "the squares of y", n, func(i int) float64 { return (y[i] - 0.9) * (y[i] - 0.9) }, 4+4+9*0.21+1+3*treated)
	if old, _ := s.Source.Shape.Variable("old"); !slices.Equal(old.Levels, []string{"no", "yes"}) {
		t.Errorf("old has the levels %q", old.Levels)
	}
}

func TestNestedUnits(t *testing.T) {
	s := load(t, `units = [{ name = "school", n = "schools" }, { name = "class", n = 2 }, { name = "pupil", n = "size" }]
hide = ["u"]
[data.variables]
e = { dist = "normal" }
schools = { dist = "discrete-uniform", min = 2, max = 4, per = "dataset" }
size = { dist = "poisson", lambda = "3 * class", per = "class" }
u = { dist = "normal", sd = 2, per = "school" }
twice = "2 * u"
v = { dist = "normal", mean = "twice", per = "class" }
rows = "ave(e, class, 'length')"
y = "v + e"`)
	if shape := s.Source.Shape; !shape.Varies || shape.N < 22 || shape.N > 32 || shape.Kind != sim.Sample {
		t.Errorf("the shape is %+v", shape)
	}
	if class, _ := s.Source.Shape.Variable("class"); class.Within != "school" {
		t.Errorf("class is within %q", class.Within)
	}
	hasMean(t, "the rows", 3000, func(i int) float64 { return float64(s.draw(i).data.Len()) }, 3*(3+6))
	hasMean(t, "the product of two classmates", 3000, func(i int) float64 {
		school, class, pupil, v, u := s.draw(i).column("school"), s.column("class"), s.column("pupil"), s.column("v"), s.latent("u")
		if !slices.Equal(s.column("rows"), s.column("size")) || pupil[0] != 1 {
			t.Fatalf("classes of %v have %v rows", s.column("size"), s.column("rows"))
		}
		for j := 1; j < len(pupil); j++ {
			sameSchool := school[j] == school[j-1]
			sameClass := sameSchool && class[j] == class[j-1]
			if sameSchool != (u[j] == u[j-1]) || sameClass != (v[j] == v[j-1]) || pupil[j] != 1+one(sameClass)*pupil[j-1] {
				t.Fatalf("replicate %d, row %d: the units are mixed up", i, j)
			}
		}
		y := s.column("y")
		if pupil[1] == 2 {
			return y[0] * y[1]
		}
		return y[0]*y[0] - 1
	}, 16+1)
}

func TestAssignment(t *testing.T) {
	s := load(t, `units = [{ name = "site", n = 2 }, { name = "ward", n = 2 }, { name = "bed", n = 13 }]
[data.variables]
sex = { dist = "bernoulli", prob = 0.4 }
arm = { assign = ["b", "a", "c"], ratio = [2, 1, 1] }
z = { assign = [0, 1], ratio = [1, 2], strata = ["ward", "sex"] }
w = { assign = [0, 1], block = 4, strata = "site" }
r = { assign = [0, 1], block = [2, 6] }`)
	const replicates = 2000
	hasMean(t, "z", replicates, func(i int) float64 {
		site, ward, sex, arm := s.draw(i).column("site"), s.column("ward"), s.column("sex"), s.column("arm")
		z, w, r := s.column("z"), s.column("w"), s.column("r")
		var arms [4]int
		var lead, total float64
		excess, blocks := map[[3]float64]float64{}, map[[2]int]float64{}
		for j := range z {
			arms[int(arm[j])]++
			excess[[3]float64{site[j], ward[j], sex[j]}] += z[j] - 2./3
			if j%26 < 24 {
				blocks[[2]int{j / 26, j % 26 / 4}] += w[j]
			}
			if lead, total = lead+2*r[j]-1, total+z[j]; math.Abs(lead) > 3 {
				t.Fatalf("blocks of at most 6 give %v", r)
			}
		}
		for stratum, x := range excess {
			near(t, fmt.Sprint("the excess in stratum ", stratum), x, 0, 0.67)
		}
		for block, x := range blocks {
			near(t, fmt.Sprint("the treated in block ", block), x, 2, 0)
		}
		if arms != [4]int{0, 26, 13, 13} {
			t.Fatalf("the arms have %v", arms[1:])
		}
		return total
	}, 52*2./3)
	for name, want := range map[string]float64{"arm": 1.75, "z": 2. / 3, "w": 0.5, "r": 0.5} {
		for _, row := range []int{0, 25, 51} {
			hasMean(t, fmt.Sprint(name, " in row ", row), replicates, func(i int) float64 { return s.draw(i).column(name)[row] }, want)
		}
	}
}

func TestEveryOrderOfAnAssignmentIsAsLikely(t *testing.T) {
	s, seen := load(t, "n = 4\nvariables.z = { assign = [0, 1] }"), map[[4]float64]float64{}
	for i := range 6000 {
		seen[[4]float64(s.draw(i).column("z"))]++
	}
	for order, count := range seen {
		near(t, fmt.Sprint("the count of ", order), count, 1000, 4.5*math.Sqrt(1000*5./6))
	}
}

func TestMissingValues(t *testing.T) {
	s := load(t, `units = [{ name = "school", n = 10_000 }, { name = "pupil", n = 2 }]
[data.variables]
u = { dist = "normal", per = "school", missing = 0.25 }
x = { dist = "normal", missing = "y > 0" }
y = { formula = "x + u", missing = "pnorm(y)" }`).draw(0)
	u, x, y, trueX, trueY := s.column("u"), s.column("x"), s.column("y"), s.latent("x"), s.latent("y")
	for i := range x {
		if math.IsNaN(x[i]) != (trueY[i] > 0) || math.IsNaN(u[i]) != math.IsNaN(u[i^1]) || trueY[i] != trueX[i]+s.latent("u")[i] ||
			!math.IsNaN(y[i]) && y[i] != trueY[i] {
			t.Fatalf("row %d has u = %v, x = %v (%v), y = %v (%v)", i, u[i], x[i], trueX[i], y[i], trueY[i])
		}
	}
	hasMean(t, "is_na(u)", 10_000, func(i int) float64 { return one(math.IsNaN(u[2*i])) }, 0.25)
	hasMean(t, "y is_na(y)", 10_000, func(i int) float64 { return trueY[2*i] * one(math.IsNaN(y[2*i])) }, 2/math.Sqrt(6*math.Pi))
}

func TestRoles(t *testing.T) {
	const times = `a = { dist = "exponential" }` + "\n" + `b = { dist = "exponential" }` + "\ntime = \"min(a, b)\"\n"
	for _, c := range []struct{ variables, want string }{
		{`x = { dist = "normal" }`, "6 [] [x]"},
		{`time = { dist = "normal" }` + "\n" + `y = "time"`, "2 [] [y group time]"},
		{`group = { assign = [10, 0] }`, "6 [0 10] [group]"},
		{`group = { dist = "bernoulli", prob = 1e-9 }`, "6 [0 1] [group]"},
		{`group = { dist = "binomial", size = 3, prob = 1e-9 }`, "6 [0 1 2 3] [group]"},
		{`group = { assign = ["placebo", "drug"] }` + "\ny = \"group == 'drug'\"", "2 [placebo drug] [y group]"},
		{times + `status = "a < b"` + "\ny = 1", "3 [] [time status group a b y]"},
		{times + `status = "a < b ? 1 : 2"`, "4 [] [time status group a b]"},
	} {
		s := load(t, "n = 50\n[data.variables]\n"+c.variables).draw(0)
		shape := s.Source.Shape
		if got := fmt.Sprint(int(shape.Kind), shape.Groups, shape.Columns()); got != c.want || s.data.Len() != 50 {
			t.Errorf("%s gives %s in %d rows, want %s", c.variables, got, s.data.Len(), c.want)
		}
	}
	s := load(t, "n = 50\n[data.variables]\ngroup = { assign = [10, 0, 3], missing = 0.2 }\ny = \"group\"").draw(0)
	for i, g := range s.data.Group {
		if g >= 0 && s.data.Groups[g] != fmt.Sprint(s.data.Y[i]) {
			t.Errorf("the value %v is in the group %s", s.data.Y[i], s.data.Groups[g])
		}
	}
	if !slices.Contains(s.data.Group, -1) {
		t.Error("no group is missing")
	}
}

func TestStructuresOfCorrelation(t *testing.T) {
	const n = 20_000
	matrix := [3][3]float64{{1, 0.6, -0.3}, {0.6, 1, 0.2}, {-0.3, 0.2, 1}}
	for written, want := range map[string]func(i, j int) float64{
		"0.3":            func(int, int) float64 { return 0.3 },
		"-0.45":          func(int, int) float64 { return -0.45 },
		"{ ar1 = -0.7 }": func(i, j int) float64 { return math.Pow(-0.7, float64(i-j)) },
		"[[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]]": func(i, j int) float64 { return matrix[i][j] },
	} {
		s := load(t, fmt.Sprintf("n = %d\nvariables.x = { dist = \"normal\", copies = 3, correlation = %s }", n, written)).draw(0)
		x := [][]float64{s.column("x1"), s.column("x2"), s.column("x3")}
		for i := range x {
			hasMean(t, fmt.Sprint(written, ": squares of x", i+1), n, func(k int) float64 { return x[i][k] * x[i][k] }, 1)
			for j := range i {
				hasMean(t, fmt.Sprint(written, ": x", i+1, " x", j+1), n, func(k int) float64 { return x[i][k] * x[j][k] }, want(i, j))
			}
		}
	}
}

func TestCopulaKeepsItsMargins(t *testing.T) {
	const n = 20_000
	s := load(t, `n = 20_000
correlated = [{ variables = ["c", "a", "b", "d"], correlation = { ar1 = 0.6 } }]
[data.variables]
a = { dist = "gamma", shape = 2 }
shift = { dist = "uniform" }
b = { dist = "t", df = 3 }
c = { dist = "poisson", lambda = 2 }
d = { dist = "normal", mean = "10 * shift" }`).draw(0)
	a, b, c, d := s.column("a"), s.column("b"), s.column("c"), s.column("d")
	for i, shift := range s.column("shift") {
		d[i] -= 10 * shift
	}
	for _, margin := range []struct {
		values []float64
		law    dist.Distribution
	}{{b, dist.T{DF: 3}}, {c, dist.Poisson{Lambda: 2}}, {d, dist.Normal{SD: 1}}} {
		for _, p := range []float64{0.002, 0.1, 0.5, 0.9, 0.998} {
			x := margin.law.Quantile(p)
			hasMean(t, fmt.Sprint(margin.law, " up to ", x), n, func(i int) float64 { return one(margin.values[i] <= x) }, margin.law.CDF(x))
		}
	}
	uniform := func(i int) float64 { return 1 - (1+a[i])*math.Exp(-a[i]) }
	hasMean(t, "the ranks of a", n, uniform, 0.5)
	// Spearman's correlation is 6/π asin(r/2) under a Gaussian copula, whatever the margins.
	hasMean(t, "ranks of a and b", n, func(i int) float64 { return 12 * (uniform(i) - 0.5) * (dist.T{DF: 3}.CDF(b[i]) - 0.5) },
		6/math.Pi*math.Asin(0.3))
	hasMean(t, "ranks of a and d", n, func(i int) float64 { return 12 * (uniform(i) - 0.5) * (normalCDF(d[i]) - 0.5) },
		6/math.Pi*math.Asin(0.18))
}

func TestPearsonCorrelationOfDraws(t *testing.T) {
	const n = 40_000
	s := load(t, `n = 40_000
correlated = [{ variables = ["a", "b"], correlation = -0.4, scale = "pearson" }]
[data.variables]
a = { dist = "weibull", shape = 1, scale = 2 }
b = { dist = "bernoulli", prob = 0.2 }
k = { dist = "poisson", lambda = 1, copies = 3, correlation = { ar1 = 0.7 }, scale = "pearson" }
w = { dist = "weibull", shape = 1, copies = 2, correlation = -0.5, scale = "pearson" }`).draw(0)
	a, b, k1, k2, k3 := s.column("a"), s.column("b"), s.column("k1"), s.column("k2"), s.column("k3")
	w1, w2 := s.column("w1"), s.column("w2")
	hasMean(t, "a b", n, func(i int) float64 { return (a[i] - 2) / 2 * (b[i] - 0.2) / 0.4 }, -0.4)
	hasMean(t, "k2 k3", n, func(i int) float64 { return (k2[i] - 1) * (k3[i] - 1) }, 0.7)
	hasMean(t, "k1 k3", n, func(i int) float64 { return (k1[i] - 1) * (k3[i] - 1) }, 0.49)
	hasMean(t, "w1 w2", n, func(i int) float64 { return (w1[i] - 1) * (w2[i] - 1) }, -0.5)
}
