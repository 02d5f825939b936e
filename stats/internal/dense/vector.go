// Package dense holds the small kernels that regressions share. They give the same
// bits on every processor: products are rounded before they are added, and sums
// are taken in one fixed order, with or without assembly.
//
// The vectors of one call must be at least as long as the first.
package dense

import (
	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
)

// A long sum runs in this many interleaved lanes.
const lanes = 8

// Dot returns Σ x·y.
func Dot(x, y []float64) float64 {
	if y = y[:len(x)]; vectorised && len(x) >= lanes {
		return dotVector(x, y)
	}
	return dotPlain(x, y)
}

func dotPlain(x, y []float64) (sum float64) {
	if len(x) >= lanes {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for ; len(x) >= lanes && len(y) >= lanes; x, y = x[lanes:], y[lanes:] {
			s0, s1, s2, s3 = s0+float64(x[0]*y[0]), s1+float64(x[1]*y[1]), s2+float64(x[2]*y[2]), s3+float64(x[3]*y[3])
			s4, s5, s6, s7 = s4+float64(x[4]*y[4]), s5+float64(x[5]*y[5]), s6+float64(x[6]*y[6]), s7+float64(x[7]*y[7])
		}
		sum = ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))
	}
	for i := range x {
		sum += float64(x[i] * y[i])
	}
	return sum
}

// Dot3 returns Σ x·y·w, or Σ x·y if w is nil.
func Dot3(x, y, w []float64) float64 {
	if w == nil {
		return Dot(x, y)
	}
	if y, w = y[:len(x)], w[:len(x)]; vectorised && len(x) >= lanes {
		return dot3Vector(x, y, w)
	}
	return dot3Plain(x, y, w)
}

func dot3Plain(x, y, w []float64) float64 {
	var s [lanes]float64
	whole := len(x) - len(x)%lanes
	for i := range whole {
		s[i%lanes] += float64(x[i] * y[i] * w[i])
	}
	sum := ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
	for i := whole; i < len(x); i++ {
		sum += float64(x[i] * y[i] * w[i])
	}
	return sum
}

// head returns how many of n elements the assembly takes.
func head(n int) int {
	if !vectorised || n < lanes {
		return 0
	}
	return n &^ 3
}

// Axpy adds a·x to dst.
func Axpy(dst []float64, a float64, x []float64) {
	x = x[:len(dst)]
	done := head(len(dst))
	if done > 0 {
		axpyVector(dst[:done], a, x)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += float64(a * x[i])
	}
}

// Scale sets dst to a·x.
func Scale(dst []float64, a float64, x []float64) {
	x = x[:len(dst)]
	done := head(len(dst))
	if done > 0 {
		scaleVector(dst[:done], a, x)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = a * x[i]
	}
}

// Mul sets dst to x·y, element by element.
func Mul(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	done := head(len(dst))
	if done > 0 {
		mulVector(dst[:done], x, y)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = x[i] * y[i]
	}
}

// AddSquares adds x² to dst, element by element.
func AddSquares(dst, x []float64) {
	x = x[:len(dst)]
	done := head(len(dst))
	if done > 0 {
		addSquaresVector(dst[:done], x)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += float64(x[i] * x[i])
	}
}

// Exp sets dst to eˣ, with x first held between −690 and 690. It must not be NaN.
func Exp(dst, x []float64) { vector.BoundedExp(dst, x) }

// Combine sets dst to Σ weights[j]·columns[j].
func Combine(dst []float64, columns [][]float64, weights []float64) {
	clear(dst)
	for j, a := range weights {
		if a != 0 {
			Axpy(dst, a, columns[j])
		}
	}
}

// Columns returns p columns of n numbers with any values, reusing the memory of old.
func Columns(old [][]float64, p, n int) [][]float64 {
	if old = old[:cap(old)]; len(old) < p {
		old = append(old, make([][]float64, p-len(old))...)
	}
	for j := range old[:p] {
		old[j] = scratch.Resize(old[j], n)
	}
	return old[:p]
}
