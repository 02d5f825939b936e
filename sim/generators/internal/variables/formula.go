package variables

import (
	"fmt"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// copyName stands for the number of the copy, in a variable that has copies.
const copyName = "copy"

// formula gives a number for each unit of a level.
type formula struct {
	node      *expr.Node
	written   string
	at        place
	id, level int
	columns   []*column
	constants []*constant
	labels    []string // if it gives a factor
	condition bool
}

// natural is the innermost level of the columns that a formula uses.
const natural = -1

// use says where a formula stands, and so which names it may use.
type use struct {
	at     place
	by     *column // the variable that it belongs to, or nil
	level  int
	late   bool // it is evaluated after every variable has been drawn
	factor bool // it may give a factor, and not only numbers
	sizes  bool // it gives the sizes of the units of its level
}

func parse(v sim.Value) (*expr.Node, error) {
	if v.Form() != sim.FormulaForm {
		return expr.NewNumber(v.Float()), nil
	}
	return expr.Parse(v.Text())
}

func (m *model) newFormula(v sim.Value, u use) (*formula, error) {
	node, err := parse(v)
	if err != nil {
		return nil, u.at.wrap(err)
	}
	return m.addFormula(m.numberCopy(node, u.by), v.String(), u)
}

// rewrite returns n with f applied to each of its arguments.
func rewrite(n *expr.Node, f func(i int, arg *expr.Node) *expr.Node) *expr.Node {
	rewritten := *n
	rewritten.Args = make([]*expr.Node, len(n.Args))
	for i, arg := range n.Args {
		rewritten.Args[i] = f(i, arg)
	}
	return &rewritten
}

// numberCopy puts the column's number among its copies in the place of copyName.
func (m *model) numberCopy(n *expr.Node, c *column) *expr.Node {
	switch {
	case c == nil || c.copy == 0 || m.named[copyName] != nil || m.constant(copyName) != nil || n.Bound() == copyName:
		return n
	case n.Op == expr.Name && n.Name == copyName:
		return expr.NewNumber(float64(c.copy))
	}
	return rewrite(n, func(_ int, arg *expr.Node) *expr.Node { return m.numberCopy(arg, c) })
}

func (m *model) nesting() expr.Nesting { return expr.Nesting{Within: m.within, Rows: m.numbersRows} }

// within returns the name of the units within which a column numbers its own, or "".
func (m *model) within(name string) string {
	switch c := m.named[name]; {
	case c == nil:
	case c.counts != 0 && c.level > 1:
		return m.levels[c.level-1].name
	case c.formula != nil && c.formula.alias() != nil && c.labels == nil && !m.numbersRows(c.formula.alias().name):
		return m.within(c.formula.alias().name)
	}
	return ""
}

// numbersRows reports whether a column numbers the units of the last level.
func (m *model) numbersRows(name string) bool {
	c := m.named[name]
	return c != nil && c.counts != 0 && c.level == len(m.levels)-1
}

func (m *model) addFormula(node *expr.Node, written string, u use) (*formula, error) {
	f := &formula{node: m.nesting().Regroup(node), written: written, at: u.at, id: len(m.formulas), level: max(u.level, 0)}
	scope := expr.NewVaryingScope(1)
	for _, name := range f.node.Names() {
		if k := m.constant(name); k != nil {
			f.constants = append(f.constants, k)
			scope.Variable(name)
			continue
		}
		c, err := m.usable(name, u)
		if err != nil {
			return nil, u.at.wrap(err)
		}
		f.columns, f.level = append(f.columns, c), max(f.level, c.level)
		scope.Column(name, c.labels...)
	}
	if name := f.node.TestedAsItIs(); name != "" {
		return nil, u.at.errorf("is_na(%s) is never true here, as variables see the true values; "+
			`draw a variable that says which are missing, as r = { dist = "bernoulli", ... }, and write missing = "r"`, name)
	}
	compiled, err := scope.PerRow(f.node)
	if err != nil {
		return nil, u.at.wrap(err)
	}
	f.labels, f.condition = compiled.Levels(), compiled.IsCondition()
	if !u.factor && expr.LabelNumbers(f.labels) != nil {
		f.node, f.labels = &expr.Node{Op: expr.Operator, Name: "+", Args: []*expr.Node{f.node, expr.NewNumber(0)}}, nil
	}
	m.warn(scope.Warnings...)
	m.formulas = append(m.formulas, f)
	return f, nil
}

// usable returns the column of a name, if a formula may use it there.
func (m *model) usable(name string, u use) (*column, error) {
	c := m.named[name]
	if c == nil {
		if i := slices.IndexFunc(m.columns, func(c *column) bool { return c.name == name }); i >= 0 {
			c = m.columns[i]
		}
	}
	ordered := u.by != nil && !u.late
	switch {
	case c == nil && name == copyName:
		return nil, fmt.Errorf("%s is the number of the copy, but this variable has no copies", name)
	case c == nil:
		return nil, fmt.Errorf("unknown name %q", name)
	case ordered && c.counts == 0 && c.variable == u.by.variable:
		return nil, fmt.Errorf("%s uses itself%s", u.by.variable, renameHint)
	case ordered && c.id > u.by.id:
		return nil, fmt.Errorf("%s uses %s, which is written after it; a variable can use only those before it",
			u.by.variable, name)
	case u.level == natural || c.level <= u.level:
		return c, nil
	case u.sizes && c.counts != 0:
		return nil, fmt.Errorf("the number of units cannot depend on %s, which numbers them%s", name, renameHint)
	case u.sizes:
		return nil, fmt.Errorf("this is one number per %s, but %s has a value per %s; give it per = %[1]q",
			m.levels[u.level].name, name, m.levels[c.level].name)
	}
	return nil, fmt.Errorf("%s has one value per %s, so it cannot use %s, which has one per %s",
		u.by.variable, m.levels[u.level].name, name, m.levels[c.level].name)
}

// isFixed reports whether the formula is the same number in every data set.
func (f *formula) isFixed() bool { return len(f.columns)+len(f.constants) == 0 }

// alias returns the column that the formula merely names, or nil.
func (f *formula) alias() *column {
	if f.node.Op == expr.Name && len(f.columns) == 1 {
		return f.columns[0]
	}
	return nil
}

// steps counts the operations of an expression.
func steps(n *expr.Node) (count int) {
	for _, arg := range n.Args {
		count += steps(arg)
	}
	return count + min(len(n.Args), 1)
}
