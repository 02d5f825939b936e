// Package normality tests whether a sample comes from some normal law.
package normality

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/num/portable"
)

// Errors for data that the test cannot take.
var (
	ErrSize     = errors.New("the Shapiro-Wilk test takes from 3 to 5000 observations")
	ErrConstant = errors.New("the observations do not vary")
)

// ShapiroWilk is the test of Shapiro and Wilk (1965) for samples of one size,
// with the approximate coefficients and null law of Royston (1992, 1995). It is
// safe for concurrent use.
type ShapiroWilk struct {
	n int
	// a holds the coefficients of the upper half, from the largest value inwards.
	// Those of the lower half are their negatives.
	a []float64
	// mean and sd are those of the normalised statistic.
	mean, sd float64
}

// NewShapiroWilk returns the test for n observations.
func NewShapiroWilk(n int) (*ShapiroWilk, error) {
	if n < 3 || n > 5000 {
		return nil, ErrSize
	}
	s, size := &ShapiroWilk{n: n, a: coefficients(n)}, float64(n)
	if n <= 11 {
		s.mean = portable.Horner(size, 0.544, -0.39978, 0.025054, -0.0006714)
		s.sd = math.Exp(portable.Horner(size, 1.3822, -0.77857, 0.062767, -0.0020322))
	} else {
		s.mean = portable.Horner(math.Log(size), -1.5861, -0.31082, -0.083751, 0.0038915)
		s.sd = math.Exp(portable.Horner(math.Log(size), -0.4803, -0.082676, 0.0030302))
	}
	return s, nil
}

// coefficients starts from Blom's scores, corrects the outer one or two, and
// scales the rest so that the squares of both halves sum to 1.
func coefficients(n int) []float64 {
	if n == 3 {
		return []float64{math.Sqrt2 / 2}
	}
	a := make([]float64, n/2)
	var squares float64
	for i := range a {
		a[i] = -mathext.NormalQuantile((float64(i) + 0.625) / (float64(n) + 0.25))
		squares += 2 * a[i] * a[i]
	}
	u := 1 / math.Sqrt(float64(n))
	corrections := []float64{portable.Horner(u, 0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056)}
	if n > 5 {
		corrections = append(corrections, portable.Horner(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633))
	}
	norm, left := math.Sqrt(squares), 1.0
	for i, correction := range corrections {
		squares -= 2 * a[i] * a[i]
		a[i] = a[i]/norm + correction
		left -= 2 * a[i] * a[i]
	}
	for i := len(corrections); i < len(a); i++ {
		a[i] *= math.Sqrt(left / squares)
	}
	return a
}

// Test returns W = (Σ aᵢxᵢ)² / Σ (xᵢ − x̄)² for x, which must be sorted and have
// the test's size, and the probability of a value as small.
func (s *ShapiroWilk) Test(x []float64) (w, p float64, err error) {
	if len(x) != s.n {
		panic("normality: slice length mismatch")
	}
	// W is free of location and scale; removing them avoids overflow.
	low, span := x[0], x[s.n-1]-x[0]
	if span == 0 {
		return 0, 0, ErrConstant
	}
	var mean, squares, slope float64
	for _, v := range x {
		mean += (v - low) / span
	}
	mean /= float64(s.n)
	for _, v := range x {
		d := (v-low)/span - mean
		squares += d * d
	}
	for i, a := range s.a {
		slope += a * (x[s.n-1-i] - x[i]) / span
	}
	w = min(slope*slope/squares, 1)
	return w, s.cdf(w), nil
}

func (s *ShapiroWilk) cdf(w float64) float64 {
	if s.n == 3 { // exact
		return min(max(6/math.Pi*math.Asin(math.Sqrt(w))-2, 0), 1)
	}
	y := math.Log(1 - w)
	if s.n <= 11 {
		y = -math.Log(max(0.459*float64(s.n)-2.273-y, 0))
	}
	return math.Erfc((y-s.mean)/s.sd/math.Sqrt2) / 2
}
