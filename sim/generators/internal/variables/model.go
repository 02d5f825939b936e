package variables

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"simstudy/internal/text/english"
	"simstudy/sim"
)

// model is a declared table.
type model struct {
	levels    []level
	columns   []*column // the units' numbers, and then the variables as they are written
	named     map[string]*column
	constants []*constant
	formulas  []*formula // all that the model holds, each at its id
	warnings  []string
	roles
}

// level is one of the nested kinds of unit.
type level struct {
	name    string
	size    *formula  // the number of units in each of the level before; nil for the data set
	number  *column   // nil for the data set and for plain rows
	columns []*column // those with one value for each unit, in the order in which they are drawn
}

// column is a variable, one of its copies, or the number of a unit.
type column struct {
	name, variable string // they differ for a copy
	copy           int    // from 1, or 0 if the variable has no copies
	id, level      int
	path           place
	labels         []string // of a factor
	hidden         bool

	// A variable has one of these three.
	formula    *formula
	law        *law
	assignment *assignment

	copula  *copula
	missing *formula
	counts  numbering
}

// numbering says how a column that is no variable counts units.
type numbering uint8

const withinParent numbering = 1

// place is the path to a parameter of the generator.
type place []string

func (p place) in(keys ...string) place { return slices.Concat(p, keys) }

func (p place) element(i int) place { return p.in(strconv.Itoa(i + 1)) }

// wrap ties an error, which may be nil, to the place.
func (p place) wrap(err error) error {
	for _, key := range slices.Backward(p) {
		err = sim.At(key, err)
	}
	return err
}

func (p place) errorf(format string, args ...any) error { return p.wrap(fmt.Errorf(format, args...)) }

func prepare(args sim.Value) (*sim.Source, error) {
	m := &model{named: map[string]*column{}}
	steps := []func(sim.Value) error{
		m.nameUnits, m.nameVariables, m.nameConstants, m.readVariables, m.readSizes, m.readMissing,
		m.readCopulas, m.readHidden, m.solve,
	}
	for _, step := range steps {
		if err := step(args); err != nil {
			return nil, err
		}
	}
	return m.source(args)
}

func (m *model) rowLevel() int { return len(m.levels) - 1 }

var identifier = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`)

// checkName refuses a name that formulas cannot use, or that has a meaning already.
func (m *model) checkName(name string, at place) error {
	switch other := m.named[name]; {
	case !identifier.MatchString(name):
		return at.errorf("the name %.60q must be made of letters, digits and underscores, and begin with a letter", name)
	case other == nil:
		return nil
	case other.copy > 0:
		return at.errorf("%s is also the name of a copy of %s", name, other.variable)
	default:
		return at.errorf("%s is also the name of a unit or a variable", name)
	}
}

func (m *model) add(c *column) error {
	if err := m.checkName(c.name, c.path); err != nil {
		return err
	}
	if len(m.named) == maxColumns {
		return c.path.errorf("the data have over the limit of %s columns", english.Count(maxColumns))
	}
	m.enter(c)
	m.named[c.name] = c
	return nil
}

func (m *model) enter(c *column) { c.id, m.columns = len(m.columns), append(m.columns, c) }

const wholeData = "dataset"

func (m *model) nameUnits(args sim.Value) error {
	m.levels = []level{{name: wholeData}}
	units := args.Get("units").List()
	switch {
	case args.Has("n") && units != nil:
		return sim.At("n", errors.New("give n or units, not both; each level of units has an n of its own"))
	case args.Has("n"):
		m.levels = append(m.levels, level{name: "row"})
	case units == nil:
		return errors.New(`"n" is missing: the number of rows; or give units, as in units = [{ name = "school", n = 20 }, ...]`)
	case len(units) > maxLevels:
		return place{"units"}.errorf("there are over the limit of %d levels", maxLevels)
	}
	for i, unit := range units {
		name, at := unit.Get("name").Text(), place{"units"}.element(i).in("name")
		if name == wholeData {
			return at.errorf("per = %q means the whole data set; give the unit another name", name)
		}
		c := &column{name: name, variable: name, level: i + 1, path: at, counts: withinParent}
		if err := m.add(c); err != nil {
			return err
		}
		l := level{name: name, number: c, columns: []*column{c}}
		m.levels = append(m.levels, l)
	}
	return nil
}

func (m *model) nameVariables(args sim.Value) error {
	variables := args.Get("variables")
	for i, name := range variables.Keys() {
		v, at := variables.List()[i], place{"variables", name}
		if err := fixed(v, at, "copies", "ratio", "block", "correlation", "assign"); err != nil {
			return err
		}
		if !v.Has("copies") {
			if err := m.add(&column{name: name, variable: name, path: at}); err != nil {
				return err
			}
		}
		for k := 1; k <= v.Get("copies").Int(); k++ {
			if err := m.add(&column{name: name + strconv.Itoa(k), variable: name, copy: k, path: at}); err != nil {
				return err
			}
		}
	}
	return nil
}

// fixed refuses formulas in the data under some keys of a table.
func fixed(table sim.Value, at place, keys ...string) error {
	for _, key := range keys {
		if holdsFormula(table.Get(key)) {
			return at.in(key).errorf("this cannot depend on the variables%s", renameHint)
		}
	}
	return nil
}

const renameHint = "; if a factor or definition of the same name is meant, rename one of the two"

func holdsFormula(v sim.Value) bool {
	return v.Form() == sim.FormulaForm || slices.ContainsFunc(v.List(), holdsFormula)
}

func (m *model) readVariables(args sim.Value) error {
	var previous *column
	for _, c := range m.columns {
		if c.counts != 0 {
			continue
		}
		if err := m.readVariable(c, args.Get("variables").Get(c.variable), previous); err != nil {
			return err
		}
		m.levels[c.level].columns, previous = append(m.levels[c.level].columns, c), c
	}
	return nil
}

func (m *model) readVariable(c *column, v sim.Value, previous *column) (err error) {
	if v.Form() != sim.TableForm {
		return m.readFormula(c, v, c.path, natural)
	}
	if c.level, err = m.levelOf(v, c.path); err != nil {
		return err
	}
	if v.Has("dist") {
		if c.copy > 1 && !previous.law.byCopy {
			c.law = previous.law
		} else if c.law, err = m.newLaw(c, v); err != nil {
			return err
		}
		c.labels = c.law.model.Levels()
		return nil
	}
	kind, alien := "assign", []string{"formula", "levels", "correlation", "scale"}
	if !v.Has(kind) {
		kind, alien = "formula", []string{"ratio", "strata", "block", "correlation", "scale"}
	}
	if !v.Has(kind) {
		return c.path.errorf(`a variable needs dist, assign or formula, as in { dist = "normal" }`)
	}
	if i := slices.IndexFunc(alien, v.Has); i >= 0 {
		return c.path.in(alien[i]).errorf("this does not go with %s", kind)
	}
	if kind == "assign" {
		c.assignment, err = m.newAssignment(c, v)
		return err
	}
	level := c.level
	if !v.Has("per") && !v.Has("missing") {
		level = natural
	}
	if err := m.readFormula(c, v.Get(kind), c.path.in(kind), level); err != nil || !v.Has("levels") {
		return err
	}
	c.labels = nil
	for _, label := range v.Get("levels").List() {
		if slices.Contains(c.labels, label.Text()) {
			return c.path.in("levels").errorf("two are called %q", label.Text())
		}
		c.labels = append(c.labels, label.Text())
	}
	return nil
}

func (m *model) readFormula(c *column, v sim.Value, at place, level int) (err error) {
	if c.formula, err = m.newFormula(v, use{at: at, by: c, level: level, factor: true}); err == nil {
		c.level, c.labels = c.formula.level, c.formula.labels
	}
	return err
}

func (m *model) levelOf(v sim.Value, at place) (int, error) {
	if !v.Has("per") {
		return m.rowLevel(), nil
	}
	var names []string
	for _, l := range m.levels {
		names = append(names, l.name)
	}
	per := v.Get("per").Text()
	if i := slices.Index(names, per); i >= 0 {
		return i, nil
	}
	return 0, at.in("per").errorf("unknown unit %.60q%s", per, english.Hint(per, names))
}

func (m *model) readSizes(args sim.Value) (err error) {
	for i := 1; i < len(m.levels) && err == nil; i++ {
		v, at := args.Get("n"), place{"n"}
		if args.Has("units") {
			v, at = args.Get("units").List()[i-1].Get("n"), place{"units"}.element(i-1).in("n")
		}
		if v.Form() == sim.NumberForm && v.Float() == 0 {
			return at.errorf("there are no rows: n must be at least 1")
		}
		m.levels[i].size, err = m.newFormula(v, use{at: at, level: i - 1, sizes: true})
	}
	return err
}

// readMissing comes after all variables, since which values go missing may depend on any.
func (m *model) readMissing(args sim.Value) (err error) {
	for _, c := range m.columns {
		v := args.Get("variables").Get(c.variable).Get("missing")
		if c.counts != 0 || v.Form() == sim.Unset || v.Form() == sim.NumberForm && v.Float() == 0 {
			continue
		}
		if c.missing, err = m.newFormula(v, use{at: c.path.in("missing"), by: c, level: c.level, late: true}); err != nil {
			return err
		}
	}
	return nil
}

// find returns the column of a name, or all the copies of a variable.
func (m *model) find(name string, args sim.Value) ([]*column, error) {
	var found []*column
	var known []string
	for _, c := range m.columns {
		if c.name == name || c.variable == name {
			found = append(found, c)
		}
		if known = append(known, c.name); c.copy == 1 {
			known = append(known, c.variable)
		}
	}
	if found == nil && !args.Get("variables").Has(name) {
		return nil, fmt.Errorf("unknown variable %.60q%s", name, english.Hint(name, known))
	}
	return found, nil
}

func (m *model) readHidden(args sim.Value) error {
	for i, name := range args.Get("hide").List() {
		columns, err := m.find(name.Text(), args)
		if err != nil {
			return place{"hide"}.element(i).wrap(err)
		}
		for _, c := range columns {
			c.hidden = true
		}
	}
	for i := 2; i < m.rowLevel(); i++ {
		if inner, outer := m.levels[i].number, m.levels[i-1].number; outer.hidden && !inner.hidden {
			return place{"hide"}.errorf("without %s, methods could not tell one %s from another of the same number; "+
				"hide both or neither",
				outer.name, inner.name)
		}
	}
	return nil
}

func (m *model) warn(warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(m.warnings, w) {
			m.warnings = append(m.warnings, w)
		}
	}
}
