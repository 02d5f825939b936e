package published

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// heading is what a text such as "δ = 0.5 / Student" says of the values under or beside it.
type heading struct {
	levels map[*aspect]string
	unit   unit
	mcse   bool // whether they are the standard errors of other values
}

// with returns both headings in one, unless they speak of the same aspect.
func (h heading) with(other heading) (heading, bool) {
	both := heading{map[*aspect]string{}, h.unit, h.mcse || other.mcse}
	maps.Copy(both.levels, h.levels)
	maps.Copy(both.levels, other.levels)
	if other.unit != (unit{}) {
		both.unit = other.unit
	}
	return both, len(both.levels) == len(h.levels)+len(other.levels) && (!h.mcse || !other.mcse)
}

// aspects names the aspects that the heading speaks of.
func (h heading) aspects() string {
	var names []string
	for a := range h.levels {
		names = append(names, a.names[0])
	}
	slices.Sort(names)
	return strings.Join(names, " and ")
}

// maxHeading is the length of the longest text that is tried as a heading.
const maxHeading = 200

// readings returns what a text in a column may mean, in the aspects that have no column of their own.
func (r *reader) readings(column int, text string) []heading {
	if text = strings.TrimSpace(text); text == "" || len(text) > maxHeading {
		return nil
	}
	if found := r.phrase(column, text, heading{}); found != nil {
		return found
	}
	rest, u := cutUnit(text)
	if u == (unit{}) {
		return r.phrase(column, footnoteMarks.ReplaceAllString(text, ""), heading{})
	}
	return r.phrase(column, rest, heading{unit: u})
}

// phrase reads text as one word, or else as a word and a phrase, and adds each reading to what came before.
func (r *reader) phrase(column int, text string, before heading) (found []heading) {
	if found = r.word(column, text, before); found != nil {
		return found
	}
	// The longest first word wins, so that "bias_eliminated_coverage_A" is not read from "bias".
	for i := len(text) - 1; i > 0 && found == nil; i-- {
		if !splitsAt(text, i) {
			continue
		}
		for _, h := range r.word(column, text[:i], before) {
			found = append(found, r.phrase(column, text[i+1:], h)...)
		}
	}
	return found
}

// splitsAt reports whether the byte at i may stand between words, and is no part of a number.
func splitsAt(text string, i int) bool {
	next, _ := utf8.DecodeRuneInString(text[i+1:])
	if c := text[i]; c == '.' || c == ',' || c == '-' {
		return !unicode.IsDigit(next) || c != '-' && unicode.IsLetter(rune(text[i-1]))
	}
	return strings.IndexByte(" /_;:([|\n", text[i]) >= 0
}

// word reads text as a level of one aspect, and adds each reading to what came before.
func (r *reader) word(column int, text string, before heading) (found []heading) {
	text = strings.Trim(text, " /_,;:|\n")
	add := func(h heading) {
		if both, ok := before.with(h); ok {
			found = append(found, both)
		}
	}
	for _, a := range r.all {
		// Names that the user chose come before those of measures.
		if _, inColumn := r.columns[a]; inColumn || a == r.measure && found != nil {
			continue
		}
		if level, ok := r.levelIn(column, a, text); ok {
			add(heading{levels: map[*aspect]string{a: level}})
		}
	}
	if found == nil && slices.Contains([]string{"mcse", "mc se", "monte carlo se", "mc error"}, fold(text)) {
		add(heading{mcse: true})
	}
	return found
}

// levelIn returns the level of an aspect that a text in a column names: by its name, its
// label or its number, with or without the name of the aspect in front.
func (r *reader) levelIn(column int, a *aspect, text string) (string, bool) {
	bare := func(text string) (string, bool) {
		if level, ok := a.spelled(text); ok || len(a.numbers) == 0 {
			return level, ok
		}
		x, ok := r.plainNumber(column, text)
		if !ok {
			return "", false
		}
		return a.at(x)
	}
	if level, ok := bare(text); ok {
		return level, true
	}
	text = strings.Trim(text, "()[] ")
	rest, prefixed := a.unprefixed(text)
	if !prefixed {
		return bare(text)
	}
	if level, ok := bare(rest); ok {
		return level, true
	}
	// The targets of an outside method are not known until it has run.
	return rest, a == r.target && strings.Contains(text, "=") && !strings.ContainsAny(rest, " /,;")
}

// plainNumber reads a number that may be in per cent, and has nothing else around it.
func (r *reader) plainNumber(column int, text string) (float64, bool) {
	text, percent := strings.CutSuffix(plainSigns.Replace(text), "%")
	if !strings.ContainsAny(text, "0123456789") && !strings.Contains(strings.ToLower(text), "inf") {
		return 0, false
	}
	x, err := r.NumberIn(column, strings.TrimSpace(text))
	if percent {
		x = perCent.fromPaper(x)
	}
	return x, err == nil
}
