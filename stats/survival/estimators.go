package survival

import "math"

// Point is an estimate and its estimated variance.
type Point struct{ Estimate, Variance float64 }

// Variance chooses among the estimators of a variance.
type Variance uint8

// The variances. Each function that takes one gives its formula.
const (
	// Aalen is the variance of Aalen (1973), which assumes that ties are rare.
	Aalen Variance = iota
	// Greenwood is the delta method on the multinomial counts at each time. It
	// holds under any amount of ties.
	Greenwood
	// Recursive is for [KaplanMeier] only; elsewhere it means Aalen.
	Recursive
)

// NelsonAalen estimates the cumulative hazard of one cause,
//
//	β(t) = Σ_{s ≤ t} d(s)/Y(s),
//
// where d(s) counts its events at s and Y(s) those at risk just before s
// (Aalen 1973, eq. 2.1). The variance is Σ d/Y² (eq. 6.1), or Σ d(Y−d)/Y³ for
// [Greenwood]. It returns a point for each of the increasing times at, reusing
// dst. Past the last observation the estimate stays as it is.
func NelsonAalen(dst []Point, t *RiskTable, at []float64, cause uint8, variance Variance) []Point {
	dst = dst[:0]
	var p Point
	j := 0
	for _, time := range at {
		for ; j < len(t.Time) && t.Time[j] <= time; j++ {
			inverse := 1 / t.AtRisk[j]
			d := t.Cause(j, cause)
			term := d * inverse * inverse
			if variance == Greenwood {
				term *= (t.AtRisk[j] - d) * inverse
			}
			p.Estimate += d * inverse
			p.Variance += term
		}
		dst = append(dst, p)
	}
	return dst
}

// KaplanMeier estimates the probability of surviving one cause if it acted alone,
//
//	p(t) = Π_{s ≤ t} (1 − d(s)/Y(s))
//
// (Aalen 1973, eq. 2.3), with arguments and result as for [NelsonAalen].
//
// The variance is p² Σ d/(Y(Y−d)) for [Greenwood], which is 0 once p is, and
// p² Σ d/Y² for [Aalen] (Theorem 6.2 ii). For [Recursive] each event takes it
// from ρ to ρ(1 − 2/Y) + p(s−)²/Y² (Theorem 6.2 i), tied events one at a time.
func KaplanMeier(dst []Point, t *RiskTable, at []float64, cause uint8, variance Variance) []Point {
	dst = dst[:0]
	p, sum, j := 1.0, 0.0, 0
	for _, time := range at {
		for ; j < len(t.Time) && t.Time[j] <= time; j++ {
			d, y := t.Cause(j, cause), t.AtRisk[j]
			switch {
			case variance == Aalen:
				sum += d / (y * y)
			case variance == Recursive:
				// p(s−)/Y does not change from one tied event to the next.
				for left := y; left > y-d; left-- {
					sum = max(sum*(1-2/left)+p*p/(y*y), 0)
				}
			case d < y:
				sum += d / (y * (y - d))
			}
			p *= (y - d) / y
		}
		if variance == Recursive {
			dst = append(dst, Point{p, sum})
		} else {
			dst = append(dst, Point{p, p * p * sum})
		}
	}
	return dst
}

// PartialTransition estimates the probability of an event of one cause by time
// t if only the set A of causes acted,
//
//	P(t) = Σ_{s ≤ t} p_A(s−) d(s)/Y(s),
//
// where p_A is the Kaplan-Meier estimate for the causes in A together (Aalen
// 1973, eq. 2.5). Among lists A, each cause once and this one included; if it
// is empty, A is all causes and P is the cumulative incidence. The other
// arguments and the result are as for [NelsonAalen].
//
// With D = P(t) − P(s), and e(s) the events of the other causes in A, the
// variance (eq. 3.13) is
//
//	Σ_{s ≤ t} [d (p_A(s) − D)² + e D²] / Y².
//
// [Greenwood] divides by Y(Y−d−e) instead, and adds Σ d e p_A(s−)²/Y³.
func PartialTransition(dst []Point, t *RiskTable, at []float64, cause uint8, among []uint8, variance Variance) []Point {
	dst = dst[:0]
	var (
		incidence, ties float64
		terms           spread
	)
	p, j := 1.0, 0
	for _, time := range at {
		for ; j < len(t.Time) && t.Time[j] <= time; j++ {
			d, all, y := t.Cause(j, cause), t.eventsAmong(j, among), t.AtRisk[j]
			share, divisor := p/y, y*y
			if variance == Greenwood {
				divisor = y * (y - all)
				ties += d * (all - d) * share * share / y
			}
			incidence = min(incidence+d*share, 1)
			p = (y - all) * share
			if divisor > 0 { // otherwise p_A(s) and D are 0
				terms.add(incidence+p, d/divisor)
				terms.add(incidence, (all-d)/divisor)
			}
		}
		dst = append(dst, Point{incidence, terms.about(incidence) + ties})
	}
	return dst
}

// spread gives Σ w(x − c)² for any c in constant time, without cancellation.
type spread struct{ weight, mean, squares float64 }

func (s *spread) add(x, weight float64) {
	if weight == 0 {
		return
	}
	gap, share := x-s.mean, weight/(s.weight+weight)
	s.squares += s.weight * share * gap * gap
	s.mean += share * gap
	s.weight += weight
}

func (s *spread) about(c float64) float64 { return s.squares + s.weight*(s.mean-c)*(s.mean-c) }

// OccurrenceExposure estimates the same probability as [PartialTransition] on
// the assumption that all hazards are constant up to t:
//
//	P(t) = α/δ · (1 − exp(−δt)),
//
// where α and δ are the events by t, of this cause and of those in A, divided
// by the total time at risk up to t (Aalen 1973, Section 9). The variance is the
// delta method's, with a rate's variance estimated by events/exposure². The
// point is NaN where there are events but no time at risk.
func OccurrenceExposure(dst []Point, s *Sample, at []float64, cause uint8, among []uint8) []Point {
	dst = dst[:0]
	t, order := s.Table(), s.Order()
	var d, all, ended float64
	j := 0
	for _, time := range at {
		for ; j < len(t.Time) && t.Time[j] <= time; j++ {
			d, all = d+t.Cause(j, cause), all+t.eventsAmong(j, among)
		}
		for ; len(order) > 0 && s.time[order[0]] <= time; order = order[1:] {
			ended += s.time[order[0]]
		}
		exposure := ended + float64(len(order))*time
		switch {
		case d == 0:
			dst = append(dst, Point{})
		case exposure <= 0:
			dst = append(dst, Point{math.NaN(), math.NaN()})
		default:
			// The share of the cause and the total rate are uncorrelated.
			share, hazard := d/all, all*time/exposure
			leave, slope := -math.Expm1(-hazard), share*hazard*math.Exp(-hazard)
			dst = append(dst, Point{share * leave, (share*(1-share)*leave*leave + slope*slope) / all})
		}
	}
	return dst
}
