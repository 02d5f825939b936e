// This program is simstudy with one more generator and one more method.
package main

import (
	"slices"

	"simstudy/cli"
	"simstudy/sim"
	"simstudy/sim/random"
)

func triangular(args sim.Value) (*sim.Source, error) {
	n := args.Get("n").Int()
	var draw sim.Draw = func(stream *random.Stream, d *sim.Dataset) error {
		d.Y = d.Y[:0]
		for range n {
			d.Y = append(d.Y, stream.Float64()-stream.Float64())
		}
		return nil
	}
	newDraw := func(*sim.Worker) (sim.Draw, error) { return draw, nil }
	return &sim.Source{Shape: sim.Shape{Kind: sim.Sample, N: n}, NewDraw: newDraw}, nil
}

func midrange(sim.Value, sim.Setting) (*sim.Procedure, error) {
	apply := func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
		result.Outcomes[0].SetEstimate((slices.Min(d.Y) + slices.Max(d.Y)) / 2)
		return nil
	}
	newApply := func(*sim.Worker) (sim.Apply, error) { return apply, nil }
	return &sim.Procedure{Targets: []sim.Target{{Yields: sim.Estimate}}, NewApply: newApply}, nil
}

func main() {
	registry := cli.Builtin()
	registry.AddGenerator(sim.Generator{
		Name: "triangular", Help: "a sample from the triangular law on (-1, 1)", Version: 1, Prepare: triangular,
		Params: []sim.Param{{Name: "n", Type: sim.Integer(1, sim.MaxSize), Help: "size of the sample"}},
	})
	registry.AddMethod(sim.Method{
		Name: "midrange", Help: "the mean of the least and the greatest value", Version: 1, Prepare: midrange,
		Accepts: []sim.Kind{sim.Sample},
	})
	cli.Main(registry)
}
