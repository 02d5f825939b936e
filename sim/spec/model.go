package spec

import (
	"slices"
	"strings"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
	"simstudy/sim"
)

// model resolves a model formula or a contrast, and closes it over the spec's names.
// A column wins over a name of the spec, as it does in R.
func (r resolver) model(n, at *node, t sim.Type) (resolved, error) {
	if n.form != sim.TextForm {
		return resolved{}, at.failf("expected %s in quotes, got %s", article(t), n.describe()).always()
	}
	columns := r.shape.Columns()
	ours := func(name string) bool {
		stem, _, _ := strings.Cut(name, ".")
		return !slices.Contains(columns, name) && (r.study.defined(name) || r.study.defined(stem))
	}
	written := n.text
	if t.Model == sim.WholeModel {
		var err error
		written, err = model.Splice(written, func(name string) (string, bool) {
			if !ours(name) {
				return "", false
			}
			return r.textOf(name)
		})
		if err != nil {
			return resolved{}, at.fail(err).always()
		}
	}
	closed, s := written, r.variables(sim.ColumnFormula())
	for _, name := range model.Mentioned(written) {
		if !ours(name) {
			continue
		}
		value, err := s.constant(name)
		if err != nil {
			return resolved{}, r.locate(at, err)
		}
		closed = model.Close(closed, name, value)
	}
	return scalar(sim.FormulaValue(closed, written)), nil
}

// textOf returns the string that a factor or a definition stands for, if it is one.
func (r resolver) textOf(name string) (string, bool) {
	var n *node
	if _, factor := r.study.grid.names[name]; factor && r.combination >= 0 {
		n = r.study.grid.node(name, r.combination)
	} else if d := r.study.define[name]; d != nil {
		d.used.Store(true)
		n = d.node
	}
	if n == nil || n.form != sim.TextForm {
		return "", false
	}
	if value, err := r.evaluateOrText(n); err == nil && value.form == sim.TextForm {
		return value.text, true
	}
	return n.text, true
}

// constant returns the value of a name, or of a field such as design.k, as an expression.
func (s *scope) constant(name string) (*expr.Node, error) {
	e := &expr.Node{Op: expr.Name, Name: name}
	if !s.study.defined(name) {
		var err error
		if e, err = expr.Parse(name); err != nil {
			return nil, err
		}
	}
	value, err := s.eval(e)
	if err != nil {
		return nil, err
	}
	return s.quote(value)
}
