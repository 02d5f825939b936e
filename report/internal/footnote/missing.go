package footnote

import (
	"cmp"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/sim/measures"
)

// maxRanges is the most cells whose ranges a footnote lists.
const maxRanges = 30

// addMissing marks the rates that lack many of their replicates, and gives the range that each could have.
func (s *Set) addMissing(f *frame.Frame) {
	var lacking []int
	for i := range f.Rows {
		if _, _, ok := f.Rows[i].Range(); ok {
			lacking = append(lacking, i)
		}
	}
	if lacking == nil {
		return
	}
	noun := "rate"
	if slices.ContainsFunc(lacking, func(i int) bool { return !frame.IsRate(&f.Rows[i]) }) {
		noun = "value"
	}
	lead := "Over 5% of the replicates are missing; over all of them, the " + noun + " could be "
	decimals := frame.DecimalsFor(f.Rows, false)
	span := func(row *measures.Row) string {
		least, greatest, _ := row.Range()
		d := max(decimals[row.Measure], 3)
		return numeral.Rounded(least, d) + " to " + numeral.Rounded(greatest, d)
	}
	count := func(row *measures.Row) string {
		text := "from " + english.Count(row.Replications) + " of " + english.Count(row.Replications+row.Failures)
		switch m := frame.MeasureOf(row); {
		case m.Paired:
			return text + " pairs"
		case m.Adjusted && row.Failures == 0:
			return "for want of null replicates"
		}
		return text
	}
	listed, rest := slices.Clone(lacking), ""
	if len(listed) > maxRanges {
		slices.SortStableFunc(listed, func(a, b int) int { return cmp.Compare(width(&f.Rows[b]), width(&f.Rows[a])) })
		listed = slices.Sorted(slices.Values(listed[:maxRanges]))
		rest = " These are the widest of " + english.Count(len(lacking)) + " ranges; the table's CSV file has them all."
	}
	columns := slices.DeleteFunc(f.Columns(), func(c frame.Column) bool { return !f.Varies(c) })
	var entries []string
	for _, i := range listed {
		row := &f.Rows[i]
		var where []string
		for _, c := range columns {
			if l := c.Of(row); l.Text != "" {
				where = append(where, c.Describe(l).Plain)
			}
		}
		entries = append(entries, span(row)+" ("+strings.Join(append(where, count(row)), ", ")+")")
	}
	mark := s.add(pivot.Note{Text: pivot.Plain(lead + strings.Join(entries, "; ") + "." + rest), Collects: true})
	for _, i := range lacking {
		s.Marks[i] += string(mark)
		s.Details[i] = strings.TrimSpace(lead + span(&f.Rows[i]) + " (" + count(&f.Rows[i]) + "). " + s.Details[i])
	}
}

// width is that of a row's range.
func width(row *measures.Row) float64 {
	if row.Least != 0 || row.Greatest != 0 {
		return row.Greatest - row.Least
	}
	return float64(row.Failures) / float64(row.Replications+row.Failures)
}

// WidestRange returns a sentence on the rate that lacks the most of its replicates, or "" if none lacks many.
func WidestRange(rows []measures.Row) string {
	var worst *measures.Row
	for i := range rows {
		if _, _, ok := rows[i].Range(); ok && (worst == nil || width(&rows[i]) > width(worst)) {
			worst = &rows[i]
		}
	}
	if worst == nil {
		return ""
	}
	least, greatest, _ := worst.Range()
	noun := "value"
	if frame.IsRate(worst) {
		noun = "rate"
	}
	return "Over all replicates, the " + noun + " that lacks most, " + numeral.Rounded(worst.Value, 3) + ", could be " +
		numeral.Rounded(least, 3) + " to " + numeral.Rounded(greatest, 3) + "."
}
