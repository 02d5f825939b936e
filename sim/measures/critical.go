package measures

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"simstudy/sim"
	"simstudy/sim/internal/measured"
)

// This file has the critical value, and finds the tail in which it lies.

const (
	unknownTail = "The method does not say which tail of its statistic is extreme, and its p-values do not show it; " +
		`give a formula in [measures], such as "quantile(statistic, 1 - alpha)".`
	assumedUpper = "The method does not say which tail of its statistic is extreme; this is the critical value of the upper one."
	twoSided     = "The test is two-sided: this is its upper critical value, which cuts off α/2."
	tiedCritical = "The statistic often equals this value, so no critical value cuts off exactly α."
)

// statedTail returns the tail that the method declares for the target.
func (s *subject) statedTail() sim.Tail {
	declared := s.Tally.rule.declared
	if at := s.target.checked; at < len(declared) && declared[at].Name == s.name {
		return s.tailOf(declared[at])
	}
	if i := slices.IndexFunc(declared, func(t sim.Target) bool { return t.Name == s.name }); i >= 0 {
		return s.tailOf(declared[i])
	}
	return sim.UnknownTail
}

func (s *subject) tailOf(target sim.Target) sim.Tail {
	if target.Law != nil && s.target.yields&sim.P == 0 { // the p-value is the upper tail of that law
		return sim.UpperTail
	}
	return target.Tail
}

// evidenceTail returns the tail of what [Evidence] holds in which the test rejects.
func (s *subject) evidenceTail() sim.Tail {
	if s.target.yields&sim.P != 0 {
		return sim.UpperTail
	}
	return cmp.Or(s.statedTail(), sim.UpperTail)
}

// shownTail returns the tail that p-values prove, if they are an exact function of the statistic
// that falls, rises, or rises and then falls, over nearly all of its range.
func shownTail(statistics, ps []float64) sim.Tail {
	var pairs [][2]float64
	least, greatest := 1.0, 0.0
	for i, x := range statistics {
		if p := ps[i]; !math.IsNaN(x) && !math.IsNaN(p) {
			pairs, least, greatest = append(pairs, [2]float64{x, p}), min(least, p), max(greatest, p)
		}
	}
	if least > 0.1 || greatest < 0.9 {
		return sim.UnknownTail
	}
	slices.SortFunc(pairs, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
	var rose, fell bool
	for i := 1; i < len(pairs); i++ {
		switch step := pairs[i][1] - pairs[i-1][1]; {
		case math.Abs(step) < 1e-9:
		case step < 0:
			fell = true
		case fell:
			return sim.UnknownTail
		default:
			rose = true
		}
	}
	switch {
	case rose && fell:
		return sim.BothTails
	case rose:
		return sim.LowerTail
	}
	return sim.UpperTail
}

func simulatedCritical(s *subject) figure {
	sample, tail := s.sample(), s.statedTail()
	statistics, ps := sample.columns[measured.Statistic], sample.columns[measured.P]
	if sample.sorted == nil {
		sample.sorted = sortedPresent(slices.Clone(statistics))
		if tail == sim.UnknownTail && ps != nil {
			sample.shown = shownTail(statistics, ps)
		}
	}
	sorted, alpha := sample.sorted, s.Tally.rule.alpha[s.level]
	p, remark := 1-alpha, ""
	switch tail = cmp.Or(tail, sample.shown); {
	case tail == sim.LowerTail:
		p = alpha
	case tail == sim.BothTails:
		p, remark = 1-alpha/2, twoSided
	case tail == sim.UnknownTail && ps != nil:
		return noValue(int64(len(sorted))).with(unknownTail)
	case tail == sim.UnknownTail:
		remark = assumedUpper
	}
	f := figureOf(measured.Quantile(sorted, p))
	if first, found := slices.BinarySearch(sorted, f.value); found && f.remark == "" {
		// Ties matter once they hold a tenth of the tail.
		if far := first + 1 + int(float64(f.n)*min(p, 1-p)/10); far < len(sorted) && sorted[far] == f.value {
			f.remark = tiedCritical
		}
	}
	return f.with(strings.TrimSpace(remark + " " + f.remark))
}
