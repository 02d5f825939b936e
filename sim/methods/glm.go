package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/methods/internal/design"
	"simstudy/sim/random"
	"simstudy/stats/regress"
)

// These are in the order of regress.Family and regress.Link.
var (
	glmFamilies = []string{"gaussian", "binomial", "poisson", "negative-binomial", "gamma"}
	glmLinks    = []string{"identity", "inverse", "sqrt", "log", "logit", "probit", "cloglog", "cauchit"}
	usualLinks  = []regress.Link{regress.Identity, regress.Logit, regress.Log, regress.Log, regress.Inverse}
)

var generalisedModel = sim.Method{
	Name: "glm", Version: 1, Accepts: dataWithRows,
	Help: "generalised linear regression: logistic, Poisson, negative binomial, gamma and others",
	Params: linearParams(
		sim.Param{Name: "family", Type: sim.Text(glmFamilies...), Help: "the law of the response"},
		sim.Param{
			Name: "link", Type: sim.Text(glmLinks...), Optional: true,
			Help: "by default logit for binomial, log for counts, inverse for gamma and identity for gaussian",
		},
		sim.Param{
			Name: "theta", Type: sim.Number().Above(0), Optional: true,
			Help: "the negative binomial's size; estimated by default",
		},
		sim.Param{
			Name: "firth", Type: sim.Bool(), Default: sim.BoolValue(false),
			Help: "whether to reduce a binomial or Poisson fit's bias",
		},
		sim.Param{
			Name: "test", Type: sim.Text("wald", "score", "likelihood-ratio"), Default: sim.TextValue("wald"),
			Help: "the test of each target; intervals are always Wald's",
		},
	),
	Prepare: prepareGLM,
}

// glmSettings are the parameters that determine a fit.
type glmSettings struct {
	family regress.Family
	link   regress.Link
	theta  float64
	firth  bool
}

func readGLM(args sim.Value) (glmSettings, error) {
	family, test := args.Get("family").Text(), args.Get("test").Text()
	s := glmSettings{theta: args.Get("theta").Float(), firth: args.Get("firth").Bool()}
	s.family = regress.Family(slices.Index(glmFamilies, family))
	if s.link = usualLinks[s.family]; args.Has("link") {
		s.link = regress.Link(slices.Index(glmLinks, args.Get("link").Text()))
	}
	binomial := s.family == regress.Binomial
	switch {
	case !binomial && s.link >= regress.Logit, binomial && (s.link == regress.Inverse || s.link == regress.Sqrt):
		return s, sim.At("link", fmt.Errorf("the %s family has no %s link", family, glmLinks[s.link]))
	case s.theta != 0 && s.family != regress.NegativeBinomial:
		return s, sim.At("theta", errors.New(`it belongs to family = "negative-binomial"`))
	case s.firth && !binomial && s.family != regress.Poisson:
		return s, sim.At("firth", errors.New("it is for the binomial and poisson families"))
	case s.firth && test != "wald" && (test == "score" || !regress.CanPenalise(s.family, s.link)):
		return s, sim.At("test", errors.New(`with firth use "wald", or "likelihood-ratio" if the link is the family's default`))
	}
	return s, nil
}

func (s glmSettings) fit(m *regress.GLM, d regress.Data) error {
	m.Family, m.Link, m.FixedTheta, m.Firth = s.family, s.link, s.theta, s.firth
	return m.Fit(d)
}

// glmTest is the score or the likelihood-ratio test of a fit.
type glmTest struct {
	model *regress.GLM
	score bool
}

func (t *glmTest) Test(rows [][]float64, values []float64) (statistic, sign float64, err error) {
	if t.score {
		return t.model.Score(rows, values)
	}
	return t.model.LikelihoodRatio(rows, values)
}

func prepareGLM(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	settings, err := readGLM(args)
	if err != nil {
		return nil, err
	}
	plan, err := newLinearPlan(args, setting, settings.family == regress.Binomial)
	if err != nil {
		return nil, err
	}
	test, key := args.Get("test").Text(), fmt.Sprint("glm ", settings)
	if test != "wald" && plan.errors.Type != regress.Classical {
		return nil, sim.At("test", errors.New(`this test trusts the model's variances; with robust errors or clusters use "wald"`))
	}
	p := plan.Procedure(plan.report.Targets)
	p.Bytes *= 2
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		fit := shareFit(w, plan.Plan, key, settings.fit)
		reporter, chosen := plan.report.Reporter(), &fitWithErrors{errors: plan.errors}
		tester := &glmTest{score: test == "score"}
		if test != "wald" {
			reporter.Tester = tester
		}
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			frame, model, err := fit(d, result)
			if err != nil {
				return err
			}
			chosen.fit, chosen.errors.Cluster, chosen.errors.Clusters = model, frame.Cluster.Of, frame.Cluster.Count
			tester.model = model
			reporter.Report(frame, chosen, result)
			settings.reportTheta(model, result)
			if plan.errors.Type == regress.Classical && settings.lacksCounts(frame) {
				result.Warn("the response is not always a whole number, so the family may not fit; consider robust errors")
			}
			return nil
		}, nil
	}
	p.NewFitted = func(w *sim.Worker) (sim.Fitted, error) {
		fit := shareFit(w, plan.Plan, key, settings.fit)
		var rows fittedRows
		var known []float64
		return func(dst []float64, d *sim.Dataset, result *sim.Result) error {
			frame, model, err := fit(d, result)
			if err != nil {
				return err
			}
			if model.Separated {
				result.Warn("separation: some fitted values are exactly 0 or 1")
			}
			known = model.Fitted(known)
			rows.spread(dst, frame, known, model, result)
			return nil
		}, nil
	}
	return p, nil
}

func (s glmSettings) reportTheta(model *regress.GLM, result *sim.Result) {
	if s.family != regress.NegativeBinomial || s.theta != 0 {
		return
	}
	if result.AddExtra("", "theta", model.Theta); math.IsInf(model.Theta, 1) {
		result.Warn("the counts vary no more than Poisson's, so theta is infinite and the fit is Poisson's")
	}
}

// lacksCounts reports whether a response that should count something has a fraction.
func (s glmSettings) lacksCounts(f *design.Frame) bool {
	if s.family.HasDispersion() || s.family == regress.Binomial && f.Weights != nil {
		return false
	}
	return slices.ContainsFunc(f.Y, func(y float64) bool { return y != math.Floor(y) })
}
