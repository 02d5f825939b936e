package methods

import (
	"errors"
	"fmt"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
	"simstudy/stats/survival"
)

// maxLogRankGroups keeps the covariance matrix small enough to solve in seconds.
const maxLogRankGroups = 2000

var logRankWeights = map[string]survival.Weights{
	"logrank": survival.Unweighted, "gehan": survival.Gehan, "tarone-ware": survival.TaroneWare,
	"peto": survival.Peto, "fleming-harrington": survival.FlemingHarrington,
}

var logRank = sim.Method{
	Name: "logrank", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Weighted log-rank test that two or more populations have the same hazard",
	Params: []sim.Param{
		choice("weights", "the weight of each event time: 1, the number at risk, its square root, the Peto-Prentice survival, or S^rho (1-S)^gamma",
			"logrank", "gehan", "tarone-ware", "peto", "fleming-harrington"),
		{Name: "rho", Type: sim.Number().AtLeast(0), Optional: true, Help: "for fleming-harrington: stresses early differences, as in R's survdiff; 0 if left out"},
		{Name: "gamma", Type: sim.Number().AtLeast(0), Optional: true, Help: "for fleming-harrington: stresses late differences; 0 if left out"},
	},
	Prepare: prepareLogRank,
}

func prepareLogRank(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	weights := logRankWeights[args.Get("weights").Text()]
	for _, power := range []string{"rho", "gamma"} {
		if args.Get(power).Float() != 0 && weights != survival.FlemingHarrington {
			return nil, sim.At(power, errors.New(`only Fleming-Harrington weights use this; add weights = "fleming-harrington"`))
		}
	}
	if weights == survival.FlemingHarrington && !args.Has("rho") && !args.Has("gamma") {
		return nil, sim.At("weights", errors.New("these weights need rho or gamma, such as rho = 1 for early differences or gamma = 1 for late ones"))
	}
	k := len(setting.Shape.Groups)
	if k < 2 {
		return nil, errOneGroup(setting)
	}
	if k > maxLogRankGroups {
		return nil, fmt.Errorf("the data have %d groups, over the log-rank test's limit of %d", k, maxLogRankGroups)
	}
	return &sim.Procedure{
		Targets: []sim.Target{{Yields: sim.Test, Law: dist.ChiSquared(float64(k - 1))}},
		Bytes:   int64(setting.Shape.N)*sampleBytes + int64(8*k*k),
		AnySize: true,
		NewApply: func(w *sim.Worker) (sim.Apply, error) {
			shared := sharedLifetimes(w)
			test := &survival.LogRank{Weights: weights, Rho: args.Get("rho").Float(), Gamma: args.Get("gamma").Float()}
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				statistic, df, err := test.Test(shared.Of(d))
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
			}, nil
		},
	}, nil
}
