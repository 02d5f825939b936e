// Package agreement tests whether two simulations estimate the same thing.
package agreement

import (
	"cmp"
	"math"
	"slices"
)

// Fisher returns the two-sided p-value of Fisher's exact test that x1
// successes in n1 trials and x2 in n2 have one rate: given x1 + x2, the
// probability of the tables that are no likelier than this one, as in R's
// fisher.test. It is valid at rates of 0 and 1, and takes O(√min(n1, n2)) steps.
// It needs 0 ≤ x ≤ n.
func Fisher(x1, n1, x2, n2 int64) float64 {
	h := hypergeometric{float64(n1), float64(n2), float64(x1 + x2)}
	mode := math.Floor((h.drawn + 1) * ((h.n1 + 1) / (h.n1 + h.n2 + 2)))
	return twoSided(float64(x1), min(max(mode, h.drawn-h.n2), h.n1, h.drawn), h.ratio)
}

// Binomial returns the two-sided p-value of the exact test that x successes in n
// trials have the rate p, as R's binom.test does. It needs 0 ≤ x ≤ n and 0 ≤ p ≤ 1.
func Binomial(x, n int64, p float64) float64 {
	trials := float64(n)
	return twoSided(float64(x), min(math.Floor((trials+1)*p), trials), func(k, step float64) float64 {
		switch {
		case p == 0 || p == 1:
			return 0
		case step > 0:
			return (trials - k) * p / ((k + 1) * (1 - p))
		}
		return k * (1 - p) / ((trials - k + 1) * p)
	})
}

// twoSided returns the probability of the counts that are no likelier than this one, under a
// law with one mode. Ratio gives P(x + step) / P(x) for a step of ±1, and 0 past the support.
func twoSided(count, mode float64, ratio func(x, step float64) float64) float64 {
	// Probabilities are kept relative to the mode's, so no factorial is needed.
	observed := 1.0
	for x, step := mode, math.Copysign(1, count-mode); x != count; x += step {
		if observed *= ratio(x, step); observed < 1e-290 {
			return 0
		}
	}
	var total, tail float64
	add := func(weight float64) {
		if total += weight; weight <= observed*(1+1e-7) {
			tail += weight
		}
	}
	add(1)
	for _, step := range [...]float64{-1, 1} {
		for x, weight := mode, 1.0; weight > 1e-17*observed; x += step {
			weight = float64(weight * ratio(x, step))
			add(weight)
		}
	}
	return tail / total
}

// hypergeometric is the law of the successes that fall among the first n1 of
// n1 + n2 trials, when there are drawn in all.
type hypergeometric struct{ n1, n2, drawn float64 }

// ratio returns P(x + step) / P(x) for a step of ±1. It is 0 at the ends of the support.
func (h hypergeometric) ratio(x, step float64) float64 {
	if step > 0 {
		return (h.n1 - x) * (h.drawn - x) / ((x + 1) * (h.n2 - h.drawn + x + 1))
	}
	return x * (h.n2 - h.drawn + x) / ((h.n1 - x + 1) * (h.drawn - x + 1))
}

// Holm returns the p-values adjusted by Holm's (1979) step-down method.
// Rejecting where they are at most α makes any false rejection no likelier
// than α, however the tests depend on each other.
func Holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted := make([]float64, len(p))
	highest := 0.0
	for rank, i := range order {
		highest = max(highest, min(1, float64(len(p)-rank)*p[i]))
		adjusted[i] = highest
	}
	return adjusted
}
