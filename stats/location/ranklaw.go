package location

import "slices"

const (
	anySize    = -1     // a subset in which each score lies with probability ½
	maxSigned  = 1000   // 2ⁿ must not overflow
	maxRankSum = 20_000 // the time to count is about the square of this
)

// rankLaw is the law of the sum of a random subset of whole scores. It is
// counted again only when the scores change, which without ties they do not.
type rankLaw struct {
	scores       []int
	size         int
	counts       []float64
	lower, upper []float64 // the number of subsets with at most, or at least, each sum
}

// tails returns P(S ≤ sum) and P(S ≥ sum) for the sum S of a random subset of
// the given size. The scores must be in increasing order.
func (l *rankLaw) tails(scores []int, size, sum int) (lower, upper float64) {
	if size != l.size || !slices.Equal(scores, l.scores) {
		l.scores, l.size = append(l.scores[:0], scores...), size
		counts := l.count()
		l.lower, l.upper = append(l.lower[:0], counts...), append(l.upper[:0], counts...)
		for i, last := 1, len(counts)-1; i <= last; i++ {
			l.lower[i] += l.lower[i-1]
			l.upper[last-i] += l.upper[last-i+1]
		}
	}
	return l.lower[sum] / l.upper[0], l.upper[sum] / l.upper[0]
}

// count returns the number of subsets with each sum, adding one score at a time
// (the shift algorithm of Streitberg and Röhmel 1986).
func (l *rankLaw) count() []float64 {
	n := len(l.scores)
	if l.size == anySize {
		counts, reach := l.table(n*(n+1)+1), 0
		for _, score := range l.scores {
			for s := reach; s >= 0; s-- {
				counts[s+score] += counts[s]
			}
			reach += score
		}
		return counts
	}
	// Row k holds the subsets of k scores. No score is over 2n.
	width := 2*n*l.size + 1
	counts := l.table((l.size + 1) * width)
	for i, score := range l.scores {
		// Smaller subsets than these can no longer be completed.
		for k := min(i+1, l.size); k >= max(1, l.size-(n-1-i)); k-- {
			to := counts[k*width+score:]
			for s, count := range counts[(k-1)*width:][:(k-1)*score+1] {
				to[s] += count
			}
		}
	}
	return counts[l.size*width:]
}

// table returns counts that hold only the empty subset.
func (l *rankLaw) table(length int) []float64 {
	l.counts = slices.Grow(l.counts[:0], length)[:length]
	clear(l.counts)
	l.counts[0] = 1
	return l.counts
}
