package spec

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// Package expr gives every operator and function its meaning on numbers. This file
// hands it the spec's values, which may also be text, tables, lists of anything,
// and formulas that must wait for the data.

// apply applies the operator, index or function at the top of e to its evaluated arguments.
func (s *scope) apply(e *expr.Node, args []*node) (*node, error) {
	if slices.ContainsFunc(args, varies) {
		return s.residual(e, args)
	}
	signature, err := expr.SignatureOf(e)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(args, func(arg *node) bool { return arg.along != nil }) {
		return s.applyAsGiven(e, signature, args)
	}
	along := func() (*node, error) {
		parts := slices.Clone(args)
		for i, arg := range args {
			var err error
			if arg.along != nil {
				parts[i], err = arg.along()
			}
			if err != nil {
				return nil, err
			}
		}
		return s.apply(e, parts)
	}
	if needsVectors(e, signature, args) {
		result, err := along()
		if err == nil {
			s.checkAlong(e, signature, args, result)
		}
		return result, err
	}
	whole, err := s.applyAsGiven(e, signature, args)
	if err != nil || signature.Kind() != expr.Elementwise {
		return whole, err
	}
	return whole.withAlong(along), nil
}

// needsVectors reports whether a comparison of two lists among the arguments is
// meant element by element, as in sum(a == b) and x[a == b].
func needsVectors(e *expr.Node, signature expr.Signature, args []*node) bool {
	switch kind := signature.Kind(); {
	case e.Op == expr.Index:
		return args[1].form != sim.NumberForm || args[0].along != nil
	case e.Name == "min" || e.Name == "max":
		return len(args) == 1
	default:
		return kind == expr.Summary || kind == expr.Transform && e.Op == expr.Call
	}
}

func (s *scope) applyAsGiven(e *expr.Node, signature expr.Signature, args []*node) (*node, error) {
	switch {
	case e.Op == expr.Index && (args[0].form != sim.ListForm && !args[0].isNumber() || args[1].form == sim.TextForm ||
		args[0].form == sim.ListForm && args[1].form == sim.NumberForm):
		return s.index(args[0], args[1])
	case e.Op == expr.Call && e.Name == "ifelse" && args[0].form == sim.BoolForm:
		return args[2-int(args[0].number)], nil
	case e.Op == expr.Operator && (e.Name == "==" || e.Name == "!=" || e.Name == "in"):
		return s.compare(e, signature, args[0], args[1])
	case e.Op == expr.Call && e.Name == "mean":
		var err error
		if args, err = s.checkMean(e, args); err != nil {
			return nil, err
		}
	}
	return s.compute(e, signature, args)
}

// compute has package expr work out a function, or leaves it for later if it
// needs a formula that lies within a list.
func (s *scope) compute(e *expr.Node, signature expr.Signature, args []*node) (*node, error) {
	values := make([]expr.Value, len(args))
	var moved []*node // the elements for which their positions stand in
	for i, arg := range args {
		if signature.TakesWord(i) && arg.form == sim.TextForm {
			values[i].Word = arg.text
			continue
		}
		items, err := s.elements(arg)
		if err != nil {
			return nil, err
		}
		moves := signature.Moves(i)
		if slices.ContainsFunc(items, func(item *node) bool { return varies(item) && (!moves || s.mustWait(signature, item)) }) {
			return s.residual(e, args)
		}
		value := expr.Value{Numbers: make([]float64, len(items)), List: arg.form == sim.ListForm, Logical: !moves && areConditions(items)}
		for j, item := range items {
			if moves {
				moved, value.Numbers[j] = append(moved, item), float64(len(moved)+1)
			} else if value.Numbers[j], err = s.float(item); err != nil {
				return nil, err
			}
		}
		values[i] = value
	}
	value, err := expr.Apply(signature, values)
	if err != nil {
		return nil, err
	}
	if signature.Kind() == expr.Summary {
		moved = nil
	}
	if s.decisive && value.Logical && !value.List && math.IsNaN(value.Numbers[0]) {
		return boolean(e.Name == "!="), nil
	}
	result, err := s.fromConstant(value, moved)
	if err != nil || e.Name != "ifelse" || !value.Logical || !value.List {
		return result, err
	}
	// As a parameter, this is a list of 0 and 1. It still selects elements as conditions do.
	value.Logical = false
	numbers, err := s.fromConstant(value, nil)
	return numbers.withAlong(func() (*node, error) { return result, nil }), err
}

// mustWait reports whether a formula in a list may be a vector, whose elements a
// function would count or rearrange one by one.
func (s *scope) mustWait(signature expr.Signature, formula *node) bool {
	return signature.Kind() != expr.Builder && formula.ast.IsVector(func(name string) bool { return slices.Contains(s.columns, name) })
}

func areConditions(items []*node) bool {
	isBool := func(n *node) bool { return n.form == sim.BoolForm }
	return slices.ContainsFunc(items, isBool) &&
		!slices.ContainsFunc(items, func(n *node) bool { return !isBool(n) && !math.IsNaN(n.number) })
}

// fromConstant returns a value of package expr as one of the spec. If any elements
// were moved, its numbers are positions among them.
func (s *scope) fromConstant(value expr.Value, moved []*node) (*node, error) {
	items := make([]*node, len(value.Numbers))
	for i, x := range value.Numbers {
		switch {
		case math.IsNaN(x) || moved == nil && !value.Logical:
			items[i] = number(x)
		case moved != nil:
			items[i] = moved[int(x)-1]
		default:
			items[i] = boolean(x != 0)
		}
	}
	if !value.List {
		return items[0], nil
	}
	return list(items), s.spend(len(items))
}

// index looks up one field of a table, or one element of a list.
func (s *scope) index(of, at *node) (*node, error) {
	switch {
	case of.form == sim.TableForm && at.form == sim.TextForm:
		if field := of.get(at.text); field != nil {
			return s.evaluateOrText(field)
		}
		return nil, fmt.Errorf("the table has no field %q%s", at.text, english.Hint(at.text, of.keys))
	case of.form == sim.ListForm && at.form == sim.NumberForm:
		position := expr.Snap(at.number)
		if !sim.Integer(1, int64(len(of.items))).Contains(position) {
			return nil, fmt.Errorf("the list has elements 1 to %d, not %s", len(of.items), at.describe())
		}
		return s.evaluateOrText(of.items[int(position)-1])
	}
	return nil, fmt.Errorf("cannot look up %s in %s", at.describe(), of.describe())
}
