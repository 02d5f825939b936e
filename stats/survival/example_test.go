package survival_test

import (
	"fmt"
	"math"

	"simstudy/stats/survival"
)

func Example() {
	var s survival.Sample
	s.Set(
		[]float64{1, 2, 2, 4, 3, 5, 6, 7}, // time
		[]uint8{1, 1, 0, 1, 1, 0, 1, 0},   // status
		[]int32{0, 0, 0, 0, 1, 1, 1, 1}, 2,
	)
	p := survival.KaplanMeier(nil, s.Table(), []float64{4}, 1, survival.Greenwood)[0]
	fmt.Printf("survival at 4: %.3f (SE %.3f)\n", p.Estimate, math.Sqrt(p.Variance))

	var test survival.LogRank
	statistic, df, err := test.Test(&s)
	fmt.Printf("log-rank: %.3f on %d df, error %v\n", statistic, df, err)
	// Output:
	// survival at 4: 0.450 (SE 0.188)
	// log-rank: 3.121 on 1 df, error <nil>
}
