package published

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"simstudy/internal/text/english"
)

// findWideColumns reads a table whose headers say what the values under them are about.
func (r *reader) findWideColumns(names []string) error {
	// A column that labels the rows may have its name in any row of the header.
	for _, row := range slices.Backward(r.Above()) {
		for j := range min(len(row), len(names)) {
			if names[j] == "" {
				names[j] = unguarded(row[j])
			}
		}
	}
	if err := r.findNamed(names); err != nil {
		return err
	}
	first, err := r.firstRow()
	if err != nil {
		return err
	}
	rows := append(slices.Clip(r.Above()), r.Header())
	if r.secondHeader = r.continuesHeader(first, names); r.secondHeader {
		rows = append(rows, first)
	} else {
		r.findLabels(first, names)
	}
	if err := r.findValues(r.readHeaders(rows, names), names); err != nil {
		return err
	}
	return r.setAside(names)
}

// firstRow returns the cells of the first row that is more than the heading of a panel.
func (r *reader) firstRow() ([]string, error) {
	again, err := r.preview()
	if err != nil {
		return nil, err
	}
	cells := make([]string, len(r.Header()))
	for again.Next() {
		filled := 0
		for j := range cells {
			if cells[j] = again.Text(j); cells[j] != "" {
				filled++
			}
		}
		if filled > 1 || len(cells) == 1 {
			break
		}
	}
	return cells, nil // a fault in the rows is reported when they are read
}

// continuesHeader reports whether a row has headings over all free columns, and labels in no other.
func (r *reader) continuesHeader(row, names []string) bool {
	headings := 0
	for j, cell := range row {
		switch {
		case cell == "":
		case names[j] == taken || len(r.columns) == 0 && r.isValue(j, cell) || r.readings(j, cell) == nil:
			return false
		default:
			headings++
		}
	}
	return headings > 1
}

// isValue reports whether a cell could be a published value, though 0.05 may also be a level.
func (r *reader) isValue(column int, cell string) bool {
	t := takeApart(cell)
	_, isNumber := r.plainNumber(column, cmp.Or(t.number, t.aside))
	return isNumber
}

// findLabels finds the columns, whatever their names, whose cells name methods, measures or levels.
func (r *reader) findLabels(first, names []string) {
	for j, cell := range first {
		if names[j] != taken && !r.isValue(j, cell) && r.readings(j, cell) != nil {
			r.labels, names[j] = append(r.labels, j), taken
		}
	}
}

// readHeaders returns what may be meant by each free column's headers. In all
// rows but the last, a header also stands over the empty cells to its right.
func (r *reader) readHeaders(rows [][]string, names []string) [][]heading {
	meanings := make([][]heading, len(names))
	last := rows[len(rows)-1]
	for j := range names {
		if names[j] != taken {
			meanings[j] = r.readings(j, cmp.Or(unguarded(last[j]), names[j]))
		}
	}
	for _, row := range rows[:len(rows)-1] {
		var over []heading
		for j := range names {
			if j < len(row) && row[j] != "" {
				if over = nil; names[j] != taken {
					over = r.readings(j, unguarded(row[j]))
				}
			}
			if over != nil && last[j] != "" {
				meanings[j] = combinations(over, meanings[j])
			}
		}
	}
	return meanings
}

func combinations(upper, lower []heading) (all []heading) {
	for _, u := range upper {
		for _, l := range lower {
			if both, ok := u.with(l); ok {
				all = append(all, both)
			}
		}
	}
	return all
}

// findValues settles the meaning of each column. Of several, it takes the one
// that speaks of the same aspects as most other columns can.
func (r *reader) findValues(meanings [][]heading, names []string) error {
	votes := map[string]int{}
	for _, readings := range meanings {
		for _, h := range readings {
			votes[h.aspects()]++
		}
	}
	seen := map[string]int{}
	for j, readings := range meanings {
		if readings == nil {
			if near := english.Nearest(names[j], r.method.texts); len(names[j]) > 4 && len(near) > 4 {
				return fmt.Errorf("%s: unknown column %q (did you mean %q?)", r.File, names[j], near)
			}
			continue
		}
		slices.SortStableFunc(readings, func(a, b heading) int { return votes[b.aspects()] - votes[a.aspects()] })
		h := readings[0]
		if len(readings) > 1 && votes[readings[1].aspects()] == votes[h.aspects()] && !maps.Equal(h.levels, readings[1].levels) {
			return fmt.Errorf(`%s: the column %q could be about %s or about %s; name the one that is meant, as in "n = 20"`,
				r.File, names[j], h.aspects(), readings[1].aspects())
		}
		key := ""
		for _, a := range r.all {
			key += h.levels[a] + taken
		}
		other, repeated := seen[key]
		switch {
		case h.mcse && repeated:
			r.values[other].errors = j
		case h.mcse && len(r.values) > 0 && r.values[len(r.values)-1].index == j-1:
			r.values[len(r.values)-1].errors = j
		case h.mcse:
			continue
		case repeated:
			return fmt.Errorf(`%s: columns %d and %d are about the same values; tell them apart in the header, as in "%s / bias"`,
				r.File, r.values[other].index+1, j+1, names[j])
		default:
			seen[key], r.values = len(r.values), append(r.values, valueColumn{j, h, -1})
		}
		names[j] = taken
	}
	return nil
}
