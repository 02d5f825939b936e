package location_test

import (
	"fmt"
	"log"

	"simstudy/stats/location"
)

// Extra hours of sleep under two drugs (Student 1908), taken as independent samples.
func ExampleTTest_TwoSample() {
	first := []float64{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2}
	second := []float64{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4}
	var welch location.TTest
	r, err := welch.TwoSample(first, second)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("t = %.4f, df = %.3f, p = %.5f, from %.4f to %.4f\n", r.Statistic, r.DF, r.P, r.Lower, r.Upper)
	// Output: t = -1.8608, df = 17.776, p = 0.07939, from -3.3655 to 0.2055
}
