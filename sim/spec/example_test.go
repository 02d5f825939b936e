package spec_test

import (
	"fmt"

	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/spec"
)

func ExampleLoad() {
	var registry sim.Registry
	generators.Register(&registry)
	methods.Register(&registry)
	const source = `[grid]
n = [20, 50.5]
[data]
generator = "sample"
n = "n"
distribution = { dist = "normal" }
[methods]
t = { use = "t-test" }`
	_, err := spec.Load("size.toml", &registry, spec.Options{ReadFile: func(string) ([]byte, error) { return []byte(source), nil }})
	fmt.Println(err)
	// Output: size.toml:5: data.n: expected a whole number from 0 to 100000000, got 50.5 (scenario n=50.5)
}
