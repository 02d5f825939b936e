package runner_test

import (
	"context"
	"fmt"
	"log"

	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
)

func ExampleSimulate() {
	var registry sim.Registry
	generators.Register(&registry)
	methods.Register(&registry)
	study, err := spec.Load("testdata/size.toml", &registry, spec.Options{})
	if err != nil {
		log.Fatal(err)
	}
	summary, err := runner.Simulate(context.Background(), study, 0)
	if err != nil {
		log.Fatal(err)
	}
	row := summary.Rows[0]
	fmt.Printf("%s of %s: %.2f\n", row.Measure, row.Method, row.Value)
	// Output: rejection of t: 0.05
}
