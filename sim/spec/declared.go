package spec

import (
	"strconv"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// maxDeclared is more names than any generator allows, which will say so itself.
const maxDeclared = 20_000

// declared returns the names that some parameters of a table declare; see
// [sim.Type.NamedBy]. It passes over faults, which resolving them reports.
func (s *scope) declared(table *node, params []sim.Param) (names []string) {
	for _, p := range params {
		source := s.peek(table.get(p.Name))
		if p.Type.Form == sim.MapForm {
			for i, key := range source.keys {
				names = s.appendCopies(names, key, s.peek(source.items[i]).get("copies"))
			}
			continue
		}
		if source.form != sim.ListForm { // a single element stands for a list of one
			source = list([]*node{source})
		}
		for _, entry := range source.items {
			if name := s.peek(entry).get("name"); name != nil {
				names = append(names, name.text)
			}
		}
	}
	return names
}

func (s *scope) appendCopies(names []string, stem string, copies *node) []string {
	if copies = s.peek(copies); copies.form != sim.NumberForm {
		return append(names, stem)
	}
	for i := 1; float64(i) <= expr.Snap(copies.number) && len(names) < maxDeclared; i++ {
		names = append(names, stem+strconv.Itoa(i))
	}
	return names
}

// peek returns the value of n, or an empty node if there is none to be had yet.
func (s *scope) peek(n *node) *node {
	if n != nil {
		if v, err := s.evaluate(n); err == nil {
			return v
		}
	}
	return new(node)
}
