// Package datafile reads the tables that people save from spreadsheets, R,
// Python and Stata, a row at a time and in constant memory.
//
// It finds the encoding, the separator (comma, semicolon, tab, bar or spaces)
// and the header by itself, and passes over titles, # comments above the
// header, and blank rows. A number such as 1,234 is read as the rest of the
// file shows, or refused; a line "# decimal = ," or "# decimal = ." above the
// header settles the matter. Every error begins with the file's name and,
// where there is one, the line.
//
//	r, err := datafile.Open(path)
//	...
//	defer r.Close()
//	time, err := r.Column("time")
//	...
//	for r.Next() {
//		x, err := r.Number(time) // NaN if missing
//		...
//	}
//	return r.Err()
package datafile

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"simstudy/internal/text/english"
)

// Reader steps through the rows of a table.
type Reader struct {
	name   string
	source io.ReaderAt
	closer io.Closer
	layout layout
	rows   *scanner
	marks  []byte // the decimal mark of each column, once it has been needed
	err    error
}

// Open opens the table in a file, which may be a pipe.
func Open(path string) (*Reader, error) {
	file, err := OpenFile(path)
	if err != nil {
		return nil, err
	}
	r, err := New(path, file)
	if err != nil {
		_ = file.Close() // it has only been read
		return nil, err
	}
	r.closer = file
	return r, nil
}

// FromBytes opens the table in data. Messages call it name.
func FromBytes(name string, data []byte) (*Reader, error) { return New(name, bytes.NewReader(data)) }

// New opens the table in source. Messages call it name.
func New(name string, source io.ReaderAt) (*Reader, error) {
	layout, err := findLayout(name, source)
	if err != nil {
		return nil, err
	}
	return start(name, source, layout)
}

// Again returns a second reader of the same table, before its first row. It
// is valid until r is closed.
func (r *Reader) Again() (*Reader, error) { return start(r.name, r.source, r.layout) }

func start(name string, source io.ReaderAt, l layout) (*Reader, error) {
	text, err := decode(name, source)
	if err != nil {
		return nil, err
	}
	rows := newScanner(name, text, l.separator)
	for range l.lastLine {
		rows.nextLine()
	}
	return &Reader{name: name, source: source, layout: l, rows: rows, marks: make([]byte, len(l.names))}, nil
}

// Close closes the file, if the reader came from [Open].
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}

// Name returns the name of the file.
func (r *Reader) Name() string { return r.name }

// Header returns the names of the columns as written, without surrounding
// space. A column without a name, such as R's row names, has "".
func (r *Reader) Header() []string { return r.layout.names }

// Above returns the cells of the rows above the header: titles, or headers that span columns.
func (r *Reader) Above() [][]string { return r.layout.above }

// Setting returns the value of a line "# name = value" above the header, or "".
func (r *Reader) Setting(name string) string { return r.layout.settings[name] }

// Has reports whether any column goes by the name.
func (r *Reader) Has(name string) bool { return len(matches(r.layout.names, name)) > 0 }

// Column returns the index of a column, found as by [Find].
func (r *Reader) Column(name string) (int, error) {
	column, err := Find(r.layout.names, name)
	if err != nil {
		return 0, fmt.Errorf("%s:%d: %w", r.name, r.layout.lastLine, err)
	}
	return column, nil
}

// Find returns the index of the column with the given name. If none has
// exactly that name, case is ignored, and spaces, dots, hyphens and
// underscores count as the same.
func Find(header []string, name string) (int, error) {
	found := matches(header, name)
	if len(found) == 1 {
		return found[0], nil
	}
	if len(found) > 1 {
		return 0, fmt.Errorf("columns %d and %d are both called %q; rename one", found[0]+1, found[1]+1, name)
	}
	named := slices.DeleteFunc(slices.Clone(header), func(s string) bool { return s == "" })
	return 0, fmt.Errorf("no column %q%s", name, english.Hint(name, named))
}

func matches(header []string, name string) []int {
	var exact, near []int
	for i, candidate := range header {
		switch {
		case candidate == "":
		case candidate == name:
			exact = append(exact, i)
		case fold(candidate) == fold(name):
			near = append(near, i)
		}
	}
	if exact != nil {
		return exact
	}
	return near
}

func fold(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return unicode.IsSpace(r) || r == '_' || r == '.' || r == '-'
	}), " ")
}

// Next moves to the next row that is not blank. It returns false at the end
// and after an error.
func (r *Reader) Next() bool {
	for r.err == nil && r.rows.next() {
		cells, width := r.rows.cells, len(r.layout.names)
		switch {
		case filled(cells) == 0:
		case len(cells) < width && strings.HasPrefix(cells[0], "#"):
		case len(cells) < width:
			r.err = r.Errorf("the header has %d columns, but this row has %d; complete the row or remove it", width, len(cells))
		case filled(cells[width:]) > 0 && len(cells) > r.layout.padded:
			advice := "put quotes around text that holds the separator"
			if r.layout.separator == ',' {
				advice = "put quotes around text and numbers that hold a comma"
			}
			r.err = r.Errorf("the header has %d columns, but this row has %d; %s", width, len(cells), advice)
		default:
			return true
		}
	}
	if r.err == nil {
		r.err = r.rows.err
	}
	return false
}

// Err returns the error that made Next return false, if any.
func (r *Reader) Err() error { return r.err }

// Line returns the line on which the current row begins, from 1.
func (r *Reader) Line() int { return r.rows.line }

// Text returns a cell of the current row, without surrounding space.
func (r *Reader) Text(column int) string { return r.rows.cells[column] }

// Missing reports whether a cell of the current row [IsMissing].
func (r *Reader) Missing(column int) bool { return IsMissing(r.Text(column)) }

// Errorf returns an error about the current row.
func (r *Reader) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", r.name, r.Line(), fmt.Errorf(format, args...))
}

func filled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}
