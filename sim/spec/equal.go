package spec

import (
	"fmt"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
)

const useIn = "to test for one of several values, write x in [1, 2] or x in 1..5"

// compare evaluates ==, != and in, which also take text, tables and lists of them.
//
// A list is compared element by element. Two lists, or a level and its name, are
// also equal or not as wholes, which is the answer wherever just one is needed.
func (s *scope) compare(e *expr.Node, signature expr.Signature, a, b *node) (*node, error) {
	left, err := s.elements(a)
	if err != nil {
		return nil, err
	}
	right, err := s.elements(b)
	if err != nil {
		return nil, err
	}
	all := slices.Concat(left, right)
	if slices.ContainsFunc(all, varies) {
		return s.residual(e, []*node{a, b})
	}
	aList, bList := a.form == sim.ListForm, b.form == sim.ListForm
	numeric := !slices.ContainsFunc(all, func(n *node) bool { return !n.isNumber() })
	along := func() (*node, error) {
		if numeric {
			return s.compute(e, signature, []*node{a, b})
		}
		return s.compareEach(e.Name, aList || bList && e.Name != "in", left, right)
	}
	if e.Name == "in" {
		if aList && !numeric && (a.name != "" || slices.ContainsFunc(right, func(n *node) bool { return n.items != nil })) {
			return s.compareEach(e.Name, false, []*node{a}, right)
		}
		return along()
	}
	if asWholes := aList && (bList || a.name != "") || bList && b.name != ""; !asWholes {
		return along()
	}
	same, err := s.equal(a, b)
	return boolean(same == (e.Name == "==")).withAlong(along), err
}

// compareEach compares the elements of two values, of which not all are numbers.
func (s *scope) compareEach(operator string, isList bool, left, right []*node) (*node, error) {
	count := len(left)
	if operator != "in" && count == 1 {
		count = len(right)
	} else if operator != "in" && len(right) != 1 && len(right) != count {
		return nil, fmt.Errorf("cannot combine lists of %d and %d", count, len(right))
	}
	results := make([]*node, count)
	for i := range results {
		candidates, found := right, false
		if operator != "in" {
			candidates = right[i%len(right):][:1]
		}
		if err := s.spend(len(candidates)); err != nil {
			return nil, err
		}
		for j := 0; j < len(candidates) && !found; j++ {
			var err error
			if found, err = s.equal(left[i%len(left)], candidates[j]); err != nil {
				return nil, err
			}
		}
		results[i] = boolean(found == (operator != "!="))
	}
	if !isList {
		return results[0], nil
	}
	return list(results), nil
}

// equal compares values as wholes. A level also equals its name.
func (s *scope) equal(a, b *node) (bool, error) {
	if b.form != sim.TextForm {
		a, b = b, a
	}
	aWhole, bWhole := a.form == sim.ListForm || a.form == sim.TableForm, b.form == sim.ListForm || b.form == sim.TableForm
	switch {
	case aWhole && !bWhole && a.name == "", bWhole && !aWhole && b.name == "":
		return false, fmt.Errorf("cannot compare %s with %s; %s", b.describe(), a.describe(), useIn)
	case b.form == sim.TextForm:
		return a.name != "" && a.name == b.text || a.form == sim.TextForm && a.text == b.text ||
			b.name != "" && a.form == sim.TextForm && a.text == b.name ||
			a.form == sim.NumberForm && a.value().String() == b.text, nil
	case !aWhole && !bWhole:
		return expr.Near(a.number, b.number), nil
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
