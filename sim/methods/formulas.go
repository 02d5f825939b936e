package methods

import (
	"cmp"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// dataScope lets formulas name the columns of a data set, and its size n. It
// serves one worker.
type dataScope struct {
	scope *expr.Scope
	shape sim.Shape
	size  *expr.Input // nil if it is fixed
	// all holds every column, and columns those that the formulas read so far name.
	all, columns []*formulaColumn
	tested       []string // by is_na
}

// formulaColumn is a column of the data as formulas see it.
type formulaColumn struct {
	sim.Variable
	input          *expr.Input
	values, buffer []float64
}

// newDataScope returns a scope for data of the shape's size, or of any.
func newDataScope(shape sim.Shape, fixedSize bool) *dataScope {
	s, rows := &dataScope{shape: shape}, cmp.Or(shape.Cells, shape.N)
	if fixedSize {
		s.scope = expr.NewScope(rows)
		s.scope.Constant("n", float64(shape.N))
	} else {
		s.scope = expr.NewVaryingScope(rows)
		s.size = s.scope.Variable("n")
	}
	for _, v := range shape.Variables() {
		s.all = append(s.all, &formulaColumn{Variable: v, input: s.scope.Column(v.Name, v.Levels...)})
	}
	return s
}

// groupsByPosition makes group count from 1 even if its labels are numbers.
func (s *dataScope) groupsByPosition() *dataScope {
	for _, c := range s.all {
		if c.Name == "group" {
			c.input.ByPosition()
		}
	}
	return s
}

// parse reads a number or a formula, whose columns load will then supply.
func (s *dataScope) parse(v sim.Value) (*expr.Node, error) {
	if v.Form() != sim.FormulaForm {
		return expr.NewNumber(v.Float()), nil
	}
	node, err := expr.Parse(v.Text())
	if err != nil {
		return nil, err
	}
	node = expr.Nesting{Within: s.shape.Within, Rows: s.shape.NumbersRows}.Regroup(node.Join(s.shape.Columns()))
	s.use(node)
	return node, nil
}

func (s *dataScope) use(node *expr.Node) {
	names := node.Names()
	for _, c := range s.all {
		if slices.Contains(names, c.Name) && !slices.Contains(s.columns, c) {
			s.columns = append(s.columns, c)
		}
	}
	s.tested = append(s.tested, node.Tested()...)
}

// reads returns the columns in which a row must be complete. A formula that asks
// is_na of a column deals with that column's missing values itself.
func (s *dataScope) reads() []string {
	names := []string{}
	for _, c := range s.columns {
		if !slices.Contains(s.tested, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

func (s *dataScope) bytes() int64 { return s.scope.Bytes + 8*int64(len(s.columns)*s.shape.N) }

func (s *dataScope) load(d *sim.Dataset) {
	for _, c := range s.columns {
		c.values = c.Values(d, &c.buffer)
		c.input.Set(c.values)
	}
	switch {
	case s.size == nil:
	case d.Kind == sim.Multinomial:
		s.size.SetNumber(float64(d.Counts.Total()))
	default:
		s.size.SetNumber(float64(d.Len()))
	}
}
