package table

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"simstudy/internal/num/empirical"
	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// Sheet is a table with its numbers in place.
type Sheet struct {
	*pivot.Table
	// Mentioned holds the failures and warnings that it mentions.
	Mentioned []*measures.Note
}

// Head returns the table cut to at most limit rows.
func (s *Sheet) Head(limit int, rest string) *pivot.Table {
	if len(s.Rows) <= limit {
		return s.Table
	}
	cut := *s.Table
	cut.Rows = s.Rows[:limit]
	cut.Notes = append(slices.Clip(s.Notes), PlainNote("These are the first "+
		english.Count(limit)+" of "+english.Plural(len(s.Rows), "row")+"; "+rest+"."))
	return &cut
}

// PlainNote returns a note on a whole table.
func PlainNote(text string) pivot.Note { return pivot.Note{Text: pivot.Plain(text)} }

// Fill selects a declared table's rows from the results and lays them out.
func (t *Table) Fill(all *frame.Frame, notes footnote.Index) (*Sheet, error) {
	f, err := t.selection.Pick(all)
	if err != nil {
		return nil, err
	}
	// The targets of an outside method were not known when the table was checked.
	f = t.narrow(f)
	if height, width := t.size(f); height*width > maxTableCells {
		return nil, t.section.Locate(tooLarge(height, width))
	}
	return t.layOut(f, notes, ""), nil
}

// layOut makes the table of f, which has rows. The subject, if not empty,
// heads a table of several measures.
func (t *Table) layOut(f *frame.Frame, notes footnote.Index, subject string) *Sheet {
	stars, footnotes := t.stars(f), notes.For(f)
	t.selection.Transform(f)
	stubs, headers, lacking := t.axes(f)
	stubs = append(stubs, lacking...) // such as targets that were not known before the run
	s := &Sheet{Table: &pivot.Table{Name: t.name, Title: t.title, Heading: t.heading}, Mentioned: footnotes.Mentioned}
	if s.Title.Plain == "" {
		s.Title = t.defaultTitle(f, slices.Concat(stubs, headers), subject)
	}
	for _, c := range stubs {
		s.Stubs = append(s.Stubs, c.Label)
	}

	place := make([]int, len(f.Rows)) // of each row, among the columns
	columns := f.Groups(headers)
	hasTheory := func(i int) bool { return t.theory && !math.IsNaN(f.Rows[i].Theory) }
	anyTheory := slices.ContainsFunc(columns, func(g frame.Group) bool { return slices.ContainsFunc(g.Rows, hasTheory) })
	for _, g := range columns {
		for _, i := range g.Rows {
			place[i] = len(s.Columns)
		}
		switch path := headerPath(headers, g.Levels); {
		case slices.ContainsFunc(g.Rows, hasTheory):
			s.Columns = append(s.Columns, append(slices.Clip(path), pivot.Plain("Simulated")), append(path, pivot.Plain("Theory")))
		case anyTheory:
			s.Columns = append(s.Columns, append(path, pivot.Plain("Simulated")))
		case len(path) == 0:
			s.Columns = append(s.Columns, []pivot.Text{pivot.Plain("Value")})
		default:
			s.Columns = append(s.Columns, path)
		}
	}

	decimals := t.decimals(f)
	for _, g := range f.Groups(stubs) {
		line := pivot.Row{Cells: make([]pivot.Cell, len(s.Columns))}
		for _, l := range g.Levels {
			line.Labels = append(line.Labels, l.Label)
		}
		for _, i := range g.Rows {
			row := &f.Rows[i]
			cell := pivot.Cell{Value: numeral.Rounded(row.Value, decimals[row.Measure]), Marks: footnotes.Marks[i], Detail: footnotes.Details[i]}
			if t.mcse && !math.IsNaN(row.Value) && !math.IsNaN(row.MCSE) {
				cell.MCSE = numeral.RoundedError(row.MCSE, decimals[row.Measure])
			}
			if stars[i] {
				cell.Marks = "*" + cell.Marks
			}
			if line.Cells[place[i]] = cell; hasTheory(i) {
				line.Cells[place[i]+1].Value = numeral.Rounded(row.Theory, decimals[row.Measure])
			}
		}
		s.Rows = append(s.Rows, line)
	}

	if t.note.Plain != "" {
		s.Notes = append(s.Notes, pivot.Note{Text: t.note})
	}
	if text := t.precisionNote(f); text != "" {
		s.Notes = append(s.Notes, PlainNote(text))
	}
	s.Notes = append(s.Notes, footnotes.Plain...)
	if slices.Contains(stars, true) {
		const text = "Differs from the nominal level by more than chance (outside its 95% Monte Carlo band)."
		s.Notes = append(s.Notes, pivot.Note{Mark: '*', Text: pivot.Plain(text)})
	}
	s.Notes = append(s.Notes, footnotes.Marked...)
	return s
}

// headerPath returns the headers over one column. A short label stands with
// each number, as in "r = 0.8", and a long one over them all.
func headerPath(headers []frame.Column, levels []frame.Level) []pivot.Text {
	var path []pivot.Text
	for i, c := range headers {
		switch l := levels[i]; {
		case uniseg.StringWidth(c.Label.Plain) <= 8:
			path = append(path, c.Describe(l))
		case l.Named:
			path = append(path, pivot.Text{}, l.Label)
		default:
			path = append(path, c.Label, l.Label)
		}
	}
	return path
}

// defaultTitle names the measure and what all cells have in common.
func (t *Table) defaultTitle(f *frame.Frame, placed []frame.Column, subject string) pivot.Text {
	columns, first := f.Columns(), &f.Rows[0]
	title := cmp.Or(subject, t.name)
	if !f.Varies(f.MeasureColumn()) && (subject == "" || first.Method != measures.DataMethod) {
		title = frame.MeasureLabel(first.Measure)
	}
	parts := []pivot.Text{pivot.Plain(title)}
	if t.selection.Value != nil {
		parts = append(parts, pivot.Plain(", as "+t.selection.ValueText))
	}
	for _, c := range columns {
		shared := f
		if c.Name == "level" {
			shared = f.Filter(func(row *measures.Row) bool { return !math.IsNaN(row.Level) })
		}
		if c.Name == "measure" || slices.Contains(frame.NamesOf(placed), c.Name) || len(shared.Rows) == 0 || shared.Varies(c) {
			continue
		}
		switch l := c.Of(&shared.Rows[0]); {
		case c.Name == "level" && c.Label.Plain != "α":
			parts = append(parts, pivot.Plain(", "+numeral.Rounded(100*l.Number, numeral.SixDigits)+"% intervals"))
		case l.Text != "" && (c.Name != "method" || l.Text != measures.DataMethod):
			parts = append(parts, pivot.Plain(", "), c.Describe(l))
		}
	}
	return pivot.Join(parts...)
}

func (t *Table) decimals(f *frame.Frame) map[string]int {
	decimals := frame.DecimalsFor(f.Rows, t.selection.Value != nil)
	for measure := range decimals {
		if t.digits.Form() == sim.NumberForm {
			decimals[measure] = t.digits.Int()
		} else if t.digits.Has(measure) {
			decimals[measure] = t.digits.Get(measure).Int()
		}
	}
	return decimals
}

// stars reports which rows are to be marked: those that mark asks about, and
// for which Wilson's 95% interval leaves out the nominal level.
func (t *Table) stars(f *frame.Frame) []bool {
	stars := make([]bool, len(f.Rows))
	for i := range f.Rows {
		if row := &f.Rows[i]; t.mark != nil && frame.IsRate(row) {
			asked, _ := frame.Holds(t.mark, row)
			stars[i] = asked && math.Abs(frame.RateScore(row.Value, row.Level, row.Replications)) > empirical.Z95
		}
	}
	return stars
}

// precisionNote gives the replications, and the Monte Carlo errors or their bound.
func (t *Table) precisionNote(f *frame.Frame) string {
	least, most := int64(math.MaxInt64), int64(0)
	var names []string
	largest := map[string]float64{}
	for i := range f.Rows {
		row := &f.Rows[i]
		if n := row.Replications + row.Failures; n > 0 {
			least, most = min(least, n), max(most, n)
		}
		if row.MCSE >= 0 {
			if _, seen := largest[row.Measure]; !seen {
				names = append(names, row.Measure)
			}
			largest[row.Measure] = max(largest[row.Measure], row.MCSE)
		}
	}
	if most == 0 {
		return ""
	}
	note := english.Between(least, most, "replication") + "."
	switch {
	case names == nil:
		return note
	case t.mcse:
		return note + " Monte Carlo standard errors are in parentheses."
	}
	bounds := make([]string, len(names))
	for i, name := range names {
		if bounds[i] = numeral.RoundedError(largest[name], numeral.FourDigits); len(names) > 1 {
			bounds[i] += " (" + frame.MeasureLabel(name) + ")"
		}
	}
	return note + " Largest Monte Carlo standard error: " + strings.Join(bounds, ", ") + "."
}
