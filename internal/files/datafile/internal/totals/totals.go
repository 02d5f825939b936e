// Package totals finds the rows of a table that summarize other rows: totals,
// subtotals, means and the standard deviations that go with them.
//
// It weighs two kinds of evidence. A row may stand out, by a label such as
// "Total", by text among numbers, or by lacking the name that other rows have.
// And its numbers may be the sums or means of the rest of the table, or of the
// rows next to it. Both together make it sure, as does a label that can mean
// nothing else. Arithmetic alone does so only where chance could hardly
// explain it, for counts of 10, 20, 30 and 60 may well be data.
//
// The table is read once, and again if a row stands out. Memory is bounded.
package totals

import (
	"cmp"
	"fmt"
	"math"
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
			found = append(found, Finding{line, "the row is a note below the totals", true})
		}
	}
	return ordered(found), nil
}

func ordered(found []Finding) []Finding {
	rank := map[bool]int{true: 0, false: 1}
	slices.SortFunc(found, func(a, b Finding) int { return cmp.Or(rank[a.Sure]-rank[b.Sure], a.Line-b.Line) })
	return found
}

// suspect is a row that stands out, with the evidence on it.
type suspect struct {
	*Row
	label
	text    string // that made it stand out, if any did
	column  int    // of the text
	agrees  statistic
	locally bool // it agrees only with the rows just above or below
	sure    bool
}

func (s *survey) examine(i int, whole *survey) suspect {
	c := suspect{Row: s.suspects[i]}
	for j, cell := range c.Cells {
		if cell.Text == "" {
			continue
		}
		if l := s.label(j, cell.Text); l.statistic != none && (c.statistic == none || s.rarer(whole, j, cell.Text, c)) {
			c.label, c.text, c.column = l, cell.Text, j
		} else if c.text == "" && !s.isText(j) {
			c.text, c.column = cell.Text, j
		}
	}
	tried := []statistic{c.statistic}
	if c.statistic == none || c.statistic == sumOrMean || c.statistic == sum {
		tried = []statistic{sum, mean} // SPSS calls the overall mean "Total"
	}
	for _, statistic := range tried {
		for k, others := range []block{s.all, whole.all.without(c.Row), s.blocks[i], s.blocks[i+1]} {
			if s.agreement(c.Row, others, statistic, c.statistic != none).holds(c.statistic != none) {
				c.agrees, c.locally = statistic, k > 1
				return c
			}
		}
	}
	return c
}

// rarer reports whether a label stands in fewer rows than the one that c has so far.
func (s *survey) rarer(whole *survey, j int, text string, c suspect) bool {
	return len(whole.columns[j].labelled[text]) < len(whole.columns[c.column].labelled[c.text])
}

// judgeSuspects decides on the rows that stand out. Rows with one label are
// decided together, since among many rows of a real group some agree by chance.
func (s *survey) judgeSuspects(whole *survey) []Finding {
	type key struct {
		column int
		text   string
	}
	suspects, alike := make([]suspect, len(s.suspects)), map[key][]*suspect{}
	for i := range suspects {
		c := &suspects[i]
		*c = s.examine(i, whole)
		alike[key{c.column, c.text}] = append(alike[key{c.column, c.text}], c)
	}
	for k, rows := range alike {
		if k.text != "" && !whole.isRare(whole.columns[k.column].labelled[k.text], maxLabelled) {
			continue // the label is a common one, and these rows stand out by something else
		}
		sure := s.isSure(rows)
		for _, c := range rows {
			c.sure = sure || c.statistic == none && s.isSureUnlabelled(c, rows)
		}
	}
	s.spread(suspects)
	var found []Finding
	for i := range suspects {
		if c := &suspects[i]; c.sure {
			found = append(found, Finding{c.Line, c.reason(), true})
		}
	}
	return found
}

// isSure decides on the rows that bear one label of a statistic.
func (s *survey) isSure(rows []*suspect) bool {
	c := rows[0]
	agreeing, pooled := 0, make(block, len(s.columns))
	for _, row := range rows {
		if pooled.add(row.Row); row.agrees != none {
			agreeing++
		}
	}
	once, amongNumbers := len(rows) == 1, !s.isText(c.column) && s.all[c.column].n > 0
	switch {
	case c.statistic == none || s.rows == 0:
		return false
	case amongNumbers && s.counts(c.column),
		amongNumbers && once && (c.statistic == sum || c.whole && c.statistic != sumOrMean && c.statistic != other):
		return true
	case c.statistic == median || c.statistic == other:
		// These cannot be checked closely, so they need a plain word at the very end.
	case 3*agreeing > 2*len(rows):
		return true
	case !once:
		// Totals for each level of a factor add up to the whole, wherever they stand.
		added := Row{Cells: make([]Cell, len(pooled))}
		for j, m := range pooled {
			if added.Cells[j].Number = m.sum; m.n < len(rows) {
				added.Cells[j].Number = math.NaN()
			}
		}
		return c.statistic != mean && c.statistic != deviation && s.agreement(&added, s.all, sum, true).holds(true)
	}
	if !once || !c.whole {
		return false
	}
	return c.statistic == sum || (c.statistic == mean || c.statistic == median) && c.Line > s.last.Line
}

// isSureUnlabelled decides on a row with a gap or unknown text where others
// have a name. A row of data that lacks its name may lie at the mean by chance,
// so a mean must stand at an end of the table, unless all such rows agree.
func (s *survey) isSureUnlabelled(c *suspect, alike []*suspect) bool {
	all := len(alike) > 1 && !slices.ContainsFunc(alike, func(o *suspect) bool { return o.agrees == none })
	atEnd := c.Line > s.last.Line || c.Line < s.first.Line
	return c.agrees != none && (all || !c.locally && (atEnd || c.agrees == sum))
}

// spread extends sureness to the labelled rows next to a sure one, such as "SD"
// below "Mean", if their numbers fit or they come after the end of the data.
func (s *survey) spread(suspects []suspect) {
	touch := func(i int) bool { return !slices.ContainsFunc(s.blocks[i], func(m moments) bool { return m.n > 0 }) }
	for i := 1; i < len(suspects); i++ {
		if c := &suspects[i]; suspects[i-1].sure && touch(i) && (c.agrees != none || c.Line > s.last.Line) {
			c.sure = true
		}
	}
	for i := len(suspects) - 2; i >= 0; i-- {
		if c := &suspects[i]; suspects[i+1].sure && touch(i+1) && c.agrees != none {
			c.sure = true
		}
	}
}

func (c *suspect) reason() string {
	row := "the row"
	if c.text != "" {
		row = fmt.Sprintf("the row %.40q", c.text)
	}
	if c.agrees != none {
		return fmt.Sprintf("%s holds %v of other rows", row, c.agrees)
	}
	return fmt.Sprintf("%s looks like %v of other rows", row, cmp.Or(c.statistic, other))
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
			found = append(found, Finding{row.Line, c.reason(), c.sure})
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
