package methods

import (
	"errors"
	"slices"

	"simstudy/sim"
	"simstudy/sim/methods/internal/coefs"
	"simstudy/sim/methods/internal/design"
	"simstudy/sim/random"
	"simstudy/stats/aft"
)

// lifetimeFamilies is in the order of aft.Family.
var lifetimeFamilies = []string{"weibull", "exponential", "lognormal", "log-logistic"}

var survivalRegression = sim.Method{
	Name: "survreg", Version: 1, Accepts: dataWithLifetimes,
	Help: "parametric regression for lifetimes, with log time ratios or log hazard ratios",
	Params: slices.Concat([]sim.Param{
		lifetimeFormulaParam(),
		{Name: "family", Type: sim.Text(lifetimeFamilies...), Default: sim.TextValue("weibull"), Help: "the law of a lifetime"},
		{
			Name: "metric", Type: sim.Text("time", "hazard"), Default: sim.TextValue("time"),
			Help: "whether coefficients are logs of time ratios or, for weibull and exponential, of hazard ratios",
		},
	}, coefs.Params(), []sim.Param{
		alternativeParam("two-sided", "where each target lies from 0; intervals and joint tests stay two-sided"),
		design.WeightsParam(),
	}),
	Prepare: prepareSurvreg,
}

func prepareSurvreg(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	family := aft.Family(slices.Index(lifetimeFamilies, args.Get("family").Text()))
	hazard := args.Get("metric").Text() == "hazard"
	plan, err := planLifetimes(args, setting, design.Options{})
	switch {
	case err != nil:
		return nil, err
	case hazard && !family.Proportional():
		return nil, sim.At("metric", aft.ErrNoHazards)
	case plan.Clustered:
		return nil, sim.At("formula", errors.New(`survreg takes no cluster(); use = "cox" does`))
	}
	report, err := coefs.New(args, plan, alternativeOf(args), setting)
	if err != nil {
		return nil, err
	}
	p := plan.Procedure(report.Targets)
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		frames, reporter := lifetimeFrames{shared: plan.Share(w)}, report.Reporter()
		model := &aft.Model{Family: family, Hazard: hazard}
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			f, status, err := frames.of(d, result)
			if err != nil {
				return err
			}
			if err := model.Fit(aft.Data{Time: f.Y, Status: status, X: f.X, Weights: f.Weights, Offset: f.Offset}); err != nil {
				return err
			}
			if family != aft.Exponential {
				result.AddExtra("", "scale", model.Scale())
			}
			reporter.Report(f, model, result)
			return nil
		}, nil
	}
	return p, nil
}
