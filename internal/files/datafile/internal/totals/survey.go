package totals

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// These bound the memory of a survey.
const (
	maxColumns  = 100     // that are looked at
	maxLabelled = 20_000  // rows that bear one label, and labels in a column
	maxOdd      = 20      // rows in which a column of identifiers has a gap
	firstRows   = 200     // that show a column's decimals and the pattern of its labels
	maxLevels   = 50      // of a column that divides the rows into groups
	maxFactors  = 4       // such columns, in a long table
	maxKept     = 1 << 20 // numbers, for medians
)

// profile describes a column.
type profile struct {
	texts, blanks   []int // the lines of the first few
	nTexts, numbers int
	unordered       bool // the numbers are not whole and rising
	steps           int  // numbers that are one more than the number before
	previous        float64
	decimals        []int            // of the first numbers
	labelled        map[string][]int // the lines of each label of a statistic
	patterns        map[string]int   // among the first texts
	names           map[string]bool  // the first texts
	unnumbered      bool             // one of those has no digit
	largest         Row              // the row with the number that is farthest from 0
	ordinary        [4]string        // recent texts that are no such label
}

// survey is one pass over a table, with some rows set aside as suspects.
type survey struct {
	Table
	suspects []*Row
	// blocks[i] holds the rows between suspects i-1 and i, and all holds every block.
	blocks      []block
	all         block
	groups      groups // nil if there are no suspects
	room        int    // for the numbers that medians need
	rows        int    // that have a number and are no suspects
	first, last Row    // of those
	columns     []profile
	tail        []int // the lines of the rows without numbers at the end
}

func newSurvey(t Table, suspect map[int]bool) (*survey, error) {
	width := min(len(t.Header), maxColumns)
	s := &survey{Table: t, columns: make([]profile, width), all: make(block, width), blocks: []block{make(block, width)}}
	if suspect != nil {
		s.groups, s.room = newGroups(width), maxKept
	}
	row := &Row{Cells: make([]Cell, width)}
	err := t.Scan(row, func() {
		switch {
		case !slices.ContainsFunc(row.Cells, Cell.isNumber):
			if len(s.tail) < maxOdd {
				s.tail = append(s.tail, row.Line)
			}
			return
		case suspect != nil && suspect[row.Line]:
			s.suspects = append(s.suspects, &Row{row.Line, slices.Clone(row.Cells)})
			s.blocks = append(s.blocks, make(block, width))
		default:
			s.add(row)
		}
		s.tail = s.tail[:0]
	})
	for _, b := range s.blocks {
		for j := range b {
			s.all[j].merge(&b[j])
		}
		b.findMedians()
	}
	s.all.findMedians()
	for _, levels := range s.groups {
		for _, b := range levels {
			b.findMedians()
		}
	}
	return s, err
}

func (s *survey) add(row *Row) {
	if s.rows++; s.rows == 1 {
		s.first.set(row)
	}
	s.last.set(row)
	s.blocks[len(s.blocks)-1].add(row, &s.room)
	s.groups.add(row, s.rows, &s.room)
	for j := range row.Cells {
		switch cell, p := &row.Cells[j], &s.columns[j]; {
		case cell.isNumber():
			if p.numbers++; p.numbers > 1 && cell.Number == p.previous+1 {
				p.steps++
			}
			p.unordered = p.unordered || p.numbers > 1 && cell.Number <= p.previous || cell.Number != math.Floor(cell.Number)
			if p.previous = cell.Number; s.rows <= firstRows {
				p.decimals = append(p.decimals, decimals(cell.Number))
			}
			if p.largest.Cells == nil || math.Abs(cell.Number) > math.Abs(p.largest.Cells[j].Number) {
				p.largest.set(row)
			}
		case cell.Text != "":
			s.addText(j, cell.Text, row.Line)
		case cell.Blank && len(p.blanks) <= maxOdd:
			p.blanks = append(p.blanks, row.Line)
		}
	}
}

func (s *survey) addText(j int, text string, line int) {
	p := &s.columns[j]
	if p.nTexts++; p.nTexts == 1 {
		p.labelled, p.patterns, p.names = map[string][]int{}, map[string]int{}, map[string]bool{}
	}
	if p.nTexts <= firstRows {
		p.patterns[pattern(text)]++
		p.texts, p.names[text], p.unnumbered = append(p.texts, line), true, p.unnumbered || !hasDigit(text)
	}
	if slices.Contains(p.ordinary[:], text) {
		return
	}
	lines, seen := p.labelled[text]
	switch {
	case !seen && s.label(j, text).statistic == none:
		p.ordinary[p.nTexts%len(p.ordinary)] = text
	case len(lines) <= maxLabelled && (seen || len(p.labelled) < maxLabelled):
		p.labelled[text] = append(lines, line)
	}
}

// suspect returns the lines of the rows that stand out: by a label such as
// "Total", by text among numbers, or by a gap in a column that names the rows.
func (s *survey) suspect() map[int]bool {
	lines := map[int]bool{}
	mark := func(rare []int, limit int) {
		if s.isRare(rare, limit) {
			for _, line := range rare {
				lines[line] = true
			}
		}
	}
	for j := range s.columns {
		p := &s.columns[j]
		for _, labelled := range p.labelled {
			mark(labelled, maxLabelled)
		}
		if s.all[j].n >= p.nTexts {
			mark(p.texts, maxOdd)
		}
		if s.isKey(j) {
			mark(p.blanks, maxOdd)
		}
	}
	return lines
}

func (s *survey) isRare(lines []int, limit int) bool { return len(lines) <= min(limit, s.rows/2) }

// isKey reports whether a column names the rows rather than measures them.
func (s *survey) isKey(j int) bool {
	return j == 0 && !s.columns[j].unordered || s.isText(j) || s.counts(j)
}

func (s *survey) isText(j int) bool { return s.columns[j].nTexts > s.all[j].n }

// counts reports whether a column mostly numbers the rows 1, 2, 3.
func (s *survey) counts(j int) bool {
	return len(s.columns) > 1 && s.columns[j].steps >= 2 && 2*s.columns[j].steps >= s.all[j].n
}

// isSeries reports whether a column has numbered names, as S1, S2 and S3, and more of them than others.
func (s *survey) isSeries(j, others int) bool {
	p := &s.columns[j]
	return s.isText(j) && !p.unnumbered && len(p.names) > max(others, 2)
}

// usualDecimals returns how many decimals a column's numbers have at most, if
// the one with the most is left aside.
func (p *profile) usualDecimals() int {
	if len(p.decimals) < 2 {
		return 0
	}
	slices.Sort(p.decimals)
	return p.decimals[len(p.decimals)-2]
}

// decimals returns how many digits x needs after the point.
func decimals(x float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return len(fraction)
}
