package location

import (
	"sort"

	"simstudy/internal/num/vector"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

// KruskalWallis is the rank test that several samples have the same law.
type KruskalWallis struct{ pooled []float64 }

// Test returns, for N observations with ranks r, of which group i has nᵢ with
// the mean rank r̄ᵢ,
//
//	H = (N − 1) Σ nᵢ (r̄ᵢ − r̄)² / Σ (r − r̄)²,
//
// which includes the correction for ties, and refers it to χ² on one degree of
// freedom less than the number of groups. Empty groups are left out.
func (k *KruskalWallis) Test(groups [][]float64) (hypothesis.Test, error) {
	k.pooled = k.pooled[:0]
	for _, x := range groups {
		k.pooled = append(k.pooled, x...)
	}
	vector.Sort(k.pooled)
	var between, total, present float64
	for _, x := range groups {
		if len(x) == 0 {
			continue
		}
		var sum float64
		for _, v := range x {
			r := centredRank(k.pooled, v)
			sum, total = sum+r, total+r*r
		}
		between += sum * sum / float64(len(x))
		present++
	}
	switch {
	case present < 2:
		return hypothesis.Test{}, ErrOneGroup
	case total == 0:
		return hypothesis.Test{}, ErrConstant
	}
	h := float64(len(k.pooled)-1) * between / total
	return hypothesis.Test{Statistic: h, P: dist.ChiSquared(present - 1).Survival(h)}, nil
}

// centredRank returns the mean rank of v among sorted, less that of all values.
func centredRank(sorted []float64, v float64) float64 {
	below := vector.Search(sorted, v)
	equal := 1
	if rest := sorted[below:]; len(rest) > 1 && rest[1] == v {
		equal = sort.Search(len(rest), func(i int) bool { return rest[i] > v })
	}
	return float64(2*below+equal-len(sorted)) / 2
}
