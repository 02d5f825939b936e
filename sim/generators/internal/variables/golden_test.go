package variables_test

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

var designs = []struct{ name, data, digest string }{
	{"heteroscedastic", `n = 100
[data.variables]
x = { dist = "normal", copies = 3 }
y = { dist = "normal", mean = "0.3 * x1", sd = "exp(x1 / 2)" }`, "79367c62dc9fd62d"},
	{"logistic", `n = 200
[data.variables]
x = { dist = "normal", copies = 5, correlation = 0.3 }
y = { dist = "bernoulli", prob = "plogis(-1 + 0.4 * x1 + 0.2 * x2)" }`, "35c9a156602ab56f"},
	{"clusters", `units = [{ name = "school", n = 20 }, { name = "pupil", n = "size" }]
[data.variables]
size = { dist = "discrete-uniform", min = 8, max = 52, per = "school" }
z = { assign = [0, 1], per = "school" }
u = { dist = "normal", sd = "sqrt(0.2)", per = "school" }
y = { dist = "normal", mean = "0.4 * z + u", sd = "sqrt(0.8)" }`, "e25c4025ad99aab2"},
	{"everything", `units = [{ name = "site", n = 3 }, { name = "ward", n = 2 }, { name = "bed", n = 15 }]
hide = ["a", "u"]
solve.b = { mean = "dead", equals = 0.3 }
correlated = [{ variables = ["w", "k"], correlation = [[1, 0.3], [0.3, 1]], scale = "pearson" }]
[data.variables]
u = { dist = "normal", per = "site", copies = 2, correlation = { ar1 = 0.4 }, missing = 0.2 }
w = { dist = "uniform" }
k = { dist = "poisson", lambda = 2 }
group = { assign = ["a", "b"], ratio = [1, 2], strata = ["ward", "w > 0.5"], block = [3, 6], missing = 0.1 }
z = { assign = [1, 2, 3], strata = "k" }
dead = { dist = "bernoulli", prob = "plogis(b + u1 + w)" }
a = { dist = "exponential", rate = "pnorm(u2) + log(1 + w) + w^1.5" }
time = "min(a, 2) + b^2 + ave(w, ward)"
status = { formula = "a < 2", missing = "w / 2" }`, "78b25ed630d3e770"},
}

// A spec draws the same bits in every release and on every processor.
func TestGoldenStreams(t *testing.T) {
	for _, design := range designs {
		s, hash := load(t, design.data), sha256.New()
		for _, i := range []int{2, 0, 1} {
			for _, name := range s.draw(i).Source.Shape.Columns() {
				fmt.Fprintln(hash, name, s.column(name))
			}
			fmt.Fprintln(hash, s.data.Latent)
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)[:8]); got != design.digest {
			t.Errorf("%s has the digest %s, want %s", design.name, got, design.digest)
		}
	}
}

func TestADataSetDependsOnNoOther(t *testing.T) {
	for _, design := range designs {
		used, fresh := load(t, design.data).draw(0).draw(1).draw(5), load(t, design.data).draw(5)
		for _, name := range used.Source.Shape.Columns() {
			if fmt.Sprint(used.column(name)) != fmt.Sprint(fresh.column(name)) {
				t.Errorf("%s: %s depends on the replicates before", design.name, name)
			}
		}
	}
}

func TestDrawsAllocateNothing(t *testing.T) {
	for _, design := range designs {
		s := load(t, design.data)
		all := func() {
			for i := range 20 {
				s.draw(i)
			}
		}
		if n := testing.AllocsPerRun(2, all); n > 0 {
			t.Errorf("%s allocates %v times", design.name, n)
		}
	}
}

func BenchmarkDraw(b *testing.B) {
	for _, design := range designs {
		b.Run(design.name, func(b *testing.B) {
			s := load(b, design.data)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				s.draw(i)
			}
		})
	}
}
