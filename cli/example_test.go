package cli_test

import (
	"context"
	"os"

	"simstudy/cli"
)

// A program's main function calls cli.Main(registry) instead.
func ExampleRun() {
	registry := cli.Builtin() // add your own generators and methods to it
	cli.Run(context.Background(), registry, []string{"check", "testdata/study.toml"}, os.Stdout, os.Stderr)
	// Output:
	// testdata/study.toml: ok, 4 scenarios × 2 methods × 3,000 replications
	//   1  n=5, shift=0
	//   2  n=5, shift=0.5
	//   3  n=20, shift=0
	//   4  n=20, shift=0.5
}
