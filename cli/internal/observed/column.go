package observed

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// maxLevels is the number of labels beyond which a column that nobody asked for
// is taken for identifiers. Sorting a million of those would take seconds.
const maxLevels = 10_000

// column is a column of the file on its way into a data set.
type column struct {
	sim.Column
	index int
	role  string  // count, y, time, status or group, if it has one
	twin  *column // the column with a role that this one repeats under the file's name for it
	// asked says that the method or its arguments name the column.
	asked bool
	// declared says that it is a factor whatever it holds.
	declared bool

	labels         *grouper // of a factor
	numbers, texts int      // how many cells hold each
	digits         bool     // some number is not written as a word such as TRUE
	rounded        bool     // some whole number has too many digits to be told from its neighbours
	firstText      error    // says where the first text is
	fault          error    // why the column cannot be read
}

// extremes returns the least and the greatest value that is not missing.
func (c *column) extremes() (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, x := range c.Values {
		if !math.IsNaN(x) {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	return lo, hi
}

// isIndex reports whether the column is what pandas' reset_index leaves behind.
func (c *column) isIndex() bool {
	if c.Name != "index" && c.Name != "level_0" {
		return false
	}
	for i, x := range c.Values {
		if x != float64(i) {
			return false
		}
	}
	return true
}

// isLogical reports whether the file has only words such as TRUE and FALSE in the column.
func (c *column) isLogical() bool {
	if c.twin != nil {
		return c.twin.isLogical()
	}
	return c.numbers > 0 && !c.digits && len(c.Levels) == 0
}

func (c *column) levelNoun() string {
	if c.role == frame.Group {
		return "group"
	}
	return "level"
}

func (c *column) remedy() string {
	if !errors.Is(c.fault, datafile.ErrNotNumber) {
		return ""
	}
	return fmt.Sprintf("; correct it, write NA if it is missing, or read the column as a factor with --factors %q", c.Name)
}

// readRows fills the columns. A column of numbers and text is a factor if the
// text has as many cells; that takes a second pass. Otherwise the text is taken
// for a mistake, which must not turn a measurement into a factor.
func (r *reading) readRows() error {
	if err := r.readPass(r.file); err != nil {
		return err
	}
	r.notes = append(r.notes, r.file.Notes()...)
	again := false
	for _, c := range r.columns {
		switch {
		case c.rounded && c.texts == 0 && c.fault == nil && c.role == "" && r.namesUnits(c.Name):
			again, c.texts = true, c.numbers
		case c.rounded && c.texts == 0 && c.asked && c.role == "":
			r.note("column %q has whole numbers of 16 digits or more, which are rounded; "+
				"if they are identifiers, keep them apart with --factors %[1]q", c.Name)
		case c.texts == 0 || c.numbers == 0 || c.fault != nil:
		case c.texts >= c.numbers:
			again, c.labels = true, nil
		default:
			c.fault = c.firstText
		}
		if c.fault != nil && c.asked {
			return fmt.Errorf("%w%s", c.fault, c.remedy())
		}
	}
	if again {
		if err := r.readMixed(); err != nil {
			return err
		}
	}
	for _, c := range r.columns {
		if c.twin != nil {
			c.Values, c.Levels, c.labels = slices.Clone(c.twin.Values), c.twin.Levels, c.twin.labels
		} else if c.labels != nil && c.fault == nil {
			c.Levels = c.labels.finish(c.Values)
		}
	}
	return nil
}

// footnote matches the text of a line below a table.
var footnote = regexp.MustCompile(`^(?i)(sources?|notes?|quelle|data)\b.*\S|^[*†‡©#]|(\S+\s+){4}`)

func (r *reading) readPass(file *datafile.Reader) error {
	var blank error // about a missing count, which is refused unless only footnotes follow
	for file.Next() {
		if len(r.lines) == sim.MaxSize {
			return file.Errorf("more than the limit of %d rows", sim.MaxSize)
		}
		if r.kind == sim.Multinomial {
			count := r.columns[0]
			if file.Missing(count.index) {
				if blank == nil {
					blank = r.blankCount(file.Line())
				}
				if footnote.MatchString(file.Text(0)) {
					r.note("line %d has no count, and is taken as a footnote", file.Line())
					continue
				}
			}
			if blank != nil {
				return blank
			}
		}
		r.lines = append(r.lines, file.Line())
		for _, c := range r.columns {
			if c.twin != nil || c.fault != nil {
				continue
			}
			x, err := r.cell(file, c)
			if err != nil && (c.role != "" || c.declared) {
				return err
			}
			c.Values, c.fault = append(c.Values, x), err
			c.digits = c.digits || !math.IsNaN(x) && strings.ContainsAny(file.Text(c.index), "0123456789")
		}
	}
	if err := file.Err(); err != nil {
		return err
	}
	return r.checkEmptyLines()
}

func (r *reading) blankCount(line int) error {
	return fmt.Errorf("%s: column %q has no count: is it zero, or missing? Write 0 for an empty cell; "+
		"removing the row changes the number of cells", r.file.Place(line), r.heading(r.columns[0]))
}

// checkEmptyLines refuses a gap among counts that stand alone, since that is how
// a spreadsheet saves an empty cell. A gap after every line means nothing.
func (r *reading) checkEmptyLines() error {
	if r.kind != sim.Multinomial || len(r.file.Header()) > 1 || r.file.Dropped() {
		return nil
	}
	var gaps []int
	for i := 1; i < len(r.lines); i++ {
		if r.lines[i] > r.lines[i-1]+1 {
			gaps = append(gaps, r.lines[i-1]+1)
		}
	}
	if len(gaps) > 0 && (len(gaps) < len(r.lines)-1 || len(gaps) == 1) {
		return r.blankCount(gaps[0])
	}
	return nil
}

// readMixed reads again, as labels, the columns that have lost theirs.
func (r *reading) readMixed() error {
	mixed := slices.DeleteFunc(slices.Clone(r.columns), func(c *column) bool { return c.texts == 0 || c.labels != nil })
	for _, c := range mixed {
		c.labels = newGrouper(nil)
	}
	file, err := r.file.Again()
	if err != nil {
		return err
	}
	for row := 0; row < len(r.lines) && file.Next(); row++ {
		for _, c := range mixed {
			c.Values[row], _ = c.label(file) // only declared labels can be refused
		}
	}
	return file.Err()
}

// label returns the position of a cell's label, or NaN.
func (c *column) label(file *datafile.Reader) (float64, error) {
	position, err := c.labels.number(file.Text(c.index))
	switch {
	case err != nil:
		return 0, file.Errorf("the %s %w", c.levelNoun(), err)
	case position == 0:
		return math.NaN(), nil
	}
	return float64(position), nil
}

func (r *reading) cell(file *datafile.Reader, c *column) (float64, error) {
	switch {
	case c.declared:
		return c.label(file)
	case c.role == frame.Status && r.Event != "" && !file.Missing(c.index):
		return r.event(file.Text(c.index)), nil
	case c.texts > 0 && len(c.labels.labels) > maxLevels && !c.asked && !r.isOutside():
		return 0, fmt.Errorf("%s: column %q has over %s labels", file.Name(), c.Name, english.Count(maxLevels))
	case c.texts > 0 && file.IsText(c.index):
		c.texts++
		return c.label(file)
	}
	x, err := file.Number(c.index)
	switch {
	case err == nil && !math.IsNaN(x):
		c.numbers++
		c.rounded = c.rounded || math.Abs(x) >= 1<<53 && !strings.ContainsAny(file.Text(c.index), "eE")
	case !errors.Is(err, datafile.ErrNotNumber):
	case c.role == frame.Status:
		err = fmt.Errorf("%w; say which label is an event with --event LABEL", err)
	case c.role == "":
		c.texts, c.firstText, c.labels = 1, err, newGrouper(nil)
		return c.label(file)
	}
	return x, err
}
