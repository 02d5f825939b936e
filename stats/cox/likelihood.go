package cox

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// likelihood is the log partial likelihood of one data set. It holds the rows
// that are ever at risk of an event, from the last time to the first.
type likelihood struct {
	ties   Ties
	x      []float64 // standardised terms, row by row
	event  []bool
	ends   []int // for each time with events, the number of rows at risk
	events float64
	scales []float64

	// score and information are the derivatives at the last point evaluated.
	score       []float64
	information triangle

	atRisk, tied sums
	mean         []float64
}

// sums holds Σ r, Σ r x and the lower triangle of Σ r x x′, for risks r = exp(β′x).
type sums []float64

func (s sums) add(r float64, x []float64) {
	s[0] += r
	k := 1 + len(x)
	for i, xi := range x {
		rx := r * xi
		s[1+i] += rx
		for _, xj := range x[:i+1] {
			s[k] += rx * xj
			k++
		}
	}
}

func (l *likelihood) set(d Data, ties Ties) error {
	n, p := len(d.Order), len(d.Terms)
	l.ties, l.events = ties, 0
	l.event, l.ends = slices.Grow(l.event[:0], n), slices.Grow(l.ends[:0], n)
	pending := false
	for i, row := range slices.Backward(d.Order) {
		l.event = append(l.event, d.Status[row] != 0)
		if d.Status[row] != 0 {
			pending = true
			l.events++
		}
		if pending && (i == 0 || d.Time[d.Order[i-1]] != d.Time[row]) {
			l.ends, pending = append(l.ends, n-i), false
		}
	}
	if l.events == 0 {
		return ErrNoEvents
	}
	rows := d.Order[n-l.ends[len(l.ends)-1]:]
	l.x, l.scales = slices.Grow(l.x[:0], n*p)[:len(rows)*p], l.scales[:0]
	for j, term := range d.Terms {
		centre, scale := spread(term, rows)
		if !(scale > 0) || math.IsInf(scale, 0) {
			return ErrSingular
		}
		for i, row := range rows {
			l.x[(len(rows)-1-i)*p+j] = (term[row] - centre) / scale
		}
		l.scales = append(l.scales, scale)
	}
	return nil
}

// spread returns the mean of some rows of x, and their mean distance from it.
func spread(x []float64, rows []int32) (centre, scale float64) {
	first := x[rows[0]]
	for _, row := range rows {
		centre += x[row] - first
	}
	centre = first + centre/float64(len(rows))
	for _, row := range rows {
		scale += math.Abs(x[row] - centre)
	}
	return centre, scale / float64(len(rows))
}

// evaluate returns the log likelihood at beta and sets its derivatives.
func (l *likelihood) evaluate(beta []float64) float64 {
	p := len(beta)
	l.score, l.mean, l.information = scratch.Zeroed(l.score, p), scratch.Zeroed(l.mean, p), scratch.Zeroed(l.information, p*(p+1)/2)
	l.atRisk, l.tied = scratch.Zeroed(l.atRisk, 1+p+len(l.information)), scratch.Zeroed(l.tied, 1+p+len(l.information))
	// Risks are relative to exp(offset), which follows them before they overflow.
	var value, offset float64
	row := 0
	for _, end := range l.ends {
		var events float64
		for ; row < end; row++ {
			x := l.x[row*p:][:p]
			var eta float64
			for j, b := range beta {
				eta += b * x[j]
			}
			if row == 0 || eta > offset+200 {
				l.rescale(math.Exp(min(offset-eta, 0)))
				value, offset = value-events*(eta-offset), eta
			}
			if !l.event[row] {
				l.atRisk.add(math.Exp(eta-offset), x)
				continue
			}
			l.tied.add(math.Exp(eta-offset), x)
			value, events = value+eta-offset, events+1
			for j, xj := range x {
				l.score[j] += xj
			}
		}
		if l.ties == Breslow {
			value -= l.subtract(1, events)
		} else {
			for k := range int(events) {
				value -= l.subtract(1-float64(k)/events, 1)
			}
		}
		for k, sum := range l.tied {
			l.atRisk[k], l.tied[k] = l.atRisk[k]+sum, 0
		}
	}
	return value
}

func (l *likelihood) rescale(factor float64) {
	for k := range l.atRisk {
		l.atRisk[k], l.tied[k] = l.atRisk[k]*factor, l.tied[k]*factor
	}
}

// subtract accounts for count events whose risk set holds the given share of the
// tied events. It returns count times the log of the total risk.
func (l *likelihood) subtract(share, count float64) float64 {
	total := l.atRisk[0] + share*l.tied[0]
	inverse, first, k := 1/total, 1+len(l.mean), 0
	for i := range l.mean {
		mean := (l.atRisk[1+i] + share*l.tied[1+i]) * inverse
		l.mean[i] = mean
		l.score[i] -= count * mean
		for _, other := range l.mean[:i+1] {
			l.information[k] += count * ((l.atRisk[first+k]+share*l.tied[first+k])*inverse - mean*other)
			k++
		}
	}
	return count * math.Log(total)
}
