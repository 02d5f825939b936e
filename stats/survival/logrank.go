package survival

import (
	"math"

	"simstudy/internal/num/scratch"
)

// Weights is a family of weights for the log-rank test. Y is the number at risk
// and d the number of events, in all groups together.
type Weights uint8

// The weights at an event time t.
const (
	Unweighted        Weights = iota // 1
	Gehan                            // Y
	TaroneWare                       // √Y
	Peto                             // Π_{s ≤ t} (1 − d/(Y+1))
	FlemingHarrington                // S(t−)^ρ (1 − S(t−))^γ, with S the pooled Kaplan-Meier estimate
)

// LogRank is the weighted log-rank test that all groups have the same hazard.
// Events of any cause count.
type LogRank struct {
	Weights    Weights
	Rho, Gamma float64 // of FlemingHarrington; not negative

	score []float64
	links []float64 // minus the covariances, below the diagonal of a k by k matrix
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
	if l.Weights == Unweighted && s.groups == 2 && len(s.group) > 0 {
		if score, variance := twoSample(s); variance > 0 {
			return score * score / variance, 1, nil
		}
	}
	return l.general(s.Table())
}

func (l *LogRank) general(t *RiskTable) (statistic float64, df int, err error) {
	if len(t.Time) == 0 {
		return 0, 0, ErrNoEvents
	}
	k := len(t.Sizes)
	l.score, l.links = scratch.Zeroed(l.score, k), scratch.Zeroed(l.links, k*k)
	survival := 1.0
	for j, y := range t.AtRisk {
		d, w := t.Events[j], 1.0
		if d == y {
			break // nothing is left to chance
		}
		switch l.Weights {
		case Gehan:
			w = y
		case TaroneWare:
			w = math.Sqrt(y)
		case Peto:
			survival *= 1 - d/(y+1)
			w = survival
		case FlemingHarrington:
			w = math.Pow(survival, l.Rho) * math.Pow(1-survival, l.Gamma)
			survival *= 1 - d/y
		}
		atRisk, events := t.Group(j)
		hazard := d / y
		scale := w * w * hazard * (y - d) / (y * (y - 1))
		for g, size := range atRisk {
			l.score[g] += w * (events[g] - hazard*size)
			links, scaled := l.links[g*k:][:g], scale*size
			for h, other := range atRisk[:g] {
				links[h] += scaled * other
			}
		}
	}
	if statistic, df = l.eliminate(k); df == 0 {
		return 0, 0, ErrNoComparison
	}
	return statistic, df, nil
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
			l.score[h] += share * l.score[g]
			for i, other := range links[:h] {
				l.links[h*k+i] += share * other
			}
		}
	}
	return statistic, rank
}
