package expr

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/internal/num/scratch"
)

// Scope holds the names that formulas may use, and the formulas compiled in it.
// These share what they have in common, and work out again only what depends on
// an [Input] that has been set since. Once their buffers have grown they allocate
// nothing. A scope and its formulas serve one goroutine.
type Scope struct {
	// Warnings lists what is legal but probably not meant.
	Warnings []string
	// Bytes estimates the memory of the formulas compiled so far.
	Bytes int64
	// Portable makes the formulas compiled from now on use those versions of exp, log
	// and the like that give the same bits on every processor.
	Portable bool

	rows   int // the most that a column has had
	length int // of a column
	names  []string
	bound  []*term          // what each name stands for; a later one hides an earlier
	shared map[string]*term // by operation and arguments
	terms  int
	perRow bool // whether a formula for one row is being compiled
	// unchecked lets any name be compared with any text, for want of the levels.
	unchecked bool

	fault error // the first of the evaluation under way
	work  integralWork
}

// NewScope returns a scope whose columns always have that many rows, so that
// lengths are checked when compiling.
func NewScope(rows int) *Scope { return &Scope{rows: rows, length: rows, shared: map[string]*term{}} }

// NewVaryingScope returns a scope whose columns may have any number of rows.
// The usual number serves to estimate memory.
func NewVaryingScope(usualRows int) *Scope {
	s := NewScope(usualRows)
	s.length = varying
	return s
}

// Input is a column or number that the caller supplies.
type Input struct {
	term       *term
	dependents []*term
	one        [1]float64
}

// Set gives a column its values, which are not copied. Call it again after
// changing them in place.
func (in *Input) Set(values []float64) {
	in.term.values, in.term.byLevel, in.term.stale = values, nil, false
	in.term.scope.rows = max(in.term.scope.rows, len(values))
	in.changed()
}

// SetRows gives a factor its values by listing, in any order, the rows of each level.
// Summaries such as mean(y[group == 1]) then go straight to those rows, and the
// column itself is written out only if a formula needs it. Set must have given it its length.
func (in *Input) SetRows(byLevel [][]int32) {
	t := in.term
	if t.fill == nil {
		var column []float64
		t.fill = func([]float64) []float64 {
			column = scratch.Resize(column, len(t.values))
			for level, rows := range t.byLevel {
				for _, row := range rows {
					column[row] = float64(level + 1)
				}
			}
			return column
		}
	}
	t.byLevel, t.summed, t.stale = byLevel, nil, true
	in.changed()
}

// SetNumber gives a [Scope.Variable] its value.
func (in *Input) SetNumber(x float64) {
	in.one[0] = x
	in.changed()
}

func (in *Input) changed() {
	for _, t := range in.dependents {
		t.stale = true
	}
}

func (s *Scope) newInput(length int, list bool) *Input {
	in := &Input{term: s.newTerm(length)}
	in.term.list, in.term.inputs = list, []*Input{in}
	if !list {
		in.term.values = in.one[:]
	}
	return in
}

// bind hides any earlier meaning of name.
func (s *Scope) bind(name string, t *term) {
	s.names, s.bound = append(s.names, name), append(s.bound, t)
}

// forget ends the meanings of all but the first few names.
func (s *Scope) forget(kept int) { s.names, s.bound = s.names[:kept], s.bound[:kept] }

// Column names a column. If it has levels it is a factor: it holds positions
// among them, from 1, and may be compared with them as text.
func (s *Scope) Column(name string, levels ...string) *Input {
	in := s.newInput(s.length, true)
	s.bindInput(name, in, levels)
	return in
}

// Variable names a number that has one value for a whole data set.
func (s *Scope) Variable(name string, levels ...string) *Input {
	in := s.newInput(1, false)
	s.bindInput(name, in, levels)
	return in
}

func (s *Scope) bindInput(name string, in *Input, levels []string) {
	if len(levels) > 0 {
		in.term.factor = &factor{name: name, levels: levels}
	}
	s.bind(name, in.term)
}

// Constant names a number that never changes.
func (s *Scope) Constant(name string, x float64) { s.bind(name, s.literal(x, false)) }

func (s *Scope) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}

// Formula is a compiled formula.
type Formula struct{ term *term }

// Vector compiles a formula over the data set that gives any count of numbers.
func (s *Scope) Vector(n *Node) (Formula, error) {
	t, err := s.compile(n.Join(s.names))
	if err == nil && t.words != nil {
		err = errText(n)
	} else if err == nil {
		t, err = s.asNumber(t)
	}
	return Formula{t}, err
}

// Number compiles a formula over the data set that gives one number.
func (s *Scope) Number(n *Node) (Formula, error) {
	f, err := s.Vector(n)
	if err == nil && !f.Single() {
		err = fmt.Errorf("%.60s gives %s where one is needed; summarise them, as with mean or sum, or pick one, as with [1]",
			n, f.term.count())
	}
	return f, err
}

// PerRow compiles a formula for one row, to be evaluated for all rows at once.
//
// A column stands for its value in the row, so max(x, 0) and mean([x1, x2]) are
// about the row. What has no sense for one number is about the whole column, as
// in x - mean(x), lag(x) and ave(x, school).
func (s *Scope) PerRow(n *Node) (Formula, error) {
	s.perRow = true
	defer func() { s.perRow = false }()
	n = n.Join(s.names)
	if n.IsVector(noName) {
		return Formula{}, errNotNumber(n)
	}
	t, err := s.row(n)
	switch {
	case err != nil:
	case t.words != nil:
		err = errText(n)
	case t.length != 1 && paired(t.length, s.length) != nil:
		err = fmt.Errorf("%.60s gives %s for %d rows", n, t.count(), s.length)
	}
	return Formula{t}, err
}

// PerRowNumber is [Scope.PerRow] where numbers are needed. A factor whose labels are numbers gives those.
func (s *Scope) PerRowNumber(n *Node) (Formula, error) {
	f, err := s.PerRow(n)
	if err == nil {
		f.term, err = s.asNumber(f.term)
	}
	return f, err
}

// Single reports whether the formula gives just one number, which serves every row.
func (f Formula) Single() bool { return f.term.length == 1 }

// IsCondition reports whether the formula gives true and false, as 1 and 0.
func (f Formula) IsCondition() bool { return f.term.logical }

// Levels returns the levels of a formula that gives a factor.
func (f Formula) Levels() []string {
	if f.term.factor == nil {
		return nil
	}
	return f.term.factor.levels
}

// Uses reports whether the formula depends on an input. Only those need be set.
func (f Formula) Uses(in *Input) bool { return f.term.dependsOn(in) }

// Values evaluates the formula. The caller must not change the result, which
// lasts until an input is set.
func (f Formula) Values() ([]float64, error) { return f.term.evaluate() }

// Number evaluates a formula that is [Formula.Single].
func (f Formula) Number() (float64, error) {
	values, err := f.term.evaluate()
	return values[0], err
}

var errRows = errors.New("the formula does not give one number for each row")

// Fill evaluates the formula into a column, repeating it if it is [Formula.Single].
// After an error, the rows that it touches are NaN.
func (f Formula) Fill(dst []float64) error {
	values, err := f.term.evaluate()
	switch {
	case err != nil && !isOfElements(err):
		spoil(dst)
	case f.Single():
		for i := range dst {
			dst[i] = values[0]
		}
	case len(values) == len(dst):
		copy(dst, values)
	default:
		spoil(dst)
		err = errRows
	}
	return err
}
