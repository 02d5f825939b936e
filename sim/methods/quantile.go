package methods

import (
	"errors"
	"math"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
	"simstudy/stats/survival"
)

var survivalQuantile = sim.Method{
	Name: "survival-quantile", Version: 1, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Median or other quantile of the Kaplan-Meier curve, with Brookmeyer and Crowley's interval",
	Params: []sim.Param{
		{
			Name: "prob", Type: sim.ListOf(sim.Number().Above(0).Below(1)), Default: sim.ListValue(sim.NumberValue(0.5)),
			Help: "the shares that have had their event by the times to estimate",
		},
		choice("interval", "the scale on which the limits of the curve are symmetric; R's default is log", "plain", "log", "log-log"),
		populationParam,
	},
	Prepare: prepareSurvivalQuantile,
}

var errQuantileNotReached = errors.New("the survival curve does not fall as far as the quantile")

func prepareSurvivalQuantile(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	procedure := &sim.Procedure{Bytes: 2 * sampleBytes * int64(setting.Shape.N), AnySize: true}
	p, err := choosePopulation(args, setting.Shape, procedure)
	if err != nil {
		return nil, err
	}
	listed, probs := args.Get("prob").List(), args.Get("prob").Floats()
	if len(listed) == 0 {
		return nil, sim.At("prob", errors.New("give at least one probability"))
	}
	for _, prob := range listed {
		target := sim.Target{Yields: sim.Estimate | sim.Interval}
		if len(listed) > 1 {
			target.Name = prob.String()
		}
		procedure.Targets = append(procedure.Targets, target)
	}
	scale := map[string]survival.Scale{"log": survival.Log, "log-log": survival.LogLog}[args.Get("interval").Text()]
	z := dist.Normal{SD: 1}.InverseSurvival((1 - setting.Confidence) / 2)
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		shared := sharedLifetimes(w)
		if p == everyone && len(setting.Shape.Groups) > 1 {
			shared = sim.Share(w, "pooled lifetimes", func(s *survival.Sample, d *sim.Dataset) { s.Set(d.Time, d.Status, nil, 0) })
		}
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			curve := &shared.Of(d).Curves()[max(p, 0)]
			if curve.Size == 0 {
				return errEmptyPopulation
			}
			for i, prob := range probs {
				o := &result.Outcomes[i]
				o.SetInterval(curve.QuantileInterval(prob, z, scale))
				if o.SetEstimate(curve.Quantile(prob)); math.IsNaN(o.Estimate) {
					o.FailFields(sim.Estimate, errQuantileNotReached)
				}
			}
			return nil
		}, nil
	}
	return procedure, nil
}
