package methods

import (
	"errors"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/stats/dist"
	"simstudy/stats/edf"
	"simstudy/stats/hypothesis"
	"simstudy/stats/normality"
)

func continuousNull(args sim.Value) (edf.Law, error) {
	null, _, err := laws.New(args.Get("null"))
	if err == nil && !dist.IsContinuous(null) {
		err = errors.New(`the test holds only for a continuous distribution; for a discrete one, use an expression with calibration = "monte-carlo"`)
	}
	return null, sim.At("null", err)
}

var kolmogorovSmirnov = sim.Method{
	Name: "ks", Version: 1, Accepts: onSamples,
	Help: "Kolmogorov-Smirnov test of one sample against a distribution, or of two samples",
	Params: []sim.Param{
		{Name: "null", Type: laws.Type(), Optional: true, Help: "the continuous distribution that one sample is tested against"},
		alternativeParam("two-sided", `where the first sample's distribution function lies from the other: "greater" means smaller values`),
		exactParam("for under 100 observations without ties, or two sizes whose product is under 10,000"),
	},
	Prepare: prepareKS,
}

func prepareKS(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	var null edf.Law
	err := needSamples(setting.Shape, 2, 2, `two, or one and a distribution such as null = { dist = "normal" }`)
	if args.Has("null") {
		if null, err = continuousNull(args); err == nil {
			err = sim.At("null", needSamples(setting.Shape, 1, 1, "one with a null distribution, or two without"))
		}
	}
	if err != nil {
		return nil, err
	}
	target := sim.Target{Yields: sim.Test, Note: directionNote(setting.Shape, alternativeOf(args), "smaller values")}
	return sampleProcedure(setting.Shape, target, sharedSorted, func() sampleTest {
		ks := edf.KS{Alternative: alternativeOf(args), Reference: referenceOf(args)}
		return func(groups samples, result *sim.Result) (err error) {
			var test hypothesis.Test
			if null != nil {
				test, err = ks.OneSample(groups[0], null)
			} else {
				test, err = ks.TwoSample(groups[0], groups[1])
			}
			if test.Tied {
				result.Warn("ties, so the p-value is approximate")
			}
			recordTest(result, test)
			return err
		}
	}), nil
}

var (
	cramerVonMises = quadraticTest("cvm", "Cramér-von Mises", edf.CramerVonMises,
		func(n int) sim.Law { return edf.CramerVonMisesLaw{N: n} })
	andersonDarling = quadraticTest("anderson-darling", "Anderson-Darling", edf.AndersonDarling,
		func(n int) sim.Law { return edf.AndersonDarlingLaw{N: n} })
)

func quadraticTest(name, title string, statistic func([]float64, edf.Law) float64, law func(n int) sim.Law) sim.Method {
	return sim.Method{
		Name: name, Version: 1, Accepts: onSamples,
		Help:   title + " test of one sample against a distribution",
		Params: []sim.Param{{Name: "null", Type: laws.Type(), Help: "the continuous distribution under the null hypothesis"}},
		Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
			if err := needSamples(setting.Shape, 1, 1, "one; ks compares two"); err != nil {
				return nil, err
			}
			null, err := continuousNull(args)
			if err != nil {
				return nil, err
			}
			target := sim.Target{Yields: sim.Test, Law: law(setting.Shape.N)}
			return ofOneSize(sampleProcedure(setting.Shape, target, sharedSorted, func() sampleTest {
				return func(groups samples, result *sim.Result) error {
					result.Outcomes[0].SetStatistic(statistic(groups[0], null))
					return nil
				}
			})), nil
		},
	}
}

var shapiroWilk = sim.Method{
	Name: "shapiro-wilk", Version: 1, Accepts: onSamples,
	Help: "Shapiro-Wilk test that one sample of 3 to 5000 observations is normal",
	Prepare: func(_ sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		if err := needSamples(setting.Shape, 1, 1, "one"); err != nil {
			return nil, err
		}
		test, err := normality.NewShapiroWilk(setting.Shape.N)
		if err != nil {
			return nil, err
		}
		return ofOneSize(sampleProcedure(setting.Shape, sim.Target{Yields: sim.Test}, sharedSorted, func() sampleTest {
			return func(groups samples, result *sim.Result) error {
				w, p, err := test.Test(groups[0])
				recordTest(result, hypothesis.Test{Statistic: w, P: p})
				return err
			}
		})), nil
	},
}
