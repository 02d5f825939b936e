// Package frame holds rows of a summary together with the names and labels of
// their scenarios and methods. Tables, plots and published values all select,
// group and describe rows through it.
package frame

import (
	"simstudy/sim/measures"
)

// Frame holds rows of the summary, in its order.
type Frame struct {
	*Grid
	Rows []measures.Row
	// Planned says that the rows are those of [measures.Skeleton].
	Planned bool
	// measureOrder lists the measures that the user has put first.
	measureOrder []string
}

// With returns a frame of other rows.
func (f *Frame) With(rows []measures.Row) *Frame {
	other := *f
	other.Rows = rows
	return &other
}

// Filter returns a frame of copies of the rows that keep accepts.
func (f *Frame) Filter(keep func(*measures.Row) bool) *Frame {
	var rows []measures.Row
	for i := range f.Rows {
		if keep(&f.Rows[i]) {
			rows = append(rows, f.Rows[i])
		}
	}
	return f.With(rows)
}

// Guessed reports whether the row only stands in for those that its method will give.
func (f *Frame) Guessed(row *measures.Row) bool { return f.Planned && f.Open(row.Scenario, row.Method) }
