package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/quad"
)

var errIntegralForm = errors.New("write an integral as integrate(exp(-s), s, 0, 1)")

// integralWork limits the work of an integral and of those nested within it.
type integralWork struct {
	budget quad.Budget
	depth  int
}

// workLimit is the most values of integrands for one result, or 0 for the usual limit.
var workLimit = 0

// integral compiles integrate(f, s, a, b). It is elementwise in whatever does not
// hold s, and that is evaluated only once, so it may summarise the data.
func (s *Scope) integral(n *Node) (*term, error) {
	defer s.forget(len(s.names))
	h := hoister{scope: s, outer: s.compile}
	scalar := h.hoistFrom(n.withOtherTails(), nil, func(arg *Node, holdsBound bool) treatment {
		switch f := arg.function(); {
		case !holdsBound:
			return takeOut
		case f != nil && (f.kind == Elementwise && !f.flattens || f.name == "integrate"):
			return lookInside
		}
		return leave
	})
	if h.err != nil {
		return nil, h.err
	}
	q := &integration{variable: s.newInput(1, false)}
	var faults [3]error
	q.from, faults[0] = s.partOfIntegral(scalar.Args[2])
	q.to, faults[1] = s.partOfIntegral(scalar.Args[3])
	s.bind(n.Bound(), q.variable.term)
	q.integrand, faults[2] = s.partOfIntegral(scalar.Args[0].Over(n.Bound()))
	if err := cmp.Or(faults[:]...); err != nil {
		return nil, err
	}
	q.survey, q.at = newSurvey(q.integrand, q.variable), q.integrandAt
	q.differences = q.integrand.differences(nil, q.variable)
	t := s.number(q.value)
	t.args, t.own = []*term{q.integrand, q.from, q.to}, []*Input{q.variable}
	t.dependOn(t.args)
	if err := t.fold(); err != nil {
		return nil, fmt.Errorf("in %.60s: %w", n, err)
	}
	return h.repeat(t)
}

func (s *Scope) partOfIntegral(n *Node) (*term, error) {
	t, err := s.compile(n)
	switch {
	case err != nil:
	case t.words != nil:
		err = errText(n)
	case t.length != 1:
		err = fmt.Errorf("%.60s gives %s, but an integral takes single numbers", n, t.count())
	default:
		return s.asNumber(t)
	}
	return t, err
}

// integration is one integral of a formula.
type integration struct {
	integrand, from, to *term
	variable            *Input
	survey              *survey
	differences         []*term
	at                  func(float64) float64 // integrandAt, bound once
	cause               error                 // the first fault of the integrand
}

func (q *integration) integrandAt(x float64) float64 {
	q.variable.SetNumber(x)
	y, err := Formula{q.integrand}.Number()
	if err == nil {
		return y
	}
	// The fault may lie where the integrand has died away, so it waits for the verdict.
	if q.cause == nil {
		q.cause = err
	}
	return nan
}

func (q *integration) value() float64 {
	s := q.integrand.scope
	from, to := q.from.number(), q.to.number()
	if math.IsNaN(from) || math.IsNaN(to) {
		return nan
	}
	if s.work.depth == 0 {
		s.work.budget = quad.Budget{Limit: workLimit}
	}
	s.work.depth++
	earlier := s.fault
	q.cause = nil
	x, err := q.integrate(from, to)
	s.work.depth--
	origin, allowed := q.survey.origin(), roughly*math.Abs(x)
	if err == nil && (q.losesTail(origin, from, allowed) || q.losesTail(origin, to, allowed)) {
		x, err, q.cause = nan, errLostTail, nil
	}
	s.fault = earlier
	switch {
	case err == nil:
	case errors.Is(err, quad.ErrWork):
		s.fail(elementError{err})
	case slices.ContainsFunc(q.integrand.inputs, func(in *Input) bool { return in != q.variable && hasNaN(in.term.values) }):
		// A missing value gives a missing value, as in any other function.
	case q.cause != nil:
		s.fail(ofElements(q.cause))
	default:
		s.fail(elementError{err})
	}
	return x
}

const (
	// mostSteps is the most steps of one floor, % or the like that are followed.
	mostSteps = 50_000
	// These are the errors, as shares of an integral, that are aimed at and that will do.
	closely, roughly = 1e-10, 1e-7
)

var errManySteps = errors.New("the integrand has over 50,000 jumps or waves that matter; " +
	"integrate over a shorter range, or over one period")

// integrate follows more and more of the integrand's steps, until the rest do not matter.
func (q *integration) integrate(from, to float64) (float64, error) {
	o := quad.Options{Budget: &q.integrand.scope.work.budget, Absolute: q.noise(from, to)}
	for steps := mostSteps / 100; ; steps *= 10 {
		o.Hints = q.survey.hints(min(from, to), max(from, to), steps)
		neglected := q.survey.neglected(q.integrand)
		x, err := quad.Integrate(q.at, from, to, o)
		switch {
		case neglected <= max(closely*math.Abs(x), o.Absolute) || neglected == 0 || errors.Is(err, quad.ErrWork):
			return x, err
		case steps < mostSteps:
		case err != nil || neglected <= roughly*math.Abs(x):
			return x, err
		default:
			return nan, errManySteps
		}
	}
}

// noise returns the error that rounding in the integrand leaves in any case. Where
// its terms cancel, as those of F(t) - F(end) do when an outer integral takes t to
// end, that may be all of its value, and no cutting of panels would mend it.
func (q *integration) noise(from, to float64) float64 {
	if math.IsInf(to-from, 0) {
		return 0
	}
	smallest := math.Inf(1) // so that a point near a pole does not count
	for _, share := range [...]float64{0.13, 0.47, 0.89} {
		q.integrandAt(from + share*(to-from))
		smallest = min(smallest, q.integrand.magnitude(q.variable))
	}
	if noise := 0x1p-48 * smallest * math.Abs(to-from); noise < math.Inf(1) {
		return noise
	}
	return 0
}

// magnitude returns the size that a number would have if its terms did not cancel
// as the variable moves. Its rounding error is a few last bits of that.
func (t *term) magnitude(variable *Input) float64 {
	own := math.Abs(t.number())
	if t.f == nil || !t.dependsOn(variable) || single(t.args...) != nil {
		return own
	}
	a, b := t.args[0], t.args[len(t.args)-1]
	switch t.f.name {
	case "+", "-":
		return a.magnitude(variable) + b.magnitude(variable)
	case "neg", "abs":
		return a.magnitude(variable)
	case "*":
		return max(a.magnitude(variable)*math.Abs(b.number()), math.Abs(a.number())*b.magnitude(variable))
	case "/":
		return a.magnitude(variable) / math.Abs(b.number())
	case "^", "pow":
		return a.magnitude(variable) * math.Pow(math.Abs(a.number()), b.number()-1)
	}
	return own
}
