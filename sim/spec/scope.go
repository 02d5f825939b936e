package spec

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// scope gives names their meaning in one scenario. It serves one goroutine.
type scope struct {
	study *Study
	// combination picks a level of each axis of the grid; it is negative where
	// there is no scenario.
	combination int
	// locals hide the spec's names, the last one first. A free variable is a local
	// whose value is a formula, and whatever is computed from it is a formula too.
	locals []local
	// open makes every unknown name a free variable.
	open bool
	// columns are the free variables that are vectors, with so many rows.
	columns []string
	rows    int
	// decisive makes a comparison with NaN false, and != true. A condition that picks
	// scenarios or rows of a table must say yes or no, even of a row that has no time.
	decisive bool
	memo     map[*node]*node
	active   []*node // being evaluated or resolved, to find cycles
	work     *int
}

type local struct {
	name  string
	value *node
}

func (s *Study) scope(combination int) *scope {
	return &scope{study: s, combination: combination, work: new(int)}
}

// with returns a scope that has more locals.
func (s *scope) with(locals ...local) *scope {
	inner := *s
	inner.locals, inner.active, inner.memo = append(slices.Clip(s.locals), locals...), slices.Clip(s.active), nil
	return &inner
}

func variable(name string) *node {
	return &node{form: sim.FormulaForm, ast: &expr.Node{Op: expr.Name, Name: name}}
}

// free returns a scope in which the names are free variables.
func (s *scope) free(names ...string) *scope {
	locals := make([]local, len(names))
	for i, name := range names {
		locals[i] = local{name, variable(name)}
	}
	return s.with(locals...)
}

// spend bounds the time and memory that nested lists and definitions can take.
func (s *scope) spend(steps int) error {
	if *s.work += steps; *s.work > maxWork {
		return fmt.Errorf("the expressions of this table take over the limit of %d steps", maxWork)
	}
	return nil
}

// defined reports whether the spec gives the name a meaning.
func (s *Study) defined(name string) bool {
	_, factor := s.grid.names[name]
	return factor || s.define[name] != nil
}

func (s *scope) knows(name string) bool {
	_, constant := expr.Constant(name)
	return constant || s.open || s.study.defined(name) || s.isLocal(name)
}

func (s *scope) isLocal(name string) bool {
	return slices.ContainsFunc(s.locals, func(l local) bool { return l.name == name })
}

// read parses a string, and checks its names and the levels that it compares
// factors with: in every branch of a condition, not only the one taken.
func (s *scope) read(n *node) (expression, error) {
	e, err := n.parse()
	if err != nil {
		return e, n.fail(err).always()
	}
	e = s.spelt(n, e)
	for _, name := range e.names {
		if !s.knows(name) {
			return e, n.failf("%w in %.80q", s.unknown(name), n.text).always()
		}
	}
	for _, message := range e.ambiguities {
		s.study.warn(n, message)
	}
	for _, m := range e.matches {
		if texts := s.study.grid.names[m.Name].texts; texts != nil && !texts[m.Text] && !s.isLocal(m.Name) {
			return e, n.failf("%s has no level %q%s", m.Name, m.Text, english.Hint(m.Text, slices.Sorted(maps.Keys(texts)))).always()
		}
	}
	return e, nil
}

// spelt returns the expression of n with the names that are more than plain words
// worked out: those with dots or in backquotes, and the stem of numbered columns.
func (s *scope) spelt(n *node, e expression) expression {
	written := e.ast
	if strings.Contains(n.text, "dot") || slices.ContainsFunc(s.locals, func(l local) bool { return strings.Contains(l.name, ".") }) {
		names := slices.DeleteFunc(slices.Clone(e.names), func(name string) bool { return !s.study.defined(name) })
		for _, l := range s.locals {
			names = append(names, l.name)
		}
		e.ast = e.ast.Join(names)
	}
	if strings.Contains(n.text, "`") {
		e.ast = e.ast.Unquote(func(name string) bool { return s.study.defined(name) || s.isLocal(name) })
	}
	if e.ast != written {
		e.names, e.matches = e.ast.Names(), e.ast.Matches()
	}
	return e
}

func (s *scope) unknown(name string) error {
	known := slices.Clone(s.study.names)
	for _, l := range s.locals {
		if !slices.Contains(known, l.name) {
			known = append(known, l.name)
		}
	}
	return fmt.Errorf("unknown name %q%s", name, english.Hint(name, known))
}

func (s *scope) lookup(name string) (*node, error) {
	for _, l := range slices.Backward(s.locals) {
		if l.name == name {
			return l.value, nil
		}
	}
	if _, ok := s.study.grid.names[name]; ok {
		return s.level(name)
	}
	if d := s.study.define[name]; d != nil {
		d.used.Store(true)
		return s.evaluate(d.node)
	}
	if x, ok := expr.Constant(name); ok {
		return number(x), nil
	}
	if s.open {
		return variable(name), nil
	}
	return nil, s.unknown(name)
}

func (s *scope) level(factor string) (*node, error) {
	if s.combination < 0 {
		return nil, fmt.Errorf("the factor %q cannot be used here, as there is no one scenario; derive values from factors in [define]", factor)
	}
	level := s.study.grid.node(factor, s.combination)
	value, err := s.evaluateOrText(level)
	if err != nil || value == level {
		return value, err
	}
	named := *value
	named.name = level.name
	return &named, nil
}

// evaluate reads a string as an expression, and returns other values as they are.
func (s *scope) evaluate(n *node) (*node, error) {
	if !n.unread() {
		return n, nil
	}
	if value := s.memo[n]; value != nil {
		return value, nil
	}
	e, err := s.read(n)
	if err != nil {
		return nil, err
	}
	if err := s.enter(n); err != nil {
		return nil, err
	}
	value, err := s.eval(e.ast)
	s.leave()
	if err != nil {
		if _, placed := errors.AsType[*Error](err); !placed {
			err = n.fail(err)
		}
		return nil, err
	}
	if len(s.active) > 0 {
		if s.memo == nil {
			s.memo = map[*node]*node{}
		}
		s.memo[n] = value
	}
	return value, nil
}

// evaluateOrText is evaluate for places that do not say what they expect: a
// string that is no expression in known names is text, and so is one without
// names that has no value, such as "t(3)".
func (s *scope) evaluateOrText(n *node) (*node, error) {
	if !n.unread() {
		return n, nil
	}
	e, err := n.parse()
	if err == nil {
		e = s.spelt(n, e)
	}
	closed := *s
	closed.open = false
	if err == nil && !isLabel(e.ast) && !slices.ContainsFunc(e.names, func(name string) bool { return !closed.knows(name) }) &&
		(e.ast.Op != expr.Name || !slices.Contains(s.active, n)) {
		if value, err := s.evaluate(n); err == nil || len(e.names) > 0 {
			return value, err
		}
	}
	return &node{form: sim.TextForm, text: n.text, origin: n}, nil
}

// isLabel reports whether e applies a function of vectors to a bare number, as the
// names of models such as "var(1)" and "lag(2)" seem to.
func isLabel(e *expr.Node) bool {
	if e.Op != expr.Call || len(e.Args) == 0 || e.Args[0].Op != expr.Number {
		return false
	}
	signature, err := expr.SignatureOf(e)
	return err == nil && !signature.Pools() && (signature.Kind() == expr.Summary || signature.Kind() == expr.Transform)
}

func (s *scope) enter(n *node) error {
	if i := slices.Index(s.active, n); i >= 0 {
		return cycle(append(slices.Clone(s.active[i:]), n))
	}
	if len(s.active) > 4*maxDepth {
		return n.failf("definitions refer to each other over the limit of %d deep", 4*maxDepth).always()
	}
	s.active = append(s.active, n)
	return nil
}

func (s *scope) leave() { s.active = s.active[:len(s.active)-1] }

func cycle(nodes []*node) *Error {
	var paths []string
	for _, n := range nodes {
		if n.written != nil {
			paths = append(paths, strings.TrimPrefix(n.path, "define."))
		}
	}
	return nodes[0].failf("definitions form a cycle: %s", strings.Join(paths, " → ")).always()
}
