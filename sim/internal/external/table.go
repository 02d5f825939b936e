package external

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/simulate/frame"
	"simstudy/sim"
	"simstudy/sim/internal/external/internal/returned"
)

// table is a generator's reply.
type table struct {
	columns  []sim.Column
	loose    []string // labels that stand in no column, which are those of the groups
	types    map[string]string
	warnings []string
	failure  error
}

func (t *table) read(reply string) error {
	return eachField(reply, func(key, value string) error {
		switch key {
		case "warning":
			if len(t.warnings) < returned.MaxWarnings {
				t.warnings = append(t.warnings, message(value))
			}
		case "error":
			t.failure = &scriptError{message: message(value)}
		case "trace":
			addTrace(t.failure, value)
		case "label":
			if last := len(t.columns) - 1; last >= 0 && t.columns[last].Values == nil {
				t.columns[last].Levels = append(t.columns[last].Levels, unescape(value))
			} else {
				t.loose = append(t.loose, unescape(value))
			}
		case "column":
			t.columns = append(t.columns, sim.Column{Name: unescape(value)})
		case "type":
			if len(t.columns) == 0 {
				return errors.New("no column comes before it")
			}
			if t.types == nil {
				t.types = map[string]string{}
			}
			t.types[t.columns[len(t.columns)-1].Name] = unescape(value)
		case "values":
			if len(t.columns) == 0 {
				return errors.New("no column comes before them")
			}
			c := &t.columns[len(t.columns)-1]
			for text := range strings.FieldsSeq(value) {
				x, err := parseNumber(text)
				if err != nil {
					return err
				}
				c.Values = append(c.Values, x)
			}
		default:
			return errors.New("unknown key")
		}
		return nil
	})
}

func (t *table) column(name string) *sim.Column {
	if i := slices.IndexFunc(t.columns, func(c sim.Column) bool { return c.Name == name }); i >= 0 {
		return &t.columns[i]
	}
	return nil
}

// kind returns the kind of data that the columns make, taking lifetimes to be right-censored.
func (t *table) kind() sim.Kind {
	// A time without a status is no lifetime.
	kind := frame.KindOf(func(name string) bool {
		return t.column(name) != nil && (name != frame.Time || t.column(frame.Status) != nil)
	})
	return cmp.Or(kind, sim.Table)
}

// warnOfMissing keeps a NaN that comes of a slip in the code from passing as a missing value.
func (t *table) warnOfMissing() {
	for _, c := range t.columns {
		if len(t.warnings) < returned.MaxWarnings && slices.ContainsFunc(c.Values, math.IsNaN) {
			t.warnings = append(t.warnings, fmt.Sprintf("column %q has missing values, and built-in methods that use it "+
				"leave out their rows; if that is meant, set missing = true in [data]", c.Name))
		}
	}
}

// fill makes d the table's data set, of the given kind if it holds lifetimes.
func (t *table) fill(d *sim.Dataset, lifetimes sim.Kind) error {
	if len(t.columns) == 0 {
		return errors.New("the generator returned no column")
	}
	kind := t.kind()
	if kind == sim.RightCensored {
		kind = lifetimes
	}
	if group := t.column(frame.Group); group != nil && group.Levels == nil && t.types[frame.Group] == "logical" {
		group.Levels = []string{"0", "1"} // both, even where one has no rows
		for i := range group.Values {
			group.Values[i]++
		}
	} else if group != nil && group.Levels == nil {
		if group.Levels = t.loose; group.Levels == nil {
			makeFactor(group)
		}
	}
	d.Types = t.types
	err := frame.Fill(d, kind, t.columns)
	cell, ok := errors.AsType[*frame.CellError](err)
	if ok && cell.Column == frame.Status && cell.Value > 1 && kind == sim.RightCensored {
		return fmt.Errorf(`%w, unless kind is "competing-risks" or "doubly-censored"`, err)
	}
	return err
}

// makeFactor makes the sorted numbers of a column its levels.
func makeFactor(c *sim.Column) {
	levels := slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(c.Values)), math.IsNaN))
	for i, x := range c.Values {
		if position, found := slices.BinarySearch(levels, x); found {
			c.Values[i] = float64(position + 1)
		}
	}
	for _, x := range levels {
		c.Levels = append(c.Levels, sim.NumberValue(x).String())
	}
}
