package variables

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
	"simstudy/internal/simulate/laws"
	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/random"
)

// table holds the columns of one data set while it is drawn. It serves one goroutine.
type table struct {
	*model
	units    []units    // by level
	cells    []cell     // by column
	compiled []compiled // by formula
	dealer   dealer
	spare    []float64
	// flat makes each unit the only one in its parent, as the points of a lattice are.
	flat bool
	// most, if not 0, cuts each level short at so many units. The data would have
	// had omitted times as many rows.
	most    int
	omitted float64
}

// units is a level as it is in one data set.
type units struct {
	count int
	ends  []int32 // for each unit of the level before, where its own units end
	scope *expr.Scope
	// constants are the scope's inputs for those of the model that its formulas use.
	constants map[*constant]*expr.Input
}

// cell is the state of one column.
type cell struct {
	version uint64 // counts the times that its values have changed
	views   []view // by level, from its own on; the first holds what is drawn
	sampler *sampler
}

// view is a column with a value for each unit of some level.
type view struct {
	values  []float64
	version uint64
	input   *expr.Input // nil unless a formula of that level uses it
	fed     uint64      // the version that the input has
}

type compiled struct {
	expr.Formula
	ready    bool
	repeated []float64 // its one value, for each unit
}

func (m *model) newTable() *table {
	t := &table{
		model: m, units: make([]units, len(m.levels)),
		cells: make([]cell, len(m.columns)), compiled: make([]compiled, len(m.formulas)),
	}
	t.units[0].count = 1
	for i := range t.units {
		t.units[i].scope, t.units[i].constants = expr.NewVaryingScope(1), map[*constant]*expr.Input{}
		t.units[i].scope.Portable = true
	}
	samplers := map[*law]*sampler{nil: nil}
	for i, c := range m.columns {
		if _, made := samplers[c.law]; !made {
			samplers[c.law] = c.law.sampler()
		}
		t.cells[i] = cell{views: make([]view, len(m.levels)-c.level), sampler: samplers[c.law]}
	}
	return t
}

func (t *table) view(c *column, level int) *view { return &t.cells[c.id].views[level-c.level] }

// room returns the column's own values, to be overwritten.
func (t *table) room(c *column) []float64 {
	t.cells[c.id].version++
	v := t.view(c, c.level)
	v.values = scratch.Resize(v.values, t.units[c.level].count)
	return v.values
}

// values returns the column's value for each unit of a level, which is its own or an inner one.
func (t *table) values(c *column, level int) []float64 {
	if level == c.level || t.flat {
		return t.view(c, c.level).values
	}
	v := t.view(c, level)
	if version := t.cells[c.id].version; v.version != version {
		v.values, v.version = t.spread(v.values, t.values(c, level-1), level), version
	}
	return v.values
}

// spread overwrites dst with the value of its parent for each unit of a level.
func (t *table) spread(dst, parents []float64, level int) []float64 {
	dst = scratch.Resize(dst, t.units[level].count)
	start := int32(0)
	for p, end := range t.units[level].ends {
		fill(dst[start:end], parents[p])
		start = end
	}
	return dst
}

func fill(dst []float64, x float64) {
	for ; len(dst) >= 4; dst = dst[4:] {
		dst[0], dst[1], dst[2], dst[3] = x, x, x, x
	}
	for i := range dst {
		dst[i] = x
	}
}

func (t *table) compile(f *formula) (compiled, error) {
	u := &t.units[f.level]
	for _, c := range f.columns {
		if v := t.view(c, f.level); v.input == nil {
			v.input = u.scope.Column(c.name, c.labels...)
		}
	}
	for _, k := range f.constants {
		if u.constants[k] == nil {
			u.constants[k] = u.scope.Variable(k.name)
			u.constants[k].SetNumber(k.value)
		}
	}
	formula, err := u.scope.PerRow(f.node)
	return compiled{Formula: formula, ready: err == nil}, err
}

// evaluate returns the formula's value for each unit of its level. The caller
// must not change them.
func (t *table) evaluate(f *formula) (values []float64, err error) {
	c, count := &t.compiled[f.id], t.units[f.level].count
	if !c.ready {
		if *c, err = t.compile(f); err != nil {
			return nil, f.at.wrap(err)
		}
	}
	for _, used := range f.columns {
		if v, version := t.view(used, f.level), t.cells[used.id].version; v.fed != version {
			v.input.Set(t.values(used, f.level))
			v.fed = version
		}
	}
	if values, err = c.Values(); err == nil && len(values) == count {
		return values, nil
	}
	c.repeated = scratch.Resize(c.repeated, count)
	return c.repeated, f.at.wrap(c.Fill(c.repeated))
}

var errNoRows = errors.New("the data have no rows, as every unit came out empty")

// draw draws the true values of every column.
func (t *table) draw(stream *random.Stream) error {
	t.omitted = 1
	for i := range t.levels {
		if i > 0 {
			if err := t.layOut(i); err != nil {
				return err
			}
		}
		for _, c := range t.levels[i].columns {
			if err := t.drawColumn(stream, c); err != nil {
				return err
			}
		}
	}
	return nil
}

var sizeType = sim.Integer(0, math.MaxInt64)

// layOut gives each unit of the level before its units of this one.
func (t *table) layOut(level int) error {
	f, u := t.levels[level].size, &t.units[level]
	sizes, err := t.evaluate(f)
	if err != nil {
		return err
	}
	limit, total := float64(t.rowLimit()), 0.0
	if t.most > 0 {
		limit = float64(t.most)
	}
	u.ends = scratch.Resize(u.ends, len(sizes))
	for i, size := range sizes {
		if !(size >= 0 && size == math.Trunc(size)) {
			if size, err = laws.Within(size, sizeType); err != nil {
				return f.at.errorf("%q must be a whole number that is not negative, but is not for some units; "+
					"round() and max() can make it one", f.written)
			}
		}
		total += size
		u.ends[i] = int32(min(total, limit))
	}
	switch u.count = int(min(total, limit)); {
	case total == 0:
		return errNoRows
	case total > limit && t.most == 0:
		return t.tooManyRows(f)
	}
	t.omitted *= total / float64(u.count)
	return nil
}

func (m *model) sizesVary() bool {
	return slices.ContainsFunc(m.levels[1:], func(l level) bool {
		return slices.ContainsFunc(l.size.columns, (*column).isRandom)
	})
}

func (c *column) isRandom() bool {
	return c.counts == 0 && (c.formula == nil || slices.ContainsFunc(c.formula.columns, (*column).isRandom))
}

func (m *model) rowLimit() int {
	if m.varies {
		return min(maxRandomRows, maxRandomData/max(len(m.named), 1))
	}
	return sim.MaxSize
}

func (m *model) tooManyRows(size *formula) error {
	return size.at.errorf("the data have over the limit of %s rows", english.Count(m.rowLimit()))
}

func (t *table) drawColumn(stream *random.Stream, c *column) error {
	if c.copula != nil && c.copula.first == c {
		c.copula.draw(stream, t)
	}
	dst := t.room(c)
	switch {
	case c.counts == withinParent:
		start := int32(0)
		for _, end := range t.units[c.level].ends {
			count(dst[start:end])
			start = end
		}
	case c.assignment != nil:
		return t.dealer.assign(stream, dst, c.assignment, t)
	default:
		return t.compute(stream, dst, c)
	}
	return nil
}

func count(dst []float64) {
	for i := range dst {
		dst[i] = float64(i + 1)
	}
}

// compute fills a column from its formula or its law. If it is in a copula or
// there is no stream, dst holds its normal scores.
func (t *table) compute(stream *random.Stream, dst []float64, c *column) error {
	if c.formula != nil {
		values, err := t.evaluate(c.formula)
		if copy(dst, values); err != nil {
			return err
		}
		return c.check(dst)
	}
	s := t.cells[c.id].sampler
	for i, f := range s.inputs {
		var err error
		if s.values[i], err = t.evaluate(f); err != nil {
			return err
		}
	}
	var err error
	if c.copula != nil || stream == nil {
		err = s.fromScores(dst)
	} else {
		err = s.draw(stream, dst)
	}
	if err != nil {
		return c.path.wrap(err)
	}
	return c.check(dst)
}

// check refuses values that a column cannot hold. A fault must not pass for a missing value.
func (c *column) check(values []float64) error {
	switch {
	case vector.AllFinite(values):
	case slices.ContainsFunc(values, math.IsNaN):
		return c.path.errorf("some values of %s are not numbers, as from the log of a negative one or a lag past the first row",
			c.name)
	case !c.hidden:
		return c.path.errorf("some values of %s are infinite, which only a variable in hide may be", c.name)
	}
	if c.formula == nil || c.labels == nil {
		return nil
	}
	for _, x := range values {
		if x < 1 || x > float64(len(c.labels)) || x != math.Trunc(x) {
			return c.path.errorf("%s must be the position of one of its levels, from 1 to %d", c.name, len(c.labels))
		}
	}
	return nil
}

// observe overwrites dst with the column as methods get it: a value for each row,
// and NaN where it goes missing.
func (t *table) observe(stream *random.Stream, dst []float64, c *column) ([]float64, error) {
	last := t.rowLevel()
	if c.missing == nil {
		return t.rows(dst, c), nil
	}
	chances, err := t.evaluate(c.missing)
	if err != nil {
		return dst, err
	}
	if !allUpTo(chances, 1) {
		return dst, c.missing.at.errorf("%q must be a chance from 0 to 1, but is not for some values of the variables",
			c.missing.written)
	}
	dst = scratch.Resize(dst, len(chances))
	stream.Float64s(dst)
	for i, x := range t.values(c, c.level) {
		if dst[i] < chances[i] {
			x = math.NaN()
		}
		dst[i] = x
	}
	for level := c.level + 1; level <= last; level++ {
		t.spare = append(t.spare[:0], dst...)
		dst = t.spread(dst, t.spare, level)
	}
	return dst, nil
}

// rows overwrites dst with the column's true value in each row.
func (t *table) rows(dst []float64, c *column) []float64 {
	last := t.rowLevel()
	if c.level < last && t.view(c, last).version != t.cells[c.id].version {
		return t.spread(dst, t.values(c, last-1), last)
	}
	return append(dst[:0], t.values(c, last)...)
}
