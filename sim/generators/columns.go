package generators

import (
	"errors"
	"math"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
)

// column draws from one law. Workers share it unless the law varies.
type column struct {
	model *laws.Model
	fill  laws.Sampler // nil if the law varies
	scale float64      // by which fill's draws must still be multiplied

	filler     *laws.Filler // of a law that varies
	covariates [][]float64  // at the rows being drawn
}

// maxTabulated is the most populations whose samplers get tables, when each copy
// may have a law of its own.
const maxTabulated = 2000

func (c *cohort) newColumn(m *laws.Model) *column {
	if m == nil {
		return nil
	}
	col := &column{model: m, scale: 1}
	switch {
	case m.Varies():
	case c.apart && len(c.populations) > maxTabulated:
		col.fill = m.Singly
	default:
		col.fill, col.scale = m.ScaledSampler()
	}
	return col
}

// forWorker returns a column that one worker may draw from.
func (c *column) forWorker(covariates int) *column {
	if c == nil || c.fill != nil {
		return c
	}
	return &column{model: c.model, scale: 1, filler: c.model.Filler(), covariates: make([][]float64, covariates)}
}

func forWorker(columns []*column, covariates int) []*column {
	own := make([]*column, len(columns))
	for i, c := range columns {
		own[i] = c.forWorker(covariates)
	}
	return own
}

// drawUnscaled fills dst for the rows from start on, short of the factor c.scale.
func (c *column) drawUnscaled(s *random.Stream, dst []float64, covariates []sim.Column, start int) error {
	if c.fill != nil {
		c.fill(s, dst)
		return nil
	}
	for j := range covariates {
		c.covariates[j] = covariates[j].Values[start:]
	}
	return c.filler.Draw(s, dst, c.covariates)
}

func (c *column) draw(s *random.Stream, dst []float64, covariates []sim.Column, start int) error {
	err := c.drawUnscaled(s, dst, covariates, start)
	if scale := c.scale; scale != 1 {
		for i := range dst {
			dst[i] *= scale
		}
	}
	return err
}

// newStart returns a maker of the first step of a draw, which fills in the
// kind, the groups and the covariates.
func (c *cohort) newStart() func() sim.Draw {
	// A run is a stretch of rows in which a covariate has one law.
	type run struct{ covariate, start, end int }
	var runs []run
	var shared []*column
	for j := range c.shape.Covariates {
		for i, p := range c.populations {
			if i == 0 || p.covariates[j] != c.populations[i-1].covariates[j] {
				runs, shared = append(runs, run{covariate: j, start: p.start}), append(shared, c.newColumn(p.covariates[j]))
			}
			runs[len(runs)-1].end = p.end
		}
	}
	return func() sim.Draw {
		columns := forWorker(shared, len(c.shape.Covariates))
		return func(s *random.Stream, d *sim.Dataset) error {
			if d.Y == nil && d.Time == nil {
				c.lay(d)
			}
			for i, r := range runs {
				values := d.Covariates[r.covariate].Values[r.start:r.end]
				if err := drawFinite(s, columns[i], values, d.Covariates[:r.covariate], r.start); err != nil {
					return err
				}
			}
			return nil
		}
	}
}

// lay gives an empty data set its columns, and fills those that never change.
func (c *cohort) lay(d *sim.Dataset) {
	n := c.shape.N
	d.Kind, d.Groups = c.shape.Kind, c.shape.Groups
	if d.Kind == sim.Sample {
		d.Y = make([]float64, n)
	} else {
		d.Time, d.Status = make([]float64, n), make([]uint8, n)
	}
	if c.shape.Sizes != nil {
		d.Group = make([]int32, 0, n)
	}
	for g, size := range c.shape.Sizes {
		for range size {
			d.Group = append(d.Group, int32(g))
		}
	}
	for _, name := range c.shape.Covariates {
		d.Covariates = append(d.Covariates, sim.Column{Name: name, Values: make([]float64, n), Levels: c.labels[name]})
	}
}

var errInfinite = errors.New("a draw is infinite or too large for floating point")

func drawFinite(s *random.Stream, c *column, dst []float64, covariates []sim.Column, start int) error {
	if err := c.draw(s, dst, covariates, start); err != nil {
		return err
	}
	for _, x := range dst {
		if !(math.Abs(x) <= math.MaxFloat64) {
			return errInfinite
		}
	}
	return nil
}
