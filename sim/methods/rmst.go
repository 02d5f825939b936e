package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/tidy"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/hypothesis"
	"simstudy/stats/survival"
)

// This file compares groups by a summary of their Kaplan-Meier curves: the area, or the height at a time.

var restrictedMean = sim.Method{
	Name: "rmst", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Restricted mean survival time of one population, or that of the second group less that of the first",
	Params: []sim.Param{
		{Name: "tau", Type: sim.Number().Above(0), Help: "the time up to which the mean is taken"},
		alternativeParam("two-sided", `"greater" is that the second group lives longer; intervals stay two-sided`),
		{Name: "population", Type: sim.Text(), Optional: true, Help: "the label of a group, to estimate its own mean and no difference"},
	},
	Prepare: prepareRestrictedMean,
}

var milestone = sim.Method{
	Name: "milestone", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Kaplan-Meier survival of the second group less that of the first, at given times",
	Params: []sim.Param{
		{Name: "at", Type: sim.ListOf(sim.Number().AtLeast(0)), Help: "the times to compare at"},
		alternativeParam("two-sided", `"greater" is that more of the second group survive; intervals stay two-sided`),
	},
	Prepare: prepareMilestone,
}

var (
	errEmptyGroup   = errors.New("one of the two groups has no rows")
	errNoSpread     = errors.New("the standard error is 0, so the test is undefined")
	errNegativeTime = errors.New("a time is negative, so the area under the curve is no mean")
)

const loweredTau = "tau is past the last time of a group, so it was lowered to that time"

// differenceTargets returns a target like the given one for each group after the first.
func differenceTargets(shape sim.Shape, target sim.Target) (targets []sim.Target) {
	target.Yields, target.Timed = sim.Estimator|sim.Test, true
	if len(shape.Groups) == 2 {
		return []sim.Target{target}
	}
	suffix := ""
	if target.Name != "" {
		suffix = " at " + target.Name
	}
	for _, label := range shape.Groups[1:] {
		target.Name = "group " + label + suffix
		targets = append(targets, target)
	}
	return targets
}

// setDifference records one estimate less another that is independent of it, with the Wald test of 0.
func setDifference(o *sim.Outcome, of, less survival.Point, alternative hypothesis.Alternative) {
	o.SetEstimate(of.Estimate - less.Estimate)
	if o.SetSE(math.Sqrt(of.Variance + less.Variance)); o.SE == 0 {
		o.FailFields(sim.Test, errNoSpread)
		return
	}
	o.SetStatistic(o.Estimate / o.SE)
	o.SetP(alternative.Symmetric(o.Statistic, portable.NormalTail))
}

// curvesProcedure returns a procedure that works on the curves of all groups, or on that of one population.
func curvesProcedure(shape sim.Shape, p population, targets []sim.Target,
	apply func(d *sim.Dataset, curves []survival.Curve, result *sim.Result) error,
) *sim.Procedure {
	return &sim.Procedure{
		Targets: targets, Bytes: 2 * sampleBytes * int64(shape.N), AnySize: true,
		NewApply: func(w *sim.Worker) (sim.Apply, error) {
			shared := sharedLifetimes(w)
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				curves := shared.Of(d).Curves()
				if p != everyone {
					curves = curves[p:][:1]
				}
				switch {
				case curves[0].Size > 0:
					return apply(d, curves, result)
				case len(curves) == 1:
					return errEmptyPopulation
				}
				return errEmptyGroup
			}, nil
		},
	}
}

func prepareRestrictedMean(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	shape, tau, alternative := setting.Shape, args.Get("tau").Float(), alternativeOf(args)
	p, err := choosePopulation(args, shape, new(sim.Procedure))
	if err != nil {
		return nil, err
	}
	targets := []sim.Target{{Yields: sim.Estimator, Time: tau, Timed: true}}
	switch {
	case p == everyone && len(shape.Groups) > 1:
		targets = differenceTargets(shape, sim.Target{Time: tau, Note: gainNote(shape, alternative, "restricted mean")})
	case alternative != hypothesis.TwoSided:
		return nil, sim.At("alternative", errors.New("the mean of one population comes with no test; leave this out"))
	}
	return curvesProcedure(shape, p, targets, func(d *sim.Dataset, curves []survival.Curve, result *sim.Result) error {
		if slices.Min(d.Time) < 0 {
			return errNegativeTime
		}
		end := tau
		for _, c := range curves {
			if c.Size > 0 {
				end = min(end, c.Last)
			}
		}
		if end < tau && setting.Single {
			result.Warn(fmt.Sprintf("%s, %v", loweredTau, end))
		} else if end < tau {
			result.Warn(loweredTau)
		}
		first := curves[0].RestrictedMean(end)
		if len(curves) == 1 {
			result.Outcomes[0].SetEstimate(first.Estimate)
			result.Outcomes[0].SetSE(math.Sqrt(first.Variance))
		}
		for g := range curves[1:] {
			if c, o := &curves[g+1], &result.Outcomes[g]; c.Size == 0 {
				o.Err = errEmptyGroup
			} else {
				setDifference(o, c.RestrictedMean(end), first, alternative)
			}
		}
		return nil
	}), nil
}

func prepareMilestone(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	shape, at, alternative := setting.Shape, args.Get("at").List(), alternativeOf(args)
	switch {
	case len(shape.Groups) < 2:
		return nil, errOneGroup(setting)
	case len(at) == 0:
		return nil, sim.At("at", errors.New("give at least one time"))
	}
	var targets []sim.Target
	for _, time := range at {
		target := sim.Target{Name: time.String(), Time: time.Float(), Note: gainNote(shape, alternative, "survival")}
		targets = append(targets, differenceTargets(shape, target)...)
	}
	return curvesProcedure(shape, everyone, targets, func(_ *sim.Dataset, curves []survival.Curve, result *sim.Result) error {
		carried := false
		for i := range targets {
			time, first, other := tidy.Latest(targets[i].Time), &curves[0], &curves[1+i%(len(curves)-1)]
			if other.Size == 0 {
				result.Outcomes[i].Err = errEmptyGroup
				continue
			}
			of, less := other.At(time), first.At(time)
			setDifference(&result.Outcomes[i], of, less, alternative)
			carried = carried || time > other.Last && of.Estimate > 0 || time > first.Last && less.Estimate > 0
		}
		if carried {
			result.Warn("a group has nobody at risk at the latest time asked for, so its survival is carried forward")
		}
		return nil
	}), nil
}
