package report

import (
	"context"
	"io"
	"math"
	"strconv"
	"strings"

	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/table"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Groups stands in for the grid of a study, when results were computed elsewhere.
type Groups struct {
	Factors []string
	// Levels holds, for each scenario, its level of each factor.
	Levels [][]string
}

// WriteCSV writes a summary with the columns of summary.csv.
func (g Groups) WriteCSV(ctx context.Context, w io.Writer, summary *measures.Summary) error {
	return frame.WriteSummary(ctx, w, g.frame(summary))
}

// Print writes the tables that a study has when it declares none.
func (g Groups) Print(w io.Writer, summary *measures.Summary) error {
	var blocks []string
	all := g.frame(summary)
	for _, s := range table.Defaults(all, footnote.NewIndex(all, summary.Notes), "the CSV format") {
		blocks = append(blocks, s.Terminal(terminalWidth(w)))
	}
	_, err := io.WriteString(w, strings.Join(blocks, "\n"))
	return err
}

func (g Groups) frame(summary *measures.Summary) *frame.Frame {
	factors, indices := make([]spec.Factor, len(g.Factors)), make([]map[string]int, len(g.Factors))
	for f, name := range g.Factors {
		factors[f], indices[f] = spec.Factor{Name: name, Label: spec.Label{Text: name}}, map[string]int{}
		for _, levels := range g.Levels {
			text := levels[f]
			if _, seen := indices[f][text]; seen {
				continue
			}
			l := spec.Level{Text: text, Label: spec.Label{Text: text}, Number: math.NaN(), Named: true}
			if x, err := strconv.ParseFloat(text, 64); err == nil {
				l.Number, l.Named = x, false
			}
			indices[f][text], factors[f].Levels = len(factors[f].Levels), append(factors[f].Levels, l)
		}
	}
	level := func(scenario, factor int) int { return indices[factor][g.Levels[scenario][factor]] }
	f := &frame.Frame{Grid: &frame.Grid{Factors: factors, Level: level, Position: level}, Rows: summary.Rows}
	seen := map[string]bool{}
	for _, row := range summary.Rows {
		if !seen[row.Method] {
			seen[row.Method], f.Methods = true, append(f.Methods, spec.Method{Name: row.Method, Label: spec.Label{Text: row.Method}})
		}
	}
	return f
}
