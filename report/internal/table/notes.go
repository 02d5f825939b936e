package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// NoteIndex finds the failures and warnings of a cell.
type NoteIndex map[frame.Cell][]*measures.Note

func IndexNotes(notes []measures.Note) NoteIndex {
	index := NoteIndex{}
	for i := range notes {
		key := frame.Cell{Scenario: notes[i].Scenario, Method: notes[i].Method}
		index[key] = append(index[key], &notes[i])
	}
	return index
}

// of returns the notes on a row. A warning about the data is one on every method.
func (index NoteIndex) of(row *measures.Row) []*measures.Note {
	var notes []*measures.Note
	for _, n := range index[frame.Cell{Scenario: row.Scenario, Method: row.Method}] {
		if n.Target == "" || n.Target == row.Target {
			notes = append(notes, n)
		}
	}
	for _, n := range index[frame.Cell{Scenario: row.Scenario, Method: measures.DataMethod}] {
		if n.Warning && row.Method != measures.DataMethod {
			notes = append(notes, n)
		}
	}
	return notes
}

// noteGroup is notes whose messages differ at most in their numbers, or the
// remainder of a long list.
type noteGroup struct {
	notes []*measures.Note
	mixed bool
}

var numbers = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)

// maxKinds is the number of footnotes for failures, and of those for warnings.
const maxKinds = 4

// groupNotes returns groups of failures and then of warnings, the most frequent first.
func groupNotes(notes []*measures.Note) []noteGroup {
	var all []noteGroup
	for _, warning := range [...]bool{false, true} {
		var groups []noteGroup
		index := map[string]int{} // by message, and by its pattern
		for _, n := range notes {
			if n.Warning != warning {
				continue
			}
			i, seen := index[n.Message]
			if !seen {
				pattern := numbers.ReplaceAllLiteralString(n.Message, "0")
				if i, seen = index[pattern]; !seen {
					i, groups = len(groups), append(groups, noteGroup{})
				}
				index[n.Message], index[pattern] = i, i
			}
			groups[i].notes = append(groups[i].notes, n)
		}
		slices.SortStableFunc(groups, func(a, b noteGroup) int { return cmp.Compare(b.total(), a.total()) })
		if len(groups) > maxKinds {
			rest := &groups[maxKinds-1]
			for _, g := range groups[maxKinds:] {
				rest.notes = append(rest.notes, g.notes...)
			}
			rest.mixed, groups = true, groups[:maxKinds]
		}
		all = append(all, groups...)
	}
	return all
}

func (g noteGroup) total() (replicates int64) {
	for _, n := range g.notes {
		replicates += n.Count
	}
	return replicates
}

// String says how often, why, and where first.
func (g noteGroup) String() string {
	first := g.notes[0]
	least, most, alike := first.Count, first.Count, true
	for _, n := range g.notes {
		least, most, alike = min(least, n.Count), max(most, n.Count), alike && n.Message == first.Message
	}
	text := "Warning"
	if !first.Warning {
		text = "Failed"
	}
	if least > 0 {
		text += " in " + english.Between(least, most, "replicate")
	}
	switch {
	case g.mixed:
		text += ", with other messages such as"
	case !alike:
		text += ", for example"
	}
	text += ": " + frame.Shorten(strings.TrimRight(first.Message, ". \n"), 200)
	if first.Count > 0 {
		text += fmt.Sprintf(" (first in scenario %d, replicate %d)", first.Scenario+1, first.First+1)
	}
	return text + "."
}

// footnotes returns the marks of each row and the footnotes that they refer to.
// It appends the notes behind them to used.
func (index NoteIndex) footnotes(rows []measures.Row, used *[]*measures.Note) (marks []string, footnotes []pivot.Note) {
	marks = make([]string, len(rows))
	if len(index) == 0 {
		return marks, nil
	}
	markOf := map[*measures.Note]rune{}
	for i := range rows {
		for _, n := range index.of(&rows[i]) {
			if _, seen := markOf[n]; !seen {
				markOf[n], *used = 0, append(*used, n)
			}
		}
	}
	for i, g := range groupNotes(*used) {
		mark := []rune(pivot.Marks)[i]
		footnotes = append(footnotes, pivot.Note{Mark: mark, Text: pivot.Plain(g.String())})
		for _, n := range g.notes {
			markOf[n] = mark
		}
	}
	for i := range rows {
		notes := index.of(&rows[i])
		for _, footnote := range footnotes {
			if slices.ContainsFunc(notes, func(n *measures.Note) bool { return markOf[n] == footnote.Mark }) {
				marks[i] += string(footnote.Mark)
			}
		}
	}
	return marks, footnotes
}

// OtherNotes returns a line for each kind of note that none of the sheets mentions.
func OtherNotes(notes []measures.Note, sheets []*Sheet) []string {
	mentioned := map[*measures.Note]bool{}
	for _, s := range sheets {
		for _, n := range s.footnoted {
			mentioned[n] = true
		}
	}
	var others []*measures.Note
	for i := range notes {
		if !mentioned[&notes[i]] {
			others = append(others, &notes[i])
		}
	}
	var lines []string
	for _, g := range groupNotes(others) {
		var methods []string
		for _, n := range g.notes {
			if !slices.Contains(methods, n.Method) {
				methods = append(methods, n.Method)
			}
		}
		lines = append(lines, fmt.Sprintf("Outside the tables, %s: %s", frame.Shorten(strings.Join(methods, ", "), 80), g))
	}
	return lines
}
