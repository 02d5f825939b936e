// Package nested holds the methods that are built on other methods: permutation,
// monte-carlo, bootstrap, adjust and fallback.
package nested

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/simulate/settle"
	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/random"
)

// inner is a method that another is built on, prepared for a scenario.
type inner struct {
	*sim.Procedure
	setting sim.Setting
	// drops is whether it is a regression that leaves out the rows that lack anything that it reads.
	drops bool
}

func prepareInner(of sim.Value, setting sim.Setting) (inner, error) {
	p, err := setting.Prepare(of)
	if err != nil {
		return inner{}, err
	}
	formulas := of.Get("formula").Text() + of.Get("weights").Text()
	asks := strings.Contains(formulas, "is_na") || strings.Contains(formulas, "is.na")
	return inner{p, setting, p.NewFitted != nil && !asks}, nil
}

// around starts the procedure of a method that resamples the data for this one.
// It gets the rows that are complete in what this one reads and in the further columns.
func (m inner) around(columns ...string) *sim.Procedure {
	reads := []string{}
	switch shape := m.setting.Shape; {
	case m.AllRows && !m.drops:
	case m.Reads == nil && !m.AllRows:
		all := shape.Columns()
		reads = append(reads, all[:len(all)-len(shape.Covariates)]...)
	default:
		reads = append(reads, m.Reads...)
	}
	return &sim.Procedure{
		Warnings: slices.Clone(m.Warnings), Keep: m.Keep, AnySize: true, Reads: append(reads, columns...),
		Bytes: m.Bytes + int64(m.together())*m.dataBytes(), ByOrder: m.ByOrder,
	}
}

func (m inner) dataBytes() int64 {
	shape := m.setting.Shape
	return 8 * int64(cmp.Or(shape.Cells, shape.N)) * int64(4+len(shape.Covariates))
}

// together returns how many resamples the method is given at once.
func (m inner) together() int {
	const most, room = 256, 16 << 20
	if m.NewBatch == nil {
		return 1
	}
	return int(min(most, 1+room/(1+m.dataBytes())))
}

// runner applies an inner method on one worker.
type runner struct {
	inner
	ctx   context.Context
	z     float64 // the normal quantile of default intervals
	apply sim.Apply
	batch sim.Batch

	members  []sim.Replicate
	observed sim.Result
	data     []sim.Dataset
	results  []sim.Result
	streams  []*random.Stream // its own, as a member of a list
	warnings []string         // met on the resamples of this replicate
}

func (m inner) start(w *sim.Worker) (r *runner, err error) {
	r = &runner{inner: m, ctx: w.Context(), z: -mathext.NormalQuantile((1 - m.setting.Confidence) / 2)}
	if m.NewBatch != nil {
		r.batch, err = m.NewBatch(w)
	} else {
		r.apply, err = m.NewApply(w)
	}
	return r, err
}

// run fills the results with p-values added and impossible values failed. Its error ends the run.
func (r *runner) run(members []sim.Replicate) error {
	for _, m := range members {
		if m.Result.Reset(r.Targets); r.batch == nil {
			r.call(m)
		}
	}
	if r.batch != nil && len(members) > 0 {
		if err := r.batch(members); err != nil {
			return &sim.FatalError{Err: err}
		}
	}
	for _, m := range members {
		result := m.Result
		if result.Err == nil && len(result.Outcomes) == 0 {
			result.Err = settle.ErrNothing
		}
		if result.Err != nil {
			if _, fatal := errors.AsType[*sim.FatalError](result.Err); fatal || errors.Is(result.Err, context.Canceled) {
				return result.Err
			}
			result.Outcomes = result.Outcomes[:0]
		}
		result.FillP(r.Targets)
		for i := range result.Outcomes {
			settle.Outcome(&result.Outcomes[i], r.z)
		}
	}
	return nil
}

func (r *runner) call(m sim.Replicate) {
	defer func() {
		if cause := recover(); cause != nil {
			m.Result.Err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if err := r.apply(m.Data, m.Stream, m.Result); err != nil {
		m.Result.Err = err
	}
}

// observe applies the method to the data themselves, and passes on its warnings and extras.
func (r *runner) observe(d *sim.Dataset, stream *random.Stream, result *sim.Result) ([]sim.Outcome, error) {
	r.members, r.warnings = append(r.members[:0], sim.Replicate{Data: d, Stream: stream, Result: &r.observed}), r.warnings[:0]
	err := r.run(r.members)
	result.Warnings, result.Extras = append(result.Warnings, r.observed.Warnings...), append(result.Extras, r.observed.Extras...)
	return r.observed.Outcomes, cmp.Or(err, r.observed.Err)
}

// each applies the method to count data sets, which next makes, and hands each
// result in turn to take for as long as that returns true.
func (r *runner) each(count int, stream *random.Stream, result *sim.Result, next func(*sim.Dataset) error, take func(*sim.Result) bool) error {
	if r.data == nil {
		r.data, r.results = make([]sim.Dataset, r.together()), make([]sim.Result, r.together())
	}
	// The first batch is small, in case it is enough.
	for size := min(len(r.data), 128); count > 0; count, size = count-size, len(r.data) {
		r.members = r.members[:0]
		for i := range min(size, count) {
			if err := cmp.Or(r.ctx.Err(), next(&r.data[i])); err != nil {
				return err
			}
			r.members = append(r.members, sim.Replicate{Data: &r.data[i], Stream: stream, Result: &r.results[i]})
		}
		if err := r.run(r.members); err != nil {
			return err
		}
		for _, m := range r.members {
			r.passOn(m.Result.Warnings, result)
			if !take(m.Result) {
				return nil
			}
		}
	}
	return nil
}

// passOn repeats the first few warnings that only resamples give.
func (r *runner) passOn(warnings []string, result *sim.Result) {
	const most = 5
	for _, warning := range warnings {
		if len(r.warnings) < most && !slices.Contains(r.warnings, warning) && !slices.Contains(r.observed.Warnings, warning) {
			r.warnings = append(r.warnings, warning)
			result.Warn("on some resamples: " + warning)
		}
	}
}

var errAbsent = errors.New("the method did not give the value")

// find returns a target's outcome if it has the fields, and otherwise the reason
// that it does not. The target is most likely at the given place.
func find(result *sim.Result, target string, place int, fields sim.Fields) (*sim.Outcome, error) {
	if place >= len(result.Outcomes) || result.Outcomes[place].Target != target {
		if place = result.Index(target); place < 0 {
			return nil, cmp.Or(result.Err, errAbsent)
		}
	}
	o := &result.Outcomes[place]
	if o.Has&fields != fields {
		return nil, cmp.Or(o.Reason(fields), errAbsent)
	}
	return o, nil
}

// losses counts the resamples on which a target had no value.
type losses struct {
	count int
	first error
}

func (l *losses) add(reason error) { l.count, l.first = l.count+1, cmp.Or(l.first, reason) }

func (l *losses) report(result *sim.Result, target string, single bool) {
	setExtra(result, target, "failed_resamples", float64(l.count))
	if l.count == 0 {
		return
	}
	some := "some resamples"
	if single {
		some = english.Plural(l.count, "resample")
	}
	warnOnce(result, fmt.Sprintf("%s failed and had to be left out, which may bias the result: %v", some, l.first))
}

// setExtra reports a number in place of any that an inner method has given that name.
func setExtra(result *sim.Result, target, name string, value float64) {
	for i := range result.Extras {
		if e := &result.Extras[i]; e.Name == name && e.Target == target {
			e.Value = value
			return
		}
	}
	result.AddExtra(target, name, value)
}

func warnOnce(result *sim.Result, warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(result.Warnings, warning) {
			result.Warn(warning)
		}
	}
}

// Formulas is a method with one target that gives one field without the cost of
// a whole data set and result for each resample.
type Formulas interface {
	// Uses reports whether the field depends on a column.
	Uses(column string) bool
	// Load sets the data that the next calls rearrange.
	Load(d *sim.Dataset)
	// Regrouped returns the field when each group has the given rows.
	Regrouped(groups [][]int32) (float64, error)
	// Resampled returns the field for the given rows.
	Resampled(rows []int32) (float64, error)
}

// Compiler returns a method as Formulas for its statistic or estimate, or nil if it cannot be.
type Compiler func(of sim.Value, shape sim.Shape, field sim.Fields) Formulas
