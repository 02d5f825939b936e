package spec

import (
	"fmt"
	"maps"
	"slices"

	"simstudy/internal/expr/model"
	"simstudy/sim"
)

// This file finds the factors that change nothing, whose levels would label rows falsely.

// DataDoubts returns those of the [Study.Warnings] that concern every method.
func (s *Study) DataDoubts() []string {
	var messages []string
	for _, d := range s.idle {
		messages = append(messages, d.message)
	}
	return messages
}

// findIdle is given a digest of each scenario's cells.
func (s *Study) findIdle(digests []uint64) {
	s.idle = nil
	used := maps.Clone(s.ofDesign)
	s.reach(s.root.get("methods"), used)
	if len(s.Factors) == 0 {
		return
	}
	axes := s.root.get("grid").without("where")
	for a, axis := range axes.keys {
		var idle, all []string
		for f, factor := range s.Factors {
			if s.grid.factors[f].axis != a {
				continue
			}
			all = append(all, factor.Name)
			// Text that is tied to other factors is there to label them.
			numeric := !slices.ContainsFunc(factor.Levels, func(l Level) bool { return l.Named })
			if !used[factor.Name] && !used[axis] && numeric {
				idle = append(idle, factor.Name)
			}
		}
		unused := !used[axis] && !slices.ContainsFunc(all, func(name string) bool { return used[name] })
		switch {
		case unused:
			idle = all
		case !s.changes(a, digests):
			s.idle = append(s.idle, doubt{axes.items[a], fmt.Sprintf("every level of %s gives the same data and methods, "+
				"so its rows hold the same replicates; "+
				"use it in [data] or a method, under a name that no column or time t hides", axis)})
			continue
		}
		for _, name := range idle {
			remedy := fmt.Sprintf("write %q where its value should go", name)
			if given := s.data.get(name); given != nil {
				remedy = fmt.Sprintf("write %s = %[1]q in [data]", name)
			}
			s.idle = append(s.idle, doubt{axes.items[a], fmt.Sprintf(
				"nothing uses the factor %s, so its levels only label the rows; %s, or remove it", name, remedy)})
		}
	}
}

// reach marks the names that the strings within n use, directly or through definitions and levels.
func (s *Study) reach(n *node, used map[string]bool) {
	for _, item := range n.items {
		s.reach(item, used)
	}
	if n.form != sim.TextForm {
		return
	}
	names := []string{n.text} // a choice may name a factor that no expression could
	if n.unread() {
		e, _ := n.parse()
		if names = append(names, e.names...); e.ast == nil { // it may be a model formula
			names = append(names, model.Mentioned(n.text)...)
		}
	}
	for _, name := range names {
		if used[name] || !s.defined(name) {
			continue
		}
		used[name] = true
		if d := s.define[name]; d != nil {
			s.reach(d.node, used)
		}
		for _, level := range s.grid.names[name].nodes {
			s.reach(level, used)
		}
	}
}

// changes reports whether a step along an axis ever changes a scenario, or can never be taken.
func (s *Study) changes(axis int, digests []uint64) bool {
	stepped := false
	for i, combination := range s.grid.kept {
		if s.grid.position(axis, int(combination)) == 0 {
			continue
		}
		if j, found := slices.BinarySearch(s.grid.kept, combination-int32(s.grid.axes[axis].stride)); found {
			if stepped = true; digests[i] != digests[j] {
				return true
			}
		}
	}
	return !stepped
}
