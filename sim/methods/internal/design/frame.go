package design

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// Frame holds what a model needs of one data set. It has the N rows that are
// complete in all of the model's variables and have a weight above 0. Its slices
// may be the data's own, and must not be changed.
type Frame struct {
	N int
	// Rows gives the place of each row in the data set. After the first N it lists
	// the complete rows of weight 0, for which X and Offset have values past their length.
	Rows []int32
	Matrix
	// Y is the response, or the time of Surv, whose status is Second.
	Y, Second []float64
	// Weights and Offset are nil if the model has none.
	Weights, Offset []float64
	Cluster, Strata Units
	Random          []RandomFrame
	// Single is set for the one data set of a user, as opposed to those of a study.
	Single bool
}

// CountClusters lets the user of a single data set see how many clusters were found.
func (f *Frame) CountClusters(result *sim.Result) {
	count := f.Cluster.Count
	if len(f.Random) > 0 {
		count = f.Random[0].Count
	}
	if f.Single && count > 0 {
		result.AddExtra("", "clusters", float64(count))
	}
}

// RandomFrame holds the columns of a random term, and its grouping.
type RandomFrame struct {
	Z     [][]float64
	Names []string
	Units

	matrix Matrix
}

// Shared is a worker's frame for a plan.
type Shared struct{ filler *sim.Shared[filler] }

// Share returns the frame that the worker's methods with this plan have in common.
func (p *Plan) Share(w *sim.Worker) Shared {
	return Shared{sim.Share(w, p.key, func(f *filler, d *sim.Dataset) {
		if f.plan == nil {
			f.start(p)
		}
		f.warnings = f.warnings[:0]
		f.err = f.fill(d)
	})}
}

// Of returns the frame of a data set, and adds its warnings to the result, if there is one.
func (s Shared) Of(d *sim.Dataset, result *sim.Result) (*Frame, error) {
	f := s.filler.Of(d)
	if result != nil {
		result.Warnings = append(result.Warnings, f.warnings...)
	}
	return &f.frame, f.err
}

// filler is a frame with the memory that it is made from.
type filler struct {
	frame    Frame
	warnings []string
	err      error

	plan     *Plan
	size     *expr.Input // nil if no variable has a formula
	inputs   []*expr.Input
	columns  [][]float64
	buffers  [][]float64
	values   []values
	lacking  []bool
	offset   []float64
	response []float64
	inOrder  bool // whether Rows is 0, 1, 2, ... for every row of the data
	numberer numberer
}

func (f *filler) start(p *Plan) {
	f.plan, f.values = p, make([]values, len(p.variables))
	f.columns, f.buffers = make([][]float64, len(p.columns)), make([][]float64, len(p.columns))
	f.frame.Random, f.frame.Single = make([]RandomFrame, len(p.Random)), p.single
	scope, size, inputs := p.newScope()
	for i, v := range p.variables {
		if f.values[i].start(v); v.formula != nil {
			f.size, f.inputs = size, inputs
			f.values[i].formula, _ = scope.PerRow(v.formula) // as it did for the plan
		}
	}
}

func (f *filler) fill(d *sim.Dataset) error {
	p, frame := f.plan, &f.frame
	if err := f.evaluate(d); err != nil {
		return err
	}
	if err := f.chooseRows(d.Len()); err != nil {
		return err
	}
	for i := range f.values {
		if err := f.values[i].keep(frame.Rows, f.inOrder); err != nil {
			return err
		}
	}
	if err := frame.fill(&p.fixed, f); err != nil {
		return err
	}
	f.fillResponse()
	if p.weights != nil {
		frame.Weights = f.values[p.weights[0]].kept[0][:frame.N]
	}
	if p.offsets != nil {
		f.offset = scratch.Zeroed(f.offset, len(frame.Rows))
		for _, v := range p.offsets {
			for i, x := range f.values[v].kept[0] {
				f.offset[i] += x
			}
		}
		frame.Offset = f.offset[:frame.N]
	}
	f.number(&frame.Cluster, p.cluster)
	f.number(&frame.Strata, p.strata)
	for i := range p.Random {
		r := &frame.Random[i]
		if err := r.matrix.fill(&p.Random[i].block, f); err != nil {
			return err
		}
		r.Z, r.Names = r.matrix.X, r.matrix.Names
		f.number(&r.Units, p.Random[i].units)
	}
	return nil
}

// evaluate works out each variable for all rows. As in R, knots and the like thus
// also depend on rows that another variable then leaves out.
func (f *filler) evaluate(d *sim.Dataset) error {
	for j, c := range f.plan.columns {
		if f.columns[j] = c.Values(d, &f.buffers[j]); f.size != nil {
			f.inputs[j].Set(f.columns[j])
		}
	}
	if f.size != nil {
		f.size.SetNumber(float64(d.Len()))
	}
	for i := range f.values {
		if err := f.values[i].evaluate(f.columns, d.Len()); err != nil {
			return err
		}
	}
	return nil
}

var (
	errNoRows         = errors.New("no row is complete in the model's variables and has a weight above 0")
	errNegativeWeight = errors.New("a weight is below 0")
)

func (f *filler) chooseRows(n int) error {
	frame, complete := &f.frame, true
	for i := range f.values {
		complete = complete && f.values[i].finite
	}
	var weights []float64
	if f.plan.weights != nil {
		weights = f.values[f.plan.weights[0]].all
	}
	if complete && n > 0 && !slices.ContainsFunc(weights, func(w float64) bool { return w <= 0 }) {
		if !f.inOrder || len(frame.Rows) != n {
			frame.Rows = scratch.Resize(frame.Rows, n)
			for i := range frame.Rows {
				frame.Rows[i] = int32(i)
			}
		}
		frame.N, f.inOrder = n, true
		return nil
	}
	f.markLacking(n)
	frame.Rows, f.inOrder = frame.Rows[:0], false
	for i, lacking := range f.lacking {
		if !lacking && (weights == nil || weights[i] > 0) {
			frame.Rows = append(frame.Rows, int32(i))
		}
	}
	frame.N = len(frame.Rows)
	for i, w := range weights {
		switch {
		case f.lacking[i]:
		case w < 0:
			return errNegativeWeight
		case w == 0:
			frame.Rows = append(frame.Rows, int32(i))
		}
	}
	if frame.N == 0 {
		return errNoRows
	}
	if lost := n - len(frame.Rows); lost > 0 && f.plan.single {
		f.warnOfLost(lost)
	}
	return nil
}

// markLacking finds the rows with a missing value, and warns if a function made one.
func (f *filler) markLacking(n int) {
	f.lacking = scratch.Zeroed(f.lacking, n)
	for i := range f.values {
		if v := &f.values[i]; !v.finite {
			for row, x := range v.all {
				f.lacking[row] = f.lacking[row] || math.IsNaN(x)
			}
		}
	}
	for i := range f.values {
		v := &f.values[i]
		if v.finite || v.variable.formula == nil {
			continue
		}
		for row, x := range v.all {
			if math.IsNaN(x) && !slices.ContainsFunc(f.columns, func(c []float64) bool { return math.IsNaN(c[row]) }) {
				f.warnings = append(f.warnings, v.undefined)
				break
			}
		}
	}
}

func (f *filler) warnOfLost(lost int) {
	var names []string
	for i := range f.values {
		if v := &f.values[i]; slices.ContainsFunc(v.all, math.IsNaN) {
			names = append(names, v.label)
		}
	}
	f.warnings = append(f.warnings, fmt.Sprintf("%s used; %s left out for a missing value of %s",
		english.Plural(f.frame.N, "row"), english.Count(lost), strings.Join(names, " or ")))
}

func (f *filler) fillResponse() {
	frame, v := &f.frame, &f.values[f.plan.response[0]]
	if frame.Y = v.kept[0][:frame.N]; v.isFactor() && !v.condition {
		f.response = scratch.Resize(f.response, frame.N)
		for i, level := range v.encode(frame.N)[:frame.N] {
			f.response[i] = float64(min(level, 1))
		}
		frame.Y = f.response
	}
	if f.plan.Paired {
		frame.Second = f.values[f.plan.response[1]].kept[0][:frame.N]
	}
}

// Units numbers the clusters or strata from 0, in the order of their first rows.
type Units struct {
	Of    []int32 // for each row; empty if the model has no such units
	Count int
}

// numberer gives a number to each pair of an outer unit and a value.
type numberer map[unit]int32

type unit struct {
	outer int64
	value uint64
}

func (f *filler) number(u *Units, variables []int) {
	if variables == nil {
		return
	}
	if len(variables) == 1 && u.numberRising(f.values[variables[0]].kept[0][:f.frame.N]) {
		return
	}
	if f.numberer == nil {
		f.numberer = numberer{}
	}
	u.Of = scratch.Zeroed(u.Of, f.frame.N)
	for _, v := range variables {
		clear(f.numberer)
		last, number := unit{outer: -1}, int32(0)
		for i, x := range f.values[v].kept[0][:f.frame.N] {
			if key := (unit{int64(u.Of[i]), math.Float64bits(x + 0)}); key != last {
				var known bool
				if number, known = f.numberer[key]; !known {
					number = int32(len(f.numberer))
					f.numberer[key] = number
				}
				last = key
			}
			u.Of[i] = number
		}
	}
	u.Count = len(f.numberer)
}

// numberRising numbers the units if their values never fall, which needs no map.
func (u *Units) numberRising(values []float64) bool {
	u.Of = scratch.Resize(u.Of, len(values))
	of, last, number := u.Of[:len(values)], values[0], int32(0)
	for i, x := range values {
		if x > last {
			last, number = x, number+1
		} else if x < last {
			return false
		}
		of[i] = number
	}
	u.Count = int(number) + 1
	return true
}
