package sim

import (
	"iter"
	"strings"
)

// Fields is a set of the fields of an [Outcome].
type Fields uint8

// The fields, and the two usual sets of them.
const (
	Statistic Fields = 1 << iota
	P
	Estimate
	SE
	Interval

	Test      = Statistic | P
	Estimator = Estimate | SE | Interval
)

// Names returns the fields as a list in words, such as "estimate, se and interval".
func (f Fields) Names() string {
	var names []string
	for i, name := range [...]string{"statistic", "p", "estimate", "se", "interval"} {
		if f&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// Outcome is what a method says about one target on one data set. Only the
// fields listed in Has are meaningful. An impossible value in one of them, such
// as NaN, fails that field and leaves the others to count.
type Outcome struct {
	Target                     string
	Statistic, P               float64
	Estimate, SE, Lower, Upper float64
	Has                        Fields
	// Failed lists the fields given to [Outcome.FailFields]. None of them is in Has.
	Failed Fields
	// Err fails this target alone, in all its fields.
	Err error

	failures *fieldFailure
}

// fieldFailure is a link in a list that is never changed, so that copies of an
// outcome can share it.
type fieldFailure struct {
	fields  Fields
	reason  error
	earlier *fieldFailure
}

// FailFields records that some fields could not be computed, and why. It takes
// back any value that they were given, and they must not be set afterwards. The
// other fields still count. A field keeps the first reason that it is given.
func (o *Outcome) FailFields(fields Fields, reason error) {
	o.Has &^= fields
	if fields &^= o.Failed; fields == 0 {
		return
	}
	o.Failed |= fields
	earlier := o.failures
	if earlier != nil && earlier.reason.Error() == reason.Error() {
		fields, earlier = fields|earlier.fields, earlier.earlier
	}
	o.failures = &fieldFailure{fields, reason, earlier}
}

// FieldFailures yields the fields that failed together with their reason, in
// the order in which they failed.
func (o *Outcome) FieldFailures() iter.Seq2[Fields, error] {
	return func(yield func(Fields, error) bool) { o.failures.each(yield) }
}

// Reason returns why the first of the given fields to fail did so, which is Err if
// the whole target failed. It is nil if none of them failed.
func (o *Outcome) Reason(fields Fields) error {
	if o.Err != nil {
		return o.Err
	}
	var reason error
	for f := o.failures; f != nil; f = f.earlier {
		if f.fields&fields != 0 {
			reason = f.reason
		}
	}
	return reason
}

// Failure describes in one line all that failed in the outcome, as in "estimate
// and se: the fit diverges". It is empty if nothing did.
func (o *Outcome) Failure() string {
	if o.Err != nil {
		return o.Err.Error()
	}
	if o.Failed == 0 {
		return ""
	}
	var parts []string
	for fields, reason := range o.FieldFailures() {
		parts = append(parts, fields.Names()+": "+reason.Error())
	}
	return strings.Join(parts, "; ")
}

func (f *fieldFailure) each(yield func(Fields, error) bool) bool {
	return f == nil || f.earlier.each(yield) && yield(f.fields, f.reason)
}

// SetStatistic records a test statistic.
func (o *Outcome) SetStatistic(statistic float64) {
	o.Statistic = statistic
	o.Has |= Statistic
}

// SetP records a p-value.
func (o *Outcome) SetP(p float64) {
	o.P = p
	o.Has |= P
}

// SetEstimate records an estimate.
func (o *Outcome) SetEstimate(estimate float64) {
	o.Estimate = estimate
	o.Has |= Estimate
}

// SetSE records a standard error. Unless an interval is set too, the interval
// is the estimate plus or minus a normal quantile times se.
func (o *Outcome) SetSE(se float64) {
	o.SE = se
	o.Has |= SE
}

// SetInterval records an interval at the confidence of the [Setting]. An end
// may be infinite.
func (o *Outcome) SetInterval(lower, upper float64) {
	o.Lower, o.Upper = lower, upper
	o.Has |= Interval
}

// Result collects what a method says about one data set.
type Result struct {
	// Outcomes has one empty outcome for each declared target when the method starts.
	Outcomes []Outcome
	Warnings []string
	// Err is the failure of the whole replicate.
	Err error
	// Extras holds what was given to [Result.AddExtra].
	Extras []Extra
	// Truths is empty unless the spec's truth is a formula in the data. Once the method
	// is done it gets this data set's true value for each outcome, or NaN.
	Truths []float64

	// positions gives the places of the first indexed outcomes, when they are many.
	positions map[string]int
	indexed   int
}

// Extra is a further number that a method reports about a replicate, such as
// its count of iterations. It is not a target: the summary gives only its mean.
type Extra struct {
	// Target is empty if the number concerns the whole method.
	Target, Name string
	Value        float64
}

// AddExtra reports a further number, once in a replicate for each target and
// name. A logical is given as 0 or 1. A value that is NaN or infinite counts as
// missing. The number counts even if the replicate fails.
func (r *Result) AddExtra(target, name string, value float64) {
	r.Extras = append(r.Extras, Extra{target, name, value})
}

// Reset empties the result for a method with the given targets.
func (r *Result) Reset(targets []Target) {
	if cap(r.Outcomes) < len(targets) {
		r.Outcomes = make([]Outcome, len(targets))
	}
	r.Outcomes, r.Warnings, r.Err = r.Outcomes[:len(targets)], r.Warnings[:0], nil
	r.Extras, r.Truths, r.indexed = r.Extras[:0], r.Truths[:0], 0
	for i := range targets {
		o := &r.Outcomes[i]
		*o = Outcome{} // in place: copying a fresh outcome stalls on its stores
		o.Target = targets[i].Name
	}
}

// Named returns the outcome of the named target, adding it if it is new. The
// pointer is valid until the next call.
func (r *Result) Named(target string) *Outcome {
	if i := r.Index(target); i >= 0 {
		return &r.Outcomes[i]
	}
	r.Outcomes = append(r.Outcomes, Outcome{Target: target})
	return &r.Outcomes[len(r.Outcomes)-1]
}

// Index returns the position of the named target's outcome, or -1. On average
// its time does not grow with the number of targets. Between two calls outcomes
// may be appended, but not renamed or moved unless the result is reset.
func (r *Result) Index(target string) int {
	const few = 32 // a search through this many is quicker than a map
	if len(r.Outcomes) <= few {
		for i := range r.Outcomes {
			if r.Outcomes[i].Target == target {
				return i
			}
		}
		r.indexed = 0
		return -1
	}
	if r.positions == nil {
		r.positions = map[string]int{}
	}
	if r.indexed == 0 || r.indexed > len(r.Outcomes) {
		clear(r.positions)
		r.indexed = 0
	}
	for ; r.indexed < len(r.Outcomes); r.indexed++ {
		if _, seen := r.positions[r.Outcomes[r.indexed].Target]; !seen {
			r.positions[r.Outcomes[r.indexed].Target] = r.indexed
		}
	}
	if i, ok := r.positions[target]; ok {
		return i
	}
	return -1
}

// Warn records a warning. The replicate still counts.
func (r *Result) Warn(message string) { r.Warnings = append(r.Warnings, message) }

// Fail records the failure of the whole replicate.
func (r *Result) Fail(err error) { r.Err = err }
