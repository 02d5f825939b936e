package observed

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/internal/text/escape"
	"simstudy/sim"
)

// Write writes d as CSV, from which [Read] gives back the same numbers in the same groups.
func Write(w io.Writer, d *sim.Dataset) error {
	out := bufio.NewWriter(w)
	var labels, cells []string
	shape := d.Shape()
	groups, _ := shape.Variable(frame.Group)
	for _, label := range groups.Levels {
		labels, cells = append(labels, escape.Spreadsheet(label)), append(cells, escape.CSV(label))
	}
	if !evident(labels, d.Group) {
		list, err := json.Marshal(labels)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "# %s = %s\n", groupsSetting, list)
	}
	names := shape.Columns()
	header, columns := make([]string, len(names)), make([][]float64, len(names))
	for j, v := range shape.Variables() {
		header[j], columns[j] = escape.CSV(v.Name), v.Values(d, new([]float64))
	}
	fmt.Fprintln(out, strings.Join(header, ","))
	for i := range d.Len() {
		line := out.AvailableBuffer()
		for j, column := range columns {
			switch x := column[i]; {
			case names[j] == frame.Group:
				line = append(line, cells[int(x)-1]...)
			case x == float64(int32(x)):
				line = strconv.AppendFloat(line, x, 'f', -1, 64)
			default:
				line = strconv.AppendFloat(line, x, 'g', -1, 64)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// evident reports whether the group column alone tells a reader the groups and their order.
func evident(labels []string, group []int32) bool {
	present := make([]bool, len(labels))
	for _, g := range group {
		present[g] = true
	}
	return (len(group) == 0 || !slices.Contains(present, false)) &&
		!slices.ContainsFunc(labels, datafile.IsMissing) && slices.Equal(labels, sorted(tidy(labels)))
}
