package association

import (
	"math"
	"slices"
	"sort"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

// Correlation tests that a correlation is 0, with the conventions of R 4.2's cor.test.
type Correlation struct {
	Alternative hypothesis.Alternative
	// Confidence is that of Pearson's interval.
	Confidence float64
	// Reference chooses the null law of the rank tests. Under ties it is always the approximation.
	Reference hypothesis.Reference

	x, y   ranking
	order  []int32
	counts []int32
	// The upper tails of the exact laws for the last size.
	squares, inversions []float64
}

var normal = dist.Normal{SD: 1}

// Pearson returns t = r √((n − 2)/(1 − r²)) on n − 2 degrees of freedom. The
// interval is normal on the scale of atanh r, with the variance 1/(n − 3); it is NaN for three pairs.
func (c *Correlation) Pearson(x, y []float64) (hypothesis.Estimated, error) {
	r, err := correlation(x, y)
	if err != nil {
		return hypothesis.Estimated{}, err
	}
	result := hypothesis.Estimated{Test: c.student(r, len(x)), Estimate: r, Lower: math.NaN(), Upper: math.NaN()}
	if len(x) > 3 {
		above, below := c.Alternative.Outside(c.Confidence)
		// lowerEnd is tanh(atanh r − margin), by the rule for the tanh of a difference.
		lowerEnd := func(r, chance float64) float64 {
			if chance == 0 {
				return -1
			}
			e := portable.Expm1(2 * normal.InverseSurvival(chance) / math.Sqrt(float64(len(x)-3)))
			margin := e / (e + 2)
			return (r - margin) / portable.MulAdd(-r, margin, 1)
		}
		result.Lower, result.Upper = lowerEnd(r, above), -lowerEnd(-r, below)
	}
	return result, nil
}

func (c *Correlation) student(r float64, n int) hypothesis.Test {
	df := float64(n - 2)
	t := r * math.Sqrt(df/((1-r)*(1+r)))
	return hypothesis.Test{Statistic: t, P: c.Alternative.Symmetric(t, dist.T{DF: df}.Survival)}
}

func correlation(x, y []float64) (float64, error) {
	if len(x) < 3 {
		return 0, ErrTooFew
	}
	n := float64(len(x))
	var meanX, meanY, xx, xy, yy float64
	for i := range x {
		meanX, meanY = meanX+(x[i]-x[0]), meanY+(y[i]-y[0])
	}
	meanX, meanY = meanX/n, meanY/n
	for i := range x {
		a, b := x[i]-x[0]-meanX, y[i]-y[0]-meanY
		xx, xy, yy = portable.MulAdd(a, a, xx), portable.MulAdd(a, b, xy), portable.MulAdd(b, b, yy)
	}
	if xx == 0 || yy == 0 {
		return 0, ErrConstant
	}
	return min(max(xy/math.Sqrt(xx)/math.Sqrt(yy), -1), 1), nil
}

// ranking holds a sample's mean ranks, and sums over its runs of t equal values.
type ranking struct {
	sorted, ranks []float64
	// pairs is Σ t(t − 1), and triples Σ t(t − 1)(t − 2).
	pairs, triples float64
}

func (r *ranking) set(x []float64) {
	r.sorted, r.ranks, r.pairs, r.triples = append(r.sorted[:0], x...), scratch.Resize(r.ranks, len(x)), 0, 0
	vector.Sort(r.sorted)
	for i, v := range x {
		below := vector.Search(r.sorted, v)
		t := 1.0
		if rest := r.sorted[below:]; len(rest) > 1 && rest[1] == v {
			t = float64(sort.Search(len(rest), func(j int) bool { return rest[j] > v }))
		}
		// Each member of a run adds its share of the run's term.
		r.ranks[i], r.pairs, r.triples = float64(below)+(t+1)/2, r.pairs+(t-1), portable.MulAdd(t-1, t-2, r.triples)
	}
}

// Spearman returns the correlation ρ of the ranks, and S = (n³ − n)(1 − ρ)/6. Without
// ties its law is counted up to n = 9, and up to n = 1290 it is the series of Best
// and Roberts (1975). Otherwise ρ is tested as Pearson's r is.
func (c *Correlation) Spearman(x, y []float64) (hypothesis.Estimated, error) {
	c.x.set(x)
	c.y.set(y)
	rho, err := correlation(c.x.ranks, c.y.ranks)
	if err != nil {
		return hypothesis.Estimated{}, err
	}
	n := float64(len(x))
	most := n * (n*n - 1) / 3
	result := hypothesis.Estimated{Test: c.student(rho, len(x)), Estimate: rho}
	result.Statistic = most * (1 - rho) / 2
	exact := c.Reference != hypothesis.Asymptotic && n <= 1290
	if result.Tied = exact && c.x.pairs+c.y.pairs > 0; exact && !result.Tied {
		// The law is symmetric, and a large S is a low correlation.
		s := math.Round(result.Statistic)
		result.Statistic, result.P = s, c.Alternative.P(c.spearmanTail(len(x), s), c.spearmanTail(len(x), most-s))
	}
	return result, nil
}

// Kendall returns τ-b. Under the exact law, which is used below 50 pairs without
// ties, the statistic is the number of concordant pairs; otherwise it is z, from
// the variance that allows for ties. It takes O(n log n).
func (c *Correlation) Kendall(x, y []float64) (hypothesis.Estimated, error) {
	if len(x) < 3 {
		return hypothesis.Estimated{}, ErrTooFew
	}
	c.x.set(x)
	c.y.set(y)
	n := float64(len(x))
	pairs, triples := float64(n*(n-1)), float64(n*(n-1)*(n-2))
	if c.x.pairs == pairs || c.y.pairs == pairs {
		return hypothesis.Estimated{}, ErrConstant
	}
	score := c.concordance()
	result := hypothesis.Estimated{Estimate: 2 * score / math.Sqrt((pairs-c.x.pairs)*(pairs-c.y.pairs))}
	exact := c.Reference.IsExact(n < 50)
	if result.Tied = exact && c.x.pairs+c.y.pairs > 0; exact && !result.Tied {
		if len(x) > maxExactKendall {
			return result, ErrTooLarge
		}
		concordant, all := int(pairs/2+score)/2, int(pairs/2)
		tails := c.kendallTails(len(x))
		result.Statistic, result.P = float64(concordant), c.Alternative.P(tails[all-concordant], tails[concordant])
		return result, nil
	}
	variance := (pairs-c.x.pairs)*(pairs-c.y.pairs)/(2*pairs) + (triples-c.x.triples)*(triples-c.y.triples)/(9*triples)
	result.Statistic = score / math.Sqrt(variance)
	result.P = c.Alternative.Symmetric(result.Statistic, normal.Survival)
	return result, nil
}

// concordance returns the number of concordant pairs less that of discordant ones.
// It goes through the runs of equal x, with a Fenwick tree of the y ranks before each.
func (c *Correlation) concordance() (score float64) {
	n := len(c.x.ranks)
	c.order, c.counts = scratch.Resize(c.order, n), scratch.Zeroed(c.counts, n+1)
	for i := range c.order {
		c.order[i] = int32(i)
	}
	slices.SortFunc(c.order, func(i, j int32) int { return int(2 * (c.x.ranks[i] - c.x.ranks[j])) })
	upTo := func(rank int) (count int32) {
		for ; rank > 0; rank &= rank - 1 {
			count += c.counts[rank]
		}
		return count
	}
	for start, end := 0, 0; start < n; start = end {
		for ; end < n && c.x.ranks[c.order[end]] == c.x.ranks[c.order[start]]; end++ {
			rank := int(c.y.ranks[c.order[end]]) // mean ranks that differ do so by 1 or more
			score += float64(upTo(rank-1)) - float64(int32(start)-upTo(rank))
		}
		for _, row := range c.order[start:end] {
			for rank := int(c.y.ranks[row]); rank <= n; rank += rank & -rank {
				c.counts[rank]++
			}
		}
	}
	return score
}
