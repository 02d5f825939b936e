package multinomial

// A table is drawn in segments of adjacent cells. A chain of binomials shares
// the observations among the segments, and each spreads its own in the way
// that suits it. The constants here decide which random words go where, so
// changing one changes the data.
const (
	// A cell that expects more than heavyCount observations has a binomial of
	// its own. The others are counted in bytes: the chance that one reaches
	// 128 is below 1e-28.
	heavyCount = 38
	// With more than sparseRatio cells to an observation, sorting the
	// observations is cheaper than keeping a byte for each cell.
	sparseRatio = 64
	// A run is a segment if it expects ownCount observations, or holds one in
	// ownShare of the cells. Lesser runs are pooled.
	ownCount = 64
	ownShare = 32
	// Up to this n, the law of the first binomial is tabulated.
	tabulatedCount = 2048
)

type segment struct {
	lo, hi int
	heavy  bool
	alias  *alias // nil if the cells are equally likely
	// The segment's own probability, and that of all the later ones.
	mass, later float64
	// count may hold the law of the first segment's share, which is the same in every table.
	count *alias
}

func isSparse(n, k int) bool { return k > sparseRatio*n }

func plan(n int, p Profile) []segment {
	var segments []segment
	pool := func(lo, hi int) {
		if mass := p.sum(lo, hi); mass > 0 {
			segments = append(segments, segment{lo: lo, hi: hi, mass: mass, alias: newAlias(p, lo, hi)})
		}
	}
	k, pooled := p.Len(), 0 // cells from pooled on are in no segment yet
	if p.exponent != 0 {
		for ; pooled < k && float64(n)*p.at(pooled) > heavyCount; pooled++ {
			segments = append(segments, segment{lo: pooled, hi: pooled + 1, heavy: true, mass: p.at(pooled)})
		}
	} else {
		lo := 0
		for _, run := range p.runs {
			expected, cells := float64(n)*run.Value, run.End-lo
			heavy := expected > heavyCount
			if heavy || expected*float64(cells) >= ownCount || cells > 1 && cells >= k/ownShare {
				pool(pooled, lo)
				segments = appendRun(segments, lo, run, heavy, heavy || isSparse(n, k))
				pooled = run.End
			}
			lo = run.End
		}
	}
	pool(pooled, k)
	for i := len(segments) - 2; i >= 0; i-- {
		segments[i].later = segments[i+1].later + segments[i+1].mass
	}
	if first := &segments[0]; first.later > 0 && n <= tabulatedCount {
		first.count = newAlias(binomialLaw(n, first.mass, first.later), 0, n+1)
	}
	return segments
}

// binomialLaw returns the probabilities of 0 to n successes at the given odds.
// It leaves out those far below the resolution of a random word.
func binomialLaw(n int, success, failure float64) Profile {
	const negligible = 0x1p-80
	masses := make([]float64, n+1)
	mode := int(float64(n) * success / (success + failure))
	masses[mode] = 1
	for i := mode; i < n && masses[i] > negligible; i++ {
		masses[i+1] = masses[i] * success * float64(n-i) / (failure * float64(i+1))
	}
	for i := mode; i > 0 && masses[i] > negligible; i-- {
		masses[i-1] = masses[i] * failure * float64(i) / (success * float64(n-i+1))
	}
	return List(masses, 1)
}

// appendRun appends the run that begins at lo, whole or in blocks.
func appendRun(segments []segment, lo int, run Run, heavy, whole bool) []segment {
	for run.Value > 0 && lo < run.End {
		hi := run.End
		if !whole {
			hi = min(hi, lo+blockCells)
		}
		segments = append(segments, segment{lo: lo, hi: hi, heavy: heavy, mass: float64(hi-lo) * run.Value})
		lo = hi
	}
	return segments
}
