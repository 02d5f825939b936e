package settle

import (
	"math"
	"testing"

	"simstudy/sim"
)

func TestSettleFailsFieldsAlone(t *testing.T) {
	const wald = sim.P | sim.Estimate | sim.SE
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		outcome sim.Outcome
		has     sim.Fields
		failure string
	}{
		{sim.Outcome{Has: wald, SE: 1}, wald | sim.Interval, ""},
		{sim.Outcome{Has: wald, Estimate: inf}, sim.P | sim.SE, "estimate and interval: " + errEstimate.Error()},
		{sim.Outcome{Has: wald, Estimate: nan, SE: nan}, sim.P, "estimate, se and interval: " + errEstimate.Error()},
		{sim.Outcome{Has: wald, SE: -1}, sim.P | sim.Estimate, "se and interval: " + errSE.Error()},
		{sim.Outcome{Has: wald, P: 2}, sim.Estimator, "p: " + errP.Error()},
		{sim.Outcome{Has: sim.Test, Statistic: nan}, sim.P, "statistic: " + errStatistic.Error()},
		{sim.Outcome{Has: wald | sim.Interval, Lower: 1}, wald, "interval: " + errInterval.Error()},
		{
			sim.Outcome{Has: sim.Estimate | sim.Interval, Estimate: inf, Lower: 2, Upper: inf},
			sim.Interval, "estimate: " + errEstimate.Error(),
		},
		{
			sim.Outcome{Has: sim.P | sim.Estimate | sim.Interval, Estimate: inf, Lower: inf, Upper: inf},
			sim.P, "estimate and interval: " + errEstimate.Error(),
		},
		{sim.Outcome{Has: wald, P: nan, Estimate: nan, SE: nan}, 0, errP.Error()},
		{sim.Outcome{}, 0, ErrNothing.Error()},
	} {
		o := c.outcome
		if Outcome(&o, 2); o.Has != c.has || o.Failure() != c.failure || (o.Err != nil) != (c.has == 0) {
			t.Errorf("%+v has %s, and failed with %q", c.outcome, o.Has.Names(), o.Failure())
		}
	}
}
