package sim_test

import (
	"context"
	"fmt"
	"slices"

	"simstudy/sim"
)

// Methods that ask for the same derived value share one computation.
func ExampleShare() {
	worker := sim.NewWorker(context.Background())
	sort := func(sorted *[]float64, d *sim.Dataset) {
		fmt.Println("sorting")
		*sorted = append((*sorted)[:0], d.Y...)
		slices.Sort(*sorted)
	}
	forMedian, forRange := sim.Share(worker, "sorted y", sort), sim.Share(worker, "sorted y", sort)
	d := &sim.Dataset{Kind: sim.Sample, Y: []float64{3, 1, 2}}
	fmt.Println(*forMedian.Of(d), *forRange.Of(d))
	d.Y[0] = 0
	d.Changed()
	fmt.Println(*forRange.Of(d))
	// Output:
	// sorting
	// [1 2 3] [1 2 3]
	// sorting
	// [0 1 2]
}

func ExampleType() {
	fmt.Println(sim.ListOf(sim.Number().Above(0).AtMost(1)))
	// Output: list of (number > 0 and ≤ 1)
}
