package observed

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/internal/text/escape"
	"simstudy/sim"
)

// Write writes d as CSV, from which [Read] gives back the same numbers, labels
// and missing values. Comments above the header say what the cells cannot.
func Write(w io.Writer, d *sim.Dataset) error {
	var columns []sim.Column
	for _, v := range d.Shape().Variables() {
		c := sim.Column{Name: v.Name, Values: v.Values(d, new([]float64)), Within: v.Within}
		for _, label := range v.Levels {
			c.Levels = append(c.Levels, escape.Spreadsheet(label))
		}
		columns = append(columns, c)
	}
	out := bufio.NewWriter(w)
	writeComments(out, d.Kind, columns)
	if seemsToHoldTotals(columns) {
		fmt.Fprintf(out, "# totals = %s\n", datafile.Keep)
	}
	writeRows(out, columns)
	return out.Flush()
}

func writeComments(out *bufio.Writer, kind sim.Kind, columns []sim.Column) {
	var groups []string
	levels, within := map[string][]string{}, map[string]string{}
	for _, c := range columns {
		switch {
		case len(c.Levels) == 0:
		case c.Name == frame.Group:
			if !evident(c) {
				groups = c.Levels
			}
		// A regression of lifetimes fits a factor unasked only if it is declared.
		case !evident(c) || slices.ContainsFunc(c.Levels, datafile.IsNumber) || slices.Contains(kind.Roles(), frame.Time):
			levels[c.Name] = c.Levels
		}
		if i := slices.IndexFunc(columns, func(outer sim.Column) bool { return outer.Name == c.Within }); i >= 0 {
			if hasClusters(c.Values, columns[i].Values) {
				within[c.Name] = c.Within
			}
		}
	}
	writeSetting(out, groupsSetting, groups, len(groups))
	writeSetting(out, levelsSetting, levels, len(levels))
	writeSetting(out, withinSetting, within, len(within))
}

func writeSetting[T []string | map[string][]string | map[string]string](out io.Writer, name string, value T, size int) {
	if size > 0 {
		text, _ := json.Marshal(value) // texts always can be
		fmt.Fprintf(out, "# %s = %s\n", name, text)
	}
}

// hasClusters reports whether some unit has several rows.
func hasClusters(units, outer []float64) bool {
	for i := 1; i < len(units); i++ {
		if units[i] == units[i-1] && outer[i] == outer[i-1] {
			return true
		}
	}
	return false
}

// seemsToHoldTotals reports whether a reader would refuse a row that is by
// chance the sum of the others. That does not happen in large data sets.
func seemsToHoldTotals(columns []sim.Column) bool {
	if len(columns) == 0 || len(columns)*len(columns[0].Values) > 1e6 {
		return false
	}
	var text bytes.Buffer
	out := bufio.NewWriter(&text)
	writeRows(out, columns)
	_ = out.Flush() // a buffer takes everything
	r, err := datafile.FromBytes("", text.Bytes())
	return err == nil && !r.Next() && r.Err() != nil
}

// writeRows stops at a failed write, which out remembers.
func writeRows(out *bufio.Writer, columns []sim.Column) {
	header, cells := make([]string, len(columns)), make([][]string, len(columns))
	for j, c := range columns {
		header[j] = escape.CSV(c.Name)
		for _, label := range c.Levels {
			cells[j] = append(cells[j], escape.CSV(label))
		}
	}
	fmt.Fprintln(out, strings.Join(header, ","))
	for i := 0; len(columns) > 0 && i < len(columns[0].Values); i++ {
		line := out.AvailableBuffer()
		for j, c := range columns {
			switch x := c.Values[i]; {
			case math.IsNaN(x) && slices.Contains(c.Levels, "NA"): // that is a label, so the cell stays empty
			case math.IsNaN(x):
				line = append(line, "NA"...)
			case len(c.Levels) > 0:
				line = append(line, cells[j][int(x)-1]...)
			case x == float64(int32(x)):
				line = strconv.AppendFloat(line, x, 'f', -1, 64)
			default:
				line = strconv.AppendFloat(line, x, 'g', -1, 64)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return
		}
	}
}

// evident reports whether a factor's cells alone tell a reader its levels and their order.
func evident(c sim.Column) bool {
	present := make([]bool, len(c.Levels))
	for _, x := range c.Values {
		if !math.IsNaN(x) {
			present[int(x)-1] = true
		}
	}
	return !slices.Contains(present, false) && !slices.ContainsFunc(c.Levels, datafile.IsMissing) &&
		slices.Equal(c.Levels, sorted(tidy(c.Levels)))
}
