package datafile

import (
	"errors"
	"fmt"
	"io"
	"math"

	"simstudy/internal/files/datafile/internal/totals"
	"simstudy/internal/text/english"
)

// findSummaries looks through the whole table for rows of totals and means. It
// refuses them or marks them to be passed over, as the options say, and notes
// the rows that could as well be data.
func (t *table) findSummaries() error {
	if t.options.Totals == Keep {
		return nil
	}
	found, err := totals.Find(totals.Table{Header: t.header, Known: t.known, Scan: t.scan})
	if err != nil {
		return err
	}
	drop, keep := t.options.spell("totals", Drop), t.options.spell("totals", Keep)
	t.summaries = map[int]bool{}
	const shown = 3
	doubted := 0
	for _, row := range found {
		place := t.Place(row.Line)
		switch {
		case t.options.Totals == Drop && (row.Sure || row.Likely || !found[0].Sure):
			if t.summaries[row.Line] = true; len(t.summaries) <= shown {
				t.notes = append(t.notes, fmt.Sprintf("%s: %s, and is left out", place, row.Reason))
			}
		case row.Sure:
			return fmt.Errorf("%s: %s; remove such rows or leave them out with %s; if it is data, say %s",
				place, row.Reason, drop, keep)
		default:
			remedy := fmt.Sprintf("%s leaves it out, and %s ends this warning", drop, keep)
			if t.options.Totals == Drop {
				remedy = "remove it if it is none"
			}
			if doubted++; doubted <= shown {
				t.notes = append(t.notes, fmt.Sprintf("%s: %s, but is taken as data; %s", place, row.Reason, remedy))
			}
		}
	}
	if more := len(t.summaries) - shown; more > 0 {
		t.notes = append(t.notes, fmt.Sprintf("%s: left out %s", t.name, english.Plural(more, "more such row")))
	}
	if more := doubted - shown; more > 0 {
		t.notes = append(t.notes, fmt.Sprintf("%s: took %s as data", t.name, english.Plural(more, "more such row")))
	}
	return nil
}

// scan shows every row to visit, those with too few or too many cells as well.
func (t *table) scan(row *totals.Row, visit func()) error {
	rows, err := t.newRows()
	if err != nil {
		return err
	}
	for {
		err := rows.Next()
		if _, ragged := errors.AsType[raggedError](err); err != nil && !ragged {
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		}
		row.Line = rows.Line()
		for j := range row.Cells {
			row.Cells[j] = t.cell(rows, j)
		}
		visit()
	}
}

func (t *table) cell(rows rows, column int) totals.Cell {
	if x, ok := rows.Number(column); ok {
		return totals.Cell{Number: x, Blank: math.IsNaN(x)}
	}
	text := rows.Text(column)
	if x, ok := quickReading(text, false); ok {
		return totals.Cell{Number: x}
	}
	x, ok := t.value(column, text)
	if math.IsNaN(x) && !ok {
		return totals.Cell{Number: x, Text: text}
	}
	return totals.Cell{Number: x, Blank: text == ""}
}
