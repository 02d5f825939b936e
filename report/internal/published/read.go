package published

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/filekeys"
	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// reader turns the rows of a file into claims.
type reader struct {
	*Values
	*datafile.Reader
	*vocabulary
	layout
	args sim.Value
	// preview opens the file anew, with any rows of totals, which cannot be told until the columns are known.
	preview func() (*datafile.Reader, error)
	err     error // the first in this row

	panel heading        // of the last row that had nothing but a heading
	ditto map[int]string // the last text in each column of labels
	above map[int]int    // the claim that the row above had in each column
	// longest holds the most decimals that a value of each measure shows, and
	// unsettled the claims that are taken to have as many.
	longest   map[string]int
	unsettled []int
}

func (v *Values) read(planned *frame.Frame, contents []byte, args sim.Value) error {
	options := filekeys.Options(args)
	options.NotePercents = true
	file, err := options.FromBytes(v.File, contents)
	if err != nil {
		return err
	}
	r := &reader{
		Values: v, Reader: file, vocabulary: newVocabulary(planned), args: args,
		ditto: map[int]string{}, above: map[int]int{}, longest: map[string]int{},
	}
	options.Totals = datafile.Keep
	r.preview = func() (*datafile.Reader, error) { return options.FromBytes(v.File, contents) }
	r.KnownLabels(r.isName)
	if err := r.findColumns(); err != nil {
		return err
	}
	if r.secondHeader {
		r.Next()
	}
	for r.Next() {
		if r.row(); r.err != nil {
			return r.err
		}
	}
	v.notes = r.Notes()
	// Spreadsheets drop final zeros, so the longest value of a measure shows how all were rounded.
	for _, i := range r.unsettled {
		c := &v.Claims[i]
		if c.decimals = r.longest[c.measure]; isRate(c.measure) {
			c.decimals = max(c.decimals, 2)
		}
	}
	if r.Err() == nil && len(v.Claims) == 0 {
		return fmt.Errorf("%s has no values", v.File)
	}
	return r.Err()
}

// isName reports whether a label names something in the study, and so is no sign of a row of totals.
func (r *reader) isName(label string) bool {
	return slices.ContainsFunc(r.all, func(a *aspect) bool {
		_, named := a.spelled(label)
		// "Mean" is a measure only where measures may stand; under a factor it labels an average.
		return named && (a != r.measure || r.wide && r.labels != nil)
	})
}

func isRate(measure string) bool {
	m, _ := measures.Find(measure)
	return m.Rate
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = r.Errorf("%w", err)
	}
}

// row reads the current row: values, the standard errors of those above, the heading of a panel, or a footnote.
func (r *reader) row() {
	hasValues := slices.ContainsFunc(r.values, func(v valueColumn) bool { return r.Text(v.index) != "" })
	if !hasValues && (r.readPanel() || r.wide) || r.readErrors() {
		return
	}
	about := r.subject()
	clear(r.above)
	for _, column := range r.values {
		switch cell := unguarded(r.Text(column.index)); {
		case isDash(cell):
			r.blanks++
		case cell == "" && r.wide:
		case cell == "":
			r.fail(errors.New("the value is missing; write a dash, or remove the row, if none was published"))
		default:
			both, ok := about.with(column.heading)
			if !ok {
				r.fail(fmt.Errorf("the row and the header of column %d speak of the same thing", column.index+1))
			}
			c := r.claim(both)
			r.readValue(&c, column, both.unit)
			r.above[column.index], r.Claims = len(r.Claims), append(r.Claims, c)
		}
	}
}

// readPanel reads a row whose only cell is a heading for the rows below, such as "n = 20", or a footnote.
func (r *reader) readPanel() bool {
	var filled []int
	for j := range r.Header() {
		if r.Text(j) != "" {
			filled = append(filled, j)
		}
	}
	if len(filled) != 1 {
		return false
	}
	j := filled[0]
	text := unguarded(r.Text(j))
	if readings := r.readings(j, text); len(readings) == 1 {
		panel := heading{levels: maps.Clone(r.panel.levels), unit: readings[0].unit}
		maps.DeleteFunc(panel.levels, func(a *aspect, _ string) bool { return readings[0].levels[a] != "" })
		r.panel, _ = panel.with(readings[0])
		return true
	}
	for _, a := range r.all {
		if column, found := r.columns[a]; found && column == j {
			if _, isLevel := r.levelIn(j, a, text); isLevel {
				r.ditto[j] = text
				return r.wide
			}
		}
	}
	// The values below a heading that is not understood must not pass for those of the panel before.
	r.panel = heading{}
	return j == 0 && strings.Contains(text, " ")
}

// readErrors reads a row that has no labels, and only numbers in brackets, as the standard errors of the row above.
func (r *reader) readErrors() bool {
	for _, j := range slices.Concat(slices.Collect(maps.Values(r.columns)), r.labels) {
		if r.Text(j) != "" {
			return false
		}
	}
	if len(r.above) == 0 || slices.ContainsFunc(r.values, func(v valueColumn) bool {
		return takeApart(r.Text(v.index)).number != "" && !isDash(r.Text(v.index))
	}) {
		return false
	}
	for column, i := range r.above {
		r.readAside(&r.Claims[i], column, takeApart(r.Text(column)).aside)
	}
	clear(r.above)
	return true
}

// label returns a cell that labels the row. Tables leave out a label that is the same as the one above.
func (r *reader) label(column int, mayRepeat bool) string {
	text := unguarded(r.Text(column))
	if text == "" && mayRepeat || text == `"` || text == "〃" {
		return r.ditto[column]
	}
	r.ditto[column] = text
	return text
}

// subject returns what the labels of the row, and its panel, say of its values.
func (r *reader) subject() heading {
	about, _ := r.panel.with(heading{})
	for _, j := range r.labels {
		text := r.label(j, true)
		readings := r.readings(j, text)
		if len(readings) != 1 {
			r.fail(fmt.Errorf("the row matches no cell: %q does not name one method, measure or level%s",
				text, english.Hint(text, slices.Concat(r.method.texts, r.measure.texts))))
			continue
		}
		about, _ = about.with(readings[0])
	}
	for _, a := range r.all {
		j, found := r.columns[a]
		if !found {
			continue
		}
		_, blankIsLevel := a.spellings[0][""]
		optional := a == r.target || a == r.level || a == r.measure && !r.wide
		switch text := r.label(j, !optional && !blankIsLevel); {
		case (optional || a == r.measure) && datafile.IsMissing(text), a == r.method && text == "":
		case a == r.measure:
			var u unit
			about.levels[a], u = r.measureIn(text)
			about.unit = cmp.Or(u, about.unit)
		default:
			about.levels[a] = r.levelOf(j, a, text)
		}
	}
	return about
}

// measureIn returns the measure that a text names, which may be one that only the run will show.
func (r *reader) measureIn(text string) (string, unit) {
	if name, ok := r.measure.spelled(text); ok {
		return name, unit{}
	}
	rest, u := cutUnit(text)
	if name, ok := r.measure.spelled(rest); ok {
		return name, u
	}
	return rest, u
}

// levelOf returns the level that a cell in the column of an aspect names.
func (r *reader) levelOf(column int, a *aspect, text string) string {
	if a == r.method && text == measures.DataMethod {
		return text
	}
	if level, ok := r.levelIn(column, a, text); ok {
		return level
	}
	x, err := r.NumberIn(column, text)
	if err != nil && !errors.Is(err, datafile.ErrNotNumber) {
		r.err = cmp.Or(r.err, err)
	}
	if level, ok := a.at(x); ok && err == nil { // TRUE may stand for 1
		return level
	}
	x, isNumber := r.plainNumber(column, text)
	switch {
	case a == r.level && (!isNumber || !levelType().Contains(x)):
		r.fail(fmt.Errorf("level: expected a %s, got %s", levelType(), text))
	case a == r.level || a == r.target:
		if isNumber {
			return sim.NumberValue(x).String()
		}
		return text
	case a == r.method:
		r.fail(fmt.Errorf("the row matches no cell: unknown method %q%s", text, english.Hint(text, a.texts)))
	default:
		r.fail(fmt.Errorf("the row matches no cell: %s has no level %q; its levels are %s",
			a.names[0], text, frame.Shorten(strings.Join(a.texts, ", "), 120)))
	}
	return ""
}
