package variables_test

import (
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
)

func TestFaultsAreRefusedWithTheirLine(t *testing.T) {
	// The first line of each case is line 4.
	const (
		plain   = "n = 20\n[data.variables]\n"
		schools = `units = [{ name = "school", n = 4 }, { name = "pupil", n = 5 }]` + "\n[data.variables]\n"
		sized   = `units = [{ name = "school", n = 4 }, { name = "pupil", n = "size" }]` + "\n[data.variables]\n"
		x       = `x = { dist = "normal" }` + "\n"
		pair    = plain + x + `b = { dist = "bernoulli", prob = 0.1 }` + "\n"
	)
	copies := func(more string) string { return plain + `x = { dist = "normal", copies = 3, ` + more + " }" }
	correlated := func(set string) string { return "correlated = [{ " + set + " }]\n" }
	for _, c := range [][2]string{
		{plain + "y = \"x\"\n" + x, ":6: data.variables.y: y uses x, which is written after it"},
		{plain + `y = { dist = "normal", mean = "y" }`, ":6: data.variables.y.mean: y uses itself"},
		{plain + "age = 1\ny = \"agee\"", `:7: data.variables.y: unknown name "agee" (did you mean "age"?)`},
		{schools + x + `u = { dist = "normal", mean = "x", per = "school" }`, ":7: data.variables.u.mean: u has one value per school, so it cannot use x"},
		{schools + `u = { formula = "pupil", per = "school" }`, ":6: data.variables.u.formula: u has one value per school, so it cannot use pupil"},
		{schools + x + `z = { assign = [0, 1], per = "school", strata = "x > 0" }`, ":7: data.variables.z.strata: z has one value per school"},
		{schools + x + `u = { dist = "normal", per = "school", missing = "x > 0" }`, ":7: data.variables.u.missing: u has one value per school"},
		{schools + `u = { dist = "normal", per = "schol" }`, `:6: data.variables.u.per: unknown unit "schol" (did you mean "school"?)`},
		{schools + "school = 1", ":6: data.variables.school: school is also the name of a unit"},
		{sized + `size = { dist = "poisson", lambda = 3 }`, `size has a value per pupil; give it per = "school"`},
		{sized + `size = { dist = "uniform", per = "school" }`, `"size" must be a whole number that is not negative`},
		{sized + `size = { dist = "poisson", lambda = 0, per = "school" }`, "the data have no rows"},
		{sized + `size = { dist = "poisson", lambda = 1e7, per = "school" }`, "over the limit of 10,000,000 rows"},
		{`units = [{ name = "a", n = 1e5 }, { name = "b", n = 1e5 }]` + "\nvariables.x = 1", "over the limit of 100,000,000 rows"},
		{"n = 3\n" + schools + x, ":4: data.n: give n or units, not both"},
		{"[data.variables]\n" + x, `"n" is missing`},
		{copies("correlation = -0.5"), ":6: data.variables.x.correlation: the correlation matrix is not positive definite"},
		{copies("correlation = { ar1 = 1 }"), "not positive definite"},
		{copies("correlation = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]"), ":6: data.variables.x.correlation: the correlation matrix is not positive"},
		{copies("correlation = [[1, 0.1, 0], [0.2, 1, 0], [0, 0, 1]]"), "not symmetric"},
		{copies("correlation = [[1, 0, 0], [0, 0.5, 0], [0, 0, 1]]"), "1 on its diagonal"},
		{copies("correlation = [[1, 0], [0, 1]]"), "3 columns need a matrix of 3 rows"},
		{copies(`scale = "pearson"`), "none is given"},
		{copies(`mean = "[1, 2][copy]"`), ":6: data.variables.x.mean:"},
		{copies("sd = 1") + "\nx2 = 1", ":7: data.variables.x2: x2 is also the name of a copy of x"},
		{plain + `x = { dist = "normal", copies = 3000 }` + "\n" + `w = { dist = "normal", copies = 3000 }`, "over the limit of 5,000 columns"},
		{plain + `x = { dist = "normal", correlation = 0.5 }`, "this is the correlation of copies"},
		{plain + `x = { dist = "normal", mean = "copy" }`, "this variable has no copies"},
		{correlated(`variables = ["x", "b"], correlation = 0.7, scale = "pearson"`) + pair, "allow from -0.5850 to 0.5850"},
		{correlated(`variables = ["x", "bb"], correlation = 0.1`) + pair, `unknown variable "bb"`},
		{correlated(`variables = ["x", "x"], correlation = 0.1`) + pair, "x is given a correlation twice"},
		{correlated(`variables = ["x", "y"], correlation = 0.1`) + pair + `y = "x"`, "y is not drawn from a distribution"},
		{correlated(`variables = ["x", "u"], correlation = 0.1`) + schools + x + `u = { dist = "normal", per = "school" }`, "the same per"},
		{plain + `x = { dist = "t", df = 2, copies = 2, correlation = 0.3, scale = "pearson" }`, "x1 has no Pearson correlation"},
		{plain + `x = { dist = "lognormal", copies = 3, correlation = -0.3, scale = "pearson" }`, "no Gaussian copula gives them all"},
		{plain + x + `y = { dist = "bernoulli", prob = "0.5 + x" }`, `:7: data.variables.y: the bernoulli distribution's prob = "0.5 + x" must be`},
		{plain + x + `y = { dist = "normal", sd = "x" }`, `:7: data.variables.y: the normal distribution's sd = "x" must be`},
		{plain + x + `y = "log(x)"`, ":7: data.variables.y: some values of y are not numbers"},
		{plain + x + `y = "1 / (x > 0)"`, "some values of y are infinite"},
		{plain + x + `y = { formula = "x", missing = "x" }`, ":7: data.variables.y.missing: \"x\" must be a chance"},
		{plain + x + `y = "is_na(x)"`, "is_na(x) is never true here"},
		{plain + `g = { assign = ["ab", "cd"] }` + "\ny = \"g == 'abb'\"", `(did you mean "ab"?)`},
		{plain + `y = { assign = ["a", "b"] }`, "y must hold numbers"},
		{plain + `z = { assign = [0, "b"] }`, "a list of numbers or a list of labels"},
		{plain + `z = { assign = [0, 1], ratio = [1, 2, 3] }`, "2 values need as many shares"},
		{plain + `z = { assign = [0, 1], ratio = [1, 2], block = 4 }`, ":6: data.variables.z.block: a block of 4 cannot hold"},
		{plain + x + `z = { assign = [0, 1], strata = "x" }`, "x is continuous"},
		{plain + `z = { formula = 1, block = 2 }`, "does not go with formula"},
		{plain + `z = { per = "dataset" }`, "needs dist, assign or formula"},
		{plain + `group = { dist = "normal" }`, "group must take a few values"},
		{plain + x + "time = \"x\"\nstatus = 1", ":7: data.variables.time: beside status, time is a lifetime"},
		{plain + "time = 1\nstatus = 0.5", ":7: data.variables.status: status must be 0"},
		{`hide = ["xx"]` + "\n" + plain + x, `unknown variable "xx"`},
		{`hide = ["x"]` + "\n" + plain + x, "methods would get no column"},
		{`solve.b = { mean = "x", equals = 1 }` + "\n" + plain + x, ":4: data.solve.b: the mean does not depend on b"},
		{`solve.b = { mean = "y", equals = 0.7 }` + "\n" + plain + `y = "plogis(b) / 2"`, "no value of b gives a mean of 0.7"},
		{`solve.b = { mean = "y", equals = 0.7 }` + "\n" + plain + `y = "b > 3"`, "which it jumps past near b = 3"},
		{`solve.b = { mean = "y", equals = 1 }` + "\n" + plain + x + `y = "b + cumsum(x)"`, "joins several rows"},
	} {
		if _, err := simtest.Parse(registry(), study(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s\ngives %v\nwant  %s", c[0], err, c[1])
		}
	}
}
