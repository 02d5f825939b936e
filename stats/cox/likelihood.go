package cox

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/internal/mle"
)

// likelihood is the log partial likelihood of one data set. It holds the rows
// that are ever at risk of an event, stratum by stratum, from the last time to the first.
type likelihood struct {
	ties            Ties
	x               []float64 // standardised terms, row by row
	event           []bool
	weights, offset []float64 // empty if there are none
	ends            []int     // for each time with events, the end of the rows at risk
	strata          []int     // for each stratum, the end of its times in ends
	events          float64   // their total weight
	scales          []float64

	// score and information are the derivatives at the last point evaluated.
	score       []float64
	information triangle

	columns columns

	atRisk, tied sums
	mean         []float64
	eta, risks   []float64 // by row: the log of its risk, and that risk relative to its level
}

// sums holds Σ r, Σ r x and the lower triangle of Σ r x x′, for risks r = exp(β′x).
type sums []float64

func (s sums) add(r float64, x []float64) {
	s[0] += r
	k := 1 + len(x)
	for i, xi := range x {
		rx := float64(r * xi)
		s[1+i] += rx
		for _, xj := range x[:i+1] {
			s[k] += float64(rx * xj)
			k++
		}
	}
}

// reset empties the likelihood, and makes room for n rows.
func (l *likelihood) reset(n int, ties Ties) {
	l.ties, l.events, l.columns.usable = ties, 0, false
	l.event, l.ends, l.strata = slices.Grow(l.event[:0], n), slices.Grow(l.ends[:0], n), l.strata[:0]
}

// addStratum adds the events of the rows in order, which is by increasing time.
// It returns those that are at risk at the first event.
func (l *likelihood) addStratum(time []float64, status []uint8, order []int32) []int32 {
	first, last, pending := len(l.event), len(l.event), false
	for i, row := range slices.Backward(order) {
		l.event = append(l.event, status[row] != 0)
		if status[row] != 0 {
			pending = true
			l.events++
		}
		if pending && (i == 0 || time[order[i-1]] != time[row]) {
			last = len(l.event)
			l.ends, pending = append(l.ends, last), false
		}
	}
	if l.event = l.event[:last]; last > first {
		l.strata = append(l.strata, len(l.ends))
	}
	return order[len(order)-(last-first):]
}

func (l *likelihood) set(d Data, ties Ties) error {
	n, p := len(d.Order), len(d.Terms)
	l.reset(n, ties)
	rows := l.addStratum(d.Time, d.Status, d.Order)
	if l.events == 0 {
		return ErrNoEvents
	}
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

// headroom is how far the log of a risk may exceed the level that risks are relative to.
const headroom = 200

// predict sets eta.
func (l *likelihood) predict(beta []float64) {
	l.eta = scratch.Zeroed(l.eta, len(l.event))
	copy(l.eta, l.offset)
	x, p := l.x, len(beta)
	for j, b := range beta {
		for row := range l.eta {
			l.eta[row] += float64(b * x[row*p+j])
		}
	}
}

func (l *likelihood) weight(row int) float64 {
	if len(l.weights) > 0 {
		return l.weights[row]
	}
	return 1
}

// evaluate returns the log likelihood at beta and sets its derivatives.
func (l *likelihood) evaluate(beta []float64) (value float64) {
	p := len(beta)
	l.score, l.mean = scratch.Zeroed(l.score, p), scratch.Zeroed(l.mean, p)
	l.information = scratch.Zeroed(l.information, p*(p+1)/2)
	if l.columns.usable {
		if value, ok := l.evaluateColumns(beta); ok {
			return value
		}
	}
	l.predict(beta)
	l.risks = scratch.Resize(l.risks, len(l.eta))
	row, time := 0, 0
	for _, end := range l.strata {
		value += l.evaluateStratum(row, l.ends[time:end])
		row, time = l.ends[end-1], end
	}
	return value
}

// evaluateStratum adds to the derivatives the part of the stratum that starts at
// the row first, and returns its part of the log likelihood.
func (l *likelihood) evaluateStratum(first int, ends []int) float64 {
	p := len(l.score)
	size := 1 + p + len(l.information)
	l.atRisk, l.tied = scratch.Zeroed(l.atRisk, size), scratch.Zeroed(l.tied, size)
	l.setRisks(first, ends[len(ends)-1])
	value, totals := 0.0, mle.NewLogSum()
	row, level := first, l.eta[first]
	for _, end := range ends {
		var events, mass float64 // their number and their weight
		for ; row < end; row++ {
			x, eta, w := l.x[row*p:][:p], l.eta[row], l.weight(row)
			if eta > level+headroom {
				l.rescale(portable.Exp(level - eta))
				value, level = value-float64(mass*(eta-level)), eta
			}
			if !l.event[row] {
				l.atRisk.add(float64(w*l.risks[row]), x)
				continue
			}
			l.tied.add(float64(w*l.risks[row]), x)
			value, events, mass = value+float64(w*(eta-level)), events+1, mass+w
			for j, xj := range x {
				l.score[j] += float64(w * xj)
			}
		}
		if l.ties == Breslow || events == 1 {
			totals.AddTimes(mass, l.subtract(1, mass))
		} else {
			for k := range int(events) {
				totals.AddTimes(mass/events, l.subtract(1-float64(k)/events, mass/events))
			}
		}
		for k, sum := range l.tied {
			l.atRisk[k], l.tied[k] = l.atRisk[k]+sum, 0
		}
	}
	return value - totals.Value()
}

// setRisks sets those of a stratum's rows. They are relative to exp(level), which follows
// them before they overflow.
func (l *likelihood) setRisks(first, end int) {
	risks, level := l.risks[first:end], l.eta[first]
	for i, eta := range l.eta[first:end] {
		if eta > level+headroom {
			level = eta
		}
		risks[i] = eta - level
	}
	dense.Exp(risks, risks)
}

func (l *likelihood) rescale(factor float64) {
	for k := range l.atRisk {
		l.atRisk[k], l.tied[k] = l.atRisk[k]*factor, l.tied[k]*factor
	}
}

// subtract accounts for events of some weight whose risk set holds the given share
// of the tied events. It returns the total risk.
func (l *likelihood) subtract(share, mass float64) float64 {
	total := l.atRisk[0] + float64(share*l.tied[0])
	inverse, first, k := 1/total, 1+len(l.mean), 0
	for i := range l.mean {
		mean := (l.atRisk[1+i] + float64(share*l.tied[1+i])) * inverse
		l.mean[i] = mean
		l.score[i] -= float64(mass * mean)
		for _, other := range l.mean[:i+1] {
			square := float64((l.atRisk[first+k] + float64(share*l.tied[first+k])) * inverse)
			l.information[k] += float64(mass * (square - float64(mean*other)))
			k++
		}
	}
	return total
}
