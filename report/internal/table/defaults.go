package table

import (
	"slices"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// The measures of the tables that a study has when it declares none.
var (
	testMeasures      = []string{"rejection", "adjusted_power", "rejection_difference"}
	estimatorMeasures = []string{
		"mean", "bias", "empirical_se", "model_se", "rmse", "coverage", "relative_precision", "coverage_difference", "mse_difference",
	}
)

// These bound the tables that nobody asked for. One that would be too wide, or
// mostly empty, lists its methods and targets down the side.
const (
	maxDefaultScenarios = 2000
	maxDefaultColumns   = 200
)

// standard holds the names of the measures that every study has.
var standard = func() map[string]bool {
	names := map[string]bool{}
	for _, m := range measures.All() {
		names[m.Name] = true
	}
	return names
}()

// isFurther reports whether a row is a method's, and of no standard measure.
func isFurther(row *measures.Row) bool {
	return !standard[row.Measure] && row.Method != measures.DataMethod
}

// Defaults returns a table each for tests, estimators, further measures and facts about
// the data, as far as there are any. Rest names the place that has every scenario.
func Defaults(all *frame.Frame, notes footnote.Index, rest string) []*Sheet {
	note := ""
	if end := slices.IndexFunc(all.Rows, func(row measures.Row) bool { return row.Scenario >= maxDefaultScenarios }); end > 0 {
		all = all.With(all.Rows[:end])
		note = "Only the first " + english.Count(maxDefaultScenarios) + " scenarios are here; " + rest + " has them all."
	}
	var sheets []*Sheet
	among := func(names []string) func(*measures.Row) bool {
		return func(row *measures.Row) bool {
			return row.Method != measures.DataMethod && slices.Contains(names, row.Measure)
		}
	}
	for _, kind := range []struct {
		name, title string
		shows       func(*measures.Row) bool
	}{
		{"tests", "Tests", among(testMeasures)},
		{"estimates", "Estimators", among(estimatorMeasures)},
		{"further", "Further measures", isFurther},
		{"data", "The data", func(row *measures.Row) bool { return row.Method == measures.DataMethod }},
	} {
		f := all.Filter(kind.shows)
		if len(f.Rows) == 0 {
			continue
		}
		t := &Table{name: kind.name, selection: &frame.Selection{}, mcse: true, theory: true, note: pivot.Plain(note)}
		columns := f.Columns()
		factors, measure := columns[:len(f.Factors)], columns[len(f.Factors)+2]
		t.rows, t.columns = frame.NamesOf(factors), []string{"measure"}
		named := slices.ContainsFunc(f.Rows, func(row measures.Row) bool { return row.Target != "" })
		switch {
		case kind.name == "tests" && f.Varies(measure):
			t.columns = []string{"measure", "method"}
		case kind.name == "tests":
			t.columns = []string{"method"}
		case kind.name != "data":
			t.rows = append(t.rows, "method")
		}
		if named && kind.name == "data" {
			t.columns = append(t.columns, "target")
		} else if named {
			t.rows = append(t.rows, "target")
		}
		if height, width := t.size(f); width > maxDefaultColumns || height*width > max(100_000, 10*len(f.Rows)) {
			t.rows, t.columns = nil, []string{"measure"}
			if len(f.Groups([]frame.Column{measure})) > maxDefaultColumns {
				t.columns = []string{"level"}
			}
		}
		sheets = append(sheets, t.layOut(f, notes, kind.title))
	}
	return sheets
}
