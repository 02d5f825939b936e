//go:build r

package normality

import (
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/testkit/rtest"
)

func TestRShapiroWilk(t *testing.T) {
	var c rtest.Comparison
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{3, 4, 5, 6, 7, 11, 12, 13, 50, 501, 5000} {
		for _, draw := range []func() float64{r.NormFloat64, r.ExpFloat64} {
			x := make([]float64, n)
			for i := range x {
				x[i] = draw()
			}
			c.Set("x", x)
			slices.Sort(x)
			test, _ := NewShapiroWilk(n)
			w, p, err := test.Test(x)
			if err != nil {
				t.Fatal(err)
			}
			c.Expect("with(shapiro.test(x), c(statistic, p.value))", w, p)
		}
	}
	c.Check(t, 1e-8, 0)
}
