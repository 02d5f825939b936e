// Package settle checks what a method has given before it is counted.
package settle

import (
	"cmp"
	"errors"
	"math"

	"simstudy/sim"
)

// ErrNothing is the failure of a method that gives no field.
var ErrNothing = errors.New("the method returned no value")

var (
	errStatistic = errors.New("the statistic is NaN")
	errP         = errors.New("the p-value is NaN or outside [0, 1]")
	errEstimate  = errors.New("the estimate is NaN or infinite")
	errSE        = errors.New("the standard error is NaN, infinite or negative")
	errInterval  = errors.New("the interval has a NaN end, or its ends are in the wrong order")
)

// Outcome fails each field of an outcome that holds an impossible value, and the
// outcome itself if no field is left. It gives an outcome with a standard error
// its default interval of z standard errors either side.
func Outcome(o *sim.Outcome, z float64) {
	if bad := impossible(o); bad != 0 || o.Failed != 0 || o.Has == 0 || o.Err != nil {
		settleFailures(o, bad)
	}
	if o.Has&sim.Estimator == sim.Estimate|sim.SE && o.Failed&sim.Interval == 0 {
		o.SetInterval(o.Estimate-float64(z*o.SE), o.Estimate+float64(z*o.SE))
	}
}

// impossible returns the fields whose values cannot be.
func impossible(o *sim.Outcome) (bad sim.Fields) {
	if math.IsNaN(o.Statistic) {
		bad |= sim.Statistic
	}
	if !(o.P >= 0 && o.P <= 1) {
		bad |= sim.P
	}
	if !(math.Abs(o.Estimate) <= math.MaxFloat64) {
		bad |= sim.Estimate
		if math.IsInf(o.Lower, 1) || math.IsInf(o.Upper, -1) { // the interval has gone with it
			bad |= sim.Interval
		}
	}
	if !(o.SE >= 0 && o.SE <= math.MaxFloat64) {
		bad |= sim.SE
	}
	if !(o.Lower <= o.Upper) {
		bad |= sim.Interval
	}
	return bad & o.Has
}

// faults gives the reason for each impossible field. One that is impossible along
// with an earlier field of its group is taken to follow from that one.
var faults = [...]struct {
	field, group sim.Fields
	reason       error
}{
	{sim.Statistic, sim.Test, errStatistic},
	{sim.P, sim.Test, errP},
	{sim.Estimate, sim.Estimator, errEstimate},
	{sim.SE, sim.Estimator, errSE},
	{sim.Interval, sim.Estimator, errInterval},
}

func settleFailures(o *sim.Outcome, bad sim.Fields) {
	o.Has &^= o.Failed
	for _, fault := range faults {
		if bad&fault.field != 0 {
			o.FailFields(bad&fault.group, fault.reason)
		}
	}
	if (o.Has|o.Failed)&sim.Estimator == sim.Estimate|sim.SE && o.Failed&sim.Estimator != 0 {
		o.FailFields(sim.Interval, o.Reason(sim.Estimator)) // the default interval needs both
	}
	if o.Has == 0 {
		o.Err = cmp.Or(o.Reason(o.Failed), ErrNothing)
	}
	if o.Err != nil {
		*o = sim.Outcome{Target: o.Target, Err: o.Err}
	}
}
