package datafile

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// maxRow bounds the bytes of one row, so that a stray quote cannot fill memory.
const maxRow = 16 << 20

// noSeparator is the separator of a table with one column.
const noSeparator = '\n'

// scanner splits text into rows of cells. Unlike encoding/csv it allows space
// around quoted cells and quotes within bare ones, yet still refuses a quote
// that is never closed.
type scanner struct {
	name      string
	lines     *bufio.Scanner
	separator byte
	padding   string
	linesRead int

	line  int // on which the row begins
	cells []string
	// quoted tells whether the row begins with a quote, as R's row names do.
	quoted bool
	err    error
}

func newScanner(name string, text io.Reader, separator byte) *scanner {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 1<<16), maxRow)
	padding := " \t"
	if separator == '\t' {
		padding = " "
	}
	return &scanner{name: name, lines: lines, separator: separator, padding: padding}
}

func (s *scanner) nextLine() bool {
	// After a failed read, bufio hands over the unfinished line as if it were whole.
	more := s.lines.Scan()
	if err := s.lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		s.err = fmt.Errorf("%s:%d: the line is longer than %d MiB", s.name, s.linesRead+1, maxRow>>20)
	} else if err != nil {
		s.err = fmt.Errorf("%s: %w", s.name, err)
	}
	s.linesRead++
	return more && s.err == nil
}

// next reads a row. After a fault in a row's quotes it can be called again.
func (s *scanner) next() bool {
	s.err = nil
	if !s.nextLine() {
		return false
	}
	rest := s.lines.Text()
	plain := isASCII(s.lines.Bytes())
	s.line, s.cells, s.quoted = s.linesRead, s.cells[:0], strings.HasPrefix(rest, `"`)
	for more := true; more; {
		var cell string
		if rest != "" && rest[0] <= ' ' {
			rest = strings.TrimLeft(rest, s.padding)
		}
		if rest != "" && rest[0] == '"' {
			if cell, rest, more = s.unquote(rest[1:]); s.err != nil {
				return false
			}
		} else {
			cell, rest, more = s.cut(rest)
		}
		// A quoted cell may have gone on into other lines.
		if cell = strings.TrimSpace(cell); !plain || s.linesRead > s.line {
			cell = composed(cell)
		}
		s.cells = append(s.cells, cell)
	}
	return true
}

func (s *scanner) cut(text string) (cell, rest string, more bool) {
	i := strings.IndexByte(text, s.separator)
	if i < 0 {
		return text, "", false
	}
	return text[:i], text[i+1:], s.separator != ' ' || strings.TrimSpace(text[i:]) != ""
}

// unquote reads a cell from just after its opening quote, over several lines if need be.
func (s *scanner) unquote(text string) (cell, rest string, more bool) {
	var before []byte
	for {
		part, after, closed := strings.Cut(text, `"`)
		switch {
		case !closed:
			before = append(append(before, part...), '\n')
			if len(before) > maxRow || !s.nextLine() {
				if s.err == nil {
					s.err = fmt.Errorf("%s:%d: a quote is opened and never closed", s.name, s.line)
				}
				return "", "", false
			}
			text = s.lines.Text()
		case strings.HasPrefix(after, `"`):
			before, text = append(append(before, part...), '"'), after[1:]
		default:
			stray, rest, more := s.cut(after)
			if strings.TrimSpace(stray) != "" {
				s.err = fmt.Errorf(`%s:%d: text follows a closing quote; write a quote within quotes as ""`, s.name, s.line)
			}
			return string(before) + part, rest, more
		}
	}
}

func isASCII(text []byte) bool {
	var all uint64
	for ; len(text) >= 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		all |= uint64(b)
	}
	return all&0x8080808080808080 == 0
}

// composed returns text in Unicode's composed form, since macOS writes an
// accented letter as two characters that look like the usual one.
func composed(text string) string {
	for i := range len(text) {
		if text[i] >= 0xcc { // no accent is encoded with a lower byte
			return norm.NFC.String(text)
		}
	}
	return text
}

// textRows are the rows of a text file below its header.
type textRows struct {
	*scanner
	table *table
}

func newTextRows(t *table, source io.ReaderAt) (rows, error) {
	text, err := decode(t.name, source)
	if err != nil {
		return nil, err
	}
	s := newScanner(t.name, text, t.separator)
	for range t.lastLine {
		s.nextLine()
	}
	return textRows{s, t}, nil
}

// raggedError is about a row with too few or too many cells. The next row can still be read.
type raggedError struct{ error }

func (r textRows) Next() error {
	for r.next() {
		cells, width := r.cells, len(r.table.names)
		var advice string
		switch {
		case filled(cells) == 0, len(cells) < width && strings.HasPrefix(cells[0], "#") && !IsMissing(cells[0]):
			continue
		case len(cells) < width:
			advice = "complete the row or remove it"
		case len(cells) <= r.table.padded || filled(cells[width:]) == 0:
			return nil
		case r.separator == ',':
			advice = "put quotes around text and numbers that hold a comma"
		default:
			advice = "put quotes around text that holds the separator"
		}
		return raggedError{fmt.Errorf("%s:%d: the header has %d columns, but this row has %d; %s",
			r.name, r.line, width, len(cells), advice)}
	}
	return cmp.Or(r.err, io.EOF)
}

func (r textRows) Line() int                  { return r.line }
func (r textRows) Number(int) (float64, bool) { return 0, false }

func (r textRows) Text(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}
