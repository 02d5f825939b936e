// Package quad integrates a function of one variable over any range.
//
// The range is cut into panels, and the worst are cut again until the error is
// small beside the integral of |f|. The rule on a panel looks next to both its
// ends, so a jump, or mass that crowds against an end, cannot hide between
// panels. A peak can hide between the nodes, so the result must also explain
// the values at other points: around the places that the caller hints at, and
// on every scale away from 0, the limits and the breaks. A peak that has no hint,
// and is too narrow to show at any of those points, is still missed.
//
// The package's own arithmetic gives the same bits on every processor.
package quad

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Place says that a function changes within a few times Scale of At. A Scale of
// 0 is unknown.
type Place struct{ At, Scale float64 }

// Hints say where to look. They may be in any order, repeat, lie outside the
// range or not be numbers. A needless hint costs only time.
type Hints struct {
	// Breaks are the points at which the function may jump, bend or have a pole.
	Breaks []float64
	Places []Place
}

// Options guide one integral. The zero value asks for a relative error of 1e-10.
type Options struct {
	Hints Hints
	// Budget is shared with the integrals that the function itself computes. If it
	// is nil, the integral has one of its own.
	Budget *Budget
	// Absolute is an error that is small enough, whatever the integral's size.
	Absolute float64
	// Tolerated is an absolute error that will do if the function is too rough
	// for better.
	Tolerated float64
	// NoPeaks promises that nothing hides between the nodes, as for a monotone
	// function, and so saves the search.
	NoPeaks bool
}

// Budget counts the work of an integral and of all those nested within it. The
// zero value is ready to use. It serves one goroutine.
type Budget struct {
	// Limit is the most values that may be computed; 0 stands for [DefaultLimit].
	Limit        int
	spent, depth int
}

// DefaultLimit is enough for three or four nested integrals, and takes seconds.
const DefaultLimit = 100_000_000

func (b *Budget) exhausted() bool { return b.spent > cmp.Or(b.Limit, DefaultLimit) }

// The reasons for which an integral has no value.
var (
	ErrWork      = errors.New("the integral is over its work limit")
	ErrNotFinite = errors.New("the integrand is not a finite number")
	ErrDiverges  = errors.New("the integral does not converge")
	ErrLimit     = errors.New("a limit of the integral is not a number")
)

const (
	// These errors are relative to the integral of |f|.
	tolerance       = 1e-10
	nestedTolerance = 1e-11 // so that the outer integral sees a smooth function
	roughTolerance  = 1e-7  // where the rounding of x or of f allows no better

	underflow = 1e-300 // an error that is lost among the subnormal numbers
	maxPanels = 1 << 15
)

// integral is the state of one call.
type integral struct {
	Options
	f         func(float64) float64
	own       Budget
	nested    bool
	origin    float64   // the point of the range that is nearest to 0
	cuts      []float64 // the finite limits, the origin and the breaks, in order
	tails     [3]tail   // by side; the first is not used
	panels    []panel
	witnesses []witness
	order     []suspect
	horizons  [2]horizon // below and above the origin
	fault     error
}

var pool = sync.Pool{New: func() any { return new(integral) }}

// Integrate returns ∫f from a to b, either of which may be infinite. The error
// is about 1e-10 of the integral of |f|, and up to 1e-7 of it where rounding
// allows no better. Otherwise the result is NaN, with an error that says why.
//
// The function may jump, have poles that can be integrated, and be undefined at
// single points. It may also overflow far out, once it has died away.
func Integrate(f func(float64) float64, a, b float64, o Options) (float64, error) {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN(), ErrLimit
	case a == b:
		return 0, nil
	case a > b:
		x, err := Integrate(f, b, a, o)
		return 0 - x, err
	}
	q, _ := pool.Get().(*integral)
	defer pool.Put(q)
	*q = integral{Options: o, f: f, cuts: q.cuts[:0], panels: q.panels[:0], witnesses: q.witnesses[:0], order: q.order}
	if q.Budget == nil {
		q.Budget = &q.own
	}
	q.nested = q.Budget.depth > 0
	q.Budget.depth++
	q.begin(a, b)
	x := q.refine(a, b)
	q.Budget.depth--
	if q.Budget.exhausted() {
		return math.NaN(), fmt.Errorf("%w of %d values, nested integrals included",
			ErrWork, cmp.Or(q.Budget.Limit, DefaultLimit))
	}
	if q.fault != nil {
		return math.NaN(), q.fault
	}
	return x, nil
}

// begin lays the first panels and witnesses.
func (q *integral) begin(a, b float64) {
	q.origin = min(max(0, a), b)
	q.cuts = append(append(q.cuts, a, b, q.origin), q.Hints.Breaks...)
	q.cuts = slices.DeleteFunc(q.cuts, func(x float64) bool { return !(a <= x && x <= b && finite(x)) })
	slices.Sort(q.cuts)
	q.cuts = slices.Compact(q.cuts)
	for i, end := range q.cuts[1:] {
		q.add(inside, q.cuts[i], end)
	}
	q.tails[below].start, q.tails[above].start = a, b
	if math.IsInf(a, -1) {
		q.addTail(below, q.cuts[0], -1)
	}
	if math.IsInf(b, 1) {
		q.addTail(above, q.cuts[len(q.cuts)-1], 1)
	}
	if !q.NoPeaks {
		q.survey(a, b)
	}
}

// refine cuts panels until the sum can be trusted, or sets q.fault.
func (q *integral) refine(a, b float64) float64 {
	relative := tolerance
	if q.nested {
		relative = nestedTolerance
	}
	searched := q.NoPeaks
	checkpoint, before := 100, math.Inf(1) // a number of panels, and the error at the last such
	for q.fault == nil && !q.Budget.exhausted() {
		sum, size, err, worst := q.totals()
		allowed := max(relative*size, q.Absolute, underflow)
		stuck := worst*float64(len(q.panels)) <= allowed || len(q.panels) >= maxPanels+len(q.cuts)
		stalled := false
		if len(q.panels) >= checkpoint {
			stalled, checkpoint, before = err > before/4, 2*len(q.panels), err
		}
		switch {
		case !finite(size):
			q.fault = fmt.Errorf("%w: it is too large for floating point", ErrDiverges)
		case err <= allowed || (stuck || stalled) && err <= max(roughTolerance*size, q.Tolerated):
			if size == 0 && !searched {
				searched = true
				q.search(a, b)
			}
			if q.explains(max(allowed, err)) {
				q.checkHorizons(allowed)
				return sum
			}
		case stuck:
			p := slices.MaxFunc(q.panels, func(p, r panel) int { return cmp.Compare(p.err, r.err) })
			x, _ := q.point(p.side, p.a/2+p.b/2)
			q.fault = fmt.Errorf("%w near %.6g: it is infinite, or the integrand varies too fast or is lost in rounding",
				ErrDiverges, x)
		default:
			q.splitAbove(min(worst, max(worst/16, allowed/float64(len(q.panels)))))
		}
	}
	return math.NaN()
}

// totals returns the integrals of f and |f|, the error, and the greatest error
// of a panel that can be cut.
func (q *integral) totals() (sum, size, err, worst float64) {
	for i := range q.panels {
		p := &q.panels[i]
		sum, size, err = sum+p.value, size+p.size, err+p.err
		if p.err > worst && p.divisible() && !p.noisy {
			worst = p.err
		}
	}
	return sum, size, err, worst
}

func (q *integral) splitAbove(threshold float64) {
	for i := range len(q.panels) {
		p := &q.panels[i]
		if p.err < threshold || !p.divisible() || p.noisy || q.fault != nil {
			continue
		}
		if p.noisy = q.isNoise(p); !p.noisy {
			q.split(i, q.chooseCut(p))
		}
	}
}

func (q *integral) add(s side, a, b float64) {
	q.panels = append(q.panels, panel{side: s, a: a, b: b})
	q.measure(&q.panels[len(q.panels)-1])
}

func (q *integral) split(i int, at float64) {
	p := &q.panels[i]
	end := p.b
	*p = panel{side: p.side, a: p.a, b: at}
	q.measure(p)
	q.add(p.side, at, end)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
