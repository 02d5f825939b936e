package sim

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

// Outcome is what a method says about one target on one data set. Only the
// fields listed in Has are meaningful; a NaN in one of them is a failure.
type Outcome struct {
	Target                     string
	Statistic, P               float64
	Estimate, SE, Lower, Upper float64
	Has                        Fields
	// Err fails this target alone.
	Err error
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
}

// Reset empties the result for a method with the given targets.
func (r *Result) Reset(targets []Target) {
	if cap(r.Outcomes) < len(targets) {
		r.Outcomes = make([]Outcome, len(targets))
	}
	r.Outcomes, r.Warnings, r.Err = r.Outcomes[:len(targets)], r.Warnings[:0], nil
	for i := range targets {
		o := &r.Outcomes[i]
		*o = Outcome{} // in place: copying a fresh outcome stalls on its stores
		o.Target = targets[i].Name
	}
}

// Named returns the outcome of the named target, adding it if it is new. The
// pointer is valid until the next call.
func (r *Result) Named(target string) *Outcome {
	for i := range r.Outcomes {
		if r.Outcomes[i].Target == target {
			return &r.Outcomes[i]
		}
	}
	r.Outcomes = append(r.Outcomes, Outcome{Target: target})
	return &r.Outcomes[len(r.Outcomes)-1]
}

// Warn records a warning. The replicate still counts.
func (r *Result) Warn(message string) { r.Warnings = append(r.Warnings, message) }

// Fail records the failure of the whole replicate.
func (r *Result) Fail(err error) { r.Err = err }
