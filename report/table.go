package report

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// TableParams declares the keys of [tables.X].
func TableParams() []sim.Param {
	names, digits, no := sim.ListOf(sim.Text()), sim.Integer(0, 15), sim.BoolValue(false)
	return []sim.Param{
		{Name: "measure", Type: names, Optional: true, Help: "the measures or facts to show; the main ones by default"},
		whereParam,
		{Name: "rows", Type: names, Optional: true, Help: "factors, method, target, measure or level, the slowest first; by default all that columns leaves"},
		{Name: "columns", Type: names, Optional: true, Help: "the same for nested headers, the outermost first; by default method or measure"},
		{Name: "title", Type: labelType(), Optional: true, Help: "the caption; by default the measure and what is held fixed"},
		{Name: "heading", Type: labelType(), Optional: true, Help: "stands over all columns of numbers"},
		{Name: "note", Type: labelType(), Optional: true, Help: "stands below the table"},
		{Name: "digits", Type: sim.Either(digits, sim.MapOf(digits)), Optional: true, Help: "decimals, for all measures or for each; by default what the Monte Carlo error warrants"},
		{Name: "mcse", Type: sim.Bool(), Default: no, Help: "show each Monte Carlo standard error in parentheses"},
		{Name: "mark", Type: sim.Either(sim.Bool(), sim.Text()), Optional: true, Help: "star sizes and coverages that differ from their level by more than chance; an expression says which rows"},
		{Name: "theory", Type: sim.Bool(), Default: no, Help: "show the methods' theory beside the simulated values"},
		valueParam,
	}
}

// The limits of a declared table.
const (
	maxTableColumns = 2000
	maxTableCells   = 10_000_000
)

// table says how to lay out selected rows.
type table struct {
	name                 string // of its files
	selection            *selection
	rows, columns        []string // nil to choose
	title, heading, note pivot.Text
	digits               sim.Value
	mcse, theory         bool
	mark                 *spec.Expression
}

func newTable(planned *frame, section *spec.Section, name string) (*table, error) {
	args, err := section.Resolve(sim.TableOf(TableParams()...), "mark")
	if err != nil {
		return nil, err
	}
	t := &table{
		name: name, rows: texts(args.Get("rows")), columns: texts(args.Get("columns")),
		title: labelIn(args.Get("title")), heading: labelIn(args.Get("heading")), note: labelIn(args.Get("note")),
		digits: args.Get("digits"), mcse: args.Get("mcse").Bool(), theory: args.Get("theory").Bool(),
	}
	if t.mark, err = planned.expression(section, "mark"); err != nil {
		return nil, err
	}
	var selected *frame
	if t.selection, selected, err = newSelection(planned, section, args); err != nil {
		return nil, err
	}
	return t, section.Locate(t.check(planned, t.narrow(selected)))
}

// narrow keeps the main measures, if the user has named none.
func (t *table) narrow(f *frame) *frame {
	if t.selection.measures != nil {
		return f
	}
	choices := [][]string{testMeasures[:1], estimatorMeasures}
	if slices.Contains(t.rows, "measure") || slices.Contains(t.columns, "measure") {
		choices = [][]string{slices.Concat(testMeasures, estimatorMeasures)}
	}
	for _, main := range choices {
		// A guessed row would show a test where there may be none.
		if slices.ContainsFunc(f.rows, func(row measures.Row) bool { return slices.Contains(main, row.Measure) && !f.guessed(&row) }) {
			return f.filter(func(row *measures.Row) bool { return slices.Contains(main, row.Measure) })
		}
	}
	return f
}

func (t *table) check(planned, f *frame) error {
	var seen []string
	for i, names := range [][]string{t.rows, t.columns} {
		key := [...]string{"rows", "columns"}[i]
		if _, err := f.find(names...); err != nil {
			return sim.At(key, err)
		}
		for _, name := range names {
			if slices.Contains(seen, name) {
				return sim.At(key, fmt.Errorf("%q is used twice in rows and columns", name))
			}
			seen = append(seen, name)
		}
	}
	for _, measure := range t.digits.Keys() {
		if err := planned.checkMeasure(measure); err != nil {
			return sim.At("digits", err)
		}
	}
	if len(f.rows) == 0 {
		return nil
	}
	stubs, headers, lacking := t.axes(f)
	if lacking != nil {
		return fmt.Errorf("its rows and columns do not tell its cells apart: add %s to one of them, or choose one level with `where`", quoted(namesOf(lacking)))
	}
	if height, width := len(f.groups(stubs)), len(f.groups(headers)); width > maxTableColumns || height*width > maxTableCells {
		return fmt.Errorf("it has %s and %s, over the limit of %s columns and %s cells; narrow it with `where`",
			english.Plural(height, "row"), english.Plural(width, "column"), english.Count(maxTableColumns), english.Count(maxTableCells))
	}
	if t.theory && !slices.ContainsFunc(f.rows, func(row measures.Row) bool { return f.hasTheory(row.Method, row.Measure) }) {
		return sim.At("theory", fmt.Errorf(`no method has a theory for what the table shows; give it one, as in theory = { %s = "..." }`, f.rows[0].Measure))
	}
	return t.checkMark(f)
}

func (t *table) checkMark(f *frame) error {
	if t.mark == nil {
		return nil
	}
	asked := false
	for i := range f.rows {
		marked, err := holds(t.mark, &f.rows[i])
		if err != nil && !f.guessed(&f.rows[i]) {
			return err
		}
		asked = asked || marked
	}
	if asked && !slices.ContainsFunc(f.rows, func(row measures.Row) bool { return isRate(&row) }) {
		return sim.At("mark", errors.New("only rejection and coverage have a level to differ from, and the table shows neither"))
	}
	return nil
}

// axes returns the columns of the summary that label the table's rows and head
// its columns, and any more that it takes to tell its cells apart.
func (t *table) axes(f *frame) (stubs, headers, lacking []column) {
	stubs, _ = f.find(t.rows...)
	headers, _ = f.find(t.columns...)
	if t.columns == nil {
		free, _ := f.find("measure", "method")
		free = slices.DeleteFunc(free, func(c column) bool {
			return slices.Contains(t.rows, c.name) || c.name == "measure" && !f.varies(c)
		})
		if t.rows == nil {
			free = free[:1]
		}
		headers = free
	}
	if t.rows != nil {
		return stubs, headers, f.lacking(slices.Concat(stubs, headers))
	}
	for _, c := range f.columns() {
		if !slices.Contains(namesOf(headers), c.name) && (c.name == "method" || c.name != "level" && f.varies(c)) {
			stubs = append(stubs, c)
		}
	}
	return append(stubs, f.lacking(slices.Concat(stubs, headers))...), headers, nil
}

// The measures of the tables that a study has when it declares none.
var (
	testMeasures      = []string{"rejection", "adjusted_power", "rejection_difference"}
	estimatorMeasures = []string{
		"mean", "bias", "empirical_se", "model_se", "rmse", "coverage", "relative_precision", "coverage_difference", "mse_difference",
	}
)

// maxDefaultScenarios bounds the tables that nobody asked for.
const maxDefaultScenarios = 2000

// defaultTables returns a table each for tests, estimators and facts about the
// data, as far as there are any. Rest names the place that has every scenario.
func defaultTables(all *frame, notes noteIndex, rest string) []*sheet {
	note := ""
	if end := slices.IndexFunc(all.rows, func(row measures.Row) bool { return row.Scenario >= maxDefaultScenarios }); end > 0 {
		all = all.with(all.rows[:end])
		note = "Only the first " + english.Count(maxDefaultScenarios) + " scenarios are here; " + rest + " has them all."
	}
	var sheets []*sheet
	for _, kind := range []struct {
		name, title string
		measures    []string
	}{{"tests", "Tests", testMeasures}, {"estimates", "Estimators", estimatorMeasures}, {"data", "The data", nil}} {
		f := all.filter(func(row *measures.Row) bool {
			if row.Method == measures.DataMethod {
				return kind.measures == nil
			}
			return slices.Contains(kind.measures, row.Measure)
		})
		if len(f.rows) == 0 {
			continue
		}
		t := &table{name: kind.name, selection: &selection{}, mcse: true, theory: true, note: pivot.Plain(note)}
		columns := f.columns()
		factors, measure := columns[:len(f.factors)], columns[len(f.factors)+2]
		t.rows, t.columns = namesOf(factors), []string{"measure"}
		named := slices.ContainsFunc(f.rows, func(row measures.Row) bool { return row.Target != "" })
		switch {
		case kind.name == "tests" && f.varies(measure):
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
