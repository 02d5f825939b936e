package table

import (
	"slices"

	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
)

// Footnote returns the mark of a footnote with that text, and adds it if it is new.
// When the marks run out, the last footnote becomes overflow.
func (s *Sheet) Footnote(text, overflow string) string {
	marks := []rune(pivot.Marks)
	i := slices.IndexFunc(s.Notes, func(n pivot.Note) bool { return n.Text.Plain == text })
	switch {
	case i >= 0:
	case len(s.Notes) == len(marks):
		i = len(marks) - 1
		s.Notes[i].Text.Plain = overflow
	default:
		i, s.Notes = len(s.Notes), append(s.Notes, pivot.Note{Mark: marks[len(s.Notes)], Text: pivot.Plain(text)})
	}
	return string(marks[i])
}

// Listing returns a table with a row for each of f, labelled and without cells.
func Listing(title string, f *frame.Frame, headers ...string) *Sheet {
	s := &Sheet{Table: &pivot.Table{Title: pivot.Plain(title)}}
	stubs := slices.DeleteFunc(f.Columns(), func(c frame.Column) bool {
		blank := len(f.Rows) > 0 && c.Of(&f.Rows[0]).Text == ""
		return !f.Varies(c) && (blank || c.Name == "level" || c.Name == "measure" && f.Rows[0].Measure == "rejection")
	})
	for _, c := range stubs {
		s.Stubs = append(s.Stubs, c.Label)
	}
	for _, header := range headers {
		s.Columns = append(s.Columns, []pivot.Text{pivot.Plain(header)})
	}
	s.Rows = make([]pivot.Row, len(f.Rows))
	for i := range f.Rows {
		for _, c := range stubs {
			s.Rows[i].Labels = append(s.Rows[i].Labels, c.Of(&f.Rows[i]).Label)
		}
	}
	return s
}
