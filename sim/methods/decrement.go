package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
	"simstudy/stats/survival"
)

// This file holds the methods of Aalen (1973) for multiple decrement models.

var (
	decrementKinds = []sim.Kind{sim.RightCensored, sim.CompetingRisks}

	causeParam = sim.Param{
		Name: "cause", Type: sim.Integer(1, math.MaxUint8), Default: sim.NumberValue(1),
		Help: "the status of the events of interest",
	}
	amongParam = sim.Param{
		Name: "among", Type: sim.ListOf(causeParam.Type), Optional: true,
		Help: "the causes that act, this one included; the others count as censoring; by default all",
	}
	variances = map[string]survival.Variance{
		"aalen": survival.Aalen, "greenwood": survival.Greenwood, "recursive": survival.Recursive,
	}
)

// choice declares a text parameter whose default is the first of its choices.
func choice(name, help string, choices ...string) sim.Param {
	return sim.Param{Name: name, Type: sim.Text(choices...), Default: sim.TextValue(choices[0]), Help: help}
}

var tieVarianceParam = choice("variance", "the paper's variance, or the one that holds under heavy ties", "aalen", "greenwood")

var nelsonAalen = curve{
	name: "nelson-aalen", help: "Nelson-Aalen estimate of one cause's cumulative hazard",
	params: []sim.Param{tieVarianceParam},
	of:     dist.CumulativeHazard,
	estimate: func(dst []survival.Point, s *survival.Sample, at []float64, m decrement) []survival.Point {
		return survival.NelsonAalen(dst, s.Table(), at, m.cause, m.variance)
	},
}.method()

var kaplanMeier = curve{
	name: "kaplan-meier", help: "Kaplan-Meier estimate of survival, as if one cause acted alone",
	params: []sim.Param{
		choice("variance", "Greenwood's variance, or one of the two in Section 6 of Aalen (1973)", "greenwood", "aalen", "recursive"),
	},
	of: dist.Distribution.Survival, probability: true, alone: true,
	estimate: func(dst []survival.Point, s *survival.Sample, at []float64, m decrement) []survival.Point {
		return survival.KaplanMeier(dst, s.Table(), at, m.cause, m.variance)
	},
}.method()

var partialTransition = curve{
	name: "partial-transition", help: "Aalen's estimate of a cause's probability among some causes; among all, its cumulative incidence",
	params: []sim.Param{amongParam, tieVarianceParam},
	of:     dist.Distribution.CDF, probability: true,
	estimate: func(dst []survival.Point, s *survival.Sample, at []float64, m decrement) []survival.Point {
		return survival.PartialTransition(dst, s.Table(), at, m.cause, m.among, m.variance)
	},
}.method()

var occurrenceExposure = curve{
	name: "occurrence-exposure", help: "The probability of partial-transition, estimated as if all hazards were constant",
	params: []sim.Param{amongParam},
	of:     dist.Distribution.CDF, probability: true, parametric: true,
	estimate: func(dst []survival.Point, s *survival.Sample, at []float64, m decrement) []survival.Point {
		return survival.OccurrenceExposure(dst, s, at, m.cause, m.among)
	},
}.method()

// decrement holds the parameters that the methods have in common.
type decrement struct {
	cause      uint8
	among      []uint8
	variance   survival.Variance
	population population
}

func readDecrement(args sim.Value, setting sim.Setting, procedure *sim.Procedure) (m decrement, err error) {
	shape := setting.Shape
	m = decrement{cause: uint8(args.Get("cause").Int()), variance: variances[args.Get("variance").Text()]}
	known := func(cause uint8) error {
		switch {
		case setting.Single: // one sample may well lack a cause
		case shape.Kind == sim.RightCensored && cause > 1:
			return fmt.Errorf("there is no cause %d: the data have one kind of event, with status 1", cause)
		case shape.Causes > 0 && int(cause) > shape.Causes:
			return fmt.Errorf("there is no cause %d: the last is %d", cause, shape.Causes)
		}
		return nil
	}
	if err := known(m.cause); err != nil {
		return m, sim.At("cause", err)
	}
	for _, v := range args.Get("among").List() {
		cause := uint8(v.Int())
		if err := known(cause); err != nil {
			return m, sim.At("among", err)
		}
		if slices.Contains(m.among, cause) {
			return m, sim.At("among", fmt.Errorf("cause %d is listed twice", cause))
		}
		m.among = append(m.among, cause)
	}
	if m.among != nil && !slices.Contains(m.among, m.cause) {
		return m, sim.At("among", fmt.Errorf("the list must include the cause itself, %d", m.cause))
	}
	procedure.AnySize = true
	procedure.Bytes += int64(shape.N) * (sampleBytes + 8*int64(shape.Causes))
	m.population, err = choosePopulation(args, shape, procedure)
	return m, err
}

// heavyTies reports whether ties up to a time make Σ d/Y² a tenth too large.
func heavyTies(t *survival.RiskTable, cause uint8, until float64) bool {
	if !slices.ContainsFunc(t.Events, func(d float64) bool { return d > 1 }) {
		return false
	}
	var variance, excess float64
	for j := 0; j < len(t.Time) && t.Time[j] <= until; j++ {
		d, y := t.Cause(j, cause), t.AtRisk[j]
		variance += d / (y * y)
		excess += d * (d - 1) / (y * y * y)
	}
	return excess > 0.1*variance
}

// outlasts reports whether anyone is still at risk at a time.
func outlasts(d *sim.Dataset, time float64) bool {
	return slices.ContainsFunc(d.Time, func(t float64) bool { return t >= time })
}

var aalenKS = sim.Method{
	Name: "aalen-ks", Version: 1, Accepts: decrementKinds,
	Help: "Aalen's Kolmogorov-Smirnov test that one cause has a stated hazard",
	Params: []sim.Param{
		causeParam,
		{Name: "null", Type: laws.Type(), Help: "the distribution that has the cause's hazard under the null hypothesis"},
		{Name: "upper", Type: sim.Number().AtLeast(0), Help: "the end of the interval of times tested; choose it so that many are still at risk"},
		populationParam,
	},
	Prepare: prepareAalenKS,
}

func prepareAalenKS(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	procedure := &sim.Procedure{Targets: []sim.Target{{Yields: sim.Test, Law: survival.BrownianSupremum{}}}}
	m, err := readDecrement(args, setting, procedure)
	if err != nil {
		return nil, err
	}
	upper := args.Get("upper").Float()
	null, err := laws.Until(args.Get("null"), upper)
	if err != nil {
		return nil, sim.At("null", err)
	}
	if !(dist.CumulativeHazard(null, upper) <= math.MaxFloat64) {
		return nil, sim.At("upper", errors.New("the null distribution has ended by this time, so its cumulative hazard is infinite; choose an earlier one"))
	}
	continuous := dist.IsContinuous(null)
	if !continuous {
		procedure.Warnings = append(procedure.Warnings, "the null distribution has atoms, which makes the test conservative")
	}
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		view, hazard := m.population.view(w), hazardOf(null)
		return func(all *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			d, s := view(all)
			statistic, err := survival.AalenKS(s.Table(), m.cause, hazard, upper)
			if err != nil {
				return fmt.Errorf("%w of this cause by the time upper, so the test is undefined", err)
			}
			if !outlasts(d, upper) {
				result.Warn("nobody is at risk at the time upper, so the p-value is unreliable; choose an earlier one")
			}
			if continuous && heavyTies(s.Table(), m.cause, upper) {
				result.Warn("the times are heavily tied, which the continuous null distribution does not allow")
			}
			result.Outcomes[0].SetStatistic(statistic)
			return nil
		}, nil
	}
	return procedure, nil
}

// hazardOf returns the cumulative hazard of a law just before a time and at it.
// It remembers its values at atoms, where each takes a sum over all earlier ones.
func hazardOf(law dist.Distribution) func(time float64) (before, at float64) {
	atomic, _ := law.(dist.Atomic)
	known := map[float64][2]float64{}
	return func(time float64) (before, at float64) {
		if sides, ok := known[time]; ok {
			return sides[0], sides[1]
		}
		at = dist.CumulativeHazard(law, time)
		if atomic == nil || atomic.Mass(time) == 0 {
			return at, at
		}
		before = dist.CumulativeHazard(law, math.Nextafter(time, math.Inf(-1)))
		known[time] = [2]float64{before, at}
		return before, at
	}
}
