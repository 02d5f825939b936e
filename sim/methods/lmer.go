package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/methods/internal/coefs"
	"simstudy/sim/methods/internal/design"
	"simstudy/sim/random"
	"simstudy/stats/mixed"
	"simstudy/stats/regress"
)

var mixedModel = sim.Method{
	Name: "lmer", Version: 1, Accepts: dataWithRows,
	Help: "a linear mixed model for one grouping, with Satterthwaite's degrees of freedom",
	Params: slices.Concat([]sim.Param{
		{Name: "formula", Type: sim.Model(sim.WholeModel), Help: `the model, as in R: "y ~ x + z + (1 + x | school)"`},
		{Name: "reml", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "restricted maximum likelihood; false gives maximum likelihood"},
	}, coefs.Params(), []sim.Param{
		alternativeParam("two-sided", "where each target lies from 0; intervals and joint tests stay two-sided"),
		design.WeightsParam(),
	}),
	Prepare: prepareMixed,
}

func checkRandomTerms(plan *design.Plan) error {
	if len(plan.Random) == 0 {
		return errors.New(`there is no random term; add one such as (1 | school), or write use = "lm"`)
	}
	if plan.Clustered {
		return errors.New("lmer takes no cluster(); its random term names the clusters")
	}
	var effects []string
	for _, term := range plan.Random {
		if first := plan.Random[0].Group; term.Group != first {
			return fmt.Errorf("a model has one grouping, but this has both %s and %s", first, term.Group)
		}
		for _, name := range term.Names {
			if slices.Contains(effects, name) {
				return fmt.Errorf("%s is in two random terms; for uncorrelated effects write (1 + x || %s)", name, term.Group)
			}
			effects = append(effects, name)
		}
	}
	if len(effects) > mixed.MaxEffects {
		return mixed.ErrEffects
	}
	return nil
}

func prepareMixed(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	plan, err := design.New(args, setting, design.Options{Random: true})
	if err != nil {
		return nil, err
	}
	if err := checkRandomTerms(plan); err != nil {
		return nil, sim.At("formula", err)
	}
	report, err := coefs.New(args, plan, alternativeOf(args), setting)
	if err != nil {
		return nil, err
	}
	start := func(w *sim.Worker) *mixedFitter {
		return &mixedFitter{plan: plan, frames: plan.Share(w), model: mixed.Model{ML: !args.Get("reml").Bool()}}
	}
	p := plan.Procedure(report.Targets)
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		m, reporter := start(w), report.Reporter()
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			f, err := m.fit(d, result)
			if err == nil {
				m.addVariances(f, result)
				reporter.Report(f, &m.model, result)
			}
			return err
		}, nil
	}
	p.NewFitted = func(w *sim.Worker) (sim.Fitted, error) { return start(w).fitted, nil }
	return p, nil
}

// mixedFitter fits a mixed model on one worker.
type mixedFitter struct {
	plan   *design.Plan
	frames design.Shared
	model  mixed.Model
	data   mixed.Data
	values []float64

	// components names the variances and covariances of effects. The present effects may be
	// others, if the levels of a factor depend on the data.
	effects, present []string
	components       []component
}

type component struct {
	name string
	i, j int
}

func (m *mixedFitter) fit(d *sim.Dataset, result *sim.Result) (*design.Frame, error) {
	f, err := m.frames.Of(d, result)
	if err != nil {
		return nil, err
	}
	m.data.Data = regress.Data{X: f.X, Y: f.Y, Weights: f.Weights, Offset: f.Offset}
	m.data.Z, m.data.Blocks, m.data.Cluster = m.data.Z[:0], m.data.Blocks[:0], f.Random[0].Of
	for i, term := range f.Random {
		m.data.Z = append(m.data.Z, term.Z...)
		if !m.plan.Random[i].Independent {
			m.data.Blocks = append(m.data.Blocks, len(term.Z))
			continue
		}
		for range term.Z {
			m.data.Blocks = append(m.data.Blocks, 1)
		}
	}
	if z := f.Random[0].Names; len(z) > 0 && len(f.Names) > 0 && z[0] == design.Intercept && f.Names[0] == z[0] {
		m.data.Z[0] = f.X[0]
	}
	switch err := m.model.Fit(m.data); {
	case err != nil:
		return nil, err
	case m.model.Undetermined():
		result.Warn("the data do not determine every variance: others would fit as well")
	case m.model.Singular() && len(m.data.Blocks) == len(m.data.Z):
		result.Warn("singular fit: a variance is estimated as 0")
	case m.model.Singular():
		result.Warn("singular fit: a variance is estimated as 0, or a correlation as 1 or -1")
	}
	return f, nil
}

// addVariances reports the variances as further numbers.
func (m *mixedFitter) addVariances(f *design.Frame, result *sim.Result) {
	m.present = m.present[:0]
	for _, term := range f.Random {
		m.present = append(m.present, term.Names...)
	}
	if !slices.Equal(m.present, m.effects) {
		m.nameComponents()
	}
	for _, c := range m.components {
		result.AddExtra("", c.name, m.model.EffectCovariance(c.i, c.j))
	}
	result.AddExtra("", "var(residual)", m.model.ResidualVariance())
}

func (m *mixedFitter) nameComponents() {
	m.effects, m.components = slices.Clone(m.present), nil
	name := func(i int) string {
		if m.effects[i] == design.Intercept {
			return "intercept"
		}
		return m.effects[i]
	}
	first := 0
	for _, size := range m.data.Blocks {
		for i := first; i < first+size; i++ {
			m.components = append(m.components, component{"var(" + name(i) + ")", i, i})
			for j := first; j < i; j++ {
				m.components = append(m.components, component{"cov(" + name(j) + ", " + name(i) + ")", i, j})
			}
		}
		first += size
	}
}

// fitted gives the fitted values, with the effects of the clusters.
func (m *mixedFitter) fitted(dst []float64, d *sim.Dataset, result *sim.Result) error {
	f, err := m.fit(d, result)
	if err != nil {
		return err
	}
	m.values = scratch.Resize(m.values, f.N)
	m.model.Fitted(m.values, m.data)
	for i := range dst {
		dst[i] = math.NaN()
	}
	for i, value := range m.values {
		dst[f.Rows[i]] = value
	}
	if len(f.Rows) > f.N {
		result.Warn("lmer gives rows of weight 0 no fitted value")
	}
	return nil
}
