package methods

import (
	"fmt"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/survival"
)

// maxCvMGroups keeps the eigenvalue problem small enough to solve in seconds.
const maxCvMGroups = 300

var kSampleCvM = sim.Method{
	Name: "k-sample-cvm", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Cramér-von Mises test that two or more populations have the same hazard; it also sees hazards that cross",
	Prepare: func(_ sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		k := len(setting.Shape.Groups)
		if k < 2 {
			return nil, fmt.Errorf("%w; for one sample against a distribution, use censored-cvm", errOneGroup(setting))
		}
		if k > maxCvMGroups {
			return nil, fmt.Errorf("the data have %d groups, over this test's limit of %d", k, maxCvMGroups)
		}
		return &sim.Procedure{
			Targets: []sim.Target{{Yields: sim.Test}},
			Bytes:   int64(setting.Shape.N)*(sampleBytes+136+16*int64(k)) + int64(256*k*k),
			AnySize: true,
			NewApply: func(w *sim.Worker) (sim.Apply, error) {
				shared, test := sharedLifetimes(w), new(survival.CvM)
				return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
					statistic, law, err := test.Test(shared.Of(d).Table())
					if err != nil {
						return err
					}
					result.Outcomes[0].SetStatistic(statistic)
					result.Outcomes[0].SetP(law.Survival(statistic))
					return nil
				}, nil
			},
		}, nil
	},
}
