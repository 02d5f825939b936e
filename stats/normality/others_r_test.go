//go:build r

package normality

import (
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/testkit/rtest"
)

// R 4.2.2 with nortest, which has another approximation for p-values above 0.1.
func TestRLillieforsAndJarqueBera(t *testing.T) {
	var c rtest.Comparison
	r := rand.New(rand.NewPCG(4, 4))
	for _, n := range []int{5, 12, 40, 100, 101, 700} {
		for _, skew := range []float64{0, 1, 5} {
			x := make([]float64, n)
			for i := range x {
				x[i] = 50 + r.NormFloat64() + skew*r.ExpFloat64()
			}
			slices.Sort(x)
			c.Set("x", x)
			d, _ := Lilliefors(x)
			c.Expect("with(nortest::lillie.test(x), c(statistic, min(p.value, 0.1)))", d, min(LillieforsLaw{n}.Survival(d), 0.1))
			jb, _ := JarqueBera(x)
			c.Expect("local({ m <- function(k) mean((x - mean(x))^k); length(x) * (m(3)^2 / m(2)^3 / 6 + (m(4) / m(2)^2 - 3)^2 / 24) })", jb)
		}
	}
	c.Check(t, 1e-9, 0)
}
