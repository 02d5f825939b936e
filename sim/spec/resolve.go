package spec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// resolved is a checked value with its canonical form, by which streams and
// stored work are keyed. That form sorts declared keys and leaves out those at
// their default, so that a new parameter disturbs no old key. It must never change.
type resolved struct {
	value     sim.Value
	canonical string
}

// resolver checks nodes against declared types.
type resolver struct {
	*scope
	shape sim.Shape // whose columns a formula may use
}

func (r resolver) in(s *scope) resolver { return resolver{s, r.shape} }

func scalar(v sim.Value) resolved {
	switch v.Form() {
	case sim.NumberForm:
		return resolved{v, strconv.FormatFloat(v.Float()+0, 'g', -1, 64)}
	case sim.BoolForm:
		return resolved{v, v.String()}
	case sim.TextForm:
		return resolved{v, strconv.Quote(v.Text())}
	}
	return resolved{v, "<" + v.Text() + ">"}
}

// resolve checks n against t. Faults in values that have no place of their own
// are reported at the place of parent.
func (r resolver) resolve(n, parent *node, t sim.Type) (resolved, error) {
	at := n.or(parent)
	// Charging for depth stops a list that holds itself twice over long before a flat one.
	if err := r.spend(1 + len(r.active)/4); err != nil {
		return resolved{}, at.fail(err)
	}
	if family := r.familyNamed(t, n.text); family != nil {
		return resolved{}, at.failf("write it as { %s = %q }, with any parameters of that %s", family.Tag, n.text, family.Noun).always()
	}
	switch t.Form {
	case sim.TextForm:
		return r.text(n, at, t)
	case sim.FileForm:
		return r.file(n, at)
	case sim.FormulaForm:
		if t.Model != 0 {
			return r.model(n, at, t)
		}
	case sim.EitherForm:
		return r.either(n, at, t)
	case sim.FreeForm:
		return r.anything(n, at)
	case sim.MethodForm:
		if r.namesMethod(n) {
			return r.namedMethod(n, at)
		}
	case sim.ListForm:
		if n.form == sim.TextForm && (takesText(t.Of[0], n.text) || t.Of[0].Form == sim.MethodForm && r.namesMethod(n)) {
			return r.list([]*node{n}, at, t.Of[0])
		}
	}
	v, err := r.in(r.variables(t)).evaluate(n)
	if err != nil {
		return resolved{}, err
	}
	switch {
	case t.Form == sim.ListForm && v.form == sim.ListForm:
		return r.within(v, func() (resolved, error) { return r.list(v.items, at, t.Of[0]) })
	case t.Form == sim.ListForm:
		return r.list([]*node{n}, at, t.Of[0])
	case v.form == sim.FormulaForm && (t.Form == sim.FormulaForm || t.Form == sim.NumberForm):
		return r.formula(v, n, at, t)
	case v.form == sim.NumberForm && t.Columns && math.IsInf(v.number, 0): // the end of a one-sided interval
		return scalar(v.value()), nil
	case v.form == sim.NumberForm && t.Form == sim.FormulaForm:
		return checkNumber(v.number, at, sim.Number())
	case v.form == sim.NumberForm && t.Form == sim.NumberForm:
		return checkNumber(v.number, at, t)
	case v.form == sim.BoolForm && n.unread() && t.Form == sim.FormulaForm: // a condition counts as 1 or 0
		return scalar(sim.NumberValue(v.number)), nil
	case v.form == sim.BoolForm && n.unread() && t.Form == sim.NumberForm:
		return checkNumber(v.number, at, t)
	case v.form == sim.BoolForm && t.Form == sim.BoolForm:
		return scalar(v.value()), nil
	case v.form == sim.TableForm && isTable(t):
		return r.within(v, func() (resolved, error) { return r.table(v, v.or(at), t) })
	}
	return resolved{}, r.mismatch(v, at, t)
}

// familyNamed is familyWith for a word that has no other meaning as a value of t.
func (r resolver) familyNamed(t sim.Type, word string) *sim.Family {
	if family := familyWith(t, word); family != nil && !r.in(r.variables(t)).knows(word) && !takesText(t, word) {
		return family
	}
	return nil
}

// familyWith returns the family within t that has a case of that name, or nil.
func familyWith(t sim.Type, name string) *sim.Family {
	if name == "" {
		return nil
	}
	if t.Form == sim.TaggedForm && slices.ContainsFunc(t.Family.Cases, func(c sim.Case) bool { return c.Name == name }) {
		return t.Family
	}
	for _, inner := range t.Of {
		if family := familyWith(inner, name); family != nil {
			return family
		}
	}
	return nil
}

func (r resolver) mismatch(v, at *node, t sim.Type) error {
	if v.origin != nil {
		if _, err := r.in(r.variables(t)).evaluate(v.origin); err != nil {
			return err
		}
	}
	return at.failf("expected %s, got %s", article(t), v.describe())
}

func article(t sim.Type) string {
	switch t.Form {
	case sim.BoolForm, sim.TextForm, sim.EitherForm:
		return t.String()
	case sim.TaggedForm:
		return fmt.Sprintf("a %s, as in { %s = %q, ... }", t, t.Family.Tag, t.Family.Cases[0].Name)
	}
	return "a " + t.String()
}

// within runs f on the contents of n, which must not lead back to n.
func (r resolver) within(n *node, f func() (resolved, error)) (resolved, error) {
	if err := r.enter(n); err != nil {
		return resolved{}, err
	}
	defer r.leave()
	return f()
}

// variables returns the scope in which an expression for t is evaluated.
func (r resolver) variables(t sim.Type) *scope {
	s := r.scope
	for _, inner := range t.Of {
		s = r.in(s).variables(inner)
	}
	if len(t.Variables) > 0 && !t.Columns {
		s = s.free(t.Variables...)
	}
	if t.Columns {
		s = s.free(r.shape.Columns()...)
		for _, name := range append([]string{"n"}, t.Variables...) {
			if !s.study.defined(name) {
				s = s.free(name)
			}
		}
		s.open, s.columns, s.rows = r.shape.Kind == sim.Unknown, r.shape.Columns(), cmp.Or(r.shape.Cells, r.shape.N)
	}
	return s
}

func checkNumber(x float64, at *node, t sim.Type) (resolved, error) {
	if t.Whole {
		x = expr.Snap(x)
	}
	switch {
	case t.Contains(x):
		return scalar(sim.NumberValue(x)), nil
	case t.Whole && x > t.Max && t.Max >= 1e6:
		return resolved{}, at.failf("%v is over the limit of %v", sim.NumberValue(x), sim.NumberValue(t.Max))
	case math.IsNaN(x):
		return resolved{}, at.failf("expected %s, got NaN (not a number)", article(t))
	}
	return resolved{}, at.failf("expected %s, got %v", article(t), sim.NumberValue(x))
}

func (r resolver) formula(v, source, at *node, t sim.Type) (resolved, error) {
	if !t.Columns { // summaries of columns are for the method to judge
		if err := expr.Check(v.ast); err != nil {
			return resolved{}, at.fail(err)
		}
	}
	closed := v.ast.String()
	if source.unread() {
		return scalar(sim.FormulaValue(closed, source.text)), nil
	}
	return scalar(sim.FormulaValue(closed, closed)), nil
}

func takesText(t sim.Type, s string) bool {
	switch t.Form {
	case sim.TextForm:
		return len(t.Choices) == 0 || slices.Contains(t.Choices, s) || english.Nearest(s, t.Choices) != ""
	case sim.FileForm:
		return true
	case sim.EitherForm, sim.ListForm:
		return slices.ContainsFunc(t.Of, func(inner sim.Type) bool { return takesText(inner, s) })
	}
	return false
}

func (r resolver) text(n, at *node, t sim.Type) (resolved, error) {
	if n.form == sim.NumberForm && len(t.Choices) == 0 {
		n = text(n.value().String())
	}
	if n.form != sim.TextForm {
		return resolved{}, at.failf("expected %s, got %s", article(t), n.describe()).always()
	}
	if len(t.Choices) == 0 {
		return scalar(sim.TextValue(n.text)), nil
	}
	i, err := r.choose(n, at, "value", t.Choices)
	if err != nil {
		return resolved{}, err
	}
	return scalar(sim.TextValue(t.Choices[i])), nil
}

// choose finds the text n among the choices. Text that is none of them may
// name a factor whose levels are.
func (r resolver) choose(n, at *node, noun string, choices []string) (int, error) {
	choice := n.text
	if _, factor := r.study.grid.names[choice]; factor && r.combination >= 0 && !slices.Contains(choices, choice) {
		if level := r.study.grid.node(choice, r.combination); level.form == sim.TextForm {
			choice = level.text
		}
	}
	i := slices.Index(choices, choice)
	if i < 0 {
		return 0, at.failf("unknown %s %q%s", noun, choice, english.Hint(choice, choices)).always()
	}
	return i, nil
}

func (r resolver) file(n, at *node) (resolved, error) {
	if n.form != sim.TextForm {
		return resolved{}, at.failf("expected a file name, got %s", n.describe())
	}
	file, err := r.study.files.read(n.text)
	if err != nil {
		return resolved{}, at.fail(err).always()
	}
	return resolved{file, "<" + r.study.files.digest(file) + ">"}, nil
}

func isTable(t sim.Type) bool {
	return t.Form == sim.TableForm || t.Form == sim.MapForm || t.Form == sim.TaggedForm || t.Form == sim.DataForm || t.Form == sim.MethodForm
}

func fits(v *node, t sim.Type) bool {
	switch t.Form {
	case sim.NumberForm, sim.FormulaForm:
		return v.form == sim.NumberForm || v.form == sim.FormulaForm
	case sim.FileForm:
		return v.form == sim.TextForm
	case sim.TaggedForm:
		return v.get(t.Family.Tag) != nil
	case sim.DataForm:
		return v.get("generator") != nil
	case sim.MethodForm:
		return v.get("use") != nil
	case sim.EitherForm:
		return slices.ContainsFunc(t.Of, func(alternative sim.Type) bool { return fits(v, alternative) })
	}
	return t.Form == sim.FreeForm || t.Form == v.form || v.form == sim.TableForm && isTable(t)
}

func (r resolver) either(n, at *node, t sim.Type) (resolved, error) {
	if n.form == sim.TextForm {
		for _, alternative := range t.Of {
			if takesText(alternative, n.text) && (slices.Contains(alternative.Choices, n.text) || !r.study.defined(n.text)) {
				return r.resolve(n, at, alternative)
			}
		}
	}
	v, err := r.in(r.variables(t)).evaluate(n)
	if err != nil {
		return resolved{}, err
	}
	if len(t.Of) == 2 && t.Of[0].Form == sim.FormulaForm && t.Of[1].Form == sim.MapForm && v.form != sim.TableForm {
		return r.resolve(n, at, t.Of[0]) // what is no table of formulas is read as one formula
	}
	for _, match := range []func(sim.Type) bool{
		func(a sim.Type) bool { return fits(v, a) },
		func(a sim.Type) bool { return a.Form == sim.ListForm && fits(v, a.Of[0]) },
		func(a sim.Type) bool { return v.form == sim.TableForm && isTable(a) },
	} {
		if i := slices.IndexFunc(t.Of, match); i >= 0 {
			if v.form == sim.FormulaForm {
				v = n // keep it as it was written
			}
			return r.resolve(v, at, t.Of[i])
		}
	}
	return resolved{}, r.mismatch(v, at, t)
}

func (r resolver) anything(n, at *node) (resolved, error) {
	v := n
	if n.unread() {
		v = text(n.text)
		if e, err := n.parse(); err == nil && slices.ContainsFunc(e.names, r.study.defined) {
			if v, err = r.evaluateOrText(n); err != nil {
				return resolved{}, err
			}
		}
	}
	switch {
	case v.form == sim.TableForm:
		return r.within(v, func() (resolved, error) { return r.mapping(v, at, sim.Free()) })
	case v.form == sim.ListForm && len(v.items) == 0:
		return resolved{sim.ListValue(), "[]"}, nil
	case v.form == sim.ListForm:
		return r.within(v, func() (resolved, error) { return r.list(v.items, at, sim.Free()) })
	}
	return scalar(v.value()), nil
}

func (r resolver) list(items []*node, at *node, element sim.Type) (resolved, error) {
	if len(items) == 0 {
		return resolved{}, at.fail(errors.New("the list is empty"))
	}
	values, canonical := make([]sim.Value, len(items)), make([]string, len(items))
	for i, item := range items {
		e, err := r.resolve(item, at, element)
		if err != nil {
			return resolved{}, err
		}
		values[i], canonical[i] = e.value, e.canonical
		if element.Form == sim.MethodForm { // its name goes into those of targets
			canonical[i] += strconv.Quote(e.value.Get("label").Text())
		}
	}
	return resolved{sim.ListValue(values...), "[" + strings.Join(canonical, ",") + "]"}, nil
}
