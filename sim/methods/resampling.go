package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/hypothesis"
)

const usualResamples = 999

var calibrationParams = []sim.Param{
	{
		Name: "calibration", Type: sim.Text("monte-carlo", "permutation"), Optional: true,
		Help: "gives the statistic a p-value, from data drawn from null or from shuffling the groups",
	},
	{Name: "null", Type: sim.Data(), Optional: true, Help: "for monte-carlo, the generator of data under the null hypothesis, with the same sizes"},
	{Name: "resamples", Type: sim.Integer(1, sim.MaxSize), Default: sim.NumberValue(usualResamples), Help: "the data sets or shuffles behind each p-value"},
	alternativeParam("greater", "which values of a calibrated statistic are extreme; two-sided doubles the smaller tail"),
}

// calibration refers a statistic to its values on resampled data.
type calibration struct {
	resamples   int
	alternative hypothesis.Alternative
	null        *sim.Source // nil for permutations
	shape       sim.Shape
	bytes       int64
}

// newCalibration returns nil if the arguments ask for none.
func newCalibration(args sim.Value, setting sim.Setting, e *evaluator) (*calibration, error) {
	c := &calibration{resamples: args.Get("resamples").Int(), alternative: alternativeOf(args), shape: setting.Shape}
	c.bytes = 8 * int64(c.resamples)
	switch kind := args.Get("calibration").Text(); {
	case args.Has("null") && kind != "monte-carlo":
		return nil, sim.At("null", errors.New(`only calibration = "monte-carlo" draws from a null generator`))
	case kind == "" && c.alternative != hypothesis.Greater:
		return nil, sim.At("alternative", errors.New("it takes effect only with a calibration; a formula for p sets its own direction"))
	case kind == "" && c.resamples != usualResamples:
		return nil, sim.At("resamples", errors.New(`add calibration = "permutation" or "monte-carlo" to say how to resample`))
	case kind == "":
		return nil, nil
	case !args.Has("statistic"):
		return nil, sim.At("calibration", errors.New("there is no statistic to calibrate; give a formula for it"))
	case args.Has("p"):
		return nil, sim.At("p", errors.New("the calibration gives the p-value; leave out one of the two"))
	case kind == "permutation" && len(c.shape.Groups) < 2:
		return nil, sim.At("calibration", errors.New(`permutation needs two or more groups; for one, use "monte-carlo"`))
	case kind == "permutation" && !slices.Contains(e.tested, "group"):
		return nil, sim.At("statistic", errors.New("it does not use group, so no permutation could change it"))
	case kind == "permutation":
		return c, nil
	case !args.Has("null"):
		return nil, sim.At("calibration", errors.New(`monte-carlo needs null, a table like [data] that describes the null hypothesis`))
	}
	return c, sim.At("null", c.prepareNull(args.Get("null"), setting.Registry))
}

func (c *calibration) prepareNull(null sim.Value, registry *sim.Registry) error {
	generator, err := registry.Generator(null.Get("generator").Text())
	if err != nil {
		return err
	}
	if c.null, err = generator.Prepare(null); err != nil {
		return err
	}
	c.bytes += c.null.Bytes
	if c.null.Shape.Kind == sim.Unknown {
		return nil
	}
	return c.checkNull(c.null.Shape)
}

// checkNull refuses null data that could not be exchanged with the observed.
func (c *calibration) checkNull(null sim.Shape) error {
	differ := func(what string, theirs, ours int) error {
		return fmt.Errorf("the null generator gives %d %s where the data have %d", theirs, what, ours)
	}
	switch data := c.shape; {
	case null.Kind != data.Kind:
		return fmt.Errorf("the null generator gives %v where the data are %v", null.Kind, data.Kind)
	case sampleCount(null) != sampleCount(data):
		return differ("group(s)", sampleCount(null), sampleCount(data))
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

// resampler replaces an evaluator's columns by those of the next resample.
type resampler func(stream *random.Stream) error

// shuffler deals the observed group labels to the rows at random.
func shuffler(e *evaluator) resampler {
	group := e.columns[slices.IndexFunc(e.columns, func(c *formulaColumn) bool { return c.Name == "group" })]
	return func(stream *random.Stream) error {
		labels := group.values
		for i := len(labels) - 1; i > 0; i-- {
			j := stream.IntN(i + 1)
			labels[i], labels[j] = labels[j], labels[i]
		}
		group.input.Set(labels)
		return nil
	}
}

func (c *calibration) drawer(w *sim.Worker, e *evaluator) (resampler, error) {
	draw, err := c.null.NewDraw(w)
	var d sim.Dataset
	return func(stream *random.Stream) error {
		d.Kind = c.null.Shape.Kind
		d.Changed()
		err := draw(stream, &d)
		if err == nil && c.null.Shape.Kind == sim.Unknown {
			shape := d.Shape()
			shape.Sizes = nil // a program may allot its groups at random
			err = c.checkNull(shape)
		}
		if err != nil {
			return fmt.Errorf("drawing from null: %w", err)
		}
		e.load(&d)
		return nil
	}, err
}

var (
	errNoStatistic = errors.New("the statistic is NaN")
	errNoResamples = errors.New("the statistic failed on every resample")
)

func (c *calibration) newApply(w *sim.Worker, e *evaluator) (_ sim.Apply, err error) {
	var resample resampler
	if c.null == nil {
		resample = shuffler(e)
	} else if resample, err = c.drawer(w, e); err != nil {
		return nil, err
	}
	values := make([]float64, 0, c.resamples)
	return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
		o := &result.Outcomes[0]
		if err := e.apply(d, stream, result); err != nil {
			return err
		}
		if o.Has&sim.Statistic == 0 || math.IsNaN(o.Statistic) {
			o.FailFields(sim.Test, cmp.Or(o.Reason(sim.Statistic), errNoStatistic))
			return nil
		}
		values = values[:0]
		for range c.resamples {
			if err := cmp.Or(w.Context().Err(), resample(stream)); err != nil {
				return err
			}
			if t := e.statistic(); !math.IsNaN(t) {
				values = append(values, t)
			}
		}
		switch {
		case len(values) == 0:
			o.FailFields(sim.P, errNoResamples)
			return nil
		case len(values) < c.resamples:
			result.Warn("the statistic failed on some resamples, which were left out")
		}
		o.SetP(resampledP(o.Statistic, values, c.alternative))
		return nil
	}, nil
}

// leastP returns the smallest value of [resampledP].
func leastP(resamples int, alternative hypothesis.Alternative) float64 {
	least := 1 / float64(resamples+1)
	return alternative.P(least, least)
}

// tieShare is the share of a statistic's size within which two values are taken
// to differ by rounding alone.
const tieShare = 1e-10

// resampledP returns (b + 1)/(B + 1), where b of the B values are at least as
// extreme as the observed one (Phipson and Smyth 2010).
//
// A statistic that should be 0 is left with the rounding error of its terms, so
// its size is taken to be no less than that of the quartiles of the first few
// values, which are sorted in place.
func resampledP(observed float64, values []float64, alternative hypothesis.Alternative) float64 {
	few := values[:min(len(values), 64)]
	slices.Sort(few)
	var size float64
	for _, x := range [...]float64{observed, few[len(few)/4], few[3*len(few)/4]} {
		if !math.IsInf(x, 0) {
			size = max(size, math.Abs(x))
		}
	}
	atMost, atLeast := 1.0, 1.0
	for _, x := range values {
		if x <= observed+tieShare*size {
			atMost++
		}
		if x >= observed-tieShare*size {
			atLeast++
		}
	}
	total := float64(len(values) + 1)
	return alternative.P(atMost/total, atLeast/total)
}
