package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/survival"
)

// This file holds the methods of Azarang, de Uña-Álvarez and Stute (2013).

// rowFormulas is a list of formulas that are their own names, or a table of named ones.
var rowFormulas = sim.Either(sim.ListOf(sim.ColumnFormula()), sim.MapOf(sim.ColumnFormula()))

var jackknifeParams = []sim.Param{
	{
		Name: "modified", Type: sim.Bool(), Default: sim.BoolValue(true),
		Help: "for the covariance, count the largest time as censored if the one before it is",
	},
	{
		Name: "covariance", Type: sim.Bool(), Default: sim.BoolValue(false),
		Help: "add each entry of the jackknife covariance matrix as a target, named cov(a, b)",
	},
	populationParam,
}

var kmIntegral = sim.Method{
	Name: "km-integral", Version: 2, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Kaplan-Meier integrals of functions of the lifetime and covariates, with their jackknife covariance",
	Params: append([]sim.Param{{
		Name: "phi", Type: rowFormulas, Default: sim.ListValue(sim.FormulaValue("time", "time")),
		Help: "the functions of time and the covariates whose means are estimated; a table names them",
	}}, jackknifeParams...),
	Prepare: prepareKMIntegral,
}

func prepareKMIntegral(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	phi, err := compileTerms(args.Get("phi"), setting.Shape)
	if err != nil {
		return nil, sim.At("phi", err)
	}
	procedure, population, err := jackknifeProcedure(args, setting.Shape, phi, sim.Estimator)
	if err != nil {
		return nil, err
	}
	procedure.Warnings = append(procedure.Warnings, warningsOf(phi)...)
	modified := args.Get("modified").Bool()
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		columns, err := newTermColumns(phi, setting.Shape)
		if err != nil {
			return nil, err
		}
		view := population.view(w)
		var integrals survival.Integrals
		return func(all *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			d, s := view(all)
			if err := columns.evaluate(d); err != nil {
				return err
			}
			lacking := integrals.Compute(s, columns.values, modified)
			if lacking != nil && len(d.Time) != 1 {
				return lacking
			}
			if len(columns.events) == 0 {
				result.Warn("there are no events, so every weight and integral is 0")
			} else if setting.Single {
				warnOfLostMass(d, s, result)
			}
			setJackknife(result.Outcomes, integrals.Estimates, integrals.Covariance, lacking)
			return nil
		}, nil
	}
	return procedure, nil
}

// warnOfLostMass is for real data. A study shows the same thing as bias.
func warnOfLostMass(d *sim.Dataset, s *survival.Sample, result *sim.Result) {
	if last := s.Order()[len(d.Time)-1]; d.Status[last] == 0 {
		result.Warn("the largest time is censored, so the weights sum to less than 1 and later lifetimes are left out")
	}
}

var stuteRegression = sim.Method{
	Name: "stute-regression", Version: 3, Accepts: []sim.Kind{sim.RightCensored},
	Help: "Least squares with Kaplan-Meier weights, with jackknife standard errors and tests of 0",
	Params: append([]sim.Param{
		{Name: "response", Type: sim.ColumnFormula(), Default: sim.FormulaValue("time", "time"), Help: "what is regressed, such as log(time)"},
		{Name: "terms", Type: rowFormulas, Optional: true, Help: "the regressors; a table names them; by default every covariate"},
		{Name: "intercept", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "add a constant regressor, as the first target"},
	}, jackknifeParams...),
	Prepare: prepareStuteRegression,
}

func prepareStuteRegression(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	shape := setting.Shape
	response, err := compileTerms(sim.ListValue(args.Get("response")), shape)
	if err != nil {
		return nil, sim.At("response", err)
	}
	terms, err := compileTerms(args.Get("terms"), shape)
	if err != nil {
		return nil, sim.At("terms", err)
	}
	if !args.Has("terms") {
		for _, name := range shape.Regressors() {
			v, _ := shape.Variable(name)
			for _, r := range appendRegressors(nil, v) {
				terms = append(terms, r.term())
			}
		}
	}
	if len(terms) == 0 {
		return nil, errors.New(`the data have no covariates to regress on; add some, or give terms such as "group == 2"`)
	}
	if args.Get("intercept").Bool() {
		terms = slices.Insert(terms, 0, term{name: "intercept", formula: expr.NewNumber(1)})
	}
	procedure, population, err := jackknifeProcedure(args, shape, terms, sim.Estimator|sim.Test)
	if err != nil {
		return nil, err
	}
	if args.Has("terms") && !args.Has("population") {
		procedure.Warnings = nil // the terms may well tell the pooled groups apart
	}
	procedure.Reads = append(procedure.Reads, response[0].uses...)
	procedure.Warnings = append(procedure.Warnings, warningsOf(slices.Concat(response, terms))...)
	modified := args.Get("modified").Bool()
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		columns, err := newTermColumns(slices.Concat(response, terms), shape)
		if err != nil {
			return nil, err
		}
		view := population.view(w)
		var fit survival.Regression
		return func(all *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			d, s := view(all)
			if err := columns.evaluate(d); err != nil {
				return err
			}
			lacking := fit.Fit(s, columns.values[0], columns.values[1:], modified)
			if lacking != nil && !errors.Is(lacking, survival.ErrExactFit) {
				return lacking
			}
			if setting.Single {
				warnOfLostMass(d, s, result)
			}
			setJackknife(result.Outcomes, fit.Coefficients, fit.Covariance, lacking)
			for i := range terms {
				if o := &result.Outcomes[i]; lacking != nil {
					o.FailFields(sim.Test, lacking)
				} else {
					waldTest(result, o, 0)
				}
			}
			return nil
		}, nil
	}
	return procedure, nil
}

// jackknifeProcedure declares a target for each term, and then those of the covariance.
func jackknifeProcedure(args sim.Value, shape sim.Shape, terms []term, yields sim.Fields) (*sim.Procedure, population, error) {
	procedure := &sim.Procedure{Bytes: int64(shape.N) * (sampleBytes + 16*int64(len(terms)+3)), AnySize: true}
	procedure.Reads = append(shape.Kind.Roles(), "group")
	for _, t := range terms {
		procedure.Reads = append(procedure.Reads, t.uses...)
		procedure.Targets = append(procedure.Targets, sim.Target{Name: t.name, Yields: yields})
	}
	if args.Get("covariance").Bool() {
		for i, a := range terms {
			for _, b := range terms[i:] {
				procedure.Targets = append(procedure.Targets, sim.Target{Name: fmt.Sprintf("cov(%s, %s)", a.name, b.name), Yields: sim.Estimate})
			}
		}
	}
	population, err := choosePopulation(args, shape, procedure)
	return procedure, population, err
}

// setJackknife fills the targets of jackknifeProcedure. Lacking, if not nil, is why there is no covariance.
func setJackknife(outcomes []sim.Outcome, estimates, covariance []float64, lacking error) {
	p := len(estimates)
	entries := outcomes[p:]
	for i := range entries {
		entries[i].Err = lacking
	}
	for a, estimate := range estimates {
		if outcomes[a].SetEstimate(estimate); lacking != nil {
			outcomes[a].FailFields(sim.SE|sim.Interval, lacking)
			continue
		}
		outcomes[a].SetSE(math.Sqrt(covariance[a*p+a]))
		for b := a; b < p && len(entries) > 0; b++ {
			entries[0].SetEstimate(covariance[a*p+b])
			entries = entries[1:]
		}
	}
}
