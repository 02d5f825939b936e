package cox

import (
	"math"

	"simstudy/internal/num/scratch"
)

// triangle is the lower triangle of a symmetric matrix A, row by row, or its
// Cholesky factor L. Unlike gonum's, it allocates nothing and tells how much of
// each pivot is left.
type triangle []float64

func (t triangle) row(i int) []float64 { return t[i*(i+1)/2:][:i+1] }

// pivot returns the square of a diagonal element of L.
func (t triangle) pivot(i int) float64 { return t.row(i)[i] * t.row(i)[i] }

// factor replaces A by L. It reports whether each pivot is above its floor, and
// above the given share of its diagonal element.
func (t triangle) factor(floor []float64, share float64) bool {
	for i := range floor {
		row := t.row(i)
		least := max(floor[i], share*row[i])
		for j := range row {
			other := t.row(j)
			for k := range j {
				row[j] -= float64(row[k] * other[k])
			}
			if j < i {
				row[j] /= other[j]
			}
		}
		if !(row[i] > least) {
			return false
		}
		row[i] = math.Sqrt(row[i])
	}
	return true
}

// solve sets dst to A⁻¹b and returns b′A⁻¹b, given L.
func (t triangle) solve(dst, b []float64) (form float64) {
	for i, sum := range b {
		row := t.row(i)
		for k := range i {
			sum -= float64(row[k] * dst[k])
		}
		dst[i] = sum / row[i]
		form += float64(dst[i] * dst[i])
	}
	for i := len(b) - 1; i >= 0; i-- {
		row := t.row(i)
		dst[i] /= row[i]
		for k := range i {
			dst[k] -= float64(row[k] * dst[i])
		}
	}
	return form
}

// quadratic returns x′Ax, given L.
func (t triangle) quadratic(x []float64) (form float64) {
	for j := range x {
		var sum float64
		for i := j; i < len(x); i++ {
			sum += float64(t.row(i)[j] * x[i])
		}
		form += float64(sum * sum)
	}
	return form
}

// square overwrites dst with the triangle of p rows, as a whole matrix by rows.
func (t triangle) square(dst []float64, p int) []float64 {
	dst = scratch.Zeroed(dst, p*p)
	for i := range p {
		copy(dst[i*p:], t.row(i))
	}
	return dst
}
