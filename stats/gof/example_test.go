package gof_test

import (
	"fmt"

	"simstudy/stats/gof"
)

func Example() {
	counts := []int{3, 0, 3, 4}
	p := []float64{0.1, 0.2, 0.2, 0.5}
	fmt.Printf("X² = %.2f, G² = %.2f\n", gof.Pearson(counts, p), gof.PowerDivergence(counts, p, 0))

	parts := gof.Decompose(counts, p, nil)
	statistic := parts.Statistic(3)
	fmt.Printf("c = 3: %.3f, p = %.4f\n", statistic, parts.Law(3).Survival(statistic))
	// Output:
	// X² = 6.70, G² = 7.24
	// c = 3: 2.711, p = 0.0545
}
