package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"simstudy/internal/num/empirical"
	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// sheet is a table with its numbers in place.
type sheet struct {
	*pivot.Table
	// footnoted holds the failures and warnings that it mentions.
	footnoted []*measures.Note
}

// head returns the table cut to at most limit rows.
func (s *sheet) head(limit int, rest string) *pivot.Table {
	if len(s.Rows) <= limit {
		return s.Table
	}
	cut := *s.Table
	cut.Rows = s.Rows[:limit]
	cut.Notes = append(slices.Clip(s.Notes), plainNote("These are the first "+english.Count(limit)+" of "+english.Plural(len(s.Rows), "row")+"; "+rest+"."))
	return &cut
}

func plainNote(text string) pivot.Note { return pivot.Note{Text: pivot.Plain(text)} }

// fill selects a declared table's rows from the results and lays them out.
func (t *table) fill(all *frame, notes noteIndex) (*sheet, error) {
	f, err := t.selection.pick(all)
	if err != nil {
		return nil, err
	}
	return t.layOut(t.narrow(f), notes, ""), nil
}

// layOut makes the table of f, which has rows. The subject, if not empty,
// heads a table of several measures.
func (t *table) layOut(f *frame, notes noteIndex, subject string) *sheet {
	stars := t.stars(f)
	t.selection.transform(f)
	stubs, headers, lacking := t.axes(f)
	stubs = append(stubs, lacking...) // such as targets that were not known before the run
	s := &sheet{Table: &pivot.Table{Name: t.name, Title: t.title, Heading: t.heading}}
	if s.Title.Plain == "" {
		s.Title = t.defaultTitle(f, slices.Concat(stubs, headers), subject)
	}
	for _, c := range stubs {
		s.Stubs = append(s.Stubs, c.label)
	}

	place := make([]int, len(f.rows)) // of each row, among the columns
	columns := f.groups(headers)
	hasTheory := func(i int) bool { return t.theory && !math.IsNaN(f.rows[i].Theory) }
	anyTheory := slices.ContainsFunc(columns, func(g group) bool { return slices.ContainsFunc(g.rows, hasTheory) })
	for _, g := range columns {
		for _, i := range g.rows {
			place[i] = len(s.Columns)
		}
		switch path := headerPath(headers, g.levels); {
		case slices.ContainsFunc(g.rows, hasTheory):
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
	marks, footnotes := notes.footnotes(f.rows, &s.footnoted)
	for _, g := range f.groups(stubs) {
		line := pivot.Row{Cells: make([]pivot.Cell, len(s.Columns))}
		for _, l := range g.levels {
			line.Labels = append(line.Labels, l.label)
		}
		for _, i := range g.rows {
			row := &f.rows[i]
			cell := pivot.Cell{Value: rounded(row.Value, decimals[row.Measure]), Marks: marks[i]}
			if t.mcse && !math.IsNaN(row.Value) && !math.IsNaN(row.MCSE) {
				cell.MCSE = roundedError(row.MCSE, decimals[row.Measure])
			}
			if stars[i] {
				cell.Marks = "*" + cell.Marks
			}
			if line.Cells[place[i]] = cell; hasTheory(i) {
				line.Cells[place[i]+1].Value = rounded(row.Theory, decimals[row.Measure])
			}
		}
		s.Rows = append(s.Rows, line)
	}

	if t.note.Plain != "" {
		s.Notes = append(s.Notes, pivot.Note{Text: t.note})
	}
	if text := t.precisionNote(f); text != "" {
		s.Notes = append(s.Notes, plainNote(text))
	}
	if slices.Contains(stars, true) {
		s.Notes = append(s.Notes, pivot.Note{Mark: '*', Text: pivot.Plain("Differs from the nominal level by more than chance (outside its 95% Monte Carlo band).")})
	}
	s.Notes = append(s.Notes, footnotes...)
	return s
}

// headerPath returns the headers over one column. A short label stands with
// each number, as in "r = 0.8", and a long one over them all.
func headerPath(headers []column, levels []level) []pivot.Text {
	var path []pivot.Text
	for i, c := range headers {
		switch l := levels[i]; {
		case uniseg.StringWidth(c.label.Plain) <= 8:
			path = append(path, c.describe(l))
		case l.named:
			path = append(path, pivot.Text{}, l.label)
		default:
			path = append(path, c.label, l.label)
		}
	}
	return path
}

// defaultTitle names the measure and what all cells have in common.
func (t *table) defaultTitle(f *frame, placed []column, subject string) pivot.Text {
	columns, first := f.columns(), &f.rows[0]
	title := cmp.Or(subject, t.name)
	if !f.varies(f.measureColumn()) && (subject == "" || first.Method != measures.DataMethod) {
		title = measureLabel(first.Measure)
	}
	parts := []pivot.Text{pivot.Plain(title)}
	if t.selection.value != nil {
		parts = append(parts, pivot.Plain(", as "+t.selection.valueText))
	}
	for _, c := range columns {
		shared := f
		if c.name == "level" {
			shared = f.filter(func(row *measures.Row) bool { return !math.IsNaN(row.Level) })
		}
		if c.name == "measure" || slices.Contains(namesOf(placed), c.name) || len(shared.rows) == 0 || shared.varies(c) {
			continue
		}
		switch l := c.of(&shared.rows[0]); {
		case c.name == "level" && c.label.Plain != "α":
			parts = append(parts, pivot.Plain(", "+rounded(100*l.number, sixDigits)+"% intervals"))
		case l.text != "" && (c.name != "method" || l.text != measures.DataMethod):
			parts = append(parts, pivot.Plain(", "), c.describe(l))
		}
	}
	return pivot.Join(parts...)
}

func (t *table) decimals(f *frame) map[string]int {
	decimals := decimalsFor(f.rows, t.selection.value != nil)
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
func (t *table) stars(f *frame) []bool {
	stars := make([]bool, len(f.rows))
	for i := range f.rows {
		if row := &f.rows[i]; t.mark != nil && isRate(row) {
			asked, _ := holds(t.mark, row)
			stars[i] = asked && math.Abs(rateScore(row.Value, row.Level, row.Replications)) > empirical.Z95
		}
	}
	return stars
}

// rateScore returns the distance of a rate from p, in standard errors under p.
func rateScore(rate, p float64, n int64) float64 {
	return score(rate-p, math.Sqrt(p*(1-p)/float64(n)))
}

// score returns difference/se, which is 0 when both are.
func score(difference, se float64) float64 {
	if difference == 0 {
		return 0
	}
	return difference / se
}

// precisionNote gives the replications, and the Monte Carlo errors or their bound.
func (t *table) precisionNote(f *frame) string {
	least, most := int64(math.MaxInt64), int64(0)
	var names []string
	largest := map[string]float64{}
	for i := range f.rows {
		row := &f.rows[i]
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
		if bounds[i] = roundedError(largest[name], fourDigits); len(names) > 1 {
			bounds[i] += " (" + measureLabel(name) + ")"
		}
	}
	return note + " Largest Monte Carlo standard error: " + strings.Join(bounds, ", ") + "."
}
