package vector

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/internal/expr/formula"
)

// integral compiles integrate(f, s, a, b). The parts of it that do not hold s
// are evaluated first, so they may summarise the data.
func (s *Scope) integral(n *formula.Node) (term, error) {
	if n.Bound() == "" {
		return term{}, errors.New("write an integral as integrate(exp(-s), s, 0, 1)")
	}
	parts := NewScope(0)
	scalar, err := s.hoistArgs(n, nil, parts)
	if err != nil {
		return term{}, err
	}
	f, err := formula.Compile(scalar, parts.names)
	values := make([]float64, len(parts.terms))
	return number(func() float64 {
		for i, part := range parts.terms {
			values[i] = part.eval()[0]
		}
		return f(values)
	}), err
}

// hoistArgs returns n with a new name, bound in parts, for each largest
// expression within it that holds no variable of integration.
func (s *Scope) hoistArgs(n *formula.Node, variables []string, parts *Scope) (*formula.Node, error) {
	rebuilt := *n
	rebuilt.Args = make([]*formula.Node, len(n.Args))
	for i, arg := range n.Args {
		inner := variables
		if n.Bound() != "" && i < 2 {
			inner = append(slices.Clip(variables), n.Bound())
		}
		var err error
		if slices.ContainsFunc(arg.Names(), func(name string) bool { return slices.Contains(inner, name) }) {
			rebuilt.Args[i], err = s.hoistArgs(arg, inner, parts)
		} else {
			rebuilt.Args[i], err = s.hoist(arg, parts)
		}
		if err != nil {
			return nil, err
		}
	}
	return &rebuilt, nil
}

func (s *Scope) hoist(n *formula.Node, parts *Scope) (*formula.Node, error) {
	t, err := s.compile(n)
	if err == nil && t.length != 1 {
		err = fmt.Errorf("%.60s gives %s, but an integral takes single numbers", n, t.count())
	}
	name := fmt.Sprint("#", len(parts.names))
	parts.bind(name, t)
	return &formula.Node{Op: formula.Name, Name: name}, err
}
