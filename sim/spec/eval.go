package spec

import (
	"errors"
	"fmt"
	"math"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// eval evaluates an expression as far as its free variables allow.
func (s *scope) eval(e *expr.Node) (*node, error) {
	if err := s.spend(1); err != nil {
		return nil, err
	}
	switch {
	case e.Op == expr.Number:
		return number(e.Value), nil
	case e.Op == expr.Bool:
		return boolean(e.Value != 0), nil
	case e.Op == expr.Text:
		return text(e.Name), nil
	case e.Op == expr.Name:
		return s.lookup(e.Name)
	case e.Op == expr.Operator && (e.Name == "?:" || e.Name == "&&" || e.Name == "||"):
		return s.condition(e)
	case e.Op == expr.Call && e.Name == "integrate":
		return s.integral(e)
	case e.Op == expr.Call && (e.Name == "map" || e.Name == "filter"):
		return s.each(e)
	}
	args, err := s.evalAll(e.Args)
	switch {
	case err != nil:
		return nil, err
	case e.Op == expr.List:
		return list(args), nil
	case e.Op == expr.Table:
		return &node{form: sim.TableForm, keys: e.Keys, items: args}, nil
	}
	return s.apply(e, args)
}

func (s *scope) evalAll(expressions []*expr.Node) ([]*node, error) {
	values := make([]*node, len(expressions))
	for i, e := range expressions {
		var err error
		if values[i], err = s.eval(e); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func varies(n *node) bool { return n.form == sim.FormulaForm }

// residual returns the formula that applies e's operation to args.
func (s *scope) residual(e *expr.Node, args []*node) (*node, error) {
	rest := &expr.Node{Op: e.Op, Name: e.Name, Keys: e.Keys}
	for _, arg := range args {
		if arg.along != nil && s.rows > 0 {
			if parts, err := arg.along(); err == nil && (len(parts.items) == s.rows || e.Op == expr.Index && arg.form == sim.BoolForm) {
				if arg = parts; e.Op != expr.Index {
					s.warn(comparedAlong)
				}
			}
		}
		ast, err := s.quote(arg)
		if err != nil {
			return nil, err
		}
		rest.Args = append(rest.Args, ast)
	}
	return &node{form: sim.FormulaForm, ast: rest}, nil
}

// quote returns an expression whose value is n.
func (s *scope) quote(n *node) (*expr.Node, error) {
	switch n.form {
	case sim.FormulaForm:
		// A definition that is used twice doubles the printed formula.
		return n.ast, s.spend(size(n.ast))
	case sim.NumberForm:
		return &expr.Node{Op: expr.Number, Value: n.number}, nil
	case sim.BoolForm:
		return &expr.Node{Op: expr.Bool, Value: n.number}, nil
	case sim.TextForm:
		return &expr.Node{Op: expr.Text, Name: n.text}, nil
	case sim.TableForm:
		return nil, errors.New("a table cannot be part of a formula")
	}
	items, err := s.elements(n)
	if err != nil {
		return nil, err
	}
	if err := s.enter(n); err != nil {
		return nil, err
	}
	defer s.leave()
	quoted, err := s.residual(&expr.Node{Op: expr.List}, items)
	if err != nil {
		return nil, err
	}
	return quoted.ast, nil
}

func size(e *expr.Node) int {
	total := 1
	for _, arg := range e.Args {
		total += size(arg)
	}
	return total
}

// elements returns the evaluated elements of a list, or any other value alone.
func (s *scope) elements(n *node) ([]*node, error) {
	if n.form != sim.ListForm {
		return []*node{n}, nil
	}
	if err := s.spend(len(n.items)); err != nil {
		return nil, err
	}
	items := make([]*node, len(n.items))
	for i, item := range n.items {
		var err error
		if items[i], err = s.evaluateOrText(item); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func (s *scope) float(n *node) (float64, error) {
	if n.isNumber() {
		return n.number, nil
	}
	if n.origin != nil {
		// It was taken for text because it is a faulty expression; say how.
		if _, err := s.evaluate(n.origin); err != nil {
			return 0, err
		}
	}
	return 0, fmt.Errorf("expected a number, got %s", n.describe())
}

// condition evaluates only the operands of ?:, && and || that decide the result.
func (s *scope) condition(e *expr.Node) (*node, error) {
	first, err := s.eval(e.Args[0])
	if err != nil {
		return nil, err
	}
	withAll := func(first *node) (*node, error) {
		rest, err := s.evalAll(e.Args[1:])
		if err != nil {
			return nil, err
		}
		return s.apply(e, append([]*node{first}, rest...))
	}
	if !first.isNumber() || math.IsNaN(first.number) {
		return withAll(first)
	}
	result, err := s.decided(e, first.number != 0)
	if err != nil || first.along == nil {
		return result, err
	}
	return result.withAlong(func() (*node, error) {
		parts, err := first.along()
		if err != nil {
			return nil, err
		}
		return withAll(parts)
	}), nil
}

// decided evaluates ?:, && or || once its first operand is known.
func (s *scope) decided(e *expr.Node, holds bool) (*node, error) {
	switch {
	case e.Name == "?:" && holds:
		return s.eval(e.Args[1])
	case e.Name == "?:":
		return s.eval(e.Args[2])
	case holds == (e.Name == "||"):
		return boolean(holds), nil
	}
	second, err := s.eval(e.Args[1])
	switch {
	case err != nil:
		return nil, err
	case varies(second):
		return &node{form: sim.FormulaForm, ast: expr.AsCondition(second.ast)}, nil
	}
	return s.apply(e, []*node{boolean(holds), second})
}

func (s *scope) integral(e *expr.Node) (*node, error) {
	if _, err := expr.SignatureOf(e); err != nil {
		return nil, err
	}
	integrand, err := s.free(e.Bound()).eval(e.Args[0])
	if err != nil {
		return nil, err
	}
	limits, err := s.evalAll(e.Args[2:])
	if err != nil {
		return nil, err
	}
	integral, err := s.residual(e, []*node{integrand, variable(e.Bound()), limits[0], limits[1]})
	if err != nil || len(integral.ast.Names()) > 0 || integral.ast.Holds("#") && s.waits("#") {
		return integral, err
	}
	value, err := knownIntegrals.evaluate(integral.ast)
	if err != nil {
		return nil, err
	}
	return s.fromConstant(value, nil)
}

// waits reports whether a local name stands for itself, until there are data.
func (s *scope) waits(name string) bool {
	value, err := s.lookup(name)
	return err == nil && varies(value)
}

// each evaluates map(list, # * 2) and filter(list, # > 0).
func (s *scope) each(e *expr.Node) (*node, error) {
	if len(e.Args) != 2 {
		return nil, fmt.Errorf("write it as %s(list, expression in #)", e.Name)
	}
	source, err := s.eval(e.Args[0])
	if err != nil {
		return nil, err
	}
	if varies(source) {
		return s.eachLater(e, source)
	}
	items, err := s.elements(source)
	if err != nil {
		return nil, err
	}
	var results []*node
	for _, item := range items {
		result, err := s.with(local{"#", item}).eval(e.Args[1])
		switch {
		case err != nil:
			return nil, err
		case e.Name == "map":
			results = append(results, result)
		case varies(result):
			return s.eachLater(e, source)
		case math.IsNaN(result.number):
			return nil, errors.New("a condition that selects elements is NaN")
		case result.form != sim.BoolForm:
			return nil, fmt.Errorf("filter expects true or false, got %s", result.describe())
		case result.number != 0:
			results = append(results, item)
		}
	}
	return list(results), nil
}

// eachLater returns the formula for a map or filter that depends on the data.
func (s *scope) eachLater(e *expr.Node, source *node) (*node, error) {
	body, err := s.free("#").eval(e.Args[1])
	if err != nil {
		return nil, err
	}
	return s.residual(e, []*node{source, body})
}
