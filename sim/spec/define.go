package spec

import (
	"slices"

	"simstudy/internal/expr/formula"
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
	known := s.scope(-1).free(slices.Concat(summaryColumns, sim.Shape{}.Columns(), []string{"t"})...)
	for i, n := range table.items {
		if s.define[table.keys[i]].used.Load() || !n.unread() {
			continue
		}
		e, _ := n.parse()
		for _, name := range e.names {
			if _, constant := formula.Constant(name); !constant && !known.knows(name) {
				return n.failf("%w in %.80q", s.scope(-1).unknown(name), n.text)
			}
		}
	}
	return nil
}
