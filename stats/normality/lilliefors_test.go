package normality

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLillieforsLawMeetsSimulation(t *testing.T) {
	const samples = 20_000
	r := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{5, 11, 60} {
		x, distances := make([]float64, n), make([]float64, samples)
		for s := range distances {
			for i := range x {
				x[i] = r.NormFloat64()
			}
			slices.Sort(x)
			distances[s], _ = Lilliefors(x)
		}
		slices.Sort(distances)
		last := 1.0
		for s, d := range distances {
			p, want := LillieforsLaw{n}.Survival(d), 1-float64(s)/samples
			// The stated accuracy, and four standard errors.
			if p > last || math.Abs(p-want) > 0.015+4*math.Sqrt(want*(1-want)/samples) {
				t.Fatalf("n = %d: p is %v after %v, where the share is %v", n, p, last, want)
			}
			last = p
		}
	}
}
