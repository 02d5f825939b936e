package methods

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/methods/internal/nested"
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
	resamplesParam(1, "the data sets or shuffles behind each p-value"),
	alternativeParam("greater", "which values of the statistic are extreme; two-sided doubles the smaller tail"),
}

// calibration refers a statistic to its values on resampled data.
type calibration struct {
	resamples   int
	alternative hypothesis.Alternative
	null        *nested.Null // nil for permutations
	shape       sim.Shape
	bytes       int64
}

// newCalibration returns nil if the arguments ask for none.
func newCalibration(args sim.Value, setting sim.Setting, e *evaluator) (*calibration, error) {
	c := &calibration{resamples: args.Get("resamples").Int(), alternative: alternativeOf(args), shape: setting.Shape}
	switch kind := args.Get("calibration").Text(); {
	case args.Has("null") && kind != "monte-carlo":
		return nil, sim.At("null", errors.New(`only calibration = "monte-carlo" draws from a null generator`))
	case kind == "" && c.alternative != hypothesis.Greater && !args.Has("statistic"):
		return nil, sim.At("alternative", errors.New("it says which values of a statistic are extreme; a formula for p sets its own direction"))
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
	var err error
	if c.null, err = nested.NewNull(args.Get("null"), setting.Registry, c.shape); err != nil {
		return nil, sim.At("null", err)
	}
	c.bytes = c.null.Bytes
	return c, nil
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
	draw, err := c.null.Start(w)
	var d sim.Dataset
	return func(stream *random.Stream) error {
		if err := draw(stream, &d); err != nil {
			return err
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
	var tally nested.Tally
	return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
		o := &result.Outcomes[0]
		if err := e.apply(d, stream, result); err != nil {
			return err
		}
		if o.Has&sim.Statistic == 0 || math.IsNaN(o.Statistic) {
			o.FailFields(sim.Test, cmp.Or(o.Reason(sim.Statistic), errNoStatistic))
			return nil
		}
		tally.Reset(o.Statistic, c.alternative, 0)
		counted := 0
		for range c.resamples {
			if err := cmp.Or(w.Context().Err(), resample(stream)); err != nil {
				return err
			}
			if t := e.statistic(); !math.IsNaN(t) {
				tally.Add(t)
				counted++
			}
		}
		switch {
		case counted == 0:
			o.FailFields(sim.P, errNoResamples)
			return nil
		case counted < c.resamples:
			result.Warn("the statistic failed on some resamples, which were left out")
		}
		o.SetP(tally.P())
		return nil
	}, nil
}
