package measures_test

import (
	"fmt"

	"simstudy/sim"
	"simstudy/sim/measures"
)

func ExampleTally() {
	truth := func(string, int) float64 { return 2 }
	tally := measures.NewTally(measures.NewRule([]float64{0.05}, nil, truth))
	var result sim.Result
	for i, estimate := range []float64{1, 2, 3, 4} {
		result.Reset(nil)
		result.Named("").SetEstimate(estimate)
		tally.Add(int64(i), &result)
	}
	for _, row := range (measures.Cell{Tally: tally}).Rows(0.95)[:2] {
		fmt.Printf("%s %.2f (%.2f)\n", row.Measure, row.Value, row.MCSE)
	}
	// Output:
	// mean 2.50 (0.65)
	// bias 0.50 (0.65)
}
