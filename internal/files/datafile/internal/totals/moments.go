package totals

import "slices"

// moments summarize the numbers of a column in some rows.
type moments struct {
	n                      int
	sum, squares, min, max float64
	values                 []float64 // as far as there was room, until the median is found
	median                 float64
	hasMedian              bool
}

func (m *moments) add(x float64) {
	if m.n++; m.n == 1 || x < m.min {
		m.min = x
	}
	if m.n == 1 || x > m.max {
		m.max = x
	}
	m.sum, m.squares = m.sum+x, m.squares+x*x
}

func (m *moments) merge(o *moments) {
	if o.n == 0 {
		return
	}
	if m.n == 0 {
		m.min, m.max = o.min, o.max
	}
	m.n, m.sum, m.squares = m.n+o.n, m.sum+o.sum, m.squares+o.squares
	m.min, m.max, m.values = min(m.min, o.min), max(m.max, o.max), append(m.values, o.values...)
}

// block holds the moments of each column.
type block []moments

// add adds a row, and keeps as many of its numbers as there is room for.
func (b block) add(row *Row, room *int) {
	for j := range row.Cells {
		if cell := &row.Cells[j]; cell.isNumber() {
			if b[j].add(cell.Number); *room > 0 {
				b[j].values, *room = append(b[j].values, cell.Number), *room-1
			}
		}
	}
}

func (b block) findMedians() {
	for j := range b {
		m := &b[j]
		if m.hasMedian = m.n > 0 && len(m.values) == m.n; m.hasMedian {
			slices.Sort(m.values)
			m.median = (m.values[(m.n-1)/2] + m.values[m.n/2]) / 2
		}
		m.values = nil
	}
}

func (b block) isEmpty() bool {
	return !slices.ContainsFunc(b, func(m moments) bool { return m.n > 0 })
}

// without returns the count and the sums of b without a row. The extremes stay.
func (b block) without(row *Row) block {
	b = slices.Clone(b)
	for j, cell := range row.Cells {
		if x := cell.Number; cell.isNumber() {
			b[j].n, b[j].sum, b[j].squares = b[j].n-1, b[j].sum-x, b[j].squares-x*x
		}
	}
	return b
}

// level is a cell as the name of a group.
type level struct {
	text   string
	number float64
}

func levelOf(c Cell) level {
	if c.isNumber() {
		return level{number: c.Number}
	}
	return level{text: c.Text + "\x00"}
}

// groups holds a block for each level of the columns that have few. A column with many has nil.
type groups []map[level]block

func newGroups(width int) groups {
	g := make(groups, width)
	for j := range g {
		g[j] = map[level]block{}
	}
	return g
}

// add adds the nth row. Once the first rows have shown which columns have few levels, only a few of those go on.
func (g groups) add(row *Row, nth int, room *int) {
	followed := 0
	for j, levels := range g {
		if levels == nil {
			continue
		}
		l := levelOf(row.Cells[j])
		b := levels[l]
		if followed++; b == nil && len(levels) == maxLevels || followed > maxFactors && nth > firstRows {
			g[j] = nil
			continue
		}
		if b == nil {
			b = make(block, len(g))
			levels[l] = b
		}
		b.add(row, room)
	}
}

// of returns the groups that a row belongs to.
func (g groups) of(row *Row) (blocks []block) {
	for j, levels := range g {
		if b := levels[levelOf(row.Cells[j])]; b != nil {
			blocks = append(blocks, b)
		}
	}
	return blocks
}
