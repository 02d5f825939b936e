package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/num/scratch"
	"simstudy/internal/text/english"
	"simstudy/sim/random"
)

// This file fits a procedure to data with missing values or of varying size.

// Start sets the procedure up on a worker to take one data set at a time,
// whether it has NewApply or NewBatch. Call [Result.Reset] with the targets
// before each data set, and [Result.FillP] after it.
func (p *Procedure) Start(w *Worker) (Apply, error) {
	if p.NewApply != nil {
		return p.NewApply(w)
	}
	batch, err := p.NewBatch(w)
	one := make([]Replicate, 1)
	return func(d *Dataset, stream *random.Stream, result *Result) error {
		one[0] = Replicate{Data: d, Stream: stream, Result: result}
		if err := batch(one); err != nil {
			return &FatalError{err}
		}
		return result.Err
	}, err
}

// read returns the names of the columns that the procedure reads.
func (p *Procedure) read(shape Shape) []string {
	if p.Reads != nil || p.AllRows {
		return p.Reads
	}
	columns := shape.Columns()
	return columns[:len(columns)-len(shape.Covariates)]
}

// incomplete returns the columns in which rows must be complete for the procedure, and may not be.
func (p *Procedure) incomplete(shape Shape) []Variable {
	read := p.read(shape)
	return slices.DeleteFunc(shape.Variables(), func(v Variable) bool { return p.AllRows || !v.Missing || !slices.Contains(read, v.Name) })
}

// completeRows is the part of a data set that lacks no value in some columns.
type completeRows struct {
	kept    *Dataset // the data set itself if it lacks nothing, and else data
	data    Dataset
	rows    []int32
	lacking []bool
	buffer  []float64
}

func (c *completeRows) fill(d *Dataset, columns []Variable) {
	c.lacking = scratch.Zeroed(c.lacking, d.Len())
	for _, v := range columns {
		for i, x := range v.Values(d, &c.buffer) {
			c.lacking[i] = c.lacking[i] || math.IsNaN(x)
		}
	}
	c.rows = c.rows[:0]
	for i, lacking := range c.lacking {
		if !lacking {
			c.rows = append(c.rows, int32(i))
		}
	}
	if c.kept = d; len(c.rows) < d.Len() {
		c.kept = &c.data
		c.data.Select(d, c.rows)
	}
}

var errNoCompleteRow = errors.New("every row has a missing value in a column that the method uses")

// onCompleteRows returns p applied to the rows that are complete in the columns.
func (p *Procedure) onCompleteRows(columns []Variable, s Setting) *Procedure {
	names := make([]string, len(columns))
	for i, v := range columns {
		names[i] = v.Name
	}
	outer := *p
	outer.Bytes += 8 * int64(s.Shape.N) * int64(2+len(s.Shape.Columns()))
	outer.NewBatch, outer.NewApply = nil, func(w *Worker) (Apply, error) {
		key := fmt.Sprintf("rows complete in %q", names)
		complete := Share(w, key, func(c *completeRows, d *Dataset) { c.fill(d, columns) })
		apply, err := p.Start(w)
		return func(d *Dataset, stream *random.Stream, result *Result) error {
			kept := complete.Of(d).kept
			if kept.Len() == 0 {
				return errNoCompleteRow
			}
			if lost := d.Len() - kept.Len(); s.Single && lost > 0 {
				result.Warn(fmt.Sprintf("%s used; %s left out for a missing value of %s",
					english.Plural(kept.Len(), "row"), english.Count(lost), strings.Join(names, " or ")))
			}
			return apply(kept, stream, result)
		}, err
	}
	return &outer
}

// A worker keeps a method prepared for so many sizes, or as many as fit in so many bytes.
const (
	maxSizes      = 1024
	maxSizesBytes = 64 << 20
)

// resized returns a procedure with the targets of p, which prepares the method
// for each number of rows that it meets.
func (p *Procedure) resized(prepare func(n int) (*Procedure, error)) *Procedure {
	type sized struct {
		*Procedure
		apply Apply
		err   error
	}
	outer := *p
	outer.AnySize, outer.Targets = true, slices.Clone(p.Targets)
	for i := range outer.Targets {
		// The law may depend on the size, so each replicate gets its own p-value.
		if t := &outer.Targets[i]; t.Law != nil {
			t.Law, t.Yields = nil, t.Yields|P
		}
	}
	room := min(maxSizes, maxSizesBytes/max(p.Bytes, 1)+1)
	outer.Bytes *= room
	outer.NewBatch, outer.NewApply = nil, func(w *Worker) (Apply, error) {
		known := map[int]sized{}
		return func(d *Dataset, stream *random.Stream, result *Result) error {
			n := d.Len()
			if d.Kind == Multinomial {
				n = d.Counts.Total()
			}
			s, ok := known[n]
			if !ok {
				if s.Procedure, s.err = prepare(n); s.err == nil {
					s.apply, s.err = s.Start(w)
				}
				if s.err == nil && !slices.EqualFunc(s.Targets, p.Targets, func(a, b Target) bool { return a.Name == b.Name }) {
					s.err = errors.New("the method's targets change with the number of rows")
				}
				if int64(len(known)) >= room {
					clear(known)
				}
				known[n] = s
			}
			if s.err != nil {
				return s.err
			}
			for _, warning := range s.Warnings {
				if !slices.Contains(p.Warnings, warning) {
					result.Warn(warning)
				}
			}
			err := s.apply(d, stream, result)
			result.FillP(s.Targets)
			return err
		}, nil
	}
	return &outer
}
