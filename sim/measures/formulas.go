package measures

import (
	"math"

	"simstudy/internal/num/exact"
)

// subject is what a measure is computed from: one target of a cell.
type subject struct {
	*Cell
	name   string
	level  int // the index of alpha
	target *targetTally
	pair   *targetPair // for a paired measure
}

// figure is a measure with its MCSE, and the number of replicates behind it.
type figure struct {
	value, mcse float64
	n           int64
}

func noValue(n int64) figure { return figure{math.NaN(), math.NaN(), n} }

func rate(count, n int64) figure {
	p := float64(count) / float64(n)
	return figure{p, math.Sqrt(p * (1 - p) / float64(n)), n}
}

// difference is the difference of two rates on the same n replicates. Like the
// MCSE of one rate, its MCSE uses the divisor n.
func difference(onlyMine, onlyTheirs, n int64) figure {
	d, discordant := float64(onlyMine-onlyTheirs)/float64(n), float64(onlyMine+onlyTheirs)/float64(n)
	return figure{d, math.Sqrt(max(discordant-float64(d*d), 0) / float64(n)), n}
}

func mean(m *exact.Moments, centre float64) figure { return figure{m.Mean(centre), m.SE(), m.N} }

// root is the square root of a figure, with its MCSE by the delta method.
func (f figure) root() figure {
	if f.value = math.Sqrt(f.value); f.value != 0 {
		f.mcse /= 2 * f.value
	}
	return f
}

func rejection(s *subject) figure { return rate(s.target.rejected[s.level], s.target.tested) }

func adjustedPower(s *subject) figure {
	return s.Evidence.adjustedPower(s.Null, s.name, s.Tally.rule.alpha[s.level])
}

func meanEstimate(s *subject) figure { return mean(&s.target.estimates, 0) }

func bias(s *subject) figure { return mean(&s.target.estimates, s.target.truth) }

func relativeBias(s *subject) figure {
	f := bias(s)
	return figure{f.value / s.target.truth, f.mcse / math.Abs(s.target.truth), f.n}
}

func empiricalSE(s *subject) figure {
	sd, n := s.target.estimates.SD(), s.target.estimates.N
	return figure{sd, sd / math.Sqrt(2*float64(n-1)), n}
}

func modelSE(s *subject) figure { return mean(&s.target.variances, 0).root() }

func seError(s *subject) figure {
	model, empirical := modelSE(s), empiricalSE(s)
	ratio, a, b := model.value/empirical.value, model.mcse/model.value, empirical.mcse/empirical.value
	return figure{100 * (ratio - 1), 100 * ratio * math.Sqrt(float64(a*a)+float64(b*b)), model.n}
}

func meanSquaredError(s *subject) figure { return mean(&s.target.squaredErrors, 0) }

func rootMeanSquaredError(s *subject) figure { return meanSquaredError(s).root() }

func coverage(s *subject) figure { return rate(s.target.covered, s.target.widths.N) }

func biasEliminatedCoverage(s *subject) figure {
	t := s.target
	centre := t.estimates.Mean(0)
	if math.IsNaN(centre) {
		return noValue(t.widths.N)
	}
	covered := t.lowers.Below(math.Nextafter(centre, math.Inf(1))) - t.uppers.Below(centre)
	return rate(int64(max(math.Round(covered), 0)), t.widths.N)
}

func width(s *subject) figure { return mean(&s.target.widths, 0) }

func relativePrecision(s *subject) figure {
	t := s.pair
	n, ratio := t.estimates.N, t.others.SD()/t.estimates.SD()
	gain := float64(ratio * ratio)
	unexplained := exact.Unexplained(&t.estimates, &t.others, &t.products)
	return figure{100 * (gain - 1), 200 * gain * math.Sqrt(unexplained/float64(n-1)), n}
}

func rejectionDifference(s *subject) figure {
	return difference(s.pair.onlyMine[s.level], s.pair.onlyTheirs[s.level], s.pair.tested)
}

func coverageDifference(s *subject) figure {
	last := len(s.pair.onlyMine) - 1
	return difference(s.pair.onlyMine[last], s.pair.onlyTheirs[last], s.pair.intervals)
}

func mseDifference(s *subject) figure { return mean(&s.pair.errorGaps, 0) }
