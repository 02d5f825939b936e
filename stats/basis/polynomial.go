// Package basis expands a column of numbers into polynomials or splines, with the
// values that R's poly, bs and ns give. Each function fills columns that the caller
// supplies, all as long as x, which must be finite.
package basis

import (
	"errors"
	"math"

	"simstudy/stats/internal/dense"
)

// ErrFewValues means that x cannot carry the basis.
var ErrFewValues = errors.New("there are too few distinct values")

// Powers fills the columns with x, x², and so on.
func Powers(dst [][]float64, x []float64) {
	copy(dst[0], x)
	for j := 1; j < len(dst); j++ {
		dense.Mul(dst[j], dst[j-1], x)
	}
}

// Standardize sets dst to x less its mean, over its standard deviation.
func Standardize(dst, x []float64) error {
	columns := [1][]float64{dst}
	err := Orthogonal(columns[:], x)
	dense.Scale(dst, math.Sqrt(float64(len(x)-1)), dst)
	return err
}

// Orthogonal fills the columns with polynomials in x of degree 1, 2, and so on. They
// have length 1 and a positive leading coefficient, and are orthogonal to each other
// and to a constant.
func Orthogonal(dst [][]float64, x []float64) error {
	for j, column := range dst {
		// The first column is linear in x, and so raises the degree of the last by one.
		if j == 0 {
			copy(column, x)
		} else {
			dense.Mul(column, dst[j-1], dst[0])
		}
		before := dense.Dot(column, column)
		for range 2 { // the second pass removes the rounding errors of the first
			center(column)
			for _, lower := range dst[:j] {
				dense.Axpy(column, -dense.Dot(column, lower), lower)
			}
		}
		after := dense.Dot(column, column)
		if !(after > 1e-26*before) {
			return ErrFewValues
		}
		dense.Scale(column, 1/math.Sqrt(after), column)
	}
	return nil
}

func center(x []float64) {
	var sum float64
	for _, value := range x {
		sum += value
	}
	mean := sum / float64(len(x))
	for i := range x {
		x[i] -= mean
	}
}
