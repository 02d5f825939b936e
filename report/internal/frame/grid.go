package frame

import (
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
}

// GridOf returns the grid of a study.
func GridOf(study *spec.Study) *Grid {
	written, index := study.Written("methods").List(), map[string]int{}
	for m, method := range study.Methods {
		index[method.Name] = m
	}
	return &Grid{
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

// Cell is a method in a scenario.
type Cell struct {
	Scenario int
	Method   string
}

// CellOf returns the cell that a row belongs to.
func CellOf(row *measures.Row) Cell { return Cell{row.Scenario, row.Method} }
