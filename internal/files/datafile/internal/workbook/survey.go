package workbook

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// run is a stretch of rows in which the cells of a column have one type.
type run struct {
	last int32
	kind kind
}

// merge is a label that spans rows. Its value is known once the first is read.
type merge struct {
	first, last int
	value       string
}

// survey is what the stream of rows does not tell about a sheet.
type survey struct {
	*formats
	height int
	runs   [][]run   // by column
	merges [][]merge // by column, from the top
}

// cell is the state of the survey within the sheet's XML.
type cell struct {
	column, row    int
	style          int
	typ            string
	formula, value bool
	inValue        bool
}

func newSurvey(part *zip.File, f *formats) (*survey, error) {
	text, err := part.Open()
	if err != nil {
		return nil, damaged(err)
	}
	defer text.Close() //nolint:errcheck // it is only read
	limited := &io.LimitedReader{R: text}
	s, decoder := &survey{formats: f}, xml.NewDecoder(bufio.NewReaderSize(limited, 1<<16))
	var c cell
	for depth := 0; ; {
		limited.N = maxHeld
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 {
			break
		} else if err != nil {
			return nil, damaged(err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth++
			if err := s.enter(&c, t); err != nil {
				return nil, damaged(err)
			}
		case xml.CharData:
			c.value = c.value || c.inValue
		case xml.EndElement:
			if depth, c.inValue = depth-1, false; t.Name.Local == "c" {
				if err := s.add(&c); err != nil {
					return nil, err
				}
			}
		}
	}
	for _, merges := range s.merges {
		slices.SortFunc(merges, func(a, b merge) int { return a.first - b.first })
	}
	return s, nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *survey) enter(c *cell, element xml.StartElement) (err error) {
	switch element.Name.Local {
	case "row":
		c.column, c.row = 0, c.row+1
		if r := attribute(element, "r"); r != "" {
			c.row, err = strconv.Atoi(r)
		}
	case "c":
		*c = cell{column: c.column + 1, row: c.row, typ: attribute(element, "t")}
		if style := attribute(element, "s"); style != "" {
			c.style, err = strconv.Atoi(style)
		}
		if r := attribute(element, "r"); r != "" && err == nil {
			c.column, err = excelize.ColumnNameToNumber(strings.TrimRight(r, "0123456789"))
		}
	case "f":
		c.formula = true
	case "v", "t":
		c.inValue = true
	case "mergeCell":
		from, to, _ := strings.Cut(attribute(element, "ref"), ":")
		column, first, err1 := excelize.CellNameToCoordinates(from)
		right, last, err2 := excelize.CellNameToCoordinates(to)
		// A title spans columns, and stays in its first cell.
		if err1 == nil && err2 == nil && column == right && column <= len(s.merges) && last > first {
			s.merges[column-1] = append(s.merges[column-1], merge{first: first, last: last})
		}
	}
	return err
}

func (s *survey) add(c *cell) error {
	switch {
	case c.formula && !c.value && c.typ != "str":
		name, _ := excelize.CoordinatesToCellName(c.column, c.row) // it only helps to find the cell
		return fmt.Errorf("the formula in cell %s has no stored value; open the workbook in a spreadsheet and save it", name)
	case !c.value:
		return nil
	case c.row > excelize.TotalRows || c.column > excelize.MaxColumns:
		return damaged(errors.New("a cell lies outside the sheet"))
	}
	for len(s.runs) < c.column {
		s.runs, s.merges = append(s.runs, nil), append(s.merges, nil)
	}
	if s.height = max(s.height, c.row); s.height*len(s.runs) > maxCells {
		return fmt.Errorf("it spans more than the limit of %d cells; delete stray cells far from the table", maxCells)
	}
	k, runs := s.kindOf(c.typ, c.style), s.runs[c.column-1]
	if n := len(runs); n > 0 && runs[n-1].kind == k {
		runs = runs[:n-1]
	}
	s.runs[c.column-1] = append(runs, run{int32(c.row), k})
	return nil
}

// complete turns the stored values of a row into its text, and lists those in per cent. Rows must come in order.
func (s *survey) complete(row int, cells []string) (_ []string, percents []int) {
	if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
		return nil, nil
	}
	cells = append(cells, make([]string, max(0, len(s.runs)-len(cells)))...)[:len(s.runs)]
	for j := range cells {
		for len(s.runs[j]) > 0 && int(s.runs[j][0].last) < row {
			s.runs[j] = s.runs[j][1:]
		}
		for len(s.merges[j]) > 0 && s.merges[j][0].last < row {
			s.merges[j] = s.merges[j][1:]
		}
		if cells[j] != "" && len(s.runs[j]) > 0 {
			if cells[j] = s.show(s.runs[j][0].kind, cells[j]); s.runs[j][0].kind == percent {
				percents = append(percents, j)
			}
		}
		if m := s.merges[j]; len(m) > 0 && m[0].first == row {
			m[0].value = cells[j]
		} else if len(m) > 0 && m[0].first < row {
			cells[j] = m[0].value
		}
	}
	return cells, percents
}
