package association

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

// maxCells bounds a table, so that a continuous variable given by mistake cannot exhaust memory.
const maxCells = 1 << 20

// ErrCells is the error for a table of over 2²⁰ cells.
var ErrCells = errors.New("the table has over a million cells; are both variables categories?")

// Table counts the pairs of two variables. Its rows and columns are the values
// that occur, in increasing order.
type Table struct {
	cells         []float64 // by row
	rows, columns []float64 // their sums
	total         float64
	xs, ys        []float64 // the values that they stand for

	weights []float64 // scratch space of the exact test
}

func distinct(dst, x, counts []float64) []float64 {
	dst = dst[:0]
	for i, v := range x {
		// Most variables have a few values, which are then found without a long sort.
		if (counts == nil || counts[i] > 0) && !slices.Contains(dst[:min(len(dst), 16)], v) {
			dst = append(dst, v)
		}
	}
	vector.Sort(dst)
	return slices.Compact(dst)
}

// Set counts the pairs, each once if counts is nil, and else that many times.
func (t *Table) Set(x, y, counts []float64) error {
	t.xs, t.ys = distinct(t.xs, x, counts), distinct(t.ys, y, counts)
	r, c := len(t.xs), len(t.ys)
	switch {
	case r < 2 || c < 2:
		return ErrConstant
	case r > maxCells/c:
		return ErrCells
	}
	t.cells, t.rows, t.columns, t.total = scratch.Zeroed(t.cells, r*c), scratch.Zeroed(t.rows, r), scratch.Zeroed(t.columns, c), 0
	for k := range x {
		count := 1.0
		if counts != nil {
			if count = counts[k]; count == 0 {
				continue
			}
		}
		i := vector.Search(t.xs, x[k])
		j := vector.Search(t.ys, y[k])
		t.cells[i*c+j], t.rows[i], t.columns[j], t.total = t.cells[i*c+j]+count, t.rows[i]+count, t.columns[j]+count, t.total+count
	}
	return nil
}

// Fourfold reports whether the table has two rows and two columns.
func (t *Table) Fourfold() bool { return len(t.cells) == 4 }

// LeastExpected returns the smallest count expected under independence.
func (t *Table) LeastExpected() float64 { return slices.Min(t.rows) * slices.Min(t.columns) / t.total }

// ChiSquared returns Pearson's X² on (r − 1)(c − 1) degrees of freedom. With yates,
// each |observed − expected| of a fourfold table is lessened by ½, but not below 0.
func (t *Table) ChiSquared(yates bool) hypothesis.Test {
	var statistic float64
	for i, row := range t.rows {
		for j, column := range t.columns {
			expected := row * column / t.total
			gap := math.Abs(t.cells[i*len(t.columns)+j] - expected)
			if yates && t.Fourfold() {
				gap = max(gap-0.5, 0)
			}
			statistic += gap * gap / expected
		}
	}
	df := float64((len(t.rows) - 1) * (len(t.columns) - 1))
	return hypothesis.Test{Statistic: statistic, P: dist.ChiSquared(df).Survival(statistic)}
}
