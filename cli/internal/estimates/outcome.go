package estimates

import (
	"errors"
	"math"

	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
	"simstudy/stats/dist"
)

var (
	errMissing = errors.New("a value is missing")
	errDF      = errors.New("the degrees of freedom are missing or not above 0")
)

// result fills dst with what a row says, and unless it has a p-value with the Wald test of 0.
func (s *summarizer) result(r record, dst *sim.Result) {
	dst.Reset(nil)
	o, given, df := dst.Named(""), s.columns.given, r.numbers[dfColumn]
	*o = sim.Outcome{Estimate: r.numbers[0], SE: r.numbers[1], Lower: r.numbers[2], Upper: r.numbers[3], P: r.numbers[4], Has: given}
	for i, field := range [...]sim.Fields{sim.Estimate, sim.SE, sim.Interval, sim.Interval, sim.P} {
		if math.IsNaN(r.numbers[i]) {
			o.FailFields(field, errMissing)
		}
	}
	if !(df > 0) {
		o.FailFields((sim.P|sim.Interval)&^given, errDF)
	}
	const wald = sim.Estimate | sim.SE
	replicate.Settle(o, s.multiplier(df))
	switch {
	case given&(sim.SE|sim.P) != sim.SE || o.Err != nil || o.Failed&sim.P != 0:
	case o.Has&wald != wald:
		o.FailFields(sim.P, o.Reason(wald))
	case o.Estimate == 0: // which is no evidence against 0, even if its standard error is 0
		o.SetStatistic(0)
		o.SetP(1)
	default:
		o.SetStatistic(o.Estimate / o.SE)
		if t := math.Abs(o.Statistic); math.IsInf(df, 1) || math.IsInf(t, 1) {
			o.SetP(math.Erfc(t / math.Sqrt2))
		} else {
			o.SetP(min(2*dist.T{DF: df}.Survival(t), 1))
		}
	}
}

// multiplier returns the number of standard errors in half an interval.
func (s *summarizer) multiplier(df float64) float64 {
	if !(df > 0) || math.IsInf(df, 1) || s.columns.given&sim.Interval != 0 {
		return s.z
	}
	if df != s.lastDF {
		s.lastDF, s.lastT = df, dist.T{DF: df}.InverseSurvival((1-s.Confidence)/2)
	}
	return s.lastT
}
