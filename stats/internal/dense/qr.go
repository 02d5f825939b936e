package dense

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// A column is aliased if the earlier ones leave less than aliasing of its length, as in
// R. Unlike in R, the length is taken about the mean if the first column is constant,
// so that a large offset does no harm until what is left is mere rounding error.
const (
	aliasing = 1e-7
	rounding = 1e-13
)

// ErrOverflow means that the squares of a column are not finite.
var ErrOverflow = errors.New("the values are too large to be squared")

// QR finds an orthonormal basis for the columns of X, by the modified Gram-Schmidt
// process. The zero value is ready, and keeps its memory between uses.
type QR struct {
	// Kept lists the columns that are not aliased with earlier ones.
	Kept []int
	// Q has a column for each of them, with QᵀWQ = I.
	Q [][]float64
	// Original, if it is set, holds the columns as they were before their rows were rotated.
	// It tells whether the first is constant.
	Original [][]float64

	w       []float64
	p       int
	r       []float64 // row j holds the coordinates of column j
	lengths []float64 // squared, of the kept columns of X
	squares []float64 // of the columns of Q before they are scaled
	shares  []float64
}

// Factor decomposes the columns x, of n rows with weights w, which may be nil.
func (f *QR) Factor(x [][]float64, w []float64) error {
	p, n := len(x), 0
	if p > 0 {
		n = len(x[0])
	}
	f.w, f.p, f.r = w, p, scratch.Zeroed(f.r, p*p)
	f.Kept, f.lengths, f.squares = f.Kept[:0], f.lengths[:0], f.squares[:0]
	columns := Columns(f.Q, min(p, n+1), n)
	// The basis is scaled last, so that taking out a constant column subtracts exactly.
	for j := range x {
		rank := len(f.Kept)
		v, row := columns[rank], f.r[j*p:j*p+rank]
		copy(v, x[j])
		length := Dot3(v, v, w)
		if !(length <= math.MaxFloat64) {
			return ErrOverflow
		}
		f.Q = columns[:rank]
		left := f.sweep(v, row)
		if left < 1e-2*length { // a second pass removes the rounding errors of the first
			left = f.sweep(v, row)
		}
		if rank < n && !f.isAliased(row, left, length, x) {
			f.r[j*p+rank] = 1
			f.Kept, f.lengths, f.squares = append(f.Kept, j), append(f.lengths, length), append(f.squares, left)
		}
	}
	f.Q = columns[:len(f.Kept)]
	for k, q := range f.Q {
		length := math.Sqrt(f.squares[k])
		Scale(q, 1/length, q)
		for j := range p {
			f.r[j*p+k] *= length
		}
	}
	return nil
}

// sweep takes the unscaled basis out of v, adds its multiples to row, and returns the
// squared length of what is left.
func (f *QR) sweep(v, row []float64) float64 {
	for k, q := range f.Q {
		c := Dot3(v, q, f.w) / f.squares[k]
		Axpy(v, -c, q)
		row[k] += c
	}
	return Dot3(v, v, f.w)
}

func (f *QR) isAliased(row []float64, left, length float64, x [][]float64) bool {
	noise, spread := length, left
	for k, c := range row {
		if noise += float64(c * c * f.lengths[k]); k > 0 {
			spread += float64(c * c * f.squares[k])
		}
	}
	switch {
	case left <= rounding*rounding*noise || left <= aliasing*aliasing*spread:
		return true
	case left > aliasing*aliasing*length:
		return false
	}
	if f.Original != nil {
		x = f.Original
	}
	first := x[f.Kept[0]]
	for _, value := range first {
		if value != first[0] {
			return true
		}
	}
	return false
}

// Project takes the basis out of v, and overwrites dst with the coordinates of what it took.
// It returns the weighted sums of squares of v before and after.
func (f *QR) Project(dst, v []float64) (before, after float64) {
	clear(dst)
	before = Dot3(v, v, f.w)
	for range 2 {
		for k, q := range f.Q {
			c := Dot3(v, q, f.w)
			Axpy(v, -c, q)
			dst[k] += c
		}
		if after = Dot3(v, v, f.w); after >= 1e-2*before {
			break
		}
	}
	return before, after
}

// Coefficients overwrites beta with the multiples of the columns of X that add up to Q·gamma.
// That of an aliased column is NaN.
func (f *QR) Coefficients(beta, gamma []float64) {
	for j := range beta {
		beta[j] = math.NaN()
	}
	f.shares = append(f.shares[:0], gamma...)
	for k := len(f.Kept) - 1; k >= 0; k-- {
		row := f.r[f.Kept[k]*f.p:]
		beta[f.Kept[k]] = f.shares[k] / row[k]
		Axpy(f.shares[:k], -beta[f.Kept[k]], row)
	}
}

// Coordinates overwrites a, which has an element for each kept column, so that
// a·gamma = l·beta. It ignores the elements of l for aliased columns.
func (f *QR) Coordinates(a, l []float64) {
	for k, j := range f.Kept {
		row := f.r[j*f.p:]
		a[k] = (l[j] - Dot(a[:k], row)) / row[k]
	}
}

// Determines reports whether l·beta stays the same if aliased column j is given a
// coefficient, and the others make up for it. The coordinates of l are a.
func (f *QR) Determines(a, l []float64, j int) bool {
	row := f.r[j*f.p:][:len(a)]
	size := math.Abs(l[j]) + math.Sqrt(Dot(a, a)*Dot(row, row))
	return math.Abs(l[j]-Dot(a, row)) <= 1e-10*size
}

// Diagonal returns the length that kept column k has beyond the earlier ones.
func (f *QR) Diagonal(k int) float64 { return f.r[f.Kept[k]*f.p+k] }

// Noise returns the sum of squares that rounding may leave of a vector which is X·beta.
func (f *QR) Noise(beta []float64) (sum float64) {
	for k, j := range f.Kept {
		sum += float64(beta[j] * beta[j] * f.lengths[k])
	}
	return float64(1e-30 * sum)
}

// Estimable reports whether l·beta is the same whichever columns are taken as the aliased ones.
func (f *QR) Estimable(l []float64) bool {
	rank := len(f.Kept)
	if rank == f.p {
		return true
	}
	f.shares = scratch.Resize(f.shares, rank)
	a, first := f.shares, min(rank, 1)
	f.Coordinates(a, l)
	for j := range f.p {
		if _, kept := slices.BinarySearch(f.Kept, j); kept {
			continue
		}
		// As for aliasing, a large mean must not hide what the rest of the column holds.
		row := f.r[j*f.p:][:rank]
		spread := math.Sqrt(Dot(a[first:], a[first:]) * Dot(row[first:], row[first:]))
		size := math.Abs(l[j]) + math.Sqrt(Dot(a, a)*Dot(row, row))
		if math.Abs(l[j]-Dot(a, row)) > float64(aliasing*spread)+float64(10*rounding*size) {
			return false
		}
	}
	return true
}
