package totals

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// suspect is a row that stands out, with the evidence on it.
type suspect struct {
	*Row
	label
	text    string // that made it stand out, if any did
	column  int    // of the text
	agrees  statistic
	locally bool     // it agrees only with the rows just above or below, or with its group
	with    *moments // stands for the block or group of those rows
	sure    bool
	lone    bool // no other suspect has its text
	likely  bool // as in a Finding
}

// examine weighs suspect i. Above and below are the nearest blocks that have rows.
func (s *survey) examine(i int, above, below block, whole *survey) suspect {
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
	blocks := []block{s.all, whole.all.without(c.Row), s.blocks[i], s.blocks[i+1]}
	if c.statistic != none {
		blocks = append([]block{blocks[0], blocks[1], above, below}, s.groups.of(c.Row)...)
	}
	if c.statistic.isFaint() {
		// One group has the least number of the whole table, and two may be equally large, so groups come first.
		blocks = append(s.groups.of(c.Row), above, below, s.all)
	}
	for _, statistic := range tried {
		for k, others := range blocks {
			if s.agreement(c.Row, others, statistic, c.statistic != none).holds(c.statistic != none) {
				c.agrees, c.locally, c.with = statistic, k > 1, &others[0]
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
	above, below := 0, 0
	for i := range suspects {
		if !s.blocks[i].isEmpty() {
			above = i
		}
		for below <= i || below < len(suspects) && s.blocks[below].isEmpty() {
			below++
		}
		c := &suspects[i]
		*c = s.examine(i, s.blocks[above], s.blocks[below], whole)
		alike[key{c.column, c.text}] = append(alike[key{c.column, c.text}], c)
	}
	for k, rows := range alike {
		if k.text != "" && !whole.isRare(whole.columns[k.column].labelled[k.text], maxLabelled) {
			continue // the label is a common one, and these rows stand out by something else
		}
		sure := s.isSure(rows)
		for _, c := range rows {
			c.sure = sure || c.statistic == none && s.isSureUnlabelled(c, rows)
			c.lone = len(rows) == 1
			c.likely = c.whole && c.statistic != sumOrMean && s.isSeries(k.column, len(rows))
		}
	}
	s.spread(suspects)
	var found []Finding
	for i := range suspects {
		if c := &suspects[i]; c.sure || c.likely || c.lone && c.whole && c.agrees != none {
			found = append(found, Finding{c.Line, c.reason(), c.sure, c.likely})
		}
	}
	return ordered(found)
}

// isSure decides on the rows that bear one label of a statistic.
func (s *survey) isSure(rows []*suspect) bool {
	c := rows[0]
	agreeing, pooled := 0, make(block, len(s.columns))
	for _, row := range rows {
		if pooled.add(row.Row, new(int)); row.agrees != none {
			agreeing++
		}
	}
	once, amongNumbers := len(rows) == 1, !s.isText(c.column) && s.all[c.column].n > 0
	switch {
	case c.statistic == none || s.rows == 0:
		return false
	case amongNumbers && s.counts(c.column),
		amongNumbers && once && (c.statistic == sum || c.whole && c.statistic != sumOrMean && c.statistic <= deviation):
		return true
	case c.statistic.isFaint() && !once:
		return agreeing == len(rows) && s.isOneToEachGroup(rows)
	case c.statistic.isFaint():
		if atEnd := c.Line > s.last.Line || c.Line < s.first.Line; agreeing == 1 && c.whole && atEnd && s.rows > 3 {
			return true
		}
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

// isOneToEachGroup reports whether the rows agree with different blocks or groups, of three rows or more on average.
func (s *survey) isOneToEachGroup(rows []*suspect) bool {
	groups := map[*moments]bool{}
	for _, c := range rows {
		groups[c.with] = true
	}
	return len(groups) == len(rows) && 3*len(rows) <= s.rows
}

// isSureUnlabelled decides on a row with a gap or unknown text where others
// have a name. A row of data that lacks its name may lie at the mean by chance,
// so a mean must stand at an end of the table, unless all such rows agree.
func (s *survey) isSureUnlabelled(c *suspect, alike []*suspect) bool {
	all := len(alike) > 1 && !slices.ContainsFunc(alike, func(o *suspect) bool { return o.agrees == none })
	atEnd := c.Line > s.last.Line || c.Line < s.first.Line
	return c.agrees != none && (all || !c.locally && (atEnd || c.agrees == sum))
}

// spread extends sureness within a run of suspects. Two that hold the statistics that they
// name bear each other out. So does a sure row the next one, such as "SD" below "Mean", if
// that has numbers that fit, comes after the end of the data, or goes on with a list of statistics.
func (s *survey) spread(suspects []suspect) {
	holds := func(c *suspect) bool { return c.whole && c.agrees != none }
	for i := 1; i < len(suspects); i++ {
		before, c := &suspects[i-1], &suspects[i]
		if !s.blocks[i].isEmpty() {
			continue
		}
		listed := c.column == before.column && c.text != before.text
		if listed && holds(before) && holds(c) && (c.likely || before.lone && c.lone) {
			before.sure = true
		}
		if before.sure && (c.agrees != none || c.Line > s.last.Line || listed && c.whole && before.describes()) {
			c.sure = true
		}
	}
	for i := len(suspects) - 2; i >= 0; i-- {
		c, after := &suspects[i], &suspects[i+1]
		if after.sure && s.blocks[i+1].isEmpty() && (c.agrees != none || c.likely || c.statistic == other && after.describes()) {
			c.sure = true
		}
	}
}

// describes reports whether the row is labelled as one of a list of descriptive statistics, which a total is not.
func (c *suspect) describes() bool { return c.statistic == mean || c.statistic > sumOrMean }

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
