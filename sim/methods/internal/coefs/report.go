package coefs

import (
	"errors"
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/methods/internal/design"
	"simstudy/stats/dist"
	"simstudy/stats/regress"
)

// Fit is a fitted model. A combination has an element for each column of the frame.
type Fit interface {
	// Estimate returns a combination of the coefficients.
	Estimate(l []float64) (float64, error)
	// Estimable reports whether a combination is the same whichever columns are taken as the aliased ones.
	Estimable(l []float64) bool
	// Covariance fills dst, by rows, with that of combinations which have estimates.
	Covariance(dst []float64, rows [][]float64) (regress.Reference, error)
}

// Tester is a test other than Wald's, which needs no estimate.
type Tester interface {
	// Test returns a chi-squared statistic for rows·β = values. For one combination
	// it also returns the sign of the departure.
	Test(rows [][]float64, values []float64) (statistic, sign float64, err error)
}

// Reporter fills results from fits. It serves one worker.
type Reporter struct {
	// Tester, if it is set, gives the statistics and p-values.
	Tester Tester

	spec       *Spec
	layout     int
	targets    []target
	covariance []float64
	departures []float64
	// critical is the half width of an interval, in standard errors, at df.
	df, critical float64
}

// Reporter returns a new reporter.
func (s *Spec) Reporter() *Reporter { return &Reporter{spec: s} }

// Report fills the outcomes. What cannot be computed fails alone.
func (r *Reporter) Report(f *design.Frame, fit Fit, result *sim.Result) {
	if r.layout != f.Layout {
		r.layout, r.targets = f.Layout, r.spec.find(f.Names)
	}
	for i := range r.targets {
		t := &r.targets[i]
		var o *sim.Outcome
		if r.spec.Targets != nil {
			o = &result.Outcomes[i]
		} else {
			o = result.Named(t.name)
		}
		if o.Err = t.fault(f); o.Err == nil && t.confounded(fit) {
			if f.Single {
				result.Warn(t.name + " cannot be told from the aliased columns; as in R, its value takes their coefficients as 0")
			} else {
				o.Err = errConfounded
			}
		}
		switch {
		case o.Err != nil:
		case t.joint:
			o.Err = r.joint(t, fit, o)
		default:
			r.single(t, fit, o)
		}
	}
	f.CountClusters(result)
}

var errConfounded = errors.New("it is not estimable: the data cannot tell it from an aliased column, as when a cell is empty")

// confounded reports whether the target has a value only because aliased columns are left out.
func (t *target) confounded(fit Fit) (found bool) {
	for _, row := range t.rows {
		if !fit.Estimable(row) {
			if _, err := fit.Estimate(row); errors.Is(err, regress.ErrAliased) {
				return false
			}
			found = true
		}
	}
	return found
}

// fault says why the target has no meaning in a frame.
func (t *target) fault(f *design.Frame) error {
	if t.err != nil {
		return t.err
	}
	for _, row := range t.rows {
		for j, fault := range f.Faults {
			if fault != nil && row[j] != 0 {
				return fault
			}
		}
	}
	return nil
}

func (r *Reporter) single(t *target, fit Fit, o *sim.Outcome) {
	estimate, err := fit.Estimate(t.rows[0])
	if err != nil && (r.Tester == nil || errors.Is(err, regress.ErrAliased)) {
		o.Err = err
		return
	}
	wald := sim.SE | sim.Interval
	if r.Tester == nil {
		wald |= sim.Test
	}
	var reference regress.Reference
	if err != nil {
		o.FailFields(sim.Estimate, err)
	} else {
		o.SetEstimate(estimate - t.values[0])
		r.covariance = scratch.Resize(r.covariance, 1)
		reference, err = fit.Covariance(r.covariance, t.rows)
	}
	if err != nil {
		o.FailFields(wald, err)
	} else {
		r.wald(o, math.Sqrt(r.covariance[0]), reference.DF)
	}
	if r.Tester == nil {
		return
	}
	statistic, sign, err := r.Tester.Test(t.rows, t.values)
	if err != nil {
		o.FailFields(sim.Test, err)
		return
	}
	r.test(o, math.Copysign(math.Sqrt(statistic), sign), math.Inf(1))
}

func (r *Reporter) wald(o *sim.Outcome, se, df float64) {
	if df != r.df {
		r.df, r.critical = df, dist.T{DF: df}.InverseSurvival((1-r.spec.confidence)/2)
	}
	o.SetSE(se)
	o.SetInterval(o.Estimate-float64(r.critical*se), o.Estimate+float64(r.critical*se))
	if r.Tester == nil {
		r.test(o, o.Estimate/se, df)
	}
}

func (r *Reporter) test(o *sim.Outcome, statistic, df float64) {
	o.SetStatistic(statistic)
	o.SetP(r.spec.alternative.Symmetric(statistic, dist.T{DF: df}.Survival))
}

func (r *Reporter) joint(t *target, fit Fit, o *sim.Outcome) error {
	q := len(t.rows)
	if r.Tester != nil {
		statistic, _, err := r.Tester.Test(t.rows, t.values)
		if err == nil {
			o.SetStatistic(statistic)
			o.SetP(dist.ChiSquared(float64(q)).Survival(statistic))
		}
		return err
	}
	r.departures, r.covariance = scratch.Resize(r.departures, q), scratch.Resize(r.covariance, q*q)
	for i, row := range t.rows {
		estimate, err := fit.Estimate(row)
		if err != nil {
			return err
		}
		r.departures[i] = estimate - t.values[i]
	}
	reference, err := fit.Covariance(r.covariance, t.rows)
	if err != nil {
		return err
	}
	statistic, p, err := regress.Wald(r.departures, r.covariance, reference)
	if err == nil {
		o.SetStatistic(statistic)
		o.SetP(p)
	}
	return err
}
