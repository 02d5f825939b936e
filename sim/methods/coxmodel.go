package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/sim"
	"simstudy/sim/methods/internal/coefs"
	"simstudy/sim/methods/internal/design"
	"simstudy/sim/random"
	"simstudy/stats/cox"
	"simstudy/stats/dist"
)

// With any of these parameters, cox fits a model formula and gives its targets R's names.
var coxModelParams = append([]sim.Param{
	lifetimeFormulaParam(),
	{
		Name: "strata", Type: sim.ListOf(sim.Text()), Optional: true,
		Help: "columns whose combinations of values each have a baseline hazard of their own",
	},
	design.WeightsParam(),
	design.ClusterParam(),
	{
		Name: "robust", Type: sim.Bool(), Optional: true,
		Help: "sandwich standard errors; by default with clusters, or with weights that are not all whole numbers",
	},
}, coefs.Params()...)

func planCox(args sim.Value, setting sim.Setting) (*design.Plan, error) {
	options := design.Options{Strata: true, DropIntercept: true}
	if args.Has("terms") && args.Has("formula") {
		return nil, sim.At("terms", errors.New("the formula lists the terms already; leave out one of the two"))
	}
	if terms := args.Get("terms").List(); len(terms) > 0 && setting.Shape.Kind == sim.RightCensored {
		if _, err := coxTerms(args.Get("terms"), setting.Shape); err != nil {
			return nil, err
		}
		names := make([]string, len(terms))
		for i, term := range terms {
			names[i] = "`" + strings.ReplaceAll(term.Text(), "`", "``") + "`"
		}
		options.Default = "Surv(time, status) ~ " + strings.Join(names, " + ")
	}
	plan, err := planLifetimes(args, setting, options)
	switch {
	case err != nil:
		return nil, err
	case plan.Names != nil && len(plan.Names) == 0:
		return nil, errors.New("the model has neither groups nor covariates to regress on")
	case plan.Clustered && args.Has("robust") && !args.Get("robust").Bool():
		return nil, sim.At("robust", errors.New("only robust errors allow for the clusters; leave out one of the two"))
	case (plan.Clustered || args.Get("robust").Bool()) && args.Get("overall").Text() == "likelihood-ratio":
		return nil, sim.At("overall", cox.ErrRobustRatio)
	}
	for _, p := range coefs.Params() {
		if args.Has("overall") && args.Has(p.Name) {
			return nil, sim.At(p.Name, fmt.Errorf("overall takes the place of all targets; leave out overall or %s", p.Name))
		}
	}
	return plan, nil
}

func prepareCoxModel(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	plan, err := planCox(args, setting)
	if err != nil {
		return nil, err
	}
	report, err := coefs.New(args, plan, alternativeOf(args), setting)
	if err != nil {
		return nil, err
	}
	p := plan.Procedure(report.Targets)
	overall := map[string]func(*cox.Regression) (float64, error){
		"likelihood-ratio": (*cox.Regression).LikelihoodRatio,
		"wald":             (*cox.Regression).Wald,
		"score":            (*cox.Regression).Score,
	}[args.Get("overall").Text()]
	if overall != nil {
		p.Targets = []sim.Target{{Yields: sim.Test}}
	}
	robust, byWeights := plan.Clustered || args.Get("robust").Bool(), !args.Has("robust")
	fractional := func(w float64) bool { return w != math.Floor(w) }
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		frames, reporter := lifetimeFrames{shared: plan.Share(w)}, report.Reporter()
		model := &cox.Regression{Ties: coxTies(args)}
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			f, status, err := frames.of(d, result)
			if err != nil {
				return err
			}
			model.Robust = robust || byWeights && slices.ContainsFunc(f.Weights, fractional)
			err = model.Fit(cox.Design{
				Time: f.Y, Status: status, X: f.X, Weights: f.Weights, Offset: f.Offset,
				Strata: f.Strata.Of, Cluster: f.Cluster.Of,
			})
			if err != nil {
				return err
			}
			if overall == nil {
				reporter.Report(f, model, result)
				return nil
			}
			f.CountClusters(result)
			statistic, err := overall(model)
			if err == nil {
				result.Outcomes[0].SetStatistic(statistic)
				result.Outcomes[0].SetP(dist.ChiSquared(float64(model.Rank())).Survival(statistic))
			}
			return err
		}, nil
	}
	return p, nil
}
