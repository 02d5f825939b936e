package spec

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// Factor is a column of the summary that the grid varies.
type Factor struct {
	Name   string
	Label  Label
	Levels []Level // distinct, in the order of the spec
}

// Level is one value of a factor.
type Level struct {
	Text  string // as the summary shows it
	Label Label
	// Number is the value of a numeric level, named or not, and otherwise NaN.
	Number float64
	Named  bool
}

// grid is the product of its axes, the last varying fastest. A combination is
// a position in that product.
type grid struct {
	axes    []axis
	names   map[string]column
	factors []column // parallel to Study.Factors
	kept    []int32  // the combination of each scenario, ascending
}

type axis struct{ size, stride int }

// column is what a name means along an axis. Tied factors share an axis.
type column struct {
	axis   int
	nodes  []*node
	levels []int           // the index in Factor.Levels of each node
	index  map[string]int  // the same for each Level.Text
	texts  map[string]bool // that a level may equal: its name, or its value
}

func (g *grid) position(axis, combination int) int {
	return combination / g.axes[axis].stride % g.axes[axis].size
}

func (g *grid) node(name string, combination int) *node {
	c := g.names[name]
	return c.nodes[g.position(c.axis, combination)]
}

// summaryColumns are the columns of the summary that follow the factors.
var summaryColumns = []string{"method", "target", "measure", "level", "value", "mcse", "replications", "failures"}

func (s *Study) readGrid(table *node) error {
	s.grid.names = map[string]column{}
	if table == nil {
		s.grid.kept = []int32{0}
		return nil
	}
	factors := table.without("where")
	if len(factors.keys) == 0 {
		return table.failf("the grid is empty; add a factor such as n = [20, 50], or remove [grid]")
	}
	// Claim the names first, so that using one in a factor's levels gets its own message.
	for _, name := range factors.keys {
		s.grid.names[name] = column{}
	}
	combinations, where := 1.0, table.get("where")
	for i, name := range factors.keys {
		if err := s.readAxis(name, factors.items[i]); err != nil {
			return err
		}
		if combinations *= float64(s.grid.axes[i].size); where == nil && combinations > maxScenarios {
			return table.failf("the factors up to %s make %.0f scenarios, over the limit of 1,000,000", name, combinations)
		}
		if combinations > maxCombinations {
			return table.failf("the factors up to %s make %.0f combinations; the limit is 1,000,000 scenarios, kept by `where` from at most 20,000,000", name, combinations)
		}
	}
	stride := 1
	for i := len(s.grid.axes) - 1; i >= 0; i-- {
		s.grid.axes[i].stride = stride
		stride *= s.grid.axes[i].size
	}
	return s.keepWhere(stride, where)
}

func (s *Study) keepWhere(combinations int, where *node) error {
	for c := range combinations {
		if where != nil {
			scope := s.scope(c)
			scope.decisive = true
			keep, err := resolver{scope: scope}.resolve(where, where, sim.Bool())
			if err != nil {
				return err
			}
			if !keep.value.Bool() {
				continue
			}
		}
		if s.grid.kept = append(s.grid.kept, int32(c)); len(s.grid.kept) > maxScenarios {
			return where.failf("it keeps over the limit of 1,000,000 scenarios")
		}
	}
	if len(s.grid.kept) == 0 {
		return where.failf("it keeps no scenario, so the grid is empty")
	}
	return nil
}

func (s *Study) readAxis(name string, source *node) error {
	levels, err := s.scope(-1).evaluate(source)
	if err != nil {
		return err
	}
	if levels.form != sim.ListForm && levels.form != sim.TableForm {
		levels = list([]*node{levels})
	}
	if len(levels.items) == 0 {
		return source.failf("the factor has no levels, so the grid is empty")
	}
	if where := levels.get("where"); where != nil {
		return where.or(source).failf("here it would be a level of %s; move it above [grid.%[1]s]", name)
	}
	if levels.get("from") != nil && levels.get("to") != nil {
		return source.failf(`a table gives named levels; write a range as %s = "seq(from, to, by)"`, name)
	}
	s.grid.axes = append(s.grid.axes, axis{size: len(levels.items)})
	first := len(s.Factors)
	if levels.form == sim.ListForm && levels.items[0].form == sim.TableForm {
		err = s.addTied(name, source, levels.items)
	} else {
		err = s.addFactor(name, source, levels.items, levels.keys)
	}
	if err != nil {
		return err
	}
	seen := make(map[string]bool, len(levels.items))
	for i, item := range levels.items {
		var shown []string
		for f := first; f < len(s.Factors); f++ {
			shown = append(shown, s.Factors[f].Levels[s.grid.factors[f].levels[i]].Text)
		}
		key := strings.Join(shown, ", ")
		if seen[key] {
			return item.or(source).failf("the level %s is listed twice", key)
		}
		seen[key] = true
	}
	return nil
}

func (s *Study) addTied(name string, source *node, rows []*node) error {
	keys := rows[0].keys
	if len(keys) == 0 {
		return source.failf("a table of tied factors is empty")
	}
	columns := make([][]*node, len(keys))
	for _, row := range rows {
		if row.form != sim.TableForm || len(row.keys) != len(keys) ||
			slices.ContainsFunc(keys, func(key string) bool { return row.get(key) == nil }) {
			return row.or(source).failf("tied factors need the keys %s in every table; for levels that differ in form, name them under [grid.%s]", strings.Join(keys, ", "), name)
		}
		for j, key := range keys {
			columns[j] = append(columns[j], s.tiedValue(row, row.get(key)))
		}
	}
	s.grid.names[name] = column{axis: len(s.grid.axes) - 1, nodes: rows}
	for j, key := range keys {
		if _, taken := s.grid.names[key]; taken && key != name {
			return source.failf("%q is already a factor", key)
		}
		if err := s.addFactor(key, source, columns[j], nil); err != nil {
			return err
		}
	}
	if !slices.Contains(keys, name) {
		return s.claim(name, source)
	}
	return nil
}

// tiedValue works out a field such as k = "2 * n", so that its column shows
// the number. One without names, such as "1/3" or "2-4", is shown as it is written.
func (s *Study) tiedValue(row, field *node) *node {
	if !field.unread() {
		return field
	}
	if e, err := field.parse(); err != nil || len(e.names) == 0 || e.ast.Op == expr.Name && row.get(e.ast.Name) == nil {
		return field
	}
	var siblings []local
	for i, key := range row.keys {
		if !row.items[i].unread() {
			siblings = append(siblings, local{key, row.items[i]})
		}
	}
	if value, err := s.scope(-1).with(siblings...).evaluate(field); err == nil && value.form == sim.NumberForm {
		return value
	}
	return field
}

func (s *Study) claim(name string, source *node) error {
	if s.define[name] != nil {
		return source.failf("%q is both a factor and a name in [define]", name)
	}
	s.names = append(s.names, name)
	return nil
}

func (s *Study) addFactor(name string, source *node, items []*node, names []string) error {
	if slices.Contains(summaryColumns, name) || name == "" {
		return source.failf("a factor cannot be called %q, as summary.csv has these columns of its own: %s", name, strings.Join(summaryColumns, ", "))
	}
	factor, c := Factor{Name: name}, column{axis: len(s.grid.axes) - 1, index: map[string]int{}, texts: map[string]bool{}}
	for i, item := range items {
		level := Level{Number: math.NaN(), Named: names != nil || item.form != sim.NumberForm}
		if names != nil {
			level.Text = names[i]
		} else if err := s.scope(-1).spendOn(item); err != nil {
			return source.fail(err)
		} else {
			level.Text = item.value().String()
		}
		if value, err := s.scope(-1).evaluateOrText(item); err == nil && value.form == sim.NumberForm {
			if level.Number = value.number; math.IsNaN(level.Number) {
				return item.or(source).failf("a level is NaN (not a number)")
			}
		}
		if c.texts[level.Text] = true; item.form == sim.TextForm {
			c.texts[item.text] = true
		}
		if _, ok := c.index[level.Text]; !ok {
			c.index[level.Text], factor.Levels = len(factor.Levels), append(factor.Levels, level)
		}
		if level.Named {
			named := *item
			named.name, item = level.Text, &named
		}
		c.nodes, c.levels = append(c.nodes, item), append(c.levels, c.index[level.Text])
	}
	s.Factors, s.grid.factors, s.grid.names[name] = append(s.Factors, factor), append(s.grid.factors, c), c
	return s.claim(name, source)
}

// spendOn charges for every part of n, however often it is shared.
func (s *scope) spendOn(n *node) error {
	for _, item := range n.items {
		if err := s.spendOn(item); err != nil {
			return err
		}
	}
	return s.spend(1)
}

// Len returns the number of scenarios.
func (s *Study) Len() int { return len(s.grid.kept) }

// Level returns the index in Factors[factor].Levels of a scenario's level.
// Scenarios count from 0, in the order of the grid.
func (s *Study) Level(scenario, factor int) int {
	c := &s.grid.factors[factor]
	return c.levels[s.grid.position(c.axis, int(s.grid.kept[scenario]))]
}

// Position returns the place of a scenario's level in the spec's list. It
// differs from [Study.Level] for tied factors, whose levels may repeat.
func (s *Study) Position(scenario, factor int) int {
	return s.grid.position(s.grid.factors[factor].axis, int(s.grid.kept[scenario]))
}

// Describe returns a scenario's levels as "n=100, k=50".
func (s *Study) Describe(scenario int) string {
	parts := make([]string, len(s.Factors))
	for f, factor := range s.Factors {
		parts[f] = fmt.Sprintf("%s=%s", factor.Name, factor.Levels[s.Level(scenario, f)].Text)
	}
	return strings.Join(parts, ", ")
}
