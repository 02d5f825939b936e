package survival

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// Weights is a family of weights for the log-rank test. Y is the number at risk
// and d the number of events, in all groups together, and S is the Kaplan-Meier
// estimate from all groups together.
type Weights uint8

// The weights at an event time t.
const (
	Unweighted        Weights = iota // 1
	Gehan                            // Y
	TaroneWare                       // √Y
	Peto                             // Π_{s ≤ t} (1 − d/(Y+1))
	FlemingHarrington                // S(t−)^ρ (1 − S(t−))^γ
	Modest                           // 1/max(S(t−), S(t*))
)

// LogRank is the weighted log-rank test that all groups have the same hazard.
// Events of any cause count. In a sample with strata (see [Sample.Stratify]), each
// stratum has its own risk sets and weights, and the sums run over all of them.
type LogRank struct {
	Weights    Weights
	Rho, Gamma float64 // of FlemingHarrington; not negative
	TStar      float64 // of Modest

	weights []float64 // for each event time
	score   []float64
	links   []float64 // minus the covariances, below the diagonal of a k by k matrix
	atRisk  []float64 // in each group
}

// Test returns the statistic UᵀV⁻U, where over the event times
//
//	U_g = Σ w (d_g − d Y_g/Y),
//	V_gh = Σ w² d (Y−d)/(Y−1) · Y_g/Y · (1{g = h} − Y_h/Y).
//
// This hypergeometric covariance is valid under ties. The limiting law is χ²
// with df, the rank of V, degrees of freedom: one less than the number of groups,
// not counting those that have nobody at risk at any event that matters.
// The error is [ErrNoEvents] or [ErrNoComparison] if the rank is 0.
func (l *LogRank) Test(s *Sample) (statistic float64, df int, err error) {
	if s.groups != 2 {
		return l.general(s)
	}
	score, variance, err := l.second(s)
	if err != nil {
		return 0, 0, err
	}
	return score * score / variance, 1, nil
}

// Z returns U/√V for the second of two groups, which is negative if that group
// has the lower hazard. Its square is the statistic of [LogRank.Test].
func (l *LogRank) Z(s *Sample) (float64, error) {
	score, variance, err := l.second(s)
	if err != nil {
		return 0, err
	}
	return score / math.Sqrt(variance), nil
}

// second returns U and V for the second of two groups.
func (l *LogRank) second(s *Sample) (score, variance float64, err error) {
	if s.groups != 2 {
		panic("survival: the test needs two groups")
	}
	if l.Weights == Unweighted && s.strata == nil && len(s.group) > 0 {
		if score, variance = twoSample(s); variance > 0 {
			return score, variance, nil
		}
	}
	for i := range s.countStrata() {
		t := s.stratum(i).Table()
		excess, spread := t.compare()
		for j, w := range l.weigh(t) {
			score += float64(w * excess[j])
			variance += float64(w * w * spread[j])
		}
	}
	if variance == 0 {
		return 0, 0, s.incomparable()
	}
	return score, variance, nil
}

// incomparable returns the reason why a sample gives a test no information.
func (s *Sample) incomparable() error {
	if len(s.Table().Time) == 0 {
		return ErrNoEvents
	}
	return ErrNoComparison
}

// weigh returns the weight of each event time. They are valid until the next call.
func (l *LogRank) weigh(t *RiskTable) []float64 {
	l.weights = scratch.Resize(l.weights, len(t.Time))
	weights := l.weights
	switch l.Weights {
	case Unweighted:
		for j := range weights {
			weights[j] = 1
		}
	case Gehan:
		copy(weights, t.AtRisk)
	case TaroneWare:
		for j, y := range t.AtRisk {
			weights[j] = math.Sqrt(y)
		}
	case Peto:
		product := 1.0
		for j, y := range t.AtRisk {
			product *= 1 - t.Events[j]/(y+1)
			weights[j] = product
		}
	case FlemingHarrington:
		for j, s := range t.survivalBefore() {
			weights[j] = power(s, l.Rho) * power(1-s, l.Gamma)
		}
	case Modest:
		// S(t*) is S(t−) at the first event after t*, and the weight stays as it is then.
		for j, s := range t.survivalBefore() {
			if j > 0 && t.Time[j-1] > l.TStar {
				weights[j] = weights[j-1]
			} else {
				weights[j] = 1 / s
			}
		}
	}
	return weights
}

// power returns xʸ for x and y that are not negative.
func power(x, y float64) float64 {
	switch {
	case y == 0:
		return 1
	case y == 1 || x == 0:
		return x
	case y == 0.5:
		return math.Sqrt(x)
	case y == 2:
		return x * x
	}
	return portable.Pow(x, y)
}

// general is [LogRank.Test] for any number of groups.
func (l *LogRank) general(s *Sample) (statistic float64, df int, err error) {
	k := s.groups
	l.score, l.links = scratch.Zeroed(l.score, k), scratch.Zeroed(l.links, k*k)
	for i := range s.countStrata() {
		if t := s.stratum(i).Table(); len(t.cells) > 0 {
			l.addByTimes(t)
		} else {
			l.addBySubjects(t)
		}
	}
	for g := range k {
		for h := range g {
			l.links[g*k+h] += l.links[h*k+g]
		}
	}
	if statistic, df = l.eliminate(k); df == 0 {
		return 0, 0, s.incomparable()
	}
	return statistic, df, nil
}

// addByTimes adds a table to the scores and links as their formulas are written. That is the
// quicker way for a table of cells, which has only a few times for every k subjects.
func (l *LogRank) addByTimes(t *RiskTable) {
	k := len(t.Sizes)
	for j, w := range l.weigh(t) {
		d, y := t.Events[j], t.AtRisk[j]
		if d == y {
			break // nothing is left to chance
		}
		atRisk, events := t.Group(j)
		hazard := d / y
		scale := w * w * hazard * (y - d) / (y * (y - 1))
		for g, size := range atRisk {
			l.score[g] += float64(w * (events[g] - float64(hazard*size)))
			links, scaled := l.links[g*k:][:g], scale*size
			for h, other := range atRisk[:g] {
				links[h] += float64(scaled * other)
			}
		}
	}
}

// addBySubjects adds a table to the scores, and to both triangles of the links.
//
// The link of two groups is Σ c Y_g Y_h over the event times, where c is the same
// for all groups. That is a sum over pairs of subjects, one from each group, of
// all the c up to the time when the first of the two leaves. So whoever leaves
// settles with those who remain, in k steps, where a sum by times would take k².
func (l *LogRank) addBySubjects(t *RiskTable) {
	k, weights := len(t.Sizes), l.weigh(t)
	l.atRisk = append(l.atRisk[:0], t.Sizes...)
	var w, expected, link float64 // the last two are sums over the times so far
	j := 0
	for leaving := range t.departures {
		for ; j < len(t.Time) && t.Time[j] <= leaving.time; j++ {
			d, y := t.Events[j], t.AtRisk[j]
			if w = weights[j]; d == y || l.atRisk[leaving.group] == y {
				w = 0 // nothing is left to chance
				continue
			}
			share := float64(w * (d / y))
			expected += share
			link += w * share * (y - d) / (y * (y - 1))
		}
		g := leaving.group
		l.atRisk[g] -= leaving.count
		l.score[g] += float64(w*leaving.events) - float64(expected*leaving.count)
		dense.Axpy(l.links[g*k:][:k], link*leaving.count, l.atRisk)
	}
}

// eliminate returns UᵀV⁻U and the rank of V by Gaussian elimination. The rows of
// V sum to 0, before and after each step, so a pivot is the sum of its row's
// links. That takes no subtraction, and the rank needs no tolerance.
func (l *LogRank) eliminate(k int) (statistic float64, rank int) {
	for g := k - 1; g > 0; g-- {
		links := l.links[g*k:][:g]
		var pivot float64
		for _, link := range links {
			pivot += link
		}
		if pivot == 0 {
			continue
		}
		statistic += l.score[g] * l.score[g] / pivot
		rank++
		for h, link := range links {
			share := link / pivot
			l.score[h] += float64(share * l.score[g])
			for i, other := range links[:h] {
				l.links[h*k+i] += float64(share * other)
			}
		}
	}
	return statistic, rank
}
