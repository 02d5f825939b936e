package design

import (
	"fmt"
	"slices"
	"strconv"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// variable is what R calls one: a column of the data, or a function of columns.
type variable struct {
	label   string
	column  int // its position in Plan.columns, or -1 if it has a formula
	formula *expr.Node
	// A factor has levels, or is numbered: it takes them from each data set.
	levels    []string
	numbered  bool
	condition bool // it holds 0 and 1, for the levels FALSE and TRUE
	first     int  // the position, from 0, that the data give the level moved to the front
	// ref, if it is set, is the level that a numbered factor has first.
	ref *float64
	// basis turns the values into width columns.
	basis *expansion
	width int
}

func (v *variable) isFactor() bool { return v.numbered || v.levels != nil }

func (p *Plan) isColumn(name string) bool { return slices.Contains(p.shape.Columns(), name) }

// variable returns the position of the variable n, which it adds if it is new.
func (p *Plan) variable(n *model.Node) (int, error) {
	v := &variable{label: n.String(), width: 1}
	if i := slices.IndexFunc(p.variables, func(old *variable) bool { return old.label == v.label }); i >= 0 {
		return i, nil
	}
	if err := p.read(v, n); err != nil {
		return 0, err
	}
	p.variables = append(p.variables, v)
	return len(p.variables) - 1, nil
}

func (p *Plan) read(v *variable, n *model.Node) error {
	switch {
	case n.IsCall("factor", "as.factor"):
		args, err := arguments(n, 1, "x")
		if err == nil {
			err = p.read(v, args[0])
		}
		if v.numbered = v.levels == nil; err == nil && v.basis != nil {
			err = fmt.Errorf("%s cannot be a factor", args[0])
		}
		return err
	case n.IsCall("relevel"):
		return p.relevel(v, n)
	case n.IsCall("poly", "bs", "ns", "scale"):
		return p.readBasis(v, n)
	case n.IsCall("s", "te", "ordered", "cut", "frailty", "pspline", "tt", "Error", "rcs"):
		return fmt.Errorf("%s() is not available in a formula, which may use factor(), poly(), bs() and ns()", n.Name)
	}
	e, err := p.constants.Expression(n, p.isColumn)
	if err != nil {
		return err
	}
	return p.bind(v, e)
}

func (p *Plan) relevel(v *variable, n *model.Node) error {
	args, err := arguments(n, 2, "x", "ref")
	if err != nil {
		return err
	}
	if err := p.read(v, args[0]); err != nil {
		return err
	}
	ref, err := p.constants.Expression(args[1], p.isColumn)
	switch {
	case err != nil:
		return err
	case !v.isFactor() || v.first != 0 || v.ref != nil || ref.Op != expr.Text:
		return fmt.Errorf(`in %s, give a factor and one of its labels in quotes, `+
			`as in relevel(arm, "placebo") or relevel(factor(dose), "10")`, n)
	case v.numbered:
		x, err := strconv.ParseFloat(ref.Name, 64)
		if v.ref = &x; err != nil || x-x != 0 {
			return fmt.Errorf("%s has no level %q, as its levels are numbers", args[0], ref.Name)
		}
		return nil
	}
	if v.first = slices.Index(v.levels, ref.Name); v.first < 0 {
		return fmt.Errorf("%s has no level %q%s", args[0], ref.Name, english.Hint(ref.Name, v.levels))
	}
	v.levels = slices.Concat([]string{ref.Name}, v.levels[:v.first], v.levels[v.first+1:])
	return nil
}

// bind checks an expression in the data's columns, and makes it the variable's.
func (p *Plan) bind(v *variable, e *expr.Node) error {
	known := p.shape.Columns()
	e = expr.Nesting{Within: p.shape.Within, Rows: p.shape.NumbersRows}.Regroup(e.Join(known))
	for _, name := range e.Names() {
		column, found := p.shape.Variable(name)
		switch {
		case !found && name != "n":
			return fmt.Errorf("the data have no column %q%s", name, english.Hint(name, known))
		case found && p.columnAt(name) < 0:
			p.columns = append(p.columns, column)
		}
	}
	if v.column = -1; e.Op == expr.Name && p.isColumn(e.Name) {
		v.column = p.columnAt(e.Name)
		if levels := p.columns[v.column].Levels; len(levels) > 0 {
			v.levels = levels
		} else if v.condition = p.columns[v.column].Type == "logical"; v.condition {
			v.levels = []string{"FALSE", "TRUE"}
		}
		return nil
	}
	scope, _, _ := p.newScope()
	formula, err := scope.PerRow(e)
	if err != nil {
		return err
	}
	for _, warning := range scope.Warnings {
		if !slices.Contains(p.Warnings, warning) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
	if v.formula, v.levels, v.condition = e, formula.Levels(), formula.IsCondition(); v.condition {
		v.levels = []string{"FALSE", "TRUE"}
	}
	return nil
}

func (p *Plan) columnAt(name string) int {
	return slices.IndexFunc(p.columns, func(c sim.Variable) bool { return c.Name == name })
}

// newScope returns a scope with the number of rows n and the plan's columns.
func (p *Plan) newScope() (scope *expr.Scope, size *expr.Input, columns []*expr.Input) {
	scope = expr.NewVaryingScope(p.shape.N)
	size = scope.Variable("n")
	for _, c := range p.columns {
		columns = append(columns, scope.Column(c.Name, c.Levels...))
	}
	return scope, size, columns
}

// arguments matches those of a call with their names, as R does. The first few are
// required, and the others are nil if they are not given.
func arguments(call *model.Node, required int, names ...string) ([]*model.Node, error) {
	args := make([]*model.Node, len(names))
	for i, key := range call.Keys {
		if key == "" {
			continue
		}
		at := slices.Index(names, key)
		if at < 0 {
			return nil, fmt.Errorf("%s() has no argument %q%s", call.Name, key, english.Hint(key, names))
		}
		if args[at] != nil {
			return nil, fmt.Errorf("%.60s has %s twice", call, key)
		}
		args[at] = call.Args[i]
	}
	for i, key := range call.Keys {
		if key != "" {
			continue
		}
		at := slices.Index(args, nil)
		if at < 0 {
			return nil, fmt.Errorf("%.60s has too many arguments", call)
		}
		args[at] = call.Args[i]
	}
	if at := slices.Index(args[:required], nil); at >= 0 {
		return nil, fmt.Errorf("%.60s lacks the argument %s", call, names[at])
	}
	return args, nil
}
