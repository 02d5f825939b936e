package edf_test

import (
	"fmt"
	"log"

	"simstudy/stats/edf"
)

// Two of the 20 ways to deal six values into two threes keep them apart.
func ExampleKS_TwoSample() {
	var ks edf.KS
	test, err := ks.TwoSample([]float64{1, 2, 3}, []float64{4, 5, 6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("D = %g, p = %.3f\n", test.Statistic, test.P)
	// Output: D = 1, p = 0.100
}
