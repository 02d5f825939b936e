package measures

// This file bounds the measures that rest on two cells, whatever their missing replicates would have given.

// withDifferenceRange adds the range of a difference of rates that lacks many of its pairs. A
// replicate in which only one side failed still tells of the other, so it is that of the two rates.
func (s *subject) withDifferenceRange(f figure, counts func(*targetTally) (successes, n int64)) figure {
	if f.n == 0 || !lacksMany(f.n, s.Tally.replicates) || s.partner == nil || s.Reference == s.Tally {
		return f
	}
	span := func(t *targetTally, all int64) (least, greatest float64) {
		successes, n := counts(t)
		return float64(successes) / float64(all), float64(successes+all-n) / float64(all)
	}
	myLeast, myGreatest := span(s.target, s.Tally.replicates)
	theirLeast, theirGreatest := span(s.partner, s.Reference.replicates)
	f.least, f.greatest = myLeast-theirGreatest, myGreatest-theirLeast
	return f
}

// withPowerRange adds the range of an adjusted power that lacks many of its own or its null
// replicates. The missing null replicates could all lie beyond the critical value, or none.
func (s *subject) withPowerRange(f figure, alpha float64) figure {
	if f.n == 0 || s.Evidence == s.Null {
		return f
	}
	mine, null := s.Evidence.targets.find(s.name), s.Null.targets.find(s.name)
	all, present := s.Tally.replicates, null.Count()
	allNull := present
	if s.NullTally != nil {
		allNull = s.NullTally.replicates
	}
	if !lacksMany(f.n, all) && !lacksMany(present, allNull) {
		return f
	}
	rejections := func(beyond float64) float64 {
		if beyond < 0 {
			return 0
		}
		return float64(power(mine, null, min(beyond/float64(present), 1), s.evidenceTail()) * float64(f.n))
	}
	beyond := float64(alpha * float64(allNull))
	f.least = rejections(beyond-float64(allNull-present)) / float64(all)
	f.greatest = (rejections(beyond) + float64(all-f.n)) / float64(all)
	return f
}
