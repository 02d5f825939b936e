package methods

import (
	"errors"
	"math"

	"simstudy/sim"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
	"simstudy/stats/location"
)

var tTest = sim.Method{
	Name: "t-test", Version: 2, Accepts: onSamples,
	Help: "t test and interval for a mean, or for the first group's mean minus the second's",
	Params: []sim.Param{
		{Name: "mu", Type: sim.Number(), Default: sim.NumberValue(0), Help: "the mean, or difference of means, under the null hypothesis"},
		alternativeParam("two-sided", "where the mean or difference lies from mu; a one-sided test has a one-sided interval"),
		{Name: "var_equal", Type: sim.Bool(), Default: sim.BoolValue(false), Help: "pool the variances of two samples, in place of Welch's test"},
		pairedParam,
	},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		if err := needSamples(setting.Shape, 1, 2, "one or two; use anova for more"); err != nil {
			return nil, err
		}
		target := sim.Target{Yields: sim.Test | sim.Estimator}
		if k := sampleCount(setting.Shape); k == 2 && !args.Get("var_equal").Bool() {
			target.Law = dist.Normal{SD: 1} // the limit, as Welch's degrees of freedom vary
		} else if df := setting.Shape.N - k; df > 0 && !setting.Shape.Varies {
			target.Law = dist.T{DF: float64(df)}
		}
		target.Note = differenceNote(setting.Shape, alternativeOf(args))
		newTest := func() sampleTest {
			test := location.TTest{
				Mu: args.Get("mu").Float(), Alternative: alternativeOf(args),
				Confidence: setting.Confidence, Pooled: args.Get("var_equal").Bool(),
			}
			return func(groups samples, result *sim.Result) (err error) {
				var t location.TResult
				if len(groups) == 1 {
					t, err = test.OneSample(groups[0])
				} else {
					t, err = test.TwoSample(groups[0], groups[1])
				}
				o := &result.Outcomes[0]
				if err != nil && setting.Single { // as in R: of real data, an interval of no width would mislead
					return err
				}
				if err != nil {
					return withoutTest(o, groups, test.Alternative, err)
				}
				recordTest(result, t.Test)
				o.SetEstimate(t.Estimate)
				o.SetSE(t.SE)
				o.SetInterval(t.Lower, t.Upper)
				return nil
			}
		}
		if isPaired(args) {
			return pairedProcedure(args, setting, target, newTest)
		}
		return sampleProcedure(setting.Shape, target, sharedSamples, newTest), nil
	},
}

// withoutTest records what is left of a t test that failed with err. Samples that
// do not vary are the most extreme, so losing their estimates and their intervals
// of no width would bias every measure of them.
func withoutTest(o *sim.Outcome, groups samples, alternative hypothesis.Alternative, err error) error {
	var means [2]float64
	for g, x := range groups {
		if len(x) == 0 {
			return err
		}
		var shift float64
		for _, v := range x {
			shift += v - x[0]
		}
		means[g] = x[0] + shift/float64(len(x))
	}
	o.SetEstimate(means[0] - means[1])
	if o.FailFields(sim.Test, err); !errors.Is(err, location.ErrConstant) {
		o.FailFields(sim.SE|sim.Interval, err)
		return nil
	}
	o.SetSE(0)
	o.SetInterval(o.Estimate, o.Estimate)
	switch alternative {
	case hypothesis.Less:
		o.Lower = math.Inf(-1)
	case hypothesis.Greater:
		o.Upper = math.Inf(1)
	case hypothesis.TwoSided:
	}
	return nil
}

var anova = sim.Method{
	Name: "anova", Version: 1, Accepts: onSamples,
	Help: "one-way analysis of variance: the F test that the groups' means are equal",
	Params: []sim.Param{
		{Name: "var_equal", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "assume equal variances; false gives Welch's test"},
	},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		var law sim.Law
		if k, n := filledSamples(setting.Shape), setting.Shape.N; args.Get("var_equal").Bool() && k > 1 && n > k && !setting.Shape.Varies {
			law = dist.F{DF1: float64(k - 1), DF2: float64(n - k)}
		}
		return severalSamples(setting.Shape, law, func() groupTest {
			return (&location.ANOVA{Welch: !args.Get("var_equal").Bool()}).Test
		})
	},
}

var kruskalWallis = sim.Method{
	Name: "kruskal-wallis", Version: 1, Accepts: onSamples,
	Help: "rank test that the groups have the same distribution, corrected for ties",
	Prepare: func(_ sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		var law sim.Law
		if k := filledSamples(setting.Shape); k > 1 {
			law = dist.ChiSquared(float64(k - 1))
		}
		return severalSamples(setting.Shape, law, func() groupTest { return new(location.KruskalWallis).Test })
	},
}

// filledSamples counts the groups that are not known to be empty.
func filledSamples(shape sim.Shape) int {
	k := sampleCount(shape)
	for _, size := range shape.Sizes {
		if size == 0 {
			k--
		}
	}
	return k
}

type groupTest func(groups [][]float64) (hypothesis.Test, error)

func severalSamples(shape sim.Shape, law sim.Law, newTest func() groupTest) (*sim.Procedure, error) {
	if err := needSamples(shape, 2, math.MaxInt, "two or more"); err != nil {
		return nil, err
	}
	return sampleProcedure(shape, sim.Target{Yields: sim.Test, Law: law}, sharedSamples, func() sampleTest {
		compare := newTest()
		return func(groups samples, result *sim.Result) error {
			test, err := compare(groups)
			recordTest(result, test)
			return err
		}
	}), nil
}

var wilcoxon = sim.Method{
	Name: "wilcoxon", Version: 1, Accepts: onSamples,
	Help: "Wilcoxon's signed-rank test for one sample, or the rank-sum (Mann-Whitney) test for two",
	Params: []sim.Param{
		{Name: "mu", Type: sim.Number(), Default: sim.NumberValue(0), Help: "the centre, or the first group's shift from the second, under the null hypothesis"},
		alternativeParam("two-sided", "where the centre or shift lies from mu"),
		exactParam("if each sample has under 50 observations and there are no ties or zeros"),
		{Name: "correct", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "use a continuity correction in the normal approximation"},
		pairedParam,
	},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		if err := needSamples(setting.Shape, 1, 2, "one or two; use kruskal-wallis for more"); err != nil {
			return nil, err
		}
		target := sim.Target{Yields: sim.Test, Note: directionNote(setting.Shape, alternativeOf(args), "larger values")}
		newTest := func() sampleTest {
			w := location.Wilcoxon{
				Mu: args.Get("mu").Float(), Alternative: alternativeOf(args),
				Reference: referenceOf(args), Uncorrected: !args.Get("correct").Bool(),
			}
			return func(groups samples, result *sim.Result) (err error) {
				var test hypothesis.Test
				if len(groups) == 1 {
					test, err = w.SignedRank(groups[0])
				} else {
					test, err = w.RankSum(groups[0], groups[1])
				}
				if test.Tied {
					result.Warn("ties or zeros, so the normal approximation was used; exact = true gives the exact law under ties")
				}
				recordTest(result, test)
				return err
			}
		}
		if isPaired(args) {
			return pairedProcedure(args, setting, target, newTest)
		}
		return sampleProcedure(setting.Shape, target, sharedSorted, newTest), nil
	},
}
