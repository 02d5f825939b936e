// Package pivot sets a table with nested column headers, groups of rows and
// footnotes: for a terminal, Markdown, CSV, LaTeX and HTML. All its text is
// escaped, except the LaTeX of a [Text].
package pivot

import (
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"simstudy/internal/text/escape"
)

// Text is a label.
type Text struct {
	Plain string
	// LaTeX, if not empty, is written as it is in place of Plain.
	LaTeX string
}

// Plain returns s as a label.
func Plain(s string) Text { return Text{Plain: s} }

// Join returns the labels one after another.
func Join(parts ...Text) Text {
	var joined Text
	custom := slices.ContainsFunc(parts, func(t Text) bool { return t.LaTeX != "" })
	for _, part := range parts {
		joined.Plain += part.Plain
		if custom {
			joined.LaTeX += part.latex()
		}
	}
	return joined
}

// Table is a table whose cells are already formatted.
type Table struct {
	Name  string // for references to it
	Title Text
	// Heading stands over all the columns of cells.
	Heading Text
	// Stubs names the columns that label the rows.
	Stubs []Text
	// Columns holds the headers over each column of cells, the outermost first,
	// and as many for each. Neighbours that begin alike share those headers.
	Columns [][]Text
	Rows    []Row
	Notes   []Note
}

// Row has a label for each stub and a cell for each column.
type Row struct {
	Labels []Text
	Cells  []Cell
}

// Cell is a number or a text. The zero Cell is empty.
type Cell struct {
	Value string
	MCSE  string
	// Marks holds the marks of the notes that apply.
	Marks string
	// Detail is for CSV, which has no notes on the whole table: what those say of this cell.
	Detail string
}

// Note is a footnote, or a note on the whole table if it has no mark.
type Note struct {
	Mark rune
	Text Text
	// Collects says that it only lists the Details of the cells that it marks.
	Collects bool
}

// Marks lists marks for footnotes that every format can set.
const Marks = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘ"

func (n Note) prefix() string {
	if n.Mark == 0 {
		return ""
	}
	return string(n.Mark) + " "
}

func (c Cell) String() string {
	if c.MCSE == "" {
		return c.Value + c.Marks
	}
	return c.Value + c.Marks + " (" + c.MCSE + ")"
}

// span is a header over the columns from, ..., to-1.
type span struct {
	text     Text
	from, to int
}

// headers returns the rows of headers, the heading first. The last row has a
// span for each column, and no other is wholly blank.
func (t *Table) headers() [][]span {
	if len(t.Columns) == 0 {
		return [][]span{nil}
	}
	var rows [][]span
	if t.Heading.Plain != "" {
		rows = append(rows, []span{{t.Heading, 0, len(t.Columns)}})
	}
	depth := len(t.Columns[0])
	for level := range depth {
		var row []span
		last := level == depth-1
		for j, path := range t.Columns {
			if !last && j > 0 && slices.Equal(path[:level+1], t.Columns[j-1][:level+1]) {
				row[len(row)-1].to++
			} else {
				row = append(row, span{path[level], j, j + 1})
			}
		}
		if last || slices.ContainsFunc(row, func(s span) bool { return s.text.Plain != "" }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// flatHeader joins the headers of a column, for formats with one header row.
func (t *Table) flatHeader(column int) string {
	var parts []string
	for _, text := range t.Columns[column] {
		if text.Plain != "" {
			parts = append(parts, text.Plain)
		}
	}
	return strings.Join(parts, " / ")
}

// groupStarts reports which rows start a group, the first excepted. A group
// shares as many leading labels as leave it three rows on average.
func (t *Table) groupStarts() []bool {
	starts := make([]bool, len(t.Rows))
	for shared := len(t.Stubs) - 1; shared > 0; shared-- {
		groups := 1
		for i := 1; i < len(t.Rows); i++ {
			starts[i] = !slices.Equal(t.Rows[i].Labels[:shared], t.Rows[i-1].Labels[:shared])
			if starts[i] {
				groups++
			}
		}
		if 3*groups <= len(t.Rows) {
			return starts
		}
	}
	clear(starts)
	return starts
}

// flushLeft reports, for the stubs and then the columns, which hold text and
// not numbers.
func (t *Table) flushLeft() []bool {
	left := make([]bool, len(t.Stubs)+len(t.Columns))
	isText := func(s string) bool { return s != "" && s != Missing && !escape.IsNumber(s) }
	for _, row := range t.Rows {
		for j, label := range row.Labels {
			left[j] = left[j] || isText(label.Plain)
		}
		for j, cell := range row.Cells {
			left[len(t.Stubs)+j] = left[len(t.Stubs)+j] || isText(cell.Value)
		}
	}
	return left
}

// Missing is the value of a cell that should have a number and has none.
const Missing = "NA"

// panels splits the columns among tables that are at most limit characters
// wide where that can be, cutting between the outermost headers by preference.
func (t *Table) panels(limit int) []*Table {
	l := t.measure()
	stubs := len(t.Stubs)
	room := limit - l.extent(0, stubs) - len(gutter)
	var panels []*Table
	for from := 0; from < len(t.Columns); {
		to := from + 1
		for to < len(t.Columns) && l.extent(stubs+from, stubs+to+1) <= room {
			to++
		}
		if to < len(t.Columns) {
			to = t.bestCut(from, to)
		}
		panel := *t
		panel.Columns, panel.Rows = t.Columns[from:to], make([]Row, len(t.Rows))
		for i, row := range t.Rows {
			panel.Rows[i] = Row{row.Labels, row.Cells[from:to]}
		}
		panels = append(panels, &panel)
		from = to
	}
	if len(panels) == 0 || room < limit/4 {
		return []*Table{t}
	}
	return panels
}

// bestCut returns the last place after from and up to to where the outermost
// header changes.
func (t *Table) bestCut(from, to int) int {
	for level := range t.Columns[from] {
		for cut := to; cut > from; cut-- {
			if t.Columns[cut][level] != t.Columns[cut-1][level] {
				return cut
			}
		}
	}
	return to
}

// width returns the columns that a line takes in a terminal.
func width(s string) int {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return len(s)
	}
	return uniseg.StringWidth(s)
}

// wrap breaks s between words into lines of at most limit columns.
func wrap(s string, limit int) []string {
	var lines []string
	for word := range strings.FieldsSeq(escape.Line(s)) {
		if last := len(lines) - 1; last >= 0 && width(lines[last])+1+width(word) <= limit {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func pad(s string, columns int, left bool) string {
	fill := strings.Repeat(" ", max(0, columns-width(s)))
	if left {
		return s + fill
	}
	return fill + s
}
