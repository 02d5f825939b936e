package methods

import (
	"simstudy/sim"
	"simstudy/stats/dist"
	"simstudy/stats/normality"
)

var (
	lilliefors = normalityTest("lilliefors", "Kolmogorov-Smirnov test that one sample is normal, with its mean and variance estimated",
		normality.Lilliefors, func(n int) sim.Law { return normality.LillieforsLaw{N: n} })
	jarqueBera = normalityTest("jarque-bera", "test that one sample is normal, by its skewness and kurtosis",
		normality.JarqueBera, func(int) sim.Law { return dist.ChiSquared(2) })
)

func normalityTest(name, help string, statistic func(sorted []float64) (float64, error), law func(n int) sim.Law) sim.Method {
	return sim.Method{
		Name: name, Version: 1, Accepts: onSamples, Help: help,
		Prepare: func(_ sim.Value, setting sim.Setting) (*sim.Procedure, error) {
			if err := needSamples(setting.Shape, 1, 1, "one"); err != nil {
				return nil, err
			}
			if setting.Shape.N < 5 {
				return nil, normality.ErrTooFew
			}
			target := sim.Target{Yields: sim.Test, Law: law(setting.Shape.N)}
			return ofOneSize(sampleProcedure(setting.Shape, target, sharedSorted, func() sampleTest {
				return func(groups samples, result *sim.Result) error {
					x, err := statistic(groups[0])
					result.Outcomes[0].SetStatistic(x)
					return err
				}
			})), nil
		},
	}
}
