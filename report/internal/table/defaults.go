package table

import (
	"slices"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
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

// maxDefaultScenarios bounds the tables that nobody asked for.
const maxDefaultScenarios = 2000

// Defaults returns a table each for tests, estimators and facts about the
// data, as far as there are any. Rest names the place that has every scenario.
func Defaults(all *frame.Frame, notes NoteIndex, rest string) []*Sheet {
	note := ""
	if end := slices.IndexFunc(all.Rows, func(row measures.Row) bool { return row.Scenario >= maxDefaultScenarios }); end > 0 {
		all = all.With(all.Rows[:end])
		note = "Only the first " + english.Count(maxDefaultScenarios) + " scenarios are here; " + rest + " has them all."
	}
	var sheets []*Sheet
	for _, kind := range []struct {
		name, title string
		measures    []string
	}{{"tests", "Tests", testMeasures}, {"estimates", "Estimators", estimatorMeasures}, {"data", "The data", nil}} {
		f := all.Filter(func(row *measures.Row) bool {
			if row.Method == measures.DataMethod {
				return kind.measures == nil
			}
			return slices.Contains(kind.measures, row.Measure)
		})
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
		case kind.name == "estimates":
			t.rows = append(t.rows, "method")
		}
		if named && kind.name == "data" {
			t.columns = append(t.columns, "target")
		} else if named {
			t.rows = append(t.rows, "target")
		}
		sheets = append(sheets, t.layOut(f, notes, kind.title))
	}
	return sheets
}
