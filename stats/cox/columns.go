package cox

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/internal/mle"
)

// moderate bounds the log risks that are summed a column at a time. Beyond it a
// fit may be diverging, and the sums by row keep more of the information that is left.
const moderate = 12

// columns evaluates the usual likelihood, with one stratum and no ties, weights or
// offsets, a term at a time. With r a row's risk, H the sum of 1/Σr over the events
// at which it is at risk, and m the mean of x at an event,
//
//	score = Σ_events x − Σ_rows r H x,    information = Σ_rows r H x x′ − Σ_events m m′.
type columns struct {
	usable   bool
	x, means [][]float64 // by term: for each row, and for each event
	observed []float64   // by term: its sum over the events

	running, inverses, expected []float64
}

// arrange prepares the columns of p terms, if the likelihood is of the usual kind.
func (l *likelihood) arrange(p int) {
	c, n := &l.columns, len(l.event)
	c.usable = len(l.strata) == 1 && len(l.weights)+len(l.offset) == 0 && l.events == float64(len(l.ends))
	if !c.usable {
		return
	}
	c.x, c.means = dense.Columns(c.x, p, n), dense.Columns(c.means, p, len(l.ends))
	c.running, c.expected = scratch.Resize(c.running, n), scratch.Resize(c.expected, n)
	c.observed, c.inverses = scratch.Resize(c.observed, p), scratch.Resize(c.inverses, len(l.ends))
	l.eta, l.risks = scratch.Resize(l.eta, n), scratch.Resize(l.risks, n)
	events := c.running
	for row, event := range l.event {
		count := 0
		if event {
			count = 1
		}
		events[row] = float64(count)
	}
	for j, x := range c.x {
		for row := range x {
			x[row] = l.x[row*p+j]
		}
		c.observed[j] = dense.Dot(x, events)
	}
}

// evaluateColumns is evaluate, unless it reports false.
func (l *likelihood) evaluateColumns(beta []float64) (value float64, ok bool) {
	c := &l.columns
	dense.Combine(l.eta, c.x, beta)
	for _, eta := range l.eta {
		if !(math.Abs(eta) <= moderate) {
			return 0, false
		}
	}
	dense.Exp(l.risks, l.eta)
	running, inverses, expected, totals := c.running, c.inverses, c.expected, mle.NewLogSum()
	accumulate(running, l.risks)
	clear(expected)
	last := len(expected)
	for k, end := range l.ends {
		total := running[end-1]
		totals.Add(total)
		inverses[k] = 1 / total
		expected[last-end] = inverses[k]
	}
	accumulate(running, expected) // H, from the first time to the last
	for row, r := range l.risks {
		expected[row] = r * running[last-1-row]
	}
	for j, x := range c.x {
		dense.Mul(running, x, l.risks)
		accumulate(running, running)
		means := c.means[j]
		for k, end := range l.ends {
			means[k] = running[end-1] * inverses[k]
		}
		l.score[j] = c.observed[j] - dense.Dot(x, expected)
		for i := range j + 1 {
			l.information.row(j)[i] = dense.Dot3(x, c.x[i], expected) - dense.Dot(means, c.means[i])
		}
	}
	return dense.Dot(beta, c.observed) - totals.Value(), true
}

// accumulate sets dst to the running sums of x. It takes four at a time, so that few additions wait for the last.
func accumulate(dst, x []float64) {
	var sum float64
	for ; len(x) >= 4 && len(dst) >= 4; dst, x = dst[4:], x[4:] {
		one, two := x[0], x[0]+x[1]
		three, four := two+x[2], two+(x[2]+x[3])
		dst[0], dst[1], dst[2] = sum+one, sum+two, sum+three
		sum += four
		dst[3] = sum
	}
	for i, v := range x {
		sum += v
		dst[i] = sum
	}
}
