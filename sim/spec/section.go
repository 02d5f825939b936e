package spec

import (
	"slices"

	"simstudy/sim"
)

// Section is a table of the spec that another package gives its meaning, such
// as [tables.X]. Its errors are of type [*Error].
type Section struct {
	Name  string
	study *Study
	node  *node
}

// Has reports whether the section has the key.
func (s *Section) Has(key string) bool { return s.node.get(key) != nil }

// Resolve checks the section against a table type. Its expressions may use
// definitions, but not factors. Declare a key that is to be read by
// [Section.Expression] as text, and one for [Section.Matching] in ignore.
func (s *Section) Resolve(t sim.Type, ignore ...string) (sim.Value, error) {
	r, err := resolver{scope: s.study.scope(-1)}.resolve(s.node.without(ignore...), s.node, t)
	return r.value, s.study.placed(err, -1)
}

// Locate gives err the file, line and key of the section, or of the key within
// it that [sim.At] names. It returns nil if err is nil.
func (s *Section) Locate(err error) error {
	return s.study.placed(s.study.scope(-1).locate(s.node, err), -1)
}

// Expression is an expression about a row of results. It is safe for concurrent use.
type Expression struct {
	study   *Study
	node    *node
	columns []string
}

// Expression reads the key as an expression in the factors, the definitions
// and the given columns; the spec's names win. It returns nil if there is no
// such key.
func (s *Section) Expression(key string, columns ...string) (*Expression, error) {
	n := s.node.get(key)
	if n == nil {
		return nil, nil
	}
	if n.unread() {
		if _, err := s.study.scope(-1).free(columns...).read(n); err != nil {
			return nil, s.study.placed(err, -1)
		}
	}
	return &Expression{s.study, n, columns}, nil
}

// CheckTexts calls check for each text in quotes that the expression compares a
// column with, as in method == "R1", and gives the first error its place.
func (e *Expression) CheckTexts(check func(column, text string) error) error {
	if !e.node.unread() {
		return nil
	}
	parsed, _ := e.node.parse()
	for _, m := range parsed.matches {
		if e.study.defined(m.Name) {
			continue
		}
		if err := check(m.Name, m.Text); err != nil {
			return e.study.placed(e.node.fail(err), -1)
		}
	}
	return nil
}

// Eval evaluates the expression in a scenario, with a value for each column,
// and checks the result against t. Text that spells a number equals that number.
func (e *Expression) Eval(scenario int, columns []sim.Value, t sim.Type) (sim.Value, error) {
	scope := e.study.scope(int(e.study.grid.kept[scenario]))
	scope.decisive = true
	for i, name := range e.columns {
		if !e.study.defined(name) {
			scope.locals = append(scope.locals, local{name, fromValue(columns[i])})
		}
	}
	r, err := resolver{scope: scope}.resolve(e.node, e.node, t)
	return r.value, e.study.placed(err, scenario)
}

// Matching reads a key such as null = { shift = 0 }. For each scenario it
// returns the one that has those levels and is otherwise the same. The levels
// may be expressions in the first scenario's factors. It returns nil if there
// is no such key.
func (s *Section) Matching(key string) ([]int, error) {
	n := s.node.get(key)
	if n == nil {
		return nil, nil
	}
	var names []string
	for _, factor := range s.study.Factors {
		names = append(names, factor.Name)
	}
	if n.form != sim.TableForm || len(n.keys) == 0 {
		return nil, s.study.placed(n.failf("expected the levels of the null scenario, as in { shift = 0 }"), -1)
	}
	if err := checkKeys(n, n, "factor", names); err != nil {
		return nil, s.study.placed(err, -1)
	}
	matches := make([]int, s.study.Len())
	for i := range matches {
		var err error
		if matches[i], err = s.study.match(i, n); err != nil {
			return nil, s.study.placed(err, i)
		}
	}
	return matches, nil
}

func (s *Study) match(scenario int, levels *node) (int, error) {
	g := &s.grid
	combination := int(g.kept[scenario])
	scope := s.scope(combination)
	// wanted holds the level of each factor in the match.
	wanted := make([]int, len(s.Factors))
	for f, factor := range s.Factors {
		wanted[f] = s.Level(scenario, f)
		source := levels.get(factor.Name)
		if source == nil {
			continue
		}
		var named bool
		if wanted[f], named = g.factors[f].index[source.text]; named {
			continue
		}
		value, err := scope.evaluateOrText(source)
		if err != nil {
			return 0, err
		}
		if wanted[f], named = g.factors[f].index[value.value().String()]; named {
			continue
		}
		i := slices.IndexFunc(g.factors[f].nodes, func(level *node) bool {
			level, err := scope.evaluateOrText(level)
			if err != nil {
				return false
			}
			same, _ := scope.equal(level, value) // a level of another form is not the one
			return same
		})
		if i < 0 {
			return 0, source.failf("%s is not a level of %s", value.describe(), factor.Name)
		}
		wanted[f] = g.factors[f].levels[i]
	}
	match, complete := 0, true
	for a, axis := range g.axes {
		position := g.find(a, g.position(a, combination), wanted)
		match, complete = match+position*axis.stride, complete && position >= 0
	}
	i, found := slices.BinarySearch(g.kept, int32(match))
	if !found || !complete {
		return 0, levels.failf("the grid has no scenario with these levels and the others unchanged")
	}
	return i, nil
}

// find returns the position on an axis at which its factors have the wanted
// levels, or -1. It looks from start, which is usually the answer.
func (g *grid) find(axis, start int, wanted []int) int {
positions:
	for step := range g.axes[axis].size {
		position := (start + step) % g.axes[axis].size
		for f, c := range g.factors {
			if c.axis == axis && c.levels[position] != wanted[f] {
				continue positions
			}
		}
		return position
	}
	return -1
}
