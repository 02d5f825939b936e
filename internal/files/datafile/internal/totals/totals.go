// Package totals finds the rows of a table that summarize other rows: totals,
// subtotals, means and the standard deviations that go with them.
//
// It weighs two kinds of evidence. A row may stand out, by a label such as
// "Total", by text among numbers, or by lacking the name that other rows have.
// And its numbers may be the sums or means of the rest of the table, of the rows
// next to it or of its group. Both together make it sure, as does a label that can mean
// nothing else. Arithmetic alone does so only where chance could hardly
// explain it, for counts of 10, 20, 30 and 60 may well be data.
//
// The table is read once, and again if a row stands out. Memory is bounded.
package totals

import (
	"cmp"
	"slices"
)

// Cell is a number, or text, or else missing.
type Cell struct {
	Number float64 // NaN unless it is one
	Text   string
	Blank  bool // it is empty, rather than NA
}

func (c Cell) isNumber() bool { return c.Number-c.Number == 0 }

// Row is a row of a table.
type Row struct {
	Line  int
	Cells []Cell
}

func (r *Row) set(from *Row) { r.Line, r.Cells = from.Line, append(r.Cells[:0], from.Cells...) }

// Table is what [Find] looks through.
type Table struct {
	Header []string
	// Known, if set, reports labels that are data whatever they say.
	Known func(label string) bool
	// Scan fills row with each row in turn, as far as it has cells, and calls visit.
	Scan func(row *Row, visit func()) error
}

// label reads the text of a cell in a column.
func (t *Table) label(column int, text string) label {
	l := labelOf(text)
	if l.statistic == none || l.statistic != sum && namesStatistics(t.Header[column]) || t.Known != nil && t.Known(text) {
		return label{}
	}
	return l
}

// Finding is a row that is, or may be, no data.
type Finding struct {
	Line   int
	Reason string // a clause such as `the row "All" holds the sum of other rows`
	Sure   bool
	// Likely says of a row that is not sure that its label is out of place, as "Max" is after S1, S2 and S3.
	Likely bool
}

// Find returns the rows that summarize others, with the notes below them at the
// end of the table. Those that are sure come first, in the order of the file.
func Find(t Table) ([]Finding, error) {
	s, err := newSurvey(t, nil)
	if err != nil {
		return nil, err
	}
	whole := s
	if suspects := s.suspect(); len(suspects) > 0 {
		if s, err = newSurvey(t, suspects); err != nil {
			return nil, err
		}
	}
	found := s.judgeSuspects(whole)
	if len(found) == 0 || !found[0].Sure {
		found = append(found, whole.judgeBare(found)...)
	}
	if slices.ContainsFunc(found, func(f Finding) bool { return f.Sure && f.Line >= s.last.Line }) {
		for _, line := range s.tail {
			found = append(found, Finding{Line: line, Reason: "the row is a note below the totals", Sure: true})
		}
	}
	return ordered(found), nil
}

func ordered(found []Finding) []Finding {
	rank := map[bool]int{true: 0, false: 1}
	slices.SortFunc(found, func(a, b Finding) int { return cmp.Or(rank[a.Sure]-rank[b.Sure], a.Line-b.Line) })
	return found
}

// judgeBare tries the arithmetic on rows that do not stand out: the first, the
// last, and for sums those with the largest number of a column.
func (s *survey) judgeBare(already []Finding) []Finding {
	const fewest = 4 // rows; of three, one is too often the sum or the mean
	if s.rows < fewest {
		return nil
	}
	rows := []*Row{&s.last, &s.first}
	for j := range s.columns {
		rows = append(rows, &s.columns[j].largest)
	}
	seen := map[int]bool{0: true}
	for _, f := range already {
		seen[f.Line] = true
	}
	var found []Finding
	for i, row := range rows {
		if seen[row.Line] {
			continue
		}
		seen[row.Line] = true
		c, others := suspect{Row: row}, s.all.without(row)
		fits, breaks := s.naming(&c)
		if a := s.agreement(row, others, sum, false); a.holds(false) {
			c.agrees, c.sure = sum, !fits && (breaks || a.agreeing > 1 && (i < 2 || a.agreeing > 2) || a.long || i == 0 && s.rows > 8)
		} else if a := s.agreement(row, others, mean, false); i < 2 && a.holds(false) && (breaks || a.long || a.agreeing > 2) {
			c.agrees, c.sure = mean, !fits && (a.long || breaks && a.finer)
		}
		if c.agrees != none {
			found = append(found, Finding{Line: row.Line, Reason: c.reason(), Sure: c.sure})
		}
	}
	return found
}

// naming reports whether the row's name continues the series of the others, as
// "d" does after a, b and c, or breaks it. It gives the suspect that name.
func (s *survey) naming(c *suspect) (fits, breaks bool) {
	for j, cell := range c.Cells {
		switch p := &s.columns[j]; {
		case s.counts(j) && p.steps >= s.all[j].n-1:
			fits = true
		case s.isText(j) && cell.Text != "":
			own := p.patterns[pattern(cell.Text)]
			c.text, fits = cmp.Or(c.text, cell.Text), fits || own > 1
			breaks = breaks || own <= 1 && len(p.patterns) == 1+own
		}
	}
	return fits && !breaks, breaks
}
