package spec

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// eval evaluates an expression as far as its free variables allow.
func (s *scope) eval(e *formula.Node) (*node, error) {
	if err := s.spend(1); err != nil {
		return nil, err
	}
	switch {
	case e.Op == formula.Number:
		return number(e.Value), nil
	case e.Op == formula.Bool:
		return boolean(e.Value != 0), nil
	case e.Op == formula.Text:
		return text(e.Name), nil
	case e.Op == formula.Name:
		return s.lookup(e.Name)
	case e.Op == formula.Operator && (e.Name == "?:" || e.Name == "&&" || e.Name == "||"):
		return s.condition(e)
	case e.Op == formula.Call && e.Name == "integrate":
		return s.integral(e)
	case e.Op == formula.Call && (e.Name == "map" || e.Name == "filter"):
		return s.each(e)
	}
	args, err := s.evalAll(e.Args)
	switch {
	case err != nil:
		return nil, err
	case e.Op == formula.List:
		return list(args), nil
	case e.Op == formula.Table:
		return &node{form: sim.TableForm, keys: e.Keys, items: args}, nil
	case slices.ContainsFunc(args, varies):
		return s.residual(e, args)
	case e.Op == formula.Index:
		return s.index(args[0], args[1])
	case e.Op == formula.Call:
		return s.call(e.Name, args)
	}
	return s.operate(e.Name, args)
}

func (s *scope) evalAll(expressions []*formula.Node) ([]*node, error) {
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
func (s *scope) residual(e *formula.Node, args []*node) (*node, error) {
	rest := &formula.Node{Op: e.Op, Name: e.Name, Keys: e.Keys}
	for _, arg := range args {
		ast, err := s.quote(arg)
		if err != nil {
			return nil, err
		}
		rest.Args = append(rest.Args, ast)
	}
	return &node{form: sim.FormulaForm, ast: rest}, nil
}

// quote returns an expression whose value is n.
func (s *scope) quote(n *node) (*formula.Node, error) {
	switch n.form {
	case sim.FormulaForm:
		// A definition that is used twice doubles the printed formula.
		return n.ast, s.spend(size(n.ast))
	case sim.NumberForm:
		return &formula.Node{Op: formula.Number, Value: n.number}, nil
	case sim.BoolForm:
		return &formula.Node{Op: formula.Bool, Value: n.number}, nil
	case sim.TextForm:
		return &formula.Node{Op: formula.Text, Name: n.text}, nil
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
	quoted, err := s.residual(&formula.Node{Op: formula.List}, items)
	if err != nil {
		return nil, err
	}
	return quoted.ast, nil
}

func size(e *formula.Node) int {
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
	if n.form == sim.NumberForm || n.form == sim.BoolForm {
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
func (s *scope) condition(e *formula.Node) (*node, error) {
	first, err := s.eval(e.Args[0])
	switch {
	case err != nil:
		return nil, err
	case varies(first):
		rest, err := s.evalAll(e.Args[1:])
		if err != nil {
			return nil, err
		}
		return s.residual(e, append([]*node{first}, rest...))
	case first.form != sim.BoolForm:
		return nil, fmt.Errorf("expected true or false, got %s", first.describe())
	}
	holds := first.number != 0
	if e.Name == "?:" && !holds {
		return s.eval(e.Args[2])
	}
	if e.Name == "&&" && !holds || e.Name == "||" && holds {
		return first, nil
	}
	return s.eval(e.Args[1])
}

func (s *scope) integral(e *formula.Node) (*node, error) {
	if e.Bound() == "" {
		_, err := formula.Compile(e, nil)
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
	if err != nil || len(integral.ast.Names()) > 0 {
		return integral, err
	}
	f, err := formula.Compile(integral.ast, nil)
	if err != nil {
		return nil, err
	}
	x := f(nil)
	if math.IsNaN(x) {
		return nil, errors.New("the integral does not converge")
	}
	return number(x), nil
}

// each evaluates map(list, # * 2) and filter(list, # > 0).
func (s *scope) each(e *formula.Node) (*node, error) {
	if len(e.Args) != 2 {
		return nil, fmt.Errorf("write it as %s(list, expression in #)", e.Name)
	}
	source, err := s.eval(e.Args[0])
	if err != nil {
		return nil, err
	}
	if varies(source) {
		return nil, fmt.Errorf("%s takes a list, not a column of the data", e.Name)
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
		case result.form != sim.BoolForm:
			return nil, fmt.Errorf("filter expects true or false, got %s", result.describe())
		case result.number != 0:
			results = append(results, item)
		}
	}
	return list(results), nil
}

func (s *scope) index(of, at *node) (*node, error) {
	switch {
	case of.form == sim.TableForm && at.form == sim.TextForm:
		if field := of.get(at.text); field != nil {
			return s.evaluateOrText(field)
		}
		return nil, fmt.Errorf("the table has no field %q%s", at.text, english.Hint(at.text, of.keys))
	case of.form == sim.ListForm && at.form == sim.NumberForm:
		if !sim.Integer(1, int64(len(of.items))).Contains(at.number) {
			return nil, fmt.Errorf("the list has elements 1 to %d, not %s", len(of.items), at.describe())
		}
		return s.evaluateOrText(of.items[int(at.number)-1])
	}
	return nil, fmt.Errorf("cannot look up %s in %s", at.describe(), of.describe())
}

// near reports whether two numbers differ by rounding only, as 3 * 0.1 and 0.3 do.
func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 0x1p-50*min(math.Abs(a), math.Abs(b), math.MaxFloat64)
}

// equal compares values as wholes. A level also equals its name.
func (s *scope) equal(a, b *node) (bool, error) {
	if b.form != sim.TextForm {
		a, b = b, a
	}
	aWhole, bWhole := a.form == sim.ListForm || a.form == sim.TableForm, b.form == sim.ListForm || b.form == sim.TableForm
	switch {
	case aWhole && !bWhole && a.name == "", bWhole && !aWhole && b.name == "":
		return false, fmt.Errorf("cannot compare %s with %s; to test for one of several values, write x in [1, 2] or x in 1..5", b.describe(), a.describe())
	case b.form == sim.TextForm:
		return a.name != "" && a.name == b.text || a.form == sim.TextForm && a.text == b.text ||
			b.name != "" && a.form == sim.TextForm && a.text == b.name ||
			a.form == sim.NumberForm && a.value().String() == b.text, nil
	case !aWhole && !bWhole:
		return near(a.number, b.number), nil
	case a.form != b.form || len(a.items) != len(b.items):
		return false, nil
	}
	return s.equalParts(a, b)
}

func (s *scope) equalParts(a, b *node) (bool, error) {
	if len(a.items) == 0 || &a.items[0] == &b.items[0] {
		return true, nil
	}
	if err := s.enter(a); err != nil {
		return false, err
	}
	defer s.leave()
	if err := s.spend(len(a.items)); err != nil {
		return false, err
	}
	for i, left := range a.items {
		right := b.items[i]
		if a.form == sim.TableForm {
			if right = b.get(a.keys[i]); right == nil {
				return false, nil
			}
		}
		pair, err := s.elements(list([]*node{left, right}))
		if err != nil {
			return false, err
		}
		if same, err := s.equal(pair[0], pair[1]); !same {
			return false, err
		}
	}
	return true, nil
}

func (s *scope) operate(operator string, args []*node) (*node, error) {
	a, b := args[0], args[len(args)-1]
	switch operator {
	case "==", "!=":
		same, err := s.equal(a, b)
		return boolean(same == (operator == "==")), err
	case "in":
		items, err := s.elements(b)
		found := false
		for i := 0; i < len(items) && !found && err == nil; i++ {
			found, err = s.equal(a, items[i])
		}
		return boolean(found), err
	case "..":
		for _, end := range args {
			if x := snap(end.number); end.form == sim.ListForm || x != math.Trunc(x) {
				return nil, fmt.Errorf("a range runs between whole numbers, not %s; for other steps write seq(from, to, by)", end.describe())
			}
		}
		return s.call("seq", []*node{a, b, number(1)})
	case "!":
		if a.form != sim.BoolForm {
			return nil, fmt.Errorf("expected true or false, got %s", a.describe())
		}
		return boolean(a.number == 0), nil
	case "neg":
		return s.elementwise(args, func(x []float64) *node { return number(-x[0]) })
	}
	op := formula.Binary(operator)
	if operator[0] != '<' && operator[0] != '>' {
		return s.elementwise(args, func(x []float64) *node { return number(op(x[0], x[1])) })
	}
	return s.elementwise(args, func(x []float64) *node {
		if near(x[0], x[1]) {
			x[1] = x[0]
		}
		return boolean(op(x[0], x[1]) == 1)
	})
}

// elementwise applies f to numbers, or along lists of one length.
func (s *scope) elementwise(args []*node, f func([]float64) *node) (*node, error) {
	length := -1
	for _, arg := range args {
		if arg.form != sim.ListForm {
			continue
		}
		if length >= 0 && len(arg.items) != length {
			return nil, fmt.Errorf("cannot combine lists of %d and %d", length, len(arg.items))
		}
		length = len(arg.items)
	}
	if err := s.spend(length + 1); err != nil {
		return nil, err
	}
	x := make([]float64, len(args))
	results := make([]*node, max(length, 1))
	for i := range results {
		for j, arg := range args {
			var err error
			if arg.form == sim.ListForm && length > 0 {
				arg, err = s.evaluate(arg.items[i])
			}
			if err == nil {
				x[j], err = s.float(arg)
			}
			if err != nil {
				return nil, err
			}
		}
		results[i] = f(x)
	}
	if length < 0 {
		return results[0], nil
	}
	return list(results), nil
}
