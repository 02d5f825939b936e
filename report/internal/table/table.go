// Package table checks a study's [tables] and lays their numbers out, with footnotes.
package table

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Params declares the keys of [tables.X].
func Params() []sim.Param {
	names, digits, no := sim.ListOf(sim.Text()), sim.Integer(0, 15), sim.BoolValue(false)
	return []sim.Param{
		{Name: "measure", Type: names, Optional: true, Help: "the measures or facts to show; the main ones by default"},
		frame.WhereParam,
		{Name: "rows", Type: names, Optional: true, Help: "factors, method, target, measure or level, the slowest first; by default all that columns leaves"},
		{Name: "columns", Type: names, Optional: true, Help: "the same for nested headers, the outermost first; by default method or measure"},
		{Name: "title", Type: frame.LabelType(), Optional: true, Help: "the caption; by default the measure and what is held fixed"},
		{Name: "heading", Type: frame.LabelType(), Optional: true, Help: "stands over all columns of numbers"},
		{Name: "note", Type: frame.LabelType(), Optional: true, Help: "stands below the table"},
		{Name: "digits", Type: sim.Either(digits, sim.MapOf(digits)), Optional: true, Help: "decimals, for all measures or for each; by default what the Monte Carlo error warrants"},
		{Name: "mcse", Type: sim.Bool(), Default: no, Help: "show each Monte Carlo standard error in parentheses"},
		{Name: "mark", Type: sim.Either(sim.Bool(), sim.Text()), Optional: true, Help: "star sizes and coverages that differ from their level by more than chance; an expression says which rows"},
		{Name: "theory", Type: sim.Bool(), Default: no, Help: "show the methods' theory beside the simulated values"},
		frame.ValueParam,
	}
}

// The limits of a declared table.
const (
	maxTableColumns = 2000
	maxTableCells   = 10_000_000
)

// Table says how to lay out selected rows.
type Table struct {
	name                 string // of its files
	section              *spec.Section
	selection            *frame.Selection
	rows, columns        []string // nil to choose
	title, heading, note pivot.Text
	digits               sim.Value
	mcse, theory         bool
	mark                 *spec.Expression
}

// New checks a section against the planned rows. Name is the stem of its files.
func New(planned *frame.Frame, section *spec.Section, name string) (*Table, error) {
	args, err := section.Resolve(sim.TableOf(Params()...), "mark")
	if err != nil {
		return nil, err
	}
	t := &Table{
		name: name, section: section, rows: frame.Texts(args.Get("rows")), columns: frame.Texts(args.Get("columns")),
		title: frame.LabelIn(args.Get("title")), heading: frame.LabelIn(args.Get("heading")), note: frame.LabelIn(args.Get("note")),
		digits: args.Get("digits"), mcse: args.Get("mcse").Bool(), theory: args.Get("theory").Bool(),
	}
	if t.mark, err = planned.Expression(section, "mark"); err != nil {
		return nil, err
	}
	var selected *frame.Frame
	if t.selection, selected, err = frame.NewSelection(planned, section, args); err != nil {
		return nil, err
	}
	return t, section.Locate(t.check(planned, t.narrow(selected)))
}

// CheckKeys finds those faults of [New] that need no scenario, in all of a study's tables.
func CheckKeys(study *spec.Study) error {
	empty := &frame.Frame{Grid: frame.GridOf(study)}
	for _, section := range study.Tables {
		args, err := section.Resolve(sim.TableOf(Params()...), "mark")
		if err != nil {
			return err
		}
		for _, key := range []string{"rows", "columns"} {
			if _, err := empty.Find(frame.Texts(args.Get(key))...); err != nil {
				return section.Locate(sim.At(key, err))
			}
		}
	}
	return nil
}

// narrow keeps the main measures, if the user has named none.
func (t *Table) narrow(f *frame.Frame) *frame.Frame {
	if t.selection.Measures != nil {
		return f
	}
	choices := [][]string{testMeasures[:1], estimatorMeasures}
	if slices.Contains(t.rows, "measure") || slices.Contains(t.columns, "measure") {
		choices = [][]string{slices.Concat(testMeasures, estimatorMeasures)}
	}
	for _, main := range choices {
		// A guessed row would show a test where there may be none.
		if slices.ContainsFunc(f.Rows, func(row measures.Row) bool { return slices.Contains(main, row.Measure) && !f.Guessed(&row) }) {
			return f.Filter(func(row *measures.Row) bool { return slices.Contains(main, row.Measure) })
		}
	}
	return f
}

func (t *Table) check(planned, f *frame.Frame) error {
	var seen []string
	for i, names := range [][]string{t.rows, t.columns} {
		key := [...]string{"rows", "columns"}[i]
		if _, err := f.Find(names...); err != nil {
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
		if err := planned.CheckMeasure(measure); err != nil {
			return sim.At("digits", err)
		}
	}
	if len(f.Rows) == 0 {
		return nil
	}
	if _, _, lacking := t.axes(f); lacking != nil {
		return fmt.Errorf("its rows and columns do not tell its cells apart: add %s to one of them, or choose one level with `where`",
			frame.Quoted(frame.NamesOf(lacking)))
	}
	if height, width := t.size(f); width > maxTableColumns || height*width > maxTableCells {
		return tooLarge(height, width)
	}
	if t.theory && !slices.ContainsFunc(f.Rows, func(row measures.Row) bool { return f.HasTheory(row.Method, row.Measure) }) {
		return sim.At("theory", fmt.Errorf(
			`no method has a theory for what the table shows; give it one, as in theory = { %s = "..." }`, f.Rows[0].Measure))
	}
	return t.checkMark(f)
}

// size returns the numbers of rows and of columns that the table of f has.
func (t *Table) size(f *frame.Frame) (height, width int) {
	stubs, headers, lacking := t.axes(f)
	return len(f.Groups(append(stubs, lacking...))), len(f.Groups(headers))
}

func tooLarge(height, width int) error {
	return fmt.Errorf("it has %s and %s, over the limit of %s columns and %s cells; narrow it with `where`",
		english.Plural(height, "row"), english.Plural(width, "column"), english.Count(maxTableColumns), english.Count(maxTableCells))
}

func (t *Table) checkMark(f *frame.Frame) error {
	if t.mark == nil {
		return nil
	}
	asked := false
	for i := range f.Rows {
		marked, err := frame.Holds(t.mark, &f.Rows[i])
		if err != nil && !f.Guessed(&f.Rows[i]) {
			return err
		}
		asked = asked || marked
	}
	if asked && !slices.ContainsFunc(f.Rows, func(row measures.Row) bool { return frame.IsRate(&row) }) {
		return sim.At("mark", errors.New("only rejection and coverage have a level to differ from, and the table shows neither"))
	}
	return nil
}

// axes returns the columns of the summary that label the table's rows and head
// its columns, and any more that it takes to tell its cells apart.
func (t *Table) axes(f *frame.Frame) (stubs, headers, lacking []frame.Column) {
	stubs, _ = f.Find(t.rows...)
	headers, _ = f.Find(t.columns...)
	if t.columns == nil {
		free, _ := f.Find("measure", "method")
		free = slices.DeleteFunc(free, func(c frame.Column) bool {
			return slices.Contains(t.rows, c.Name) || c.Name == "measure" && !f.Varies(c)
		})
		if t.rows == nil {
			free = free[:1]
		}
		headers = free
	}
	if t.rows != nil {
		return stubs, headers, f.Lacking(slices.Concat(stubs, headers))
	}
	for _, c := range f.Columns() {
		if !slices.Contains(frame.NamesOf(headers), c.Name) && (c.Name == "method" || c.Name != "level" && f.Varies(c)) {
			stubs = append(stubs, c)
		}
	}
	return append(stubs, f.Lacking(slices.Concat(stubs, headers))...), headers, nil
}
