package spec

import (
	"fmt"
	"maps"
	"slices"

	"simstudy/sim"
)

// Variation asks for one method in one scenario, with a factor at a value that
// need not be among its levels.
type Variation struct {
	Scenario, Method, Factor int
	Value                    float64
	Seed, Replications       int64
}

// Vary returns a checked study of just that cell, with the standard measures.
// The factor must not be tied to another.
func (s *Study) Vary(v Variation) (*Study, error) {
	varied, factor, c := *s, s.Factors[v.Factor], s.grid.factors[v.Factor]
	for f, other := range s.grid.factors {
		if f != v.Factor && other.axis == c.axis {
			return nil, s.placed(fmt.Errorf("%s is tied to %s; to vary it alone, derive %[2]s from it in [define]", factor.Name, s.Factors[f].Name), -1)
		}
	}
	text := sim.NumberValue(v.Value).String()
	factor.Levels = []Level{{Text: text, Label: Label{Text: text}, Number: v.Value}}
	c.nodes, c.levels = slices.Repeat([]*node{number(v.Value)}, len(c.nodes)), make([]int, len(c.nodes))

	varied.Factors, varied.grid.factors, varied.grid.names = slices.Clone(s.Factors), slices.Clone(s.grid.factors), maps.Clone(s.grid.names)
	varied.Factors[v.Factor], varied.grid.factors[v.Factor], varied.grid.names[factor.Name] = factor, c, c
	varied.grid.kept, varied.Methods = s.grid.kept[v.Scenario:v.Scenario+1], s.Methods[v.Method:v.Method+1]
	varied.Seed, varied.Replications, varied.keep = v.Seed, v.Replications, sim.BoolValue(false)
	varied.varied += fmt.Sprintf("%q %d %d %s;", factor.Name, v.Scenario, v.Method, text)
	varied.TargetMCSE, varied.Reference, varied.Null = nil, -1, nil
	varied.Tables, varied.Plots, varied.Published = nil, nil, nil
	varied.measures, varied.Predefined, varied.OmitAll = nil, nil, false
	return &varied, varied.check()
}
