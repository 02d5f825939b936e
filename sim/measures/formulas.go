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
	// These are for a paired measure.
	pair    *targetPair
	partner *targetTally
	// These hold all of the target's estimates, and all of its squared standard errors.
	estimates  *exact.Spread
	variances  *exact.Moments
	sd         float64 // of the estimates
	knownShape *exact.Shape
	sampler    *sampler
}

// figure is a measure with its MCSE, and the number of replicates behind it.
type figure struct {
	value, mcse float64
	n           int64
	remark      string // a sentence on why it is missing or in doubt
	// least and greatest are those of a [Row].
	least, greatest float64
}

func (f figure) with(remark string) figure {
	f.remark = remark
	return f
}

func noValue(n int64) figure { return figure{value: math.NaN(), mcse: math.NaN(), n: n} }

func rate(count, n int64) figure {
	p := float64(count) / float64(n)
	return figure{value: p, mcse: math.Sqrt(p * (1 - p) / float64(n)), n: n}
}

// difference is the difference of two rates on the same n replicates. Like the
// MCSE of one rate, its MCSE uses the divisor n.
func difference(onlyMine, onlyTheirs, n int64) figure {
	d, discordant := float64(onlyMine-onlyTheirs)/float64(n), float64(onlyMine+onlyTheirs)/float64(n)
	return figure{value: d, mcse: math.Sqrt(max(discordant-float64(d*d), 0) / float64(n)), n: n}
}

func mean(m *exact.Moments) figure {
	return figure{value: m.Mean(0), mcse: m.SE(), n: m.N}
}

// root is the square root of a figure, with its MCSE by the delta method.
func (f figure) root() figure {
	if f.value = math.Sqrt(f.value); f.value != 0 {
		f.mcse /= 2 * f.value
	}
	return f
}

func rejection(s *subject) figure { return rate(s.target.rejected[s.level], s.target.tested) }

func adjustedPower(s *subject) figure {
	alpha := s.Tally.rule.alpha[s.level]
	tail := s.evidenceTail()
	f, shortfall := s.Evidence.adjustedPower(s.Null, s.name, alpha, tail), s.Null.shortfall(s.name, alpha, tail)
	switch {
	case shortfall == "":
		return s.withPowerRange(f, alpha)
	case s.Tally.earlier: // what a release has stored is shown as it showed it
		return f.with(shortfall + " The value is an earlier release's, and cannot be trusted.")
	}
	return noValue(f.n).with(shortfall)
}

func (s *subject) meanLess(centre float64) figure {
	return figure{value: s.estimates.Mean(centre), mcse: s.sd / math.Sqrt(float64(s.estimates.N)), n: s.estimates.N}
}

func meanEstimate(s *subject) figure {
	if s.target.uncentred != nil {
		return mean(s.target.uncentred)
	}
	return s.meanLess(0)
}

func bias(s *subject) figure { return s.meanLess(s.target.truth) }

func relativeBias(s *subject) figure {
	f := bias(s)
	return figure{value: f.value / s.target.truth, mcse: f.mcse / math.Abs(s.target.truth), n: f.n}
}

func modelSE(s *subject) figure { return mean(s.variances).root() }

func meanSquaredError(s *subject) figure {
	return mean(&s.target.squaredErrors).with(tailRemark(s.shape()))
}

func rootMeanSquaredError(s *subject) figure { return meanSquaredError(s).root() }

func coverage(s *subject) figure { return rate(s.target.covered, s.target.widths.N) }

const steepCoverage = "Many intervals end near the mean estimate, so this rate varies with the error of that mean, " +
	"by more than its Monte Carlo error says."

// biasEliminatedCoverage has the MCSE of a rate, as if the mean were known. It is
// remarked on if moving the mean by two of its MCSEs moves the rate by over four.
func biasEliminatedCoverage(s *subject) figure {
	t := s.target
	estimate := s.meanLess(0)
	centre, margin := estimate.value, 2*estimate.mcse
	if math.IsNaN(centre) {
		return noValue(t.widths.N)
	}
	holding := func(x float64) float64 { return t.lowers.Below(math.Nextafter(x, math.Inf(1))) - t.uppers.Below(x) }
	covered := holding(centre)
	f := rate(int64(max(math.Round(covered), 0)), t.widths.N)
	allowed := 4 * max(f.mcse*float64(f.n), 1)
	if margin > 0 && max(math.Abs(holding(centre-margin)-covered), math.Abs(holding(centre+margin)-covered)) > allowed {
		return f.with(steepCoverage)
	}
	return f
}

func width(s *subject) figure { return mean(&s.target.widths) }

func rejectionDifference(s *subject) figure {
	f := difference(s.pair.onlyMine[s.level], s.pair.onlyTheirs[s.level], s.pair.tested)
	return s.withDifferenceRange(f, func(t *targetTally) (int64, int64) { return t.rejected[s.level], t.tested })
}

func coverageDifference(s *subject) figure {
	last := len(s.pair.onlyMine) - 1
	f := difference(s.pair.onlyMine[last], s.pair.onlyTheirs[last], s.pair.intervals)
	return s.withDifferenceRange(f, func(t *targetTally) (int64, int64) { return t.covered, t.widths.N })
}

func mseDifference(s *subject) figure { return mean(&s.pair.errorGaps) }
