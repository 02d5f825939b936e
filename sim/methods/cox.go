package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/cox"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

var coxRegression = sim.Method{
	Name: "cox", Version: 2, Accepts: dataWithLifetimes,
	Help: "Cox regression: the log hazard ratio and Wald test of each group against the first, and of each covariate",
	Params: append([]sim.Param{
		{Name: "terms", Type: sim.ListOf(sim.Text()), Optional: true, Help: `the covariates to fit, and "group"; all by default`},
		{Name: "ties", Type: sim.Text("efron", "breslow"), Default: sim.TextValue("efron"), Help: "the approximation at tied events"},
		alternativeParam("two-sided", "where each coefficient lies from 0; intervals stay two-sided"),
		{
			Name: "overall", Type: sim.Text("likelihood-ratio", "wald", "score"), Optional: true,
			Help: "gives, in place of the coefficients, this test that all of them are 0",
		},
	}, coxModelParams...),
	Prepare: prepareCox,
}

func coxTies(args sim.Value) cox.Ties {
	if args.Get("ties").Text() == "breslow" {
		return cox.Breslow
	}
	return cox.Efron
}

func coxTerms(listed sim.Value, shape sim.Shape) ([]regressor, error) {
	known, usual := shape.Covariates, shape.Regressors()
	if len(shape.Groups) > 1 {
		known, usual = append([]string{"group"}, known...), append([]string{"group"}, usual...)
	}
	if len(known) == 0 || len(usual) == 0 && listed.Form() == sim.Unset {
		return nil, errors.New("the data have neither groups nor covariates to regress on")
	}
	var names []string
	for _, v := range listed.List() {
		switch name := v.Text(); {
		case !slices.Contains(known, name):
			return nil, sim.At("terms", fmt.Errorf("the data have no %q%s", name, english.Hint(name, known)))
		case slices.Contains(names, name):
			return nil, sim.At("terms", fmt.Errorf("%q is listed twice", name))
		}
		names = append(names, v.Text())
	}
	if names == nil {
		names = usual
	}
	var terms []regressor
	for _, name := range names {
		v, _ := shape.Variable(name)
		terms = appendRegressors(terms, v)
	}
	if terms == nil {
		return nil, errors.New("a factor with one level leaves nothing to regress on")
	}
	return terms, nil
}

func prepareCox(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	if args.Has("overall") && alternativeOf(args) != hypothesis.TwoSided {
		return nil, sim.At("alternative", errors.New("an overall test has no direction; leave out one of the two"))
	}
	given := func(p sim.Param) bool { return args.Has(p.Name) }
	if slices.ContainsFunc(coxModelParams, given) || setting.Shape.Kind != sim.RightCensored {
		return prepareCoxModel(args, setting)
	}
	terms, err := coxTerms(args.Get("terms"), setting.Shape)
	if err != nil {
		return nil, err
	}
	targets, report := coxReport(args, terms)
	p, reads := int64(len(terms)), setting.Shape.Kind.Roles()
	for _, term := range terms {
		reads = append(reads, term.variable.Name)
	}
	return &sim.Procedure{
		Targets: targets,
		Bytes:   (48+16*p)*int64(setting.Shape.N) + 12*p*p,
		Reads:   reads,
		AnySize: true,
		NewApply: func(w *sim.Worker) (sim.Apply, error) {
			lifetimes, model, columns := sharedLifetimes(w), cox.Model{Ties: coxTies(args)}, make([][]float64, p)
			buffers := make([][]float64, p)
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				for j, term := range terms {
					columns[j] = term.column(d, &buffers[j])
				}
				fit, err := model.Fit(cox.Data{Time: d.Time, Status: d.Status, Order: lifetimes.Of(d).Order(), Terms: columns})
				if errors.Is(err, cox.ErrDiverged) {
					fit, err = model.Limit(), nil
				}
				if err != nil {
					return err
				}
				return report(fit, result.Outcomes)
			}, nil
		},
	}, nil
}

// coxReport returns the targets, and the function that fills them from a fit.
// What a fit that diverges leaves as NaN fails alone, unless nothing else is left.
func coxReport(args sim.Value, terms []regressor) ([]sim.Target, func(*cox.Fit, []sim.Outcome) error) {
	alternative := alternativeOf(args)
	if args.Has("overall") {
		statistic := map[string]func(*cox.Fit) float64{
			"likelihood-ratio": func(fit *cox.Fit) float64 { return fit.LikelihoodRatio },
			"wald":             func(fit *cox.Fit) float64 { return fit.Wald },
			"score":            func(fit *cox.Fit) float64 { return fit.Score },
		}[args.Get("overall").Text()]
		target := sim.Target{Yields: sim.Test, Law: dist.ChiSquared(float64(len(terms)))}
		return []sim.Target{target}, func(fit *cox.Fit, o []sim.Outcome) error {
			if o[0].SetStatistic(statistic(fit)); math.IsNaN(o[0].Statistic) {
				return cox.ErrDiverged
			}
			return nil
		}
	}
	targets := make([]sim.Target, len(terms))
	for j, term := range terms {
		if targets[j].Yields = sim.Test | sim.Estimator; len(terms) > 1 {
			targets[j].Name = term.name
		}
		if v := term.variable; term.level > 0 && len(terms) == 1 {
			targets[j].Note = fmt.Sprintf("The coefficient is the log of the hazard in %s over that in %s %s.", term.name, v.Name, v.Levels[0])
		} else if term.level > 0 {
			targets[j].Note = fmt.Sprintf("Hazard ratios for %s are against %s %s.", v.Name, v.Name, v.Levels[0])
		}
	}
	normalTail := dist.Normal{SD: 1}.Survival
	return targets, func(fit *cox.Fit, outcomes []sim.Outcome) error {
		err := cox.ErrDiverged
		for j, beta := range fit.Coefficients {
			o := &outcomes[j]
			if math.IsNaN(beta) {
				o.Err = cox.ErrDiverged
				continue
			}
			err = nil
			o.SetEstimate(beta)
			o.SetSE(fit.SE[j])
			o.SetStatistic(beta / fit.SE[j])
			o.SetP(alternative.Symmetric(o.Statistic, normalTail))
		}
		return err
	}
}
