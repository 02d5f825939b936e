// Package intensity solves for one subject's time under a hazard whose shape depends
// on the subject's covariates, with no table of that hazard.
//
// It integrates the rate panel by panel up to the time sought, halving a panel until a
// polynomial fits it, and then inverts the last one. The error of the cumulative hazard
// H is below 1e-9·H + 1e-12, as for the tables of [simstudy/stats/dist.NewHazard].
// Where a rate is too wild for that, the solver says so, and a table must decide.
package intensity

import (
	"math"
	"slices"

	"simstudy/internal/expr"
)

const (
	relativeError = 5e-11 // of one panel, against the cumulative hazard
	absoluteError = 1e-14 // of one panel
	maxTries      = 20_000
)

// Solver serves one goroutine; see [Solver.Clone].
type Solver struct {
	*formula
	grid grid

	rate            expr.Formula
	watched         []expr.Formula // by guard
	covariates, cut []*expr.Input  // by variable and by part
	time            *expr.Input
	exponentials    []exponential
	values          []float64 // of the variables, and then t
	breaks          []float64 // increasing
	flights         []line    // by flight of stairs
	own             panel     // one that is not the grid's
	rates           samples

	// The formula is surveyed at most once for a subject, and only if it might hide something.
	marks            *expr.Landmarks
	surveyed, marked bool
	betweenMarks     bool // the stretch being covered has no landmark within it

	// The state of a sweep, which seeks the time at which total reaches goal.
	goal, total, found float64
	tries              int
}

// line is a number that is linear in t.
type line struct{ intercept, slope float64 }

// nextWhole returns the first time after t at which the line is a whole number, as far as rounding shows it.
func (l line) nextWhole(t float64) float64 {
	intercept, slope := l.intercept*math.Copysign(1, l.slope), math.Abs(l.slope)
	whole := math.Floor(intercept + float64(slope*t))
	for k := range 3 {
		if at := (whole + float64(k) - intercept) / slope; at > t {
			return at
		}
	}
	return math.Inf(1)
}

// exponential is one that the rest of the formula takes as a column.
type exponential struct {
	exponent expr.Formula
	input    *expr.Input
	values   samples
}

// New returns a solver for a rate in t and the variables, or nil if it cannot have one.
// A narrow feature may lie on a hint. Times after the horizon do not matter.
func New(rate *expr.Node, variables []string, hints []float64, horizon float64) *Solver {
	f := &formula{variables: variables, whole: rate}
	if f.body = f.takeApart(rate); f.err != nil {
		return nil
	}
	return newSolver(f, grid{parts: f.parts, hints: slices.Sorted(slices.Values(hints)), horizon: horizon})
}

func newSolver(f *formula, g grid) *Solver {
	s := &Solver{formula: f, grid: g, values: make([]float64, len(f.variables)+1), own: panel{parts: make([]samples, len(f.parts))}}
	scope := expr.NewScope(points)
	for _, name := range f.variables {
		s.covariates = append(s.covariates, scope.Variable(name))
	}
	for _, p := range f.parts {
		s.cut = append(s.cut, scope.Column(p.name))
	}
	s.time = scope.Column("t")
	var err error
	s.exponentials = make([]exponential, len(f.exponents))
	for i, node := range f.exponents {
		if s.exponentials[i].exponent, err = scope.PerRow(node); err != nil {
			return nil
		}
		s.exponentials[i].input = scope.Column(exponentialName(i))
	}
	if s.rate, err = scope.PerRow(f.body); err != nil {
		return nil
	}
	s.watched = make([]expr.Formula, len(f.guards))
	for i, g := range f.guards {
		if s.watched[i], err = scope.PerRow(g.node); err != nil {
			return nil
		}
	}
	return s
}

// Clone returns a solver for another goroutine, which starts with the panels that s has found.
func (s *Solver) Clone() *Solver {
	g := s.grid
	g.panels, g.marks = slices.Clip(g.panels), nil
	return newSolver(s.formula, g)
}

// Set gives the variables a subject's values.
func (s *Solver) Set(values []float64) {
	for i, input := range s.covariates {
		s.values[i] = values[i]
		input.SetNumber(values[i])
	}
	s.breaks, s.flights, s.surveyed = s.breaks[:0], s.flights[:0], false
	if s.opaque { // the grid has not looked at the hints for what it cannot see
		s.breaks = append(s.breaks, s.grid.hints...)
	}
	for _, gap := range s.switches {
		l := s.lineOf(gap)
		if at := -l.intercept / l.slope; at > 0 {
			s.breaks = append(s.breaks, at)
		}
	}
	slices.Sort(s.breaks)
	for _, height := range s.stairs {
		s.flights = append(s.flights, s.lineOf(height))
	}
}

func (s *Solver) lineOf(f expr.Func) line {
	const far = 0x1p200 // so that the intercept does not cost the slope any digits
	t := &s.values[len(s.covariates)]
	*t = 0
	intercept := f(s.values)
	*t = far
	return line{intercept, (f(s.values) - intercept) / far}
}

// hasMarks reports whether the subject has landmarks that a narrow panel might miss.
func (s *Solver) hasMarks() bool {
	if s.marks == nil {
		s.marks = expr.PrepareLandmarks(s.whole, append(slices.Clip(s.variables), "t"))
	}
	if !s.surveyed {
		s.surveyed, s.marked = true, s.marks != nil && s.marks.Survey(s.values)
	}
	return s.marked
}

// TimeAt returns the least time at which the cumulative hazard reaches h > 0, or +Inf
// if that is after the horizon.
func (s *Solver) TimeAt(h float64) (t float64, ok bool) {
	switch s.sweep(h, s.grid.horizon) {
	case reached:
		return s.found, true
	case passed:
		return math.Inf(1), true
	default:
		return 0, false
	}
}

// Exposure returns the cumulative hazard at a time that is not after the horizon.
func (s *Solver) Exposure(t float64) (h float64, ok bool) {
	if t > min(s.grid.horizon, latest) {
		return 0, false
	}
	ok = s.sweep(math.Inf(1), t) == passed
	return s.total, ok
}

// progress says what has come of a stretch of time.
type progress uint8

const (
	passed  progress = iota // its hazard has been added to the total
	reached                 // the time sought lies in it
	lost                    // the rate cannot be followed through it
)

func (s *Solver) sweep(goal, until float64) progress {
	s.goal, s.total, s.tries = goal, 0, 0
	breaks, start, before := s.breaks, 0.0, 0.0
	for i := 0; start < until; i++ {
		p := s.grid.panel(i)
		if p == nil && start >= latest && s.total > 0 && s.total-before < absoluteError {
			return passed // the rate has died away
		} else if p == nil {
			return lost
		}
		for before = s.total; start < min(p.end, until); {
			end := min(p.end, until)
			for len(breaks) > 0 && breaks[0] <= start {
				breaks = breaks[1:]
			}
			if len(breaks) > 0 {
				end = min(end, breaks[0])
			}
			for _, flight := range s.flights {
				end = min(end, flight.nextWhole(start))
			}
			var how progress
			if s.opaque {
				how = s.coverMarked(start, end, p)
			} else {
				how = s.cover(start, end, p)
			}
			if how != passed {
				return how
			}
			start = end
		}
	}
	return passed
}

// coverMarked covers a stretch from each of the subject's landmarks to the next.
func (s *Solver) coverMarked(start, end float64, within *panel) progress {
	s.betweenMarks = true
	defer func() { s.betweenMarks = false }()
	if s.hasMarks() {
		times, ok := s.marks.Between(start, end, absoluteError)
		if !ok {
			return lost
		}
		for _, t := range times {
			if t <= start || t >= end {
				continue
			}
			if how := s.cover(start, t, within); how != passed {
				return how
			}
			start = t
		}
	}
	return s.cover(start, end, within)
}

// cover integrates over a stretch within a panel of the grid.
func (s *Solver) cover(start, end float64, within *panel) progress {
	if s.tries++; s.tries > maxTries || end < 0x1p-800 {
		return lost
	}
	wide := end > earliest && end > narrow*start
	if wide && s.opaque {
		return s.halve(start, end, within)
	}
	p, width := within, end-start
	if start != p.start || end != p.end {
		p = &s.own
		s.grid.fill(p, start, end, s.values[len(s.covariates):])
	}
	usable, tiny := s.evaluate(p), width <= 4*inset*end
	switch {
	case !usable && tiny:
		return lost
	case !usable, wide && !s.guarded():
		return s.halve(start, end, within)
	case !wide && !tiny && !s.betweenMarks && end > earliest && !s.guarded() && s.hasMarks():
		return s.coverMarked(start, end, within)
	}
	mean, misfit := assess(&s.rates)
	rise := mean * width
	allowed := absoluteError + relativeError*s.goal
	if math.IsInf(s.goal, 1) {
		allowed = absoluteError + relativeError*(s.total+rise)
	}
	switch {
	case tiny && !(rise <= allowed): // a pole, or a jump that is too high to place
		return lost
	case tiny || misfit*width+1e-14*rise <= allowed:
	case start == 0 && s.coverHead(p, allowed):
		return s.advance()
	default:
		return s.halve(start, end, within)
	}
	if s.total+rise >= s.goal {
		s.found = start + width*invert(&s.rates, (s.goal-s.total)/width, mean)
	}
	s.total += rise
	return s.advance()
}

func (s *Solver) advance() progress {
	if s.total >= s.goal {
		return reached
	}
	return passed
}

func (s *Solver) halve(start, end float64, within *panel) progress {
	middle := math.Sqrt(start) * math.Sqrt(end)
	if start == 0 {
		middle = end / 4
	}
	if how := s.cover(start, middle, within); how != passed {
		return how
	}
	return s.cover(middle, end, within)
}

// evaluate fills in the rates at a panel's points, and reports whether all are
// finite and, but for rounding, not negative.
func (s *Solver) evaluate(p *panel) bool {
	s.time.Set(p.times[:])
	for i, input := range s.cut {
		input.Set(p.parts[i][:])
	}
	for i := range s.exponentials {
		e := &s.exponentials[i]
		_ = e.exponent.Fill(e.values[:]) // a fault leaves NaN
		exponentiate(&e.values)
		e.input.Set(e.values[:])
	}
	_ = s.rate.Fill(s.rates[:])
	least := -absoluteError / p.end
	for _, rate := range &s.rates {
		if !(rate >= least && rate <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// guarded reports whether the panel last evaluated can hide nothing between its points.
func (s *Solver) guarded() bool {
	for i, g := range s.guards {
		if values, err := s.watched[i].Values(); err != nil || !g.holds(values) {
			return false
		}
	}
	return true
}

// coverHead covers a panel that starts at 0, if the rate is a power of t there.
func (s *Solver) coverHead(p *panel, allowed float64) bool {
	last, end := s.rates[degree], p.times[degree]
	exponent := func(j int) float64 { return 1 + math.Log(s.rates[j]/last)/math.Log(p.times[j]/end) }
	power := exponent(0)
	rise := last * end / power * (1 + power*inset)
	for _, j := range [...]int{2, 6, 11} {
		if !(power > 0 && rise*math.Abs(exponent(j)/power-1) <= allowed) {
			return false
		}
	}
	if s.total = rise; rise >= s.goal {
		s.found = p.end * math.Pow(s.goal/rise, 1/power)
	}
	return true
}
