package expr

import (
	"slices"
	"strconv"
)

// hoister takes the vectors out of an expression, so that what is left can be
// evaluated once for each of their elements.
type hoister struct {
	scope   *Scope
	outer   func(*Node) (*term, error) // compiles what is taken out
	vectors []*term
	inputs  []*Input // which hold one element of each
	err     error
}

// treatment says what a hoister does with an argument.
type treatment uint8

const (
	takeOut treatment = iota
	lookInside
	leave
)

// hoistFrom returns n with its arguments treated as decided. The decision may turn
// on whether one holds a name that is bound within n, and so cannot be taken out.
func (h *hoister) hoistFrom(n *Node, bound []string, decide func(arg *Node, holdsBound bool) treatment) *Node {
	return n.withArgs(func(i int, arg *Node) *Node {
		inner := bound
		if n.Bound() != "" && i < 2 {
			inner = append(slices.Clip(bound), n.Bound())
		} else if n.Op == Call && (n.Name == "map" || n.Name == "filter") && i == 1 {
			inner = append(slices.Clip(bound), "#")
		}
		switch decide(arg, slices.ContainsFunc(inner, arg.Holds)) {
		case takeOut:
			return h.hoist(arg)
		case lookInside:
			return h.hoistFrom(arg, inner, decide)
		}
		return arg
	})
}

// hoist returns a name that stands for one element of n at a time. The caller
// must forget the name.
func (h *hoister) hoist(n *Node) *Node {
	s := h.scope
	t, err := h.outer(n)
	if err != nil {
		if h.err == nil {
			h.err = err
		}
		return n
	}
	if t.words != nil {
		return n
	}
	if t.list {
		i := slices.Index(h.vectors, t)
		if i < 0 {
			i, h.vectors, h.inputs = len(h.vectors), append(h.vectors, t), append(h.inputs, s.newInput(1, false))
			h.inputs[i].term.meaning = t.meaning
		}
		t = h.inputs[i].term
	}
	// The name reads as n does in messages, and no user's name can hide it.
	name := n.String() + "\x00" + strconv.Itoa(t.id)
	s.bind(name, t)
	return &Node{Op: Name, Name: name}
}

// repeat returns the term that evaluates body for each element of the vectors.
func (h *hoister) repeat(body *term) (*term, error) {
	if len(h.vectors) == 0 {
		return body, nil
	}
	s := h.scope
	t, err := s.along(h.vectors, func(dst []float64, args []operand) {
		fault := s.fault
		for i := range dst {
			for j, in := range h.inputs {
				in.SetNumber(args[j].at(i))
			}
			var err error
			if dst[i], err = (Formula{body}).Number(); err != nil {
				if dst[i] = nan; fault == nil {
					fault = ofElements(err)
				}
			}
		}
		s.fault = fault
	})
	if err != nil {
		return nil, err
	}
	t.meaning = body.meaning
	// To the survey of an outer integral, this is an inner one.
	t.args, t.own = append(slices.Clip(h.vectors), body), h.inputs
	t.dependOn(t.args)
	return t, t.fold()
}
