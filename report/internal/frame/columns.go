package frame

import (
	"fmt"
	"math"
	"slices"
	"unicode"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Column is something that tells rows apart: a factor, or the method, target,
// measure or level.
type Column struct {
	Name  string
	Label pivot.Text
	Of    func(*measures.Row) Level
}

// Level is the value of a column in a row.
type Level struct {
	Text   string // as in summary.csv; equal levels have equal texts
	Label  pivot.Text
	Number float64 // NaN if it is not numeric
	Named  bool    // whether the label speaks for itself, without the column's
	// Rank orders levels as the spec does. A level of a tied factor may have
	// several, of which the least counts.
	Rank int
}

// Describe returns a level's label, after the column's if it needs that: "n = 50".
func (c Column) Describe(l Level) pivot.Text {
	if l.Named || l.Text == "" {
		return l.Label
	}
	return pivot.Join(c.Label, pivot.Plain(" = "), l.Label)
}

func labelOf(l spec.Label) pivot.Text { return pivot.Text{Plain: l.Text, LaTeX: l.LaTeX} }

// Columns returns the factors, then method, target, measure and level.
func (f *Frame) Columns() []Column {
	var columns []Column
	for i, factor := range f.Factors {
		label := labelOf(factor.Label)
		if text := label.Plain; label.LaTeX == "" && len(text) == 1 && unicode.IsLetter(rune(text[0])) {
			label.LaTeX = "$" + text + "$"
		}
		columns = append(columns, Column{factor.Name, label, func(row *measures.Row) Level {
			l := &factor.Levels[f.Level(row.Scenario, i)]
			return Level{l.Text, labelOf(l.Label), l.Number, l.Named, f.Position(row.Scenario, i)}
		}})
	}
	return append(columns, f.MethodColumn(), f.TargetColumn(), f.MeasureColumn(), f.LevelColumn())
}

// Find returns the columns with the given names.
func (f *Frame) Find(names ...string) ([]Column, error) {
	all := f.Columns()
	found := make([]Column, len(names))
	for i, name := range names {
		j := slices.IndexFunc(all, func(c Column) bool { return c.Name == name })
		if j < 0 {
			return nil, fmt.Errorf("unknown column %q%s", name, english.Hint(name, NamesOf(all)))
		}
		found[i] = all[j]
	}
	return found, nil
}

// NamesOf returns the names of the columns.
func NamesOf(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

// Varies reports whether the column has more than one level in the frame.
func (f *Frame) Varies(c Column) bool {
	for i := 1; i < len(f.Rows); i++ {
		if c.Of(&f.Rows[i]).Text != c.Of(&f.Rows[0]).Text {
			return true
		}
	}
	return false
}

// MethodColumn returns the column of methods.
func (f *Frame) MethodColumn() Column {
	levels := map[string]Level{}
	for i, m := range append(slices.Clip(f.Methods), spec.Method{Name: measures.DataMethod, Label: spec.Label{Text: measures.DataMethod}}) {
		if _, taken := levels[m.Name]; !taken {
			levels[m.Name] = Level{m.Name, labelOf(m.Label), math.NaN(), true, i}
		}
	}
	return Column{"method", pivot.Plain("Method"), func(row *measures.Row) Level { return levels[row.Method] }}
}

// TargetColumn returns the column of targets, which is labelled t if they are all times.
func (f *Frame) TargetColumn() Column {
	timed, untimed, ranks := false, false, map[string]int{}
	for i := range f.Rows {
		row := &f.Rows[i]
		if _, seen := ranks[row.Target]; !seen {
			ranks[row.Target] = len(ranks)
			timed, untimed = timed || !math.IsNaN(row.Time), untimed || math.IsNaN(row.Time) && row.Target != ""
		}
	}
	label := pivot.Plain("Target")
	if timed && !untimed {
		label = pivot.Text{Plain: "t", LaTeX: "$t$"}
	}
	return Column{"target", label, func(row *measures.Row) Level {
		return Level{row.Target, pivot.Plain(row.Target), row.Time, math.IsNaN(row.Time), ranks[row.Target]}
	}}
}

// MeasureColumn returns the column of measures and facts.
func (f *Frame) MeasureColumn() Column {
	levels := map[string]Level{}
	levelOf := func(name string) Level {
		if l, seen := levels[name]; seen {
			return l
		}
		return Level{name, pivot.Plain(MeasureLabel(name)), math.NaN(), true, len(levels)}
	}
	// Those that the user has named come first, and facts and further numbers last.
	for _, name := range f.measureOrder {
		levels[name] = levelOf(name)
	}
	for _, m := range measures.All() {
		levels[m.Name] = levelOf(m.Name)
	}
	return Column{"measure", pivot.Plain("Measure"), func(row *measures.Row) Level { return levelOf(row.Measure) }}
}

// LevelColumn returns the column of alphas and confidences.
func (f *Frame) LevelColumn() Column {
	label, levels := "α", map[float64]Level{}
	for i := range f.Rows {
		row := &f.Rows[i]
		if math.IsNaN(row.Level) {
			continue
		}
		if MeasureOf(row).Level == measures.ConfidenceLevel {
			label = "Level"
		}
		if _, seen := levels[row.Level]; !seen {
			text := sim.NumberValue(row.Level).String()
			levels[row.Level] = Level{text, pivot.Plain(text), row.Level, false, len(levels)}
		}
	}
	return Column{"level", pivot.Plain(label), func(row *measures.Row) Level {
		if math.IsNaN(row.Level) {
			return Level{Number: row.Level, Rank: -1}
		}
		return levels[row.Level]
	}}
}
