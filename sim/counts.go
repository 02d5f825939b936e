package sim

import "simstudy/sim/internal/multinomial"

// Counts is a multinomial table: the number of observations in each cell.
// The zero value has no cells.
type Counts multinomial.Table

func (c *Counts) table() *multinomial.Table { return (*multinomial.Table)(c) }

// Set makes the table a copy of counts.
func (c *Counts) Set(counts []int) { c.table().Set(counts) }

// Len returns the number of cells.
func (c *Counts) Len() int { return c.table().Len() }

// Total returns the number of observations.
func (c *Counts) Total() int { return c.table().Total() }

// AppendTo appends the count of every cell to dst.
func (c *Counts) AppendTo(dst []int) []int { return c.table().AppendTo(dst) }
