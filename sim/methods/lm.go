package methods

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/methods/internal/coefs"
	"simstudy/sim/methods/internal/design"
	"simstudy/sim/random"
	"simstudy/stats/regress"
)

// dataWithRows lists the kinds of data that have rows to regress.
var dataWithRows = []sim.Kind{sim.Sample, sim.Table, sim.RightCensored, sim.CompetingRisks, sim.DoublyCensored}

var linearModel = sim.Method{
	Name: "lm", Version: 1, Accepts: dataWithRows,
	Help:    "linear regression, with classical, robust or cluster-robust standard errors",
	Params:  linearParams(),
	Prepare: prepareLinear,
}

// errorTypes is in the order of regress.ErrorType.
var errorTypes = []string{"classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR1S", "CR2"}

// linearParams declares what lm and glm have in common, around the method's own parameters.
func linearParams(own ...sim.Param) []sim.Param {
	return slices.Concat([]sim.Param{design.FormulaParam(true)}, own, coefs.Params(), []sim.Param{
		alternativeParam("two-sided", "where each target lies from 0; intervals and joint tests stay two-sided"),
		design.WeightsParam(),
		design.ClusterParam(),
		{
			Name: "se", Type: sim.Text(errorTypes...), Optional: true,
			Help: `the standard errors; by default "classical", and with clusters "CR2"`,
		},
		{
			Name: "df", Type: sim.Text("satterthwaite", "clusters"), Optional: true,
			Help: `with clusters, the degrees of freedom: "satterthwaite", the default for CR2, or one less than the "clusters"`,
		},
	})
}

// linearPlan is what lm and glm work out once for a scenario.
type linearPlan struct {
	*design.Plan
	report *coefs.Spec
	errors regress.Errors // without the clusters
}

func newLinearPlan(args sim.Value, setting sim.Setting, binary bool) (p linearPlan, err error) {
	if _, hasY := setting.Shape.Variable("y"); !hasY && !args.Has("formula") {
		return p, errors.New(`the data have no column y, so give a formula, as in formula = "score ~ arm + age"`)
	}
	if p.Plan, err = design.New(args, setting, design.Options{Default: "y ~ .", Binary: binary}); err != nil {
		return p, err
	}
	if p.report, err = coefs.New(args, p.Plan, alternativeOf(args), setting); err != nil {
		return p, err
	}
	if args.Has("se") {
		p.errors.Type = regress.ErrorType(slices.Index(errorTypes, args.Get("se").Text()))
	} else if p.Clustered {
		p.errors.Type = regress.CR2
	}
	switch {
	case p.Clustered && p.errors.Type < regress.CR0:
		return p, sim.At("se", errors.New(`these errors ignore the clusters; use "CR0", "CR1" or "CR2", or leave cluster out`))
	case !p.Clustered && p.errors.Type >= regress.CR0:
		return p, sim.At("se", errors.New(`these errors need clusters; name their column, as in cluster = "school"`))
	case !p.Clustered && args.Has("df"):
		return p, sim.At("df", errors.New("it applies only with cluster"))
	}
	p.errors.Satterthwaite = args.Get("df").Text() == "satterthwaite" || !args.Has("df") && p.errors.Type == regress.CR2
	return p, nil
}

func regressionData(f *design.Frame) regress.Data {
	return regress.Data{X: f.X, Y: f.Y, Weights: f.Weights, Offset: f.Offset}
}

// fitWithErrors is a fit together with one method's choice of standard errors.
type fitWithErrors struct {
	fit interface {
		Estimate(l []float64) (float64, error)
		Estimable(l []float64) bool
		Covariance(dst []float64, rows [][]float64, e regress.Errors) (regress.Reference, error)
	}
	errors regress.Errors
}

func (f *fitWithErrors) Estimate(l []float64) (float64, error) { return f.fit.Estimate(l) }

func (f *fitWithErrors) Estimable(l []float64) bool { return f.fit.Estimable(l) }

func (f *fitWithErrors) Covariance(dst []float64, rows [][]float64) (regress.Reference, error) {
	return f.fit.Covariance(dst, rows, f.errors)
}

// fitting is a model that the methods with one plan share, and its fault on the last data set.
type fitting[M any] struct {
	model M
	err   error
}

// shareFit returns a function that gives the frame and the fit for a data set. The key must
// determine how fit treats the frame.
func shareFit[M any](w *sim.Worker, plan *design.Plan, key string, fit func(*M, regress.Data) error,
) func(*sim.Dataset, *sim.Result) (*design.Frame, *M, error) {
	frames := plan.Share(w)
	fits := sim.Share(w, key+" of "+plan.Key(), func(f *fitting[M], d *sim.Dataset) {
		frame, _ := frames.Of(d, nil) // its caller has seen that there is one
		f.err = fit(&f.model, regressionData(frame))
	})
	return func(d *sim.Dataset, result *sim.Result) (*design.Frame, *M, error) {
		frame, err := frames.Of(d, result)
		if err != nil {
			return nil, nil, err
		}
		f := fits.Of(d)
		return frame, &f.model, f.err
	}
}

func prepareLinear(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	plan, err := newLinearPlan(args, setting, false)
	if err != nil {
		return nil, err
	}
	p := plan.Procedure(plan.report.Targets)
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		fit := shareFit(w, plan.Plan, "lm", (*regress.Linear).Fit)
		reporter, chosen := plan.report.Reporter(), &fitWithErrors{errors: plan.errors}
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			frame, model, err := fit(d, result)
			if err != nil {
				return err
			}
			chosen.fit, chosen.errors.Cluster, chosen.errors.Clusters = model, frame.Cluster.Of, frame.Cluster.Count
			reporter.Report(frame, chosen, result)
			return nil
		}, nil
	}
	p.NewFitted = func(w *sim.Worker) (sim.Fitted, error) {
		fit := shareFit(w, plan.Plan, "lm", (*regress.Linear).Fit)
		var rows fittedRows
		return func(dst []float64, d *sim.Dataset, result *sim.Result) error {
			frame, model, err := fit(d, result)
			if err != nil {
				return err
			}
			// Unlike the response less the residual, this is equal for equal rows.
			rows.spread(dst, frame, nil, model, result)
			return nil
		}, nil
	}
	return p, nil
}

// fittedRows puts fitted values in the places that their rows have in the data.
type fittedRows struct{ row []float64 }

// predictor is a fit that has values for other rows than its own.
type predictor interface {
	Predict(x []float64, offset float64) float64
	Estimable(x []float64) bool
}

// spread takes the values that are known for the frame's first rows, and predicts the rest.
func (s *fittedRows) spread(dst []float64, f *design.Frame, known []float64, fit predictor, result *sim.Result) {
	lost := false
	for i := range dst {
		dst[i] = math.NaN()
	}
	s.row = scratch.Resize(s.row, len(f.X))
	for i, place := range f.Rows {
		if i < len(known) {
			dst[place] = known[i]
			continue
		}
		for j, column := range f.X {
			s.row[j] = column[:len(f.Rows)][i]
		}
		var offset float64
		if f.Offset != nil {
			offset = f.Offset[:len(f.Rows)][i]
		}
		if i < f.N || fit.Estimable(s.row) {
			dst[place] = fit.Predict(s.row, offset)
		} else {
			lost = true
		}
	}
	if lost {
		result.Warn("some rows of weight 0 have no fitted value, as the other rows lack their level or combination of values")
	}
}
