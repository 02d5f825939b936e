// Package footnote words what must be known to read some rows of a summary:
// failures, warnings, remarks on measures, and what the targets are.
package footnote

import (
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// Index finds the notes on a row. The zero Index has none.
type Index struct {
	general  []string // the remarks on the whole study
	byTarget map[place][]*measures.Note
	// lone holds the reference method's target in each scenario in which it has only one.
	lone map[int]string
}

// place is a target of a cell, or with no target the whole cell.
type place struct {
	frame.Cell
	target string
}

// NewIndex returns the index of the notes on all rows of a summary.
func NewIndex(all *frame.Frame, notes []measures.Note) Index {
	index := Index{byTarget: map[place][]*measures.Note{}}
	if len(notes) > 0 {
		index.lone = loneTargets(all)
	}
	for i := range notes {
		n := &notes[i]
		if IsGeneral(n) {
			index.general = append(index.general, n.Message)
			continue
		}
		at := place{frame.Cell{Scenario: n.Scenario, Method: n.Method}, n.Target}
		index.byTarget[at] = append(index.byTarget[at], n)
	}
	return index
}

// IsGeneral reports whether a note is about all results, as that they are from an earlier release.
func IsGeneral(n *measures.Note) bool { return n.Remark && n.Method == "" }

// of returns the notes on a row. A warning about the data is one on every method.
func (index Index) of(row *measures.Row) (notes []*measures.Note) {
	if len(index.byTarget) == 0 {
		return nil
	}
	for _, target := range slices.Compact([]string{"", row.Target}) {
		for _, n := range index.byTarget[place{frame.CellOf(row), target}] {
			if n.Concerns(row) {
				notes = append(notes, n)
			}
		}
	}
	for _, n := range index.byTarget[place{Cell: frame.Cell{Scenario: row.Scenario, Method: measures.DataMethod}}] {
		if n.Warning && n.Measure == "" && row.Method != measures.DataMethod {
			notes = append(notes, n)
		}
	}
	return notes
}

// concerning returns the notes on any of the rows, each once.
func (index Index) concerning(rows []measures.Row) (notes []*measures.Note) {
	seen := map[*measures.Note]bool{}
	for i := range rows {
		for _, n := range index.of(&rows[i]) {
			if !seen[n] {
				seen[n], notes = true, append(notes, n)
			}
		}
	}
	return notes
}

// Set is the notes of a table.
type Set struct {
	// Marks and Details hold those of each row's cell.
	Marks, Details []string
	// Plain holds the notes on the whole table, and Marked its footnotes.
	Plain, Marked []pivot.Note
	// Mentioned holds the summary's notes that are behind them.
	Mentioned []*measures.Note
}

// For returns the notes of a table of the rows, whose values must be those of the summary.
func (index Index) For(f *frame.Frame) *Set {
	s := &Set{Marks: make([]string, len(f.Rows)), Details: make([]string, len(f.Rows)), Mentioned: index.concerning(f.Rows)}
	for _, sentence := range slices.Concat(Meanings(f), index.general) {
		s.Plain = append(s.Plain, pivot.Note{Text: pivot.Plain(sentence)})
	}
	markOf := map[*measures.Note]rune{}
	for _, g := range groupNotes(s.Mentioned) {
		mark := s.add(pivot.Note{Text: pivot.Plain(g.String())})
		for _, n := range g.notes {
			markOf[n] = mark
		}
	}
	general := strings.Join(index.general, " ")
	for i := range f.Rows {
		row := &f.Rows[i]
		notes := index.of(row)
		for _, footnote := range s.Marked {
			if slices.ContainsFunc(notes, func(n *measures.Note) bool { return markOf[n] == footnote.Mark }) {
				s.Marks[i] += string(footnote.Mark)
			}
		}
		s.Details[i] = strings.TrimSpace(meaningOf(f, row) + " " + general)
	}
	index.addBorrowed(s, f)
	s.addMissing(f)
	return s
}

// add adds a footnote and returns its mark.
func (s *Set) add(note pivot.Note) rune {
	note.Mark = []rune(pivot.Marks)[len(s.Marked)]
	s.Marked = append(s.Marked, note)
	return note.Mark
}

// Remarks returns the remarks on the rows, for a figure that has no marks to place.
func (index Index) Remarks(f *frame.Frame) []string {
	sentences := slices.Clone(index.general)
	remarks := slices.DeleteFunc(index.concerning(f.Rows), func(n *measures.Note) bool { return !n.Remark })
	for _, g := range groupNotes(remarks) {
		sentences = append(sentences, g.methods()+": "+g.String())
	}
	return sentences
}

// Others returns a line for each kind of note that is not among those mentioned.
// A remark on a measure matters only where that measure is shown.
func Others(notes []measures.Note, mentioned []*measures.Note) (lines []string) {
	seen := map[*measures.Note]bool{}
	for _, n := range mentioned {
		seen[n] = true
	}
	var others []*measures.Note
	for i := range notes {
		if n := &notes[i]; !seen[n] && !IsGeneral(n) && (!n.Remark || n.Measure == "") {
			others = append(others, n)
		}
	}
	for _, g := range groupNotes(others) {
		lines = append(lines, fmt.Sprintf("Outside the tables, %s: %s", g.methods(), g))
	}
	return lines
}
