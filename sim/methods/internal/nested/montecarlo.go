package nested

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
)

// Null is a generator of data under the null hypothesis.
type Null struct {
	*sim.Source
	data sim.Shape
}

// NewNull prepares a generator whose data sets must be like those of the given shape.
func NewNull(args sim.Value, registry *sim.Registry, data sim.Shape) (*Null, error) {
	n, err := prepareNull(args, registry)
	if err != nil {
		return nil, err
	}
	return n, n.match(data)
}

func prepareNull(args sim.Value, registry *sim.Registry) (*Null, error) {
	generator, err := registry.Generator(args.Get("generator").Text())
	if err != nil {
		return nil, err
	}
	source, err := generator.Prepare(args)
	return &Null{Source: source}, err
}

func (n *Null) match(data sim.Shape) error {
	if n.data = data; n.Shape.Kind == sim.Unknown {
		return nil
	}
	return n.check(n.Shape)
}

// check refuses null data that could not be exchanged with the observed.
func (n *Null) check(null sim.Shape) error {
	differ := func(what string, theirs, ours int) error {
		return fmt.Errorf("the null generator gives %d %s where the data have %d", theirs, what, ours)
	}
	switch data := n.data; {
	case null.Kind != data.Kind:
		return fmt.Errorf("the null generator gives %v where the data are %v", null.Kind, data.Kind)
	case max(len(null.Groups), 1) != max(len(data.Groups), 1):
		return differ("group(s)", max(len(null.Groups), 1), max(len(data.Groups), 1))
	case null.N != data.N && (data.Varies || !null.Varies): // one data set cannot show the size that was planned
		return differ("observations", null.N, data.N)
	case len(null.Sizes) > 1 && len(data.Sizes) > 1 && !slices.Equal(null.Sizes, data.Sizes):
		return fmt.Errorf("the null generator gives groups of sizes %v where the data have %v", null.Sizes, data.Sizes)
	case null.Cells != data.Cells:
		return differ("cells", null.Cells, data.Cells)
	case !slices.Equal(null.Covariates, data.Covariates):
		return fmt.Errorf("the null generator gives the covariates %q where the data have %q", null.Covariates, data.Covariates)
	}
	return nil
}

// Start returns the function that draws a data set on a worker.
func (n *Null) Start(w *sim.Worker) (func(*random.Stream, *sim.Dataset) error, error) {
	draw, err := n.NewDraw(w)
	return func(stream *random.Stream, d *sim.Dataset) error {
		d.Kind, d.Warnings = n.Shape.Kind, d.Warnings[:0]
		d.Changed()
		err := draw(stream, d)
		if err == nil && n.Shape.Kind == sim.Unknown {
			shape := d.Shape()
			shape.Sizes = nil // a program may allot its groups at random
			err = n.check(shape)
		}
		if err != nil {
			return fmt.Errorf("drawing from null: %w", err)
		}
		return nil
	}, err
}

var errNullSize = errors.New("the data have another number of complete rows than the null generator gives")

// MonteCarlo prepares the method monte-carlo.
func MonteCarlo(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	null, err := prepareNull(args.Get("null"), setting.Registry)
	if err != nil {
		return nil, sim.At("null", err)
	}
	data := setting.Shape
	fixed := null.Shape.Kind != sim.Unknown && !null.Shape.Varies
	for _, v := range null.Shape.Variables() {
		if ours, found := data.Variable(v.Name); found && v.Missing {
			fixed, ours.Missing = false, true
			setting.Shape.Describe(v.Name, ours.Traits)
		}
	}
	if setting.Single && data.Varies && null.Shape.Kind != sim.Unknown {
		data.N = null.Shape.N // the complete rows are counted later
	}
	if len(null.Shape.Sizes) == 0 {
		setting.Shape.Sizes = nil
	}
	setting.Shape.Varies = data.Varies || null.Shape.Varies
	c, p, err := newCalibration(args, setting, "data drawn from null")
	if err != nil {
		return nil, err
	}
	read := func(column string) bool { return slices.Contains(p.Reads, column) }
	if !c.AllRows && null.Shape.Kind != sim.Unknown && !slices.ContainsFunc(data.Covariates, read) {
		data.Covariates = null.Shape.Covariates // they need not agree, as the method reads none
	}
	if err := null.match(data); err != nil {
		return nil, sim.At("null", err)
	}
	p.Bytes += null.Bytes
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		draw, err := null.Start(w)
		if err != nil {
			return nil, err
		}
		calibrator, err := c.newCalibrator(w)
		return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
			if fixed && d.Kind != sim.Multinomial && d.Len() != null.Shape.N {
				return errNullSize
			}
			if err := calibrator.begin(d, stream, result); err != nil {
				return err
			}
			return calibrator.resample(stream, result, func(dst *sim.Dataset) error { return draw(stream, dst) })
		}, err
	}
	return p, nil
}
