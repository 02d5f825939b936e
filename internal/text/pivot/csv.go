package pivot

import (
	"slices"
	"strings"

	"simstudy/internal/text/escape"
)

// CSV sets the table for programs and spreadsheets: one row of headers, with
// nested ones joined by slashes, and bare numbers. Standard errors get columns
// of their own, and footnotes a last column, if there are any.
func (t *Table) CSV() string {
	var header []string
	for _, stub := range t.Stubs {
		header = append(header, stub.Plain)
	}
	hasMCSE := make([]bool, len(t.Columns))
	for j := range t.Columns {
		header = append(header, t.flatHeader(j))
		hasMCSE[j] = slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Cells[j].MCSE != "" })
		if hasMCSE[j] {
			header = append(header, t.flatHeader(j)+" / MCSE")
		}
	}
	hasNotes := slices.ContainsFunc(t.Notes, func(n Note) bool { return n.Mark != 0 }) ||
		slices.ContainsFunc(t.Rows, func(row Row) bool {
			return slices.ContainsFunc(row.Cells, func(c Cell) bool { return c.Detail != "" })
		})
	if hasNotes {
		header = append(header, "notes")
	}

	var b strings.Builder
	writeRecord(&b, header)
	for _, row := range t.Rows {
		var fields []string
		for _, label := range row.Labels {
			fields = append(fields, label.Plain)
		}
		for j, cell := range row.Cells {
			if fields = append(fields, cell.Value); hasMCSE[j] {
				fields = append(fields, cell.MCSE)
			}
		}
		if hasNotes {
			fields = append(fields, t.notesOf(row))
		}
		writeRecord(&b, fields)
	}
	return b.String()
}

// notesOf spells out the footnotes and details of a row, each after the columns that it is about.
func (t *Table) notesOf(row Row) string {
	var notes []string
	for _, note := range t.Notes {
		var columns []string
		for j, cell := range row.Cells {
			if !note.Collects && strings.ContainsRune(cell.Marks, note.Mark) {
				columns = append(columns, t.flatHeader(j))
			}
		}
		if columns != nil {
			notes = append(notes, strings.Join(columns, ", ")+": "+note.Text.Plain)
		}
	}
	var details []string
	columns := map[string][]string{}
	for j, cell := range row.Cells {
		if cell.Detail == "" {
			continue
		}
		if columns[cell.Detail] == nil {
			details = append(details, cell.Detail)
		}
		columns[cell.Detail] = append(columns[cell.Detail], t.flatHeader(j))
	}
	for _, detail := range details {
		if len(columns[detail]) < len(row.Cells) {
			detail = strings.Join(columns[detail], ", ") + ": " + detail
		}
		notes = append(notes, detail)
	}
	return strings.Join(notes, " ")
}

func writeRecord(b *strings.Builder, fields []string) {
	for j, field := range fields {
		if j > 0 {
			b.WriteByte(',')
		}
		b.WriteString(escape.CSV(field))
	}
	b.WriteByte('\n')
}
