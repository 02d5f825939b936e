package measures

import (
	"slices"

	"simstudy/sim/internal/measured"
)

func simulatedCritical(s *subject) figure {
	alpha := s.Tally.rule.alpha[s.level]
	if s.sample().columns[measured.P] != nil {
		return noValue(0).with("The method does not say which tail of its statistic is extreme; use a quantile of it in [measures].")
	}
	return figureOf(measured.Quantile(sortedPresent(slices.Clone(s.sample().columns[measured.Statistic])), 1-alpha))
}
