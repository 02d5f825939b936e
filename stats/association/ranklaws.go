package association

import (
	"math"
	"math/bits"
	"slices"

	"simstudy/internal/num/portable"
)

// This file holds the laws of the rank statistics over all permutations.

const maxExactKendall = 170 // so that 1/n! is a float

// upperTails turns counts or chances of 0, 1, ... into P(X ≥ k).
func upperTails(masses []float64) []float64 {
	for k := len(masses) - 2; k >= 0; k-- {
		masses[k] += masses[k+1]
	}
	for k := range slices.Backward(masses) {
		masses[k] /= masses[0]
	}
	return masses
}

// kendallTails returns the upper tails of the number of inversions of n items,
// a sum of independent numbers that are uniform on 0, ..., m − 1 for m ≤ n.
func (c *Correlation) kendallTails(n int) []float64 {
	if len(c.inversions) == n*(n-1)/2+1 {
		return c.inversions
	}
	masses := []float64{1}
	for m := 2; m <= n; m++ {
		next := make([]float64, len(masses)+m-1)
		for k, mass := range masses {
			for j := range m {
				next[k+j] += mass / float64(m)
			}
		}
		masses = next
	}
	c.inversions = upperTails(masses)
	return c.inversions
}

// spearmanTail returns P(S ≥ s) for S = Σ (i − π(i))².
func (c *Correlation) spearmanTail(n int, s float64) float64 {
	most := n * (n*n - 1) / 3
	if n > 9 {
		return spearmanSeries(float64(n), s)
	}
	if len(c.squares) != most+1 {
		// counts[used] holds, by their sum of squares, the ways to give the first items the ranks in used.
		counts := make([][]float64, 1<<n)
		for used := range counts {
			counts[used] = make([]float64, most+1)
		}
		counts[0][0] = 1
		for used, ways := range counts {
			for rank := range n {
				d := rank - bits.OnesCount(uint(used))
				for sum := 0; used&(1<<rank) == 0 && sum+d*d <= most; sum++ {
					counts[used|1<<rank][sum+d*d] += ways[sum]
				}
			}
		}
		c.squares = upperTails(counts[len(counts)-1])
	}
	return c.squares[int(s)]
}

// spearmanSeries is the Edgeworth series of algorithm AS 89. It may fall to 0 in the far tail.
func spearmanSeries(n, s float64) float64 {
	if s <= 0 {
		return 1
	}
	b := 1 / n
	x := (6*(s-1)/(n*(n*n-1)) - 1) * math.Sqrt(n-1)
	y := x * x
	correction := x * b * portable.Horner(y,
		portable.Horner(b, 0.2274, 0.2531, 0.1745), portable.Horner(b, -0.0758, 0.1033, 0.3932),
		-b*portable.Horner(b, 0.0879, 0.0151), b*portable.Horner(b, 0.0072, -0.0831), 0.0131*b*b, -0.00046*b*b)
	return min(max(portable.MulAdd(correction, portable.Exp(-y/2), normal.Survival(x)), 0), 1)
}
