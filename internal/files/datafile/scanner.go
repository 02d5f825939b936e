package datafile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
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
		s.cells = append(s.cells, strings.TrimSpace(cell))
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
