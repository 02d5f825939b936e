package dist_test

import (
	"fmt"
	"log"

	"simstudy/stats/dist"
)

func Example() {
	z := dist.Normal{Mean: 0, SD: 1}
	fmt.Printf("%.3g\n", z.Survival(9))
	fmt.Printf("%.4f\n", dist.T{DF: 4}.InverseSurvival(0.025))
	// Output:
	// 1.13e-19
	// 2.7764
}

func ExampleNewHazard() {
	d, err := dist.NewHazard(func(t float64) float64 { return 1 / (1 + t) })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("survival at 3: %.6f, median: %.6f\n", d.Survival(3), d.Quantile(0.5))
	// Output: survival at 3: 0.250000, median: 1.000000
}
