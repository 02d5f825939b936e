package methods

import (
	"math"

	"simstudy/sim"
	"simstudy/sim/methods/internal/looks"
)

func sequentialMethod() sim.Method {
	positive := sim.ListOf(sim.Number().Above(0))
	return sim.Method{
		Name: "sequential", Version: 2, UsesAlpha: true,
		Help: "any test at interim looks, with bounds from a spending function; gives power, stopping rates, duration and size",
		Params: []sim.Param{
			{Name: "of", Type: sim.Inner(), Help: "the test that is made at each look"},
			{Name: "looks", Help: "when the data are looked at, the last analysis included; give one of these lists", Type: sim.TableOf(
				sim.Param{Name: "events", Type: positive, Optional: true, Help: "numbers of events, rounded up"},
				sim.Param{Name: "time", Type: positive, Optional: true, Help: "dates"},
				sim.Param{Name: "rows", Type: positive, Optional: true, Help: "numbers of rows in all groups together, rounded up"},
			)},
			{Name: "spending", Type: sim.Text("obrien-fleming", "pocock"), Optional: true,
				Help: "the function of Lan and DeMets by which alpha is spent"},
			{Name: "bounds", Type: sim.ListOf(sim.Number().Above(0).AtMost(math.Inf(1))), Optional: true,
				Help: "in place of spending: the z at or above which each look rejects"},
			{Name: "futility", Type: sim.ListOf(sim.Number().AtLeast(math.Inf(-1))), Optional: true,
				Help: "the z below which each look but the last ends the trial; the other bounds do not count on it"},
			{Name: "information", Type: positive, Optional: true,
				Help: "that at each look in any unit, such as expected events; by default the looks themselves"},
			{Name: "sides", Type: sim.Integer(1, 2), Optional: true,
				Help: "whether the test's p-value is one-sided or two-sided; by default its alternative says"},
			{Name: "target", Type: sim.Text(), Optional: true, Help: "the target to follow, if the test has several"},
			{Name: "alpha", Type: sim.Number().Above(0).Below(1), Optional: true,
				Help: "the level at which stopping is described; by default each of the study's, and on real data 0.025 a side"},
		},
		Prepare: looks.Prepare,
	}
}
