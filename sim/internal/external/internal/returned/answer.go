package returned

import (
	"errors"
	"math"
	"strings"

	"simstudy/sim"
)

// answer is what a value says of one target.
type answer struct {
	target  string
	numbers [pair]float64
	given   [pair]bool
	isTable bool    // it is a row of a model's own table
	wald    bool    // the standard error comes from a covariance matrix
	ends    float64 // as in fields
	df      float64 // as a further number gives it, or 0
}

func (a *answer) set(s slot, x float64) { a.numbers[s], a.given[s] = x, true }

// isResiduals reports whether the answer is the last row of an analysis of variance, which holds no test.
func (a *answer) isResiduals() bool {
	return !a.given[estimate] && math.IsNaN(a.numbers[pValue]) &&
		strings.HasSuffix(strings.TrimRight(a.target, "s "), "Residual")
}

// note looks at a further number.
func (a *answer) note(name string, x float64) {
	if strings.EqualFold(name, "df") {
		a.df = x
	}
}

var (
	errP         = errors.New("returned a p-value outside [0, 1]")
	errSE        = errors.New("returned a negative standard error")
	errOrder     = errors.New("returned an interval with lower above upper")
	errOnlyLevel = errors.New("returned only an interval, at another level")
)

// record adds the answers of one value to the result.
func (r *Reader) record(answers []answer) {
	var shared reference // a p-value that underflows tells no law, but that of another row does
	for i := range answers {
		a := &answers[i]
		if a.wald && !a.given[statistic] && !a.given[pValue] {
			a.set(statistic, a.numbers[estimate]/a.numbers[standardError])
			a.set(pValue, normal.tails(a.numbers[statistic]))
		}
		if shared == 0 && len(answers) > 1 && !a.given[level] && (a.isTable || a.given[lower]) {
			shared = a.reference(a.numbers[estimate])
		}
	}
	for i := range answers {
		a := &answers[i]
		if r.result.Index(a.target) >= 0 {
			Fail(a.target, errTwice, r.result)
			continue
		}
		r.settleInterval(a, shared)
		a.fill(r.result.Named(strings.Clone(a.target)))
	}
}

// fill gives an outcome the numbers. An impossible one fails its own field.
func (a *answer) fill(o *sim.Outcome) {
	x, given := &a.numbers, &a.given
	if given[statistic] {
		o.SetStatistic(x[statistic])
	}
	if given[pValue] {
		o.SetP(min(x[pValue], 1))
	}
	if given[estimate] {
		o.SetEstimate(x[estimate])
	}
	if given[standardError] {
		o.SetSE(x[standardError])
	}
	if given[lower] {
		o.SetInterval(x[lower], x[upper])
	}
	last := errOnlyLevel
	fail := func(impossible bool, fields sim.Fields, reason error) {
		if impossible {
			o.FailFields(fields, reason)
			last = reason
		}
	}
	fail(x[pValue] < 0 || x[pValue] > 1+1e-9, sim.P, errP)
	if given[estimate] && !given[lower] { // the interval would have come from the standard error
		fail(x[standardError] < 0, sim.SE|sim.Interval, errSE)
	} else {
		fail(x[standardError] < 0, sim.SE, errSE)
	}
	fail(given[lower] && x[lower] > x[upper], sim.Interval, errOrder)
	if o.Has == 0 {
		*o = sim.Outcome{Target: o.Target, Err: last}
	}
}

// near reports whether two numbers agree to within a share of their size.
func near(a, b, share float64) bool {
	return math.Abs(a-b) <= share*min(math.Abs(a), math.Abs(b)) && !math.IsInf(a, 0)
}
