package methods

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/stats/survival"
)

var maxCombo = sim.Method{
	Name: "maxcombo", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "MaxCombo test that two populations have the same hazard: the most extreme of several Fleming-Harrington statistics",
	Params: []sim.Param{
		{
			Name: "weights", Type: sim.ListOf(sim.ListOf(sim.Number().AtLeast(0))),
			Default: sim.ListValue(exponentsValue(0, 0), exponentsValue(0, 1), exponentsValue(1, 0), exponentsValue(1, 1)),
			Help:    "a pair [rho, gamma] for each statistic, whose weights are S^rho (1-S)^gamma",
		},
		alternativeParam("two-sided", `"less" is that the second group has the lower hazard`),
		rankStrataParam,
	},
	Prepare: prepareMaxCombo,
}

func exponentsValue(rho, gamma float64) sim.Value {
	return sim.ListValue(sim.NumberValue(rho), sim.NumberValue(gamma))
}

func readExponents(pairs []sim.Value) (exponents [][2]float64, err error) {
	for _, pair := range pairs {
		numbers := pair.Floats()
		switch {
		case len(numbers) != 2:
			return nil, errors.New("each statistic needs a pair [rho, gamma], as in weights = [[0, 0], [0, 1]]")
		case slices.Contains(exponents, [2]float64(numbers)):
			return nil, fmt.Errorf("%s is listed twice", pair)
		}
		exponents = append(exponents, [2]float64(numbers))
	}
	if len(exponents) == 0 || len(exponents) > survival.MaxComboLimit {
		return nil, fmt.Errorf("the test combines from 1 to %d statistics, got %d", survival.MaxComboLimit, len(exponents))
	}
	return exponents, nil
}

func prepareMaxCombo(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	exponents, err := readExponents(args.Get("weights").List())
	switch k := len(setting.Shape.Groups); {
	case err != nil:
		return nil, sim.At("weights", err)
	case k < 2:
		return nil, errOneGroup(setting)
	case k > 2:
		return nil, fmt.Errorf("this test compares two groups, but the data have %d", k)
	}
	alternative := alternativeOf(args)
	target := sim.Target{Yields: sim.Test, Note: secondGroupNote(setting.Shape, alternative, "hazard")}
	return rankProcedure(args, setting, target, func() rankTest {
		test := survival.MaxCombo{Exponents: exponents, Alternative: alternative}
		return func(s *survival.Sample, result *sim.Result) error {
			statistic, p, used, err := test.Test(s)
			if err != nil {
				return err
			}
			if used < len(exponents) {
				result.Warn("a statistic has a variance of 0, so the test combines only the others")
			}
			result.Outcomes[0].SetStatistic(statistic)
			result.Outcomes[0].SetP(p)
			return nil
		}
	})
}
