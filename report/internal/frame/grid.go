package frame

import (
	"slices"
	"sync"

	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Grid gives scenarios and methods their names and labels.
type Grid struct {
	Factors []spec.Factor
	Methods []spec.Method
	// Level and Position are those of [spec.Study].
	Level, Position func(scenario, factor int) int
	// Open reports whether a method's targets are unknown until it has run.
	Open func(scenario int, method string) bool
	// HasTheory reports whether the spec gives a method a theory for a measure.
	HasTheory func(method, measure string) bool

	study  *spec.Study // nil if the results were computed elsewhere
	method map[string]int
	// positions holds, for each list of declared targets that has been needed, a map from names to positions.
	positions sync.Map
}

// GridOf returns the grid of a study.
func GridOf(study *spec.Study) *Grid {
	written, index := study.Written("methods").List(), map[string]int{}
	for m, method := range study.Methods {
		index[method.Name] = m
	}
	return &Grid{
		study: study, method: index,
		HasTheory: func(method, measure string) bool {
			m, found := index[method]
			return found && written[m].Get("theory").Has(measure)
		},
		Factors: study.Factors, Methods: study.Methods, Level: study.Level, Position: study.Position,
		Open: func(scenario int, method string) bool {
			m, found := index[method]
			return found && len(study.Outline(scenario).Targets[m]) == 0
		},
	}
}

// Reference returns the name of the method with which the others are paired, or "".
func (g *Grid) Reference() string {
	if g.study == nil || g.study.Reference < 0 {
		return ""
	}
	return g.Methods[g.study.Reference].Name
}

// Null returns the scenario that gives another its critical values. Without one, that is the scenario itself.
func (g *Grid) Null(scenario int) int {
	if g.study == nil || g.study.Null == nil {
		return scenario
	}
	return g.study.Null[scenario]
}

// MethodIndex returns the position of a row's method in the spec.
func (g *Grid) MethodIndex(row *measures.Row) int { return g.method[row.Method] }

// Outline returns the outline of a row's target, if its method has declared it.
func (g *Grid) Outline(row *measures.Row) (spec.TargetOutline, bool) {
	m, found := g.method[row.Method]
	if !found {
		return spec.TargetOutline{}, false
	}
	targets := g.study.Outline(row.Scenario).Targets[m]
	const few = 8
	if len(targets) <= few {
		if i := slices.IndexFunc(targets, func(t spec.TargetOutline) bool { return t.Name == row.Target }); i >= 0 {
			return targets[i], true
		}
		return spec.TargetOutline{}, false
	}
	positions, known := g.positions.Load(&targets[0])
	if !known {
		byName := make(map[string]int, len(targets))
		for i := range targets {
			byName[targets[i].Name] = i
		}
		positions, _ = g.positions.LoadOrStore(&targets[0], byName)
	}
	if i, found := positions.(map[string]int)[row.Target]; found {
		return targets[i], true
	}
	return spec.TargetOutline{}, false
}

// Cell is a method in a scenario.
type Cell struct {
	Scenario int
	Method   string
}

// CellOf returns the cell that a row belongs to.
func CellOf(row *measures.Row) Cell { return Cell{row.Scenario, row.Method} }
