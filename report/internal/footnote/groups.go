package footnote

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// group is notes whose messages differ at most in their numbers, or the
// remainder of a long list.
type group struct {
	notes []*measures.Note
	mixed bool
}

var numbers = regexp.MustCompile(`\d+(,\d{3})*(\.\d+)?(e[-+]?\d+)?`)

// The most footnotes of a table for failures, for warnings, and for remarks.
const (
	maxFailures = 4
	maxWarnings = 4
	maxRemarks  = 8
)

// groupNotes returns groups of failures, of warnings and of remarks, each with the most frequent first.
func groupNotes(notes []*measures.Note) []group {
	var failures, warnings, remarks []*measures.Note
	for _, n := range notes {
		switch {
		case n.Remark:
			remarks = append(remarks, n)
		case n.Warning:
			warnings = append(warnings, n)
		default:
			failures = append(failures, n)
		}
	}
	pattern := func(message string) string { return numbers.ReplaceAllLiteralString(message, "0") }
	// The numbers of a remark are its point, so each has its own footnote while there is room.
	remarked := groupBy(remarks, func(message string) string { return message })
	if len(remarked) > maxRemarks {
		remarked = groupBy(remarks, pattern)
	}
	return slices.Concat(
		limit(groupBy(failures, pattern), maxFailures), limit(groupBy(warnings, pattern), maxWarnings), limit(remarked, maxRemarks))
}

func groupBy(notes []*measures.Note, pattern func(message string) string) (groups []group) {
	type kind struct {
		text   string
		fields sim.Fields
	}
	index := map[kind]int{} // by message, and by its pattern
	for _, n := range notes {
		i, seen := index[kind{n.Message, n.Fields}]
		if !seen {
			general := kind{pattern(n.Message), n.Fields}
			if i, seen = index[general]; !seen {
				i, groups = len(groups), append(groups, group{})
			}
			index[kind{n.Message, n.Fields}], index[general] = i, i
		}
		groups[i].notes = append(groups[i].notes, n)
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(b.total(), a.total()) })
	return groups
}

// limit joins the last groups, so that there are at most that many.
func limit(groups []group, most int) []group {
	if len(groups) <= most {
		return groups
	}
	rest := &groups[most-1]
	for _, g := range groups[most:] {
		rest.notes = append(rest.notes, g.notes...)
	}
	rest.mixed = true
	return groups[:most]
}

func (g group) total() (replicates int64) {
	for _, n := range g.notes {
		replicates += n.Count
	}
	return replicates
}

// methods lists the methods that the notes are about.
func (g group) methods() string {
	var names list
	for _, n := range g.notes {
		names.add(n.Method)
	}
	return names.String()
}

// String says how often, why, and where first.
func (g group) String() string {
	switch first := g.notes[0]; {
	case first.Remark && g.alike():
		return first.Message
	case first.Remark:
		return fmt.Sprintf("In scenario %d, for example: %s", first.Scenario+1, first.Message)
	case first.Warning:
		return g.after("Warning")
	}
	return g.after("Failed")
}

func (g group) alike() bool {
	return !slices.ContainsFunc(g.notes, func(n *measures.Note) bool { return n.Message != g.notes[0].Message })
}

// after completes a sentence on failures or warnings that begins with text.
func (g group) after(text string) string {
	first := g.notes[0]
	least, most := first.Count, first.Count
	for _, n := range g.notes {
		least, most = min(least, n.Count), max(most, n.Count)
	}
	if least > 0 {
		text += " in " + english.Between(least, most, "replicate")
	}
	if first.Fields != 0 && !g.mixed {
		text += " (" + first.Fields.Names() + " only)"
	}
	switch {
	case g.mixed:
		text += ", with other messages such as"
	case !g.alike():
		text += ", for example"
	}
	text += ": " + frame.Shorten(strings.TrimRight(first.Message, ". \n"), 200)
	if first.Count > 0 {
		text += fmt.Sprintf(" (first in scenario %d, replicate %d)", first.Scenario+1, first.First+1)
	}
	return text + "."
}

// list holds distinct names in the order in which they were added.
type list struct {
	names []string
	has   map[string]bool
}

func (l *list) add(name string) {
	if l.has == nil {
		l.has = map[string]bool{}
	}
	if !l.has[name] {
		l.has[name], l.names = true, append(l.names, name)
	}
}

func (l *list) String() string { return frame.Shorten(strings.Join(l.names, ", "), 80) }
