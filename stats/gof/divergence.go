package gof

import (
	"math"

	"simstudy/internal/num/portable"
)

// total returns n.
func total(counts []int, p []float64) float64 {
	if len(counts) != len(p) {
		panic("gof: counts and probabilities differ in length")
	}
	n := 0
	for _, count := range counts {
		n += count
	}
	return float64(n)
}

// Pearson returns X² = Σ (o − e)²/e.
func Pearson(counts []int, p []float64) float64 {
	n, sum := total(counts, p), 0.0
	for i, count := range counts {
		e := float64(n * p[i])
		sum += (float64(count) - e) * (float64(count) - e) / e
	}
	return sum
}

// PowerDivergence returns the statistic of Cressie and Read,
//
//	2/(λ(λ + 1)) Σ o((o/e)^λ − 1),
//
// and its limits at λ = 0, which is G², and at λ = −1. It is X² at λ = 1.
// It is +Inf if λ ≤ −1 and a cell is empty.
func PowerDivergence(counts []int, p []float64, lambda float64) float64 {
	n, sum := total(counts, p), 0.0
	for i, count := range counts {
		sum += CellDivergence(float64(count), float64(n*p[i]), lambda)
	}
	return sum
}

// CellDivergence returns one cell's part in [PowerDivergence],
//
//	2/(λ(λ + 1)) (o((o/e)^λ − 1) − λ(o − e)).
//
// The last term sums to 0 over the cells, and keeps each part from being
// negative. The part of an empty cell is proportional to e.
func CellDivergence(o, e, lambda float64) float64 {
	switch {
	case o == 0 && lambda <= -1:
		return math.Inf(1)
	case o == 0:
		return 2 * e / (lambda + 1)
	case lambda < -0.5: // the same value, away from the pole at −1
		o, e, lambda = e, o, -1-lambda
	}
	growth := portable.Log(o / e)
	if o > e/2 {
		growth = portable.Log1p((o - e) / e)
	}
	if lambda != 0 {
		growth = portable.Expm1(float64(lambda*growth)) / lambda
	}
	return 2 * max(0, portable.MulAdd(o, growth, e-o)) / (lambda + 1)
}
