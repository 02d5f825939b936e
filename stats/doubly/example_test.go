package doubly_test

import (
	"fmt"
	"log"
	"math"

	"simstudy/stats/doubly"
)

func Example() {
	time := []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.8, 1.1, 1.3, 1.6, 2.2, 2.5}
	status := []uint8{1, 1, 2, 1, 0, 1, 2, 1, 0, 1, 1, 0}
	var estimate doubly.Estimate
	if err := estimate.Fit(time, status, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("S(1) = %.3f\n", estimate.Survival(1))

	test := doubly.CvM{Null: func(t float64) float64 { return 1 - math.Exp(-t) }, Upper: 2}
	result, err := test.Compare(&estimate)
	if err != nil {
		log.Fatal(err)
	}
	law, err := test.NullLaw()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("statistic %.3f, p = %.2f\n", result.Statistic, law.Survival(result.Statistic))
	// Output:
	// S(1) = 0.484
	// statistic 0.062, p = 0.80
}
