// Package datafile reads the tables that people save from spreadsheets, R,
// Python and Stata, a row at a time: delimited text, .xlsx and Parquet.
//
// It finds the encoding, the separator (comma, semicolon, tab, bar or spaces)
// and the header by itself, and passes over titles, # comments above the
// header, and blank rows. A number such as 1,234 is read as the rest of the
// file shows, or refused; a line "# decimal = ," or "# decimal = ." above the
// header settles the matter. Rows of totals and means are refused unless the
// [Options] say what to do with them. Every error begins with the file's name
// and, where there is one, the line.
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
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"simstudy/internal/files/datafile/internal/columnar"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
)

// table is what the readers of one file share.
type table struct {
	name    string
	options Options
	layout
	header  []string // the names, but for those that a program made up
	newRows func() (rows, error)
	parquet *columnar.File // nil for other formats
	// stored says that the file stores numbers as such, so that no point in one groups thousands.
	stored    bool
	marks     []byte // the decimal mark of each column, once it has been needed
	notes     []string
	percents  map[[2]int]bool // by line and column
	elsewhere string          // says where else a column could be, in an error

	known     func(label string) bool
	surveyed  bool
	summaries map[int]bool // the lines to pass over
	refusal   error
}

// rows are the cells of a file in one format.
type rows interface {
	// Next moves to the next row. At the end it returns io.EOF.
	Next() error
	Line() int
	Text(column int) string
	// Number returns a cell that is stored as a number rather than as text.
	Number(column int) (x float64, ok bool)
}

// Reader steps through the rows of a table.
type Reader struct {
	*table
	rows   rows
	closer io.Closer
	err    error
}

// Again returns a second reader of the same table, before its first row. It
// is valid until r is closed.
func (r *Reader) Again() (*Reader, error) { return r.start() }

func (t *table) start() (*Reader, error) {
	rows, err := t.newRows()
	if err != nil {
		return nil, err
	}
	return &Reader{table: t, rows: rows}, nil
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
// space. A column without a name, such as R's row names or pandas' index, has "".
func (r *Reader) Header() []string { return r.header }

// Notes returns what the user should know about how the file was read. They are
// complete once Next has been called.
func (r *Reader) Notes() []string { return r.notes }

// Dropped reports whether rows of totals or means are left out.
func (r *Reader) Dropped() bool { return len(r.summaries) > 0 }

// KnownLabels names labels, such as a method called "mean", that never make a
// row one of totals or means. Call it before Next.
func (r *Reader) KnownLabels(known func(label string) bool) { r.known = known }

// Above returns the cells of the rows above the header: titles, or headers that span columns.
func (r *Reader) Above() [][]string { return r.above }

// Setting returns the value of a line "# name = value" above the header, or "".
func (r *Reader) Setting(name string) string { return r.settings[name] }

// Has reports whether any column goes by the name.
func (r *Reader) Has(name string) bool { return len(matches(r.names, name)) > 0 }

// Column returns the index of a column, found as by [Find].
func (r *Reader) Column(name string) (int, error) {
	column, err := Find(r.names, name)
	if err != nil {
		return 0, fmt.Errorf("%s: %w%s", r.Place(r.lastLine), err, r.elsewhere)
	}
	if r.parquet != nil && !r.parquet.Plain(column) {
		return 0, fmt.Errorf("%s: column %q must hold plain numbers or text", r.name, name)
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
	return 0, fmt.Errorf("no column %q%s", name, escape.Visible(english.Hint(name, named)))
}

func matches(header []string, name string) []int {
	var exact, near []int
	name = composed(name)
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
	if !r.surveyed {
		r.surveyed, r.refusal = true, r.findSummaries()
	}
	for r.err == nil && r.refusal == nil {
		err := r.rows.Next()
		if _, ragged := errors.AsType[raggedError](err); (err == nil || ragged) && r.summaries[r.Line()] {
			continue
		}
		if r.err = err; err == nil {
			return true
		}
	}
	return false
}

// Err returns the error that made Next return false, if any.
func (r *Reader) Err() error {
	if r.err == nil || errors.Is(r.err, io.EOF) {
		return r.refusal
	}
	return r.err
}

// Line returns the line on which the current row begins, from 1.
func (r *Reader) Line() int { return r.rows.Line() }

// Place returns the file's name with a line, as errors begin.
func (t *table) Place(line int) string {
	switch {
	case line == 0:
		return t.name
	case t.parquet != nil:
		return fmt.Sprintf("%s: row %d", t.name, line)
	}
	return fmt.Sprintf("%s:%d", t.name, line)
}

// Text returns a cell of the current row, without surrounding space.
func (r *Reader) Text(column int) string { return r.rows.Text(column) }

// IsPercent reports whether a cell of the current row is a workbook's number that is shown in per cent.
func (r *Reader) IsPercent(column int) bool { return r.percents[[2]int{r.Line(), column}] }

// Missing reports whether a cell of the current row [IsMissing].
func (r *Reader) Missing(column int) bool { return IsMissing(r.Text(column)) }

// Errorf returns an error about the current row.
func (r *Reader) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.Place(r.Line()), fmt.Errorf(format, args...))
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
