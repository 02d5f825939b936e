package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// MaxTerms is the most terms that a formula may have.
const MaxTerms = 1000

var errTooManyTerms = fmt.Errorf("the formula has over the limit of %d terms", MaxTerms)

// Formula is a parsed model formula.
type Formula struct {
	Response, Right *Node
	Constants       Constants
}

// Parse reads a formula, which may have been through [Close].
func Parse(text string) (*Formula, error) {
	text, constants, err := Open(text)
	if err != nil {
		return nil, err
	}
	n, err := parse(text)
	switch {
	case err != nil:
		return nil, err
	case !n.isOperator("~") || n.Args[0].isOperator("~"):
		return nil, fmt.Errorf("%.80q is no model formula, which has one ~ after the response, as in y ~ x1 + x2", text)
	}
	return &Formula{n.Args[0], n.Args[1], constants}, nil
}

// Term is a product of variables, given by their rising positions in Terms.Variables.
type Term []int

// Terms is the right side of a formula, multiplied out.
type Terms struct {
	// Variables are in the order of their first mention. Some may be in no term.
	Variables []*Node
	// Terms are in R's order: main effects, then products of two, and so on.
	Terms     []Term
	Intercept bool
	// These are the arguments of offset(), strata() and cluster().
	Offsets, Strata, Clusters []*Node
	Random                    []Random
}

// Random is a term such as (1 + x | g).
type Random struct {
	*Terms
	Group       *Node
	Independent bool // written with ||
}

// Expand multiplies the formula out, with . for the given columns. As in R, a
// term that is just the response is dropped.
func (f *Formula) Expand(dot []string) (*Terms, error) {
	t, err := expand(f.Right, dot)
	if err != nil {
		return nil, err
	}
	response := f.Response.String()
	t.Terms = slices.DeleteFunc(t.Terms, func(term Term) bool {
		return len(term) == 1 && t.Variables[term[0]].String() == response
	})
	return t, nil
}

// expander turns each part of a formula into a list of distinct terms.
type expander struct {
	out    Terms
	dot    []string
	places map[string]int // of the variables
	work   int
	err    error
}

// place says where in the formula a part stands.
type place struct{ subtracted, multiplied bool }

func expand(right *Node, dot []string) (*Terms, error) {
	e := expander{out: Terms{Intercept: true}, dot: dot, places: map[string]int{}}
	e.out.Terms = e.terms(right, place{})
	slices.SortStableFunc(e.out.Terms, func(a, b Term) int { return len(a) - len(b) })
	return &e.out, e.err
}

func (e *expander) fail(err error) []Term {
	if e.err == nil {
		e.err = err
	}
	return nil
}

func (e *expander) variable(n *Node) Term {
	name := n.String()
	i, known := e.places[name]
	if !known {
		i = len(e.out.Variables)
		e.places[name], e.out.Variables = i, append(e.out.Variables, n)
	}
	return Term{i}
}

func (e *expander) terms(n *Node, at place) []Term {
	switch {
	case e.err != nil:
		return nil
	case n.Kind == Group && n.Args[0].isOperator("|", "||"), n.IsCall("offset", "strata", "cluster"):
		if at != (place{}) {
			return e.fail(fmt.Errorf("%.60s can only be added to the other terms", n))
		}
		return e.fail(e.special(n))
	case n.Kind == Group:
		return e.terms(n.Args[0], at)
	case n.Kind == Number && (n.Value == 0 || n.Value == 1):
		e.out.Intercept = (n.Value == 1) != at.subtracted
		return nil
	case n.Kind == Number || n.Kind == Text || n.Kind == List:
		return e.fail(fmt.Errorf("%.60s is no term; put arithmetic inside I(), and an unusual name in backquotes", n))
	case n.isDot():
		var terms []Term
		for _, name := range e.dot {
			terms = e.add(terms, e.variable(&Node{Kind: Name, Name: name}))
		}
		return terms
	case n.isOperator("|", "||"):
		return e.fail(errors.New("put a random term in parentheses, as in (1 | school), and a condition inside I()"))
	case n.isOperator("+", "-"):
		return e.sum(n, at)
	case n.isOperator(":", "*", "/", "%in%", "^"):
		at.multiplied = true
		return e.product(n, at)
	}
	return []Term{e.variable(n)}
}

func (e *expander) special(n *Node) error {
	if n.Kind == Group {
		bar := n.Args[0]
		terms, err := expand(bar.Args[0], e.dot)
		if err == nil && len(terms.Offsets)+len(terms.Strata)+len(terms.Clusters)+len(terms.Random) > 0 {
			err = fmt.Errorf("in %.60s only plain terms may stand before the bar", n)
		}
		e.out.Random = append(e.out.Random, Random{terms, bar.Args[1], bar.Name == "||"})
		return err
	}
	named := slices.ContainsFunc(n.Keys, func(key string) bool { return key != "" })
	switch {
	case named || len(n.Args) == 0 || len(n.Args) > 1 && n.Name != "strata":
		return fmt.Errorf("cannot read %.60s; write it as %s(x)", n, n.Name)
	case n.Name == "strata":
		e.out.Strata = append(e.out.Strata, n.Args...)
	case n.Name == "cluster":
		e.out.Clusters = append(e.out.Clusters, n.Args[0])
	case !slices.ContainsFunc(e.out.Offsets, func(o *Node) bool { return o.String() == n.Args[0].String() }):
		e.out.Offsets = append(e.out.Offsets, n.Args[0])
	}
	return nil
}

func (e *expander) sum(n *Node, at place) (terms []Term) {
	if len(n.Args) == 2 {
		terms = e.terms(n.Args[0], at)
	}
	last := n.Args[len(n.Args)-1]
	if n.Name == "+" {
		return e.add(terms, e.terms(last, at)...)
	}
	at.subtracted = !at.subtracted
	removed := e.terms(last, at)
	return slices.DeleteFunc(terms, func(t Term) bool { return holds(removed, t) })
}

func (e *expander) product(n *Node, at place) []Term {
	left := e.terms(n.Args[0], at)
	if n.Name == "^" {
		power := n.Args[1]
		if power.Kind != Number || power.Value < 1 || power.Value != math.Trunc(power.Value) {
			return e.fail(fmt.Errorf("^ crosses terms, and needs a whole number; for a power write I(%.60s)", n))
		}
		terms := left
		for range int(min(power.Value, float64(len(left)))) - 1 {
			terms = e.cross(left, terms)
		}
		return terms
	}
	right := e.terms(n.Args[1], at)
	switch n.Name {
	case "*":
		products := e.cross(left, right)
		return e.add(e.add(left, right...), products...)
	case "/":
		return e.add(left, e.cross(together(left), right)...)
	case "%in%":
		return e.cross(left, together(right))
	}
	return e.cross(left, right)
}

// together returns the one product of all variables in the terms, if there are any.
func together(terms []Term) []Term {
	if len(terms) == 0 {
		return nil
	}
	return []Term{union(terms...)}
}

func union(terms ...Term) Term {
	all := slices.Concat(terms...)
	slices.Sort(all)
	return slices.Compact(all)
}

func (e *expander) cross(left, right []Term) (terms []Term) {
	for _, a := range left {
		for _, b := range right {
			if terms = e.add(terms, union(a, b)); e.err != nil {
				return nil
			}
		}
	}
	return terms
}

func holds(terms []Term, t Term) bool {
	return slices.ContainsFunc(terms, func(other Term) bool { return slices.Equal(t, other) })
}

// add appends the terms that are new.
func (e *expander) add(terms []Term, more ...Term) []Term {
	const maxWork = 100 * MaxTerms * MaxTerms
	for _, t := range more {
		if !holds(terms, t) {
			terms = append(terms, t)
		}
		if e.work += len(terms); len(terms) > MaxTerms || e.work > maxWork {
			return e.fail(errTooManyTerms)
		}
	}
	return terms
}

// HasMargin reports whether term i without the variable is empty or lies within an
// earlier term. A factor is then coded by contrasts, and otherwise by all its levels.
func (t *Terms) HasMargin(i, variable int) bool {
	margin := t.Terms[i].Without(variable)
	return len(margin) == 0 || slices.ContainsFunc(t.Terms[:i], func(earlier Term) bool {
		return len(union(earlier, margin)) == len(earlier)
	})
}

// Without returns the product of the other variables.
func (t Term) Without(variable int) Term {
	return slices.DeleteFunc(slices.Clone(t), func(v int) bool { return v == variable })
}
