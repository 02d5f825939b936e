package laws

import (
	"slices"

	"simstudy/internal/catalogue"
	"simstudy/internal/expr"
	"simstudy/sim/random"
)

// blockRows is the number of rows whose parameters are worked out together: enough
// to spread the cost of reading a formula, and few enough to stay in the cache.
const blockRows = 256

// parameterBlock evaluates the formulas of a model a column at a time. They share
// what they have in common.
type parameterBlock struct {
	inputs   []*expr.Input // by variable
	formulas []expr.Formula
	values   []*[blockRows]float64 // by formula
	rows     *catalogue.Rows       // nil unless the law can be drawn from them at once
	row      int                   // within the block, that the model is set from
}

// newParameterBlock makes a model, which no other goroutine may use, take its
// parameters from the block. It returns nil if the model does not vary.
func newParameterBlock(m *Model) *parameterBlock {
	if !m.varies {
		return nil
	}
	b, scope := new(parameterBlock), expr.NewVaryingScope(blockRows)
	for _, name := range m.variables {
		b.inputs = append(b.inputs, scope.Column(name))
	}
	b.serve(m, scope)
	b.rows = b.columnsOf(m)
	return b
}

func (b *parameterBlock) serve(m *Model, scope *expr.Scope) {
	if !m.varies {
		return
	}
	m.formulas = slices.Clone(m.formulas)
	for i := range m.formulas {
		formula, err := scope.PerRow(m.formulas[i].node)
		if err != nil {
			continue // It has compiled for one row, and stays that way.
		}
		values := new([blockRows]float64)
		b.formulas, b.values = append(b.formulas, formula), append(b.values, values)
		m.formulas[i].value = func([]float64) float64 { return values[b.row] }
	}
	for _, part := range m.of {
		b.serve(part, scope)
	}
}

// evaluate works out the parameters of the rows from start up to end.
func (b *parameterBlock) evaluate(columns [][]float64, used []int, start, end int) {
	for _, j := range used {
		b.inputs[j].Set(columns[j][start:end])
	}
	for i, formula := range b.formulas {
		// A fault leaves NaN, which the model refuses when it comes to that row.
		_ = formula.Fill(b.values[i][:end-start])
	}
}

// drawAll draws the rows of the block without setting the model for each. It reports
// false, and draws nothing, unless the law is a simple one and all its parameters are valid.
func (b *parameterBlock) drawAll(m *Model, s *random.Stream, dst []float64) bool {
	if b.rows == nil {
		return false
	}
	for j := range m.formulas {
		t := &m.formulas[j].valid
		valid := catalogue.Range{Min: t.Min, Max: t.Max, OpenMin: t.OpenMin, OpenMax: t.OpenMax, Whole: t.Whole}
		if !valid.Holds(b.values[j][:len(dst)]) {
			return false
		}
	}
	return m.kind.record.DrawRows(s, dst, b.rows)
}

// columnsOf returns the block's parameters as columns, or nil if the law is not a simple one.
func (b *parameterBlock) columnsOf(m *Model) *catalogue.Rows {
	if record := m.kind.record; record == nil || record.Params[0].List || len(b.formulas) != len(m.formulas) {
		return nil
	}
	var rows catalogue.Rows
	var fixed [len(rows)]float64
	copy(fixed[:], m.numbers)
	for j, f := range m.formulas {
		rows[f.index] = b.values[j][:]
	}
	for i, x := range fixed {
		if rows[i] == nil {
			rows[i] = slices.Repeat([]float64{x}, blockRows)
		}
	}
	return &rows
}
