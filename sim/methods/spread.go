package methods

import (
	"errors"
	"fmt"

	"simstudy/sim"
	"simstudy/stats/hypothesis"
	"simstudy/stats/location"
)

// This file holds the tests of equal variances.

var levene = sim.Method{
	Name: "levene", Version: 1, Accepts: onSamples,
	Help: "Levene's test of equal variances: the analysis of variance of the distances from each group's centre",
	Params: []sim.Param{
		choice("center", "the centre of a group; the median gives Brown and Forsythe's test", "median", "mean", "trimmed"),
		{Name: "trim", Type: sim.Number().AtLeast(0).AtMost(0.5), Optional: true, Help: "for trimmed: the share cut from each end; 0.1 if left out"},
	},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		center := args.Get("center").Text()
		trim := map[string]float64{"median": 0.5, "mean": 0, "trimmed": 0.1}[center]
		if args.Has("trim") {
			if trim = args.Get("trim").Float(); center != "trimmed" {
				return nil, sim.At("trim", errors.New(`only a trimmed mean uses this; add center = "trimmed"`))
			}
		}
		return severalSamples(setting.Shape, nil, func() groupTest { return (&location.Levene{Trim: trim}).Test })
	},
}

var bartlett = sim.Method{
	Name: "bartlett", Version: 1, Accepts: onSamples,
	Help: "Bartlett's test that normal samples have equal variances",
	Prepare: func(_ sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		return severalSamples(setting.Shape, nil, func() groupTest { return location.Bartlett })
	},
}

var varianceRatio = sim.Method{
	Name: "var-test", Version: 1, Accepts: onSamples,
	Help: "F test and interval for the variance of the first of two normal samples over that of the second",
	Params: []sim.Param{
		{Name: "ratio", Type: sim.Number().Above(0), Default: sim.NumberValue(1), Help: "the ratio under the null hypothesis"},
		alternativeParam("two-sided", "where the true ratio lies from that; a one-sided test has a one-sided interval"),
	},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		shape := setting.Shape
		if err := needSamples(shape, 2, 2, "two; use bartlett or levene for more"); err != nil {
			return nil, err
		}
		target := sim.Target{
			Yields: estimatedFields,
			Note:   fmt.Sprintf("The ratio is the variance of group %s over that of group %s.", shape.Groups[0], shape.Groups[1]),
		}
		return sampleProcedure(shape, target, sharedSamples, func() sampleTest {
			test := location.VarianceRatio{Ratio: args.Get("ratio").Float(), Alternative: alternativeOf(args), Confidence: setting.Confidence}
			return func(groups samples, result *sim.Result) error {
				e, err := test.Test(groups[0], groups[1])
				recordEstimated(result, e)
				return err
			}
		}), nil
	},
}

// estimatedFields are those that recordEstimated sets.
const estimatedFields = sim.Test | sim.Estimate | sim.Interval

func recordEstimated(result *sim.Result, e hypothesis.Estimated) {
	recordTest(result, e.Test)
	result.Outcomes[0].SetEstimate(e.Estimate)
	result.Outcomes[0].SetInterval(e.Lower, e.Upper)
}
