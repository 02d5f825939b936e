package generators

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// groupNames are the names by which a formula knows the group that it serves:
// its number among the copies of its population, and among all groups.
var groupNames = []string{"copy", "group"}

// byGroup lets the numbers within t be formulas in the groupNames.
func byGroup(t sim.Type) sim.Type {
	t.Implicit = groupNames
	return t
}

// isGroupName reports whether a name that is free in a formula is one of the
// groupNames, and not a covariate of the user's.
func (c *cohort) isGroupName(name string) bool {
	return slices.Contains(groupNames, name) && !c.args.Get("covariates").Has(name)
}

// tellsGroupsApart reports whether any formula within v uses the groupNames.
func (c *cohort) tellsGroupsApart(v sim.Value) bool { return mentions(v, c.isGroupName) }

// mentions reports whether any formula within v uses a name of some kind.
func mentions(v sim.Value, kind func(name string) bool) bool {
	if v.Form() != sim.FormulaForm {
		return slices.ContainsFunc(v.List(), func(part sim.Value) bool { return mentions(part, kind) })
	}
	n, err := expr.Parse(v.Text())
	return err == nil && slices.ContainsFunc(n.Names(), kind)
}

// bind returns v as it is for one group. In its formulas the groupNames and the
// labels of categorical covariates become numbers, and so does a formula that
// then uses no name.
func (c *cohort) bind(v sim.Value, p population) (sim.Value, error) {
	if v.Form() == sim.FormulaForm {
		return c.bindFormula(v, p)
	}
	if v.Form() != sim.ListForm && v.Form() != sim.TableForm {
		return v, nil
	}
	parts := make([]sim.Value, len(v.List()))
	for i, part := range v.List() {
		var err error
		if parts[i], err = c.bind(part, p); err != nil && v.Form() == sim.TableForm {
			return v, sim.At(v.Keys()[i], err)
		} else if err != nil {
			return v, sim.At(strconv.Itoa(i+1), err)
		}
	}
	if v.Form() == sim.TableForm {
		return sim.TableValue(v.Keys(), parts), nil
	}
	return sim.ListValue(parts...), nil
}

func (c *cohort) bindFormula(v sim.Value, p population) (sim.Value, error) {
	n, err := expr.Parse(v.Text())
	if err == nil {
		if n.Op == expr.Name {
			c.warnOfPosition(n.Name)
		}
		n, err = c.substitute(n, p, nil)
	}
	if err != nil {
		return v, err
	}
	bound := sim.FormulaValue(n.String(), v.String())
	if len(n.Names()) > 0 {
		return bound, nil
	}
	f, err := bound.Func()
	if err != nil {
		return v, err
	}
	if x := f(nil); !math.IsNaN(x) {
		return sim.NumberValue(x), nil
	}
	return v, fmt.Errorf("%q is not a number; if it indexes a list, is that long enough?", v)
}

// substitute does the work of bind on one formula. The hidden names are
// variables of integration.
func (c *cohort) substitute(n *expr.Node, p population, hidden []string) (*expr.Node, error) {
	visible := func(n *expr.Node) bool { return n.Op == expr.Name && !slices.Contains(hidden, n.Name) }
	if visible(n) && c.isGroupName(n.Name) {
		return literal(map[string]int{"copy": p.copy, "group": p.group}[n.Name]), nil
	}
	compares := n.Op == expr.Operator && (n.Name == "==" || n.Name == "!=" || n.Name == "in")
	result := *n
	result.Args = slices.Clone(n.Args)
	for i, arg := range n.Args {
		inner := hidden
		if n.Bound() != "" && i < 2 {
			inner = append(slices.Clip(hidden), n.Bound())
		}
		if visible(arg) && n.Op != expr.Index && (!compares || mayBeLabel(n.Args[1-i], c.labels[arg.Name])) {
			c.warnOfPosition(arg.Name)
		}
		var err error
		if compares && visible(n.Args[1-i]) {
			if arg, err = c.numberLabels(n.Args[1-i].Name, arg); err != nil {
				return nil, err
			}
		}
		if result.Args[i], err = c.substitute(arg, p, inner); err != nil {
			return nil, err
		}
	}
	return &result, nil
}

// warnOfPosition warns if a name that is used as a number has labels that are other numbers.
func (c *cohort) warnOfPosition(name string) {
	if labels := c.labels[name]; expr.LabelNumbers(labels) != nil {
		c.warn(expr.PositionWarning(name, labels))
	}
}

// mayBeLabel reports whether n, which a factor is compared with, may be a label that lacks its quotes.
func mayBeLabel(n *expr.Node, labels []string) bool {
	switch n.Op {
	case expr.Number:
		return slices.Contains(expr.LabelNumbers(labels), n.Value)
	case expr.List:
		return slices.ContainsFunc(n.Args, func(element *expr.Node) bool { return mayBeLabel(element, labels) })
	}
	return n.Op != expr.Text
}

// numberLabels replaces a label of the named variable, or those in a list, by its number.
func (c *cohort) numberLabels(name string, n *expr.Node) (*expr.Node, error) {
	labels := c.labels[name]
	switch {
	case labels == nil:
	case n.Op == expr.Text:
		if i := slices.Index(labels, n.Name); i >= 0 {
			return literal(i + 1), nil
		}
		return nil, fmt.Errorf("no %s is labelled %.60q%s", name, n.Name, english.Hint(n.Name, labels))
	case n.Op == expr.Number && (n.Value < 1 || n.Value > float64(len(labels))):
		return nil, fmt.Errorf("there is no %s %v: they are numbered from 1 to %d, and a label goes in quotes", name, n, len(labels))
	case n.Op == expr.List:
		list, fault := &expr.Node{Op: expr.List}, error(nil)
		for _, element := range n.Args {
			numbered, err := c.numberLabels(name, element)
			list.Args, fault = append(list.Args, numbered), cmp.Or(fault, err)
		}
		return list, fault
	}
	return n, nil
}

func literal(i int) *expr.Node { return &expr.Node{Op: expr.Number, Value: float64(i)} }
