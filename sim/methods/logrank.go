package methods

import (
	"errors"
	"fmt"

	"simstudy/internal/num/portable"
	"simstudy/sim"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
	"simstudy/stats/survival"
)

// maxLogRankGroups keeps the covariance matrix small enough to solve in seconds.
const maxLogRankGroups = 2000

var logRankWeights = map[string]survival.Weights{
	"logrank": survival.Unweighted, "gehan": survival.Gehan, "tarone-ware": survival.TaroneWare,
	"peto": survival.Peto, "fleming-harrington": survival.FlemingHarrington, "modest": survival.Modest,
}

var logRank = sim.Method{
	Name: "logrank", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Weighted log-rank test that two or more populations have the same hazard",
	Params: []sim.Param{
		choice("weights", "the weight of each event time: 1, the number at risk, its square root, the Peto-Prentice survival, "+
			"S^rho (1-S)^gamma, or 1/max(S, S(t_star))", "logrank", "gehan", "tarone-ware", "peto", "fleming-harrington", "modest"),
		{
			Name: "rho", Type: sim.Number().AtLeast(0), Optional: true,
			Help: "for fleming-harrington: stresses early differences, as in R's survdiff; 0 if left out",
		},
		{
			Name: "gamma", Type: sim.Number().AtLeast(0), Optional: true,
			Help: "for fleming-harrington: stresses late differences; 0 if left out",
		},
		{Name: "t_star", Type: sim.Number().AtLeast(0), Optional: true, Help: "for modest: the time at which the weights stop growing"},
		hazardAlternativeParam(),
		rankStrataParam,
	},
	Prepare: prepareLogRank,
}

// hazardAlternativeParam has no default, which would become part of the key of every stored two-sided test.
func hazardAlternativeParam() sim.Param {
	p := alternativeParam("", `for two groups: "less" is that the second has the lower hazard; two-sided if left out`)
	p.Default, p.Optional = sim.Value{}, true
	return p
}

// readLogRank returns the test with the weights that args asks for.
func readLogRank(args sim.Value) (test survival.LogRank, err error) {
	test = survival.LogRank{
		Weights: logRankWeights[args.Get("weights").Text()],
		Rho:     args.Get("rho").Float(), Gamma: args.Get("gamma").Float(), TStar: args.Get("t_star").Float(),
	}
	for _, power := range []string{"rho", "gamma"} {
		if args.Get(power).Float() != 0 && test.Weights != survival.FlemingHarrington {
			return test, sim.At(power, errors.New(`only Fleming-Harrington weights use this; add weights = "fleming-harrington"`))
		}
	}
	switch {
	case test.Weights == survival.FlemingHarrington && !args.Has("rho") && !args.Has("gamma"):
		err = sim.At("weights", errors.New(
			"these weights need rho or gamma, such as rho = 1 for early differences or gamma = 1 for late ones"))
	case test.Weights == survival.Modest && !args.Has("t_star"):
		err = sim.At("weights", errors.New("these weights need t_star, the time at which they stop growing"))
	case test.Weights != survival.Modest && test.TStar != 0:
		err = sim.At("t_star", errors.New(`only modest weights use this; add weights = "modest"`))
	}
	return test, err
}

func prepareLogRank(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	declared, err := readLogRank(args)
	if err != nil {
		return nil, err
	}
	k, alternative := len(setting.Shape.Groups), alternativeOf(args)
	switch {
	case k < 2:
		return nil, errOneGroup(setting)
	case k > maxLogRankGroups:
		return nil, fmt.Errorf("the data have %d groups, over the log-rank test's limit of %d", k, maxLogRankGroups)
	case k > 2 && alternative != hypothesis.TwoSided:
		return nil, sim.At("alternative", fmt.Errorf("a one-sided test compares two groups, but the data have %d", k))
	}
	target := sim.Target{Yields: sim.Test, Law: dist.ChiSquared(float64(k - 1))}
	if alternative != hypothesis.TwoSided {
		target.Law, target.Note = dist.Normal{SD: 1}, secondGroupNote(setting.Shape, alternative, "hazard")
	}
	procedure, err := rankProcedure(args, setting, target, func() rankTest {
		test := declared
		if alternative == hypothesis.TwoSided {
			return chiSquaredLogRank(&test, k)
		}
		return func(s *survival.Sample, result *sim.Result) error {
			z, err := test.Z(s)
			if err == nil {
				result.Outcomes[0].SetStatistic(z)
				result.Outcomes[0].SetP(alternative.Symmetric(z, portable.NormalTail))
			}
			return err
		}
	})
	if err == nil {
		procedure.Bytes += int64(8 * k * k)
	}
	return procedure, err
}

func chiSquaredLogRank(test *survival.LogRank, k int) rankTest {
	return func(s *survival.Sample, result *sim.Result) error {
		statistic, df, err := test.Test(s)
		if err != nil {
			return err
		}
		result.Outcomes[0].SetStatistic(statistic)
		if k > 2 { // with two groups the law is always that of the target
			result.Outcomes[0].SetP(dist.ChiSquared(float64(df)).Survival(statistic))
		}
		if df < k-1 {
			result.Warn("a group has nobody at risk at any event, so the test has fewer degrees of freedom")
		}
		return nil
	}
}
