package totals

import "math"

// agreement counts the columns in which a row holds a statistic of other rows.
type agreement struct {
	agreeing, differing int
	// long says that some number agrees in more digits than chance would give.
	long bool
	// finer says that some number has more decimals than the others of its column.
	finer bool
}

// holds reports whether the row agrees. With a label some columns may differ,
// as a column of rates does in a row of totals.
func (a agreement) holds(labelled bool) bool {
	if labelled {
		return a.agreeing > 0 && (a.agreeing >= a.differing || a.long)
	}
	return a.agreeing > 0 && (a.differing == 0 || a.agreeing > 2*a.differing+1)
}

// agreement compares a row with a statistic of the others, to the digits that it shows.
func (s *survey) agreement(row *Row, others block, of statistic, labelled bool) agreement {
	a := agreement{}
	for j, cell := range row.Cells {
		x, m := cell.Number, &others[j]
		if !cell.isNumber() || m.n < 2 || m.min == x && m.max == x {
			continue // a constant column says nothing, unless it is added up
		}
		usual, shown := s.columns[j].usualDecimals(), decimals(x)
		digits := max(shown, usual)
		if labelled {
			digits = min(digits, max(shown, 1))
		}
		if of != sum {
			digits = max(digits, 1) // else whole numbers would often agree by chance
		}
		tolerance := 0.5*math.Pow10(-digits) + 1e-9*math.Abs(x)
		switch {
		case m.has(of, x, tolerance):
			spread := math.Sqrt(max(0, m.squares/float64(m.n)-m.sum*m.sum/float64(m.n*m.n)))
			long := m.n > 2 && spread > 2000*tolerance
			if of == mean {
				long = m.n > 2 && shown > usual && spread > 50*tolerance
			}
			// Without a label, these prove nothing: a sum that is small, or lies among
			// the others, and the mean of two.
			small := shown == 0 && math.Abs(x) <= 3 || math.Abs(x) < max(-m.min, m.max)
			if labelled || long || of == sum && !small || of == mean && m.n > 2 {
				a.agreeing, a.long, a.finer = a.agreeing+1, a.long || long, a.finer || shown > usual
			}
		case !s.counts(j):
			a.differing++
		}
	}
	return a
}

// has reports whether x is the statistic. A median of too many numbers to keep need only lie among them.
func (m *moments) has(of statistic, x, tolerance float64) bool {
	n := float64(m.n)
	near := func(y float64) bool { return math.Abs(x-y) <= tolerance }
	squares := max(0, m.squares-m.sum*m.sum/n)
	sd := math.Sqrt(squares / (n - 1))
	switch of {
	case sum:
		return near(m.sum)
	case mean:
		return near(m.sum / n)
	case median:
		if m.hasMedian {
			return near(m.median)
		}
		return m.min <= x && x <= m.max
	case deviation:
		return near(sd) || near(math.Sqrt(squares/n))
	case scatter:
		cv := math.Abs(sd * n / m.sum)
		return near(sd*sd) || near(squares/n) || near(sd/math.Sqrt(n)) || near(cv) || near(100*cv)
	case count:
		return x == n
	case least:
		return near(m.min)
	case greatest:
		return near(m.max)
	case span:
		return near(m.max - m.min)
	}
	return false
}
