package spec

import (
	"slices"

	"simstudy/sim"
)

func (s *Study) readDefine(table *node) error {
	if table == nil {
		return nil
	}
	s.define, s.names = map[string]*definition{}, slices.Clone(table.keys)
	for i, name := range table.keys {
		s.define[name] = &definition{node: table.items[i]}
	}
	// Cycles through tables show only when they are used, since a string in a
	// table may be text.
	done, path := map[*node]bool{}, s.scope(-1)
	var visit func(n *node) error
	visit = func(n *node) error {
		if done[n] || !n.unread() {
			return nil
		}
		e, err := n.parse()
		if err != nil {
			return n.fail(err)
		}
		if err := path.enter(n); err != nil {
			return err
		}
		defer path.leave()
		for _, name := range e.names {
			if d := s.define[name]; d != nil {
				if err := visit(d.node); err != nil {
					return err
				}
			}
		}
		done[n] = true
		return nil
	}
	for _, n := range table.items {
		if err := visit(n); err != nil {
			return err
		}
	}
	return nil
}

// checkUnused looks for unknown names in the definitions that no scenario has used.
func (s *Study) checkUnused(table *node) error {
	if table == nil {
		return nil
	}
	first, err := s.Scenario(0)
	if err != nil || first.Source.Shape.Kind == sim.Unknown { // whose columns may have any names
		return err
	}
	variables := []string{"t", "n", "copy", "estimate", "se", "statistic", "p", "lower", "upper", "truth", "alpha", "theory"}
	known := s.scope(-1).free(slices.Concat(summaryColumns, sim.Shape{}.Columns(), first.Source.Shape.Columns(), variables)...)
	for i, n := range table.items {
		if s.define[table.keys[i]].used.Load() || !n.unread() {
			continue
		}
		e, err := n.parse()
		if err != nil {
			continue // it is text
		}
		for _, name := range known.spelt(n, e).names {
			if !known.knows(name) {
				return n.failf("%w in %.80q", s.scope(-1).unknown(name), n.text)
			}
		}
	}
	return nil
}
