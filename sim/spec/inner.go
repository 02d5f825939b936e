package spec

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/sim"
)

// This file reads parameters that are methods.

// methodNamed returns the table that a word stands for where a method is
// expected: an entry of [methods], the one that a factor's level names, or else
// a method of the registry with its defaults. It returns nil if there is none.
func (r resolver) methodNamed(word string) *node {
	methods := r.study.root.get("methods")
	if _, factor := r.study.grid.names[word]; factor && r.combination >= 0 && methods.get(word) == nil {
		if level := r.study.grid.node(word, r.combination); level.form == sim.TextForm {
			word = level.text
		}
	}
	if entry := methods.get(word); entry != nil {
		return entry
	}
	if _, err := r.study.registry.Method(word); err == nil && !r.study.defined(word) {
		return &node{form: sim.TableForm, keys: []string{"use"}, items: []*node{text(word)}}
	}
	return nil
}

// namesMethod reports whether n is to be read as a method's name, and not as an
// expression that gives a table.
func (r resolver) namesMethod(n *node) bool {
	if n.form != sim.TextForm || !n.unread() || r.methodNamed(n.text) != nil {
		return n.form == sim.TextForm
	}
	e, err := n.parse()
	return err != nil || !slices.ContainsFunc(e.names, r.study.defined)
}

// namedMethod resolves a string where a method is expected.
func (r resolver) namedMethod(n, at *node) (resolved, error) {
	table := r.methodNamed(n.text)
	if table == nil {
		var names []string
		for _, m := range r.study.Methods {
			names = append(names, m.Name)
		}
		return resolved{}, at.failf(`no method is called %q%s; name one of [methods], or write a table such as { use = "t-test" }`,
			n.text, english.Hint(n.text, names)).always()
	}
	if i := slices.Index(r.active, table); i >= 0 {
		var names []string
		for _, member := range append(slices.Clone(r.active[i:]), table) {
			if member.written != nil && r.study.root.get("methods").get(strings.TrimPrefix(member.path, "methods.")) == member {
				names = append(names, strings.TrimPrefix(member.path, "methods."))
			}
		}
		return resolved{}, at.failf("methods are built on each other in a cycle: %s", strings.Join(names, " → ")).always()
	}
	m, err := r.within(table, func() (resolved, error) { return r.method(table, table.or(at), methodKeys...) })
	if i := r.study.listed(table); i >= 0 && err == nil {
		name := r.study.root.get("methods").keys[i]
		// A method that is built on several names its targets after them.
		m.value = sim.TableValue(append(slices.Clip(m.value.Keys()), "label"), append(slices.Clip(m.value.List()), sim.TextValue(name)))
	}
	return m, err
}

// listed returns the position of a table in [methods], or -1.
func (s *Study) listed(table *node) int {
	if methods := s.root.get("methods"); methods != nil {
		return slices.Index(methods.items, table)
	}
	return -1
}

// method checks a method's table, and ignores the other keys.
func (r resolver) method(n, at *node, other ...string) (resolved, error) {
	use, err := readTag(n, at, "use", func() []string { return nil })
	if err != nil {
		return resolved{}, err
	}
	m, err := r.study.registry.Method(use.text)
	if err != nil {
		return resolved{}, use.or(at).fail(err).always()
	}
	return r.methodFields(n, at, m, other...)
}

// allParams returns a method's own parameters, and the common ones whose names they leave free.
func allParams(m *sim.Method) []sim.Param {
	return slices.Concat(m.Params, freeParams(m))
}

var commonParams = sim.CommonParams()

func freeParams(m *sim.Method) []sim.Param {
	return slices.DeleteFunc(slices.Clone(commonParams), func(common sim.Param) bool {
		return slices.ContainsFunc(m.Params, func(own sim.Param) bool { return own.Name == common.Name })
	})
}

// methodFields checks a method's table against its parameters. Formulas may use the columns that it derives.
func (r resolver) methodFields(n, at *node, m *sim.Method, other ...string) (resolved, error) {
	if derive := n.get("derive"); derive != nil && slices.Contains(paramNames(freeParams(m)), "derive") {
		derived, err := r.evaluate(derive)
		if err != nil {
			return resolved{}, err
		}
		for _, name := range derived.keys {
			if !slices.Contains(r.shape.Columns(), name) {
				r.shape.Covariates = append(slices.Clip(r.shape.Covariates), name)
			}
		}
	}
	return r.fields(n, at, allParams(m), tag{"use", m.Name}, other...)
}

// version returns what a method's outcome depends on, besides its data and arguments.
func (s *Study) version(m *sim.Method, args sim.Value) string {
	if m.UsesAlpha || args.Get("early_stop").Bool() {
		return fmt.Sprint(m.Version, s.Alpha)
	}
	return strconv.Itoa(m.Version)
}

// sameDraws removes from canonical arguments what must not change a method's random
// numbers: a test that stops early sees the start of the same resamples.
var sameDraws = strings.NewReplacer("early_stop=true,", "", "early_stop=false,", "")

// appendVersions appends the versions of the generators and methods among a method's arguments.
func (s *Study) appendVersions(parts []string, params []sim.Param, args sim.Value) []string {
	for _, p := range params {
		if name := args.Get(p.Name).Get("generator"); p.Type.Form == sim.DataForm && name.Form() != sim.Unset {
			generator, _ := s.registry.Generator(name.Text())
			parts = append(parts, strconv.Itoa(generator.Version))
		}
		if holds(p.Type, func(t sim.Type) bool { return t.Form == sim.MethodForm }) {
			parts = s.appendInnerVersions(parts, args.Get(p.Name))
		}
	}
	return parts
}

func (s *Study) appendInnerVersions(parts []string, v sim.Value) []string {
	if use := v.Get("use"); use.Form() == sim.TextForm {
		if m, err := s.registry.Method(use.Text()); err == nil {
			return s.appendVersions(append(parts, s.version(m, v)), allParams(m), v)
		}
	}
	for _, element := range v.List() {
		parts = s.appendInnerVersions(parts, element)
	}
	return parts
}

// holds reports whether t, or the type of its elements or an alternative, passes the test.
func holds(t sim.Type, test func(sim.Type) bool) bool {
	return test(t) || slices.ContainsFunc(t.Of, func(inner sim.Type) bool { return holds(inner, test) })
}
