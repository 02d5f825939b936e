package survival

import "math/bits"

// lanes is the number of stretches into which the vector code cuts the order.
const lanes = 8

// twoSampleSums holds the log-rank sums of the second group for each stretch.
// Adding within stretches first gives the same bits with and without vectors.
type twoSampleSums struct {
	expected, variance [lanes]float64
	observed           [lanes]int32
}

// twoSample returns U and V of the plain log-rank test for the second of two
// groups, without a risk table. It returns zeros if times are tied, or are whole
// numbers, whose table needs no sort.
func twoSample(s *Sample) (score, variance float64) {
	if _, _, whole := lattice(s.time); whole {
		return 0, 0
	}
	var sums twoSampleSums
	if s.sorted || !sums.addSmall(s) {
		if s.Order(); s.sorter.tied {
			return 0, 0
		}
		sums.add(s)
	}
	for lane := range lanes {
		score += float64(sums.observed[lane]) - sums.expected[lane]
		variance += sums.variance[lane]
	}
	return score, variance
}

// add sets the sums from an order with no ties, with no branch on the data.
func (sums *twoSampleSums) add(s *Sample) {
	order := s.Order()
	stretch := max(1<<bits.Len(uint(len(order)-1))/lanes, 1)
	var atRisk, others int32
	for lane := lanes - 1; lane >= 0; lane-- {
		var (
			observed           int32
			expected, variance float64
		)
		for i := min((lane+1)*stretch, len(order)) - 1; i >= lane*stretch; i-- {
			event, g := -int32(s.status[order[i]])>>31, s.group[order[i]]
			atRisk, others, observed = atRisk+g, others+1-g, observed+g&event
			inverse := 1 / float64(len(order)-i)
			share := float64(float64(atRisk&event) * inverse)
			expected += share
			variance += float64(share * float64(float64(others)*inverse))
		}
		sums.observed[lane], sums.expected[lane], sums.variance[lane] = observed, expected, variance
	}
}
