package simtest

import (
	"errors"
	"math"
	"sync/atomic"

	"simstudy/sim"
	"simstudy/sim/random"
)

// Toys is a registry of a generator and methods simple enough that tests of the
// framework know the right answers. It counts what is asked of them.
type Toys struct {
	sim.Registry
	Draws, Applied atomic.Int64
	// Hook, if set, is called on every application of z.
	Hook func(applied int64)
}

// Normal is the standard normal law.
type Normal struct{}

// Survival returns the upper tail.
func (Normal) Survival(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// NewToys returns the registry. Its generator "normal" draws n values with a
// mean and variance 1; its methods are "z", "flaky" and "named".
func NewToys() *Toys {
	t := new(Toys)
	t.AddGenerator(t.normal())
	t.AddMethod(t.z())
	t.AddMethod(flaky())
	t.AddMethod(named())
	return t
}

func (t *Toys) normal() sim.Generator {
	return sim.Generator{
		Name: "normal",
		Params: []sim.Param{
			{Name: "n", Type: sim.Integer(1, sim.MaxSize), Help: "size"},
			{Name: "mean", Type: sim.Number(), Default: sim.NumberValue(0)},
		},
		Prepare: func(args sim.Value) (*sim.Source, error) {
			n, mean := args.Get("n").Int(), args.Get("mean").Float()
			var draw sim.Draw = func(s *random.Stream, d *sim.Dataset) error {
				t.Draws.Add(1)
				d.Y = d.Y[:0]
				for range n {
					d.Y = append(d.Y, mean+s.Normal())
				}
				d.Facts = append(d.Facts[:0], d.Y[0])
				return nil
			}
			return &sim.Source{
				Shape: sim.Shape{Kind: sim.Sample, N: n}, Observed: []sim.Fact{{Measure: "first"}},
				NewDraw: func(*sim.Worker) (sim.Draw, error) { return draw, nil },
			}, nil
		},
	}
}

func procedure(targets []sim.Target, apply sim.Apply) (*sim.Procedure, error) {
	return &sim.Procedure{Targets: targets, NewApply: func(*sim.Worker) (sim.Apply, error) { return apply, nil }}, nil
}

// z is the one-sided z test, and the mean, of the first m values.
func (t *Toys) z() sim.Method {
	return sim.Method{
		Name: "z", Accepts: []sim.Kind{sim.Sample},
		Params: []sim.Param{{Name: "m", Type: sim.Integer(1, sim.MaxSize), Default: sim.NumberValue(sim.MaxSize)}},
		Prepare: func(args sim.Value, _ sim.Setting) (*sim.Procedure, error) {
			m := args.Get("m").Int()
			return procedure([]sim.Target{{Yields: sim.Test | sim.Estimator, Law: Normal{}}}, func(d *sim.Dataset, _ *random.Stream, r *sim.Result) error {
				if applied := t.Applied.Add(1); t.Hook != nil {
					t.Hook(applied)
				}
				y, sum := d.Y[:min(m, len(d.Y))], 0.0
				for _, x := range y {
					sum += x
				}
				n, o := float64(len(y)), &r.Outcomes[0]
				o.SetEstimate(sum / n)
				o.SetSE(1 / math.Sqrt(n))
				o.SetStatistic(sum / math.Sqrt(n))
				return nil
			})
		},
	}
}

// flaky draws a uniform u. Below 0.1 it returns an error, below 0.2 it panics,
// below 0.3 its p-value is NaN, below 0.4 it warns; its p-value is u.
func flaky() sim.Method {
	return sim.Method{Name: "flaky", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		return procedure([]sim.Target{{Yields: sim.P | sim.Estimate}}, func(d *sim.Dataset, s *random.Stream, r *sim.Result) error {
			u := s.Float64()
			switch {
			case u < 0.1:
				return errors.New("no luck")
			case u < 0.2:
				panic("oops")
			case u < 0.3:
				u = math.NaN()
			case u < 0.4:
				r.Warn("careful")
			}
			r.Outcomes[0].SetP(u)
			r.Outcomes[0].SetEstimate(d.Y[0])
			return nil
		})
	}}
}

// named works in batches and names its targets: "rare" when the first value is
// over 2, and "first" always.
func named() sim.Method {
	var batch sim.Batch = func(replicates []sim.Replicate) error {
		for _, r := range replicates {
			if r.Data.Y[0] > 2 {
				r.Result.Named("rare").SetEstimate(r.Stream.Float64())
			}
			r.Result.Named("first").SetEstimate(r.Data.Y[0])
		}
		return nil
	}
	return sim.Method{Name: "named", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		return &sim.Procedure{Keep: true, NewBatch: func(*sim.Worker) (sim.Batch, error) { return batch, nil }}, nil
	}}
}
