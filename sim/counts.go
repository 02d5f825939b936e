package sim

// Counts is a multinomial table: the number of observations in each cell.
type Counts struct {
	cells []int
	total int
}

// Set makes the table a copy of counts.
func (c *Counts) Set(counts []int) {
	c.cells, c.total = append(c.cells[:0], counts...), 0
	for _, count := range counts {
		c.total += count
	}
}

// Len returns the number of cells.
func (c *Counts) Len() int { return len(c.cells) }

// Total returns the number of observations.
func (c *Counts) Total() int { return c.total }

// AppendTo appends the count of every cell to dst.
func (c *Counts) AppendTo(dst []int) []int { return append(dst, c.cells...) }
