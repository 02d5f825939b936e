package generators

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/num/tidy"
	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/generators/internal/censoring"
)

// negligible is a probability too small to meet in any study.
const negligible = 1e-12

// sides lists the kinds of censoring in the order in which they are solved.
var sides = []struct {
	side censoring.Side
	key  string
}{{censoring.Left, "left_censoring"}, {censoring.Right, "censoring"}}

func censoringParam(name, help string) sim.Param {
	return sim.Param{Name: name, Type: byGroup(laws.CensoringType().VaryingWith("covariates")), Optional: true,
		Help: help + "; fraction = 0.3 in place of a parameter solves for that share"}
}

func followUpParam() sim.Param {
	return sim.Param{Name: "follow_up", Type: sim.Number().AtLeast(0).AtMost(math.Inf(1)), Optional: true,
		Help: "time at which all who are still at risk are censored"}
}

func lifetimes() sim.Generator {
	return sim.Generator{
		Name: "lifetimes", Version: 1,
		Help: "lifetimes from one or more populations, censored on the right or on both sides",
		Params: append(populationParams(
			sim.Param{Name: "lifetime", Type: law(), Optional: true, Help: "law of the time to the event"},
			censoringParam("censoring", "law of the censoring time (beside left_censoring, of the window's length)"),
			censoringParam("left_censoring", "law of the time at which the window of observation opens"),
			accrualParam(),
		), followUpParam(), analysisParam()),
		Prepare: func(args sim.Value) (*sim.Source, error) {
			kind := sim.RightCensored
			if anywhere(args, "left_censoring") {
				kind = sim.DoublyCensored
			}
			return prepareTimes(args, kind, "lifetime")
		},
	}
}

func competingRisks() sim.Generator {
	return sim.Generator{
		Name: "competing-risks", Version: 1,
		Help: "the first of several independent causes of failure, with right censoring",
		Params: append(populationParams(
			sim.Param{Name: "causes", Type: byGroup(sim.ListOf(law())), Optional: true, Help: "laws of the times to causes 1, 2, ...; the earliest is seen"},
			censoringParam("censoring", "law of the censoring time"),
			accrualParam(),
		), followUpParam(), analysisParam()),
		Prepare: func(args sim.Value) (*sim.Source, error) { return prepareTimes(args, sim.CompetingRisks, "causes") },
	}
}

// timeModel is a cohort with the laws of its times. The populations of the
// design are those of the cohort.
type timeModel struct {
	*cohort
	design   censoring.Design
	solved   []sim.Fact
	analysis sim.Analysis
}

func prepareTimes(args sim.Value, kind sim.Kind, key string) (*sim.Source, error) {
	c, err := newCohort(args, kind)
	if err != nil {
		return nil, err
	}
	m := &timeModel{cohort: c, design: censoring.Design{FollowUp: censoring.Unlimited}}
	if args.Has("follow_up") {
		c.horizon = tidy.Latest(args.Get("follow_up").Float())
		m.design.FollowUp = min(math.Abs(c.horizon), censoring.Unlimited)
	}
	if err := m.readAnalysis(); err != nil {
		return nil, err
	}
	for _, p := range c.populations {
		causes, err := m.readCauses(p, key)
		if err != nil {
			return nil, err
		}
		m.design.Populations = append(m.design.Populations,
			censoring.Population{N: p.end - p.start, Covariates: p.covariates, Causes: causes})
	}
	for _, s := range sides {
		if err := m.readCensoring(s.side, s.key); err != nil {
			return nil, err
		}
	}
	if err := m.checkEdges(); err != nil {
		return nil, err
	}
	c.horizon = math.Inf(1)
	accrual, err := m.readAccrual()
	if err != nil {
		return nil, err
	}
	source := c.source(9)
	source.Fixed, source.Observed = m.solved, []sim.Fact{{Measure: "censored"}}
	if kind == sim.DoublyCensored {
		source.Observed = append(source.Observed, sim.Fact{Measure: "left_censored"})
	}
	if source.NewDraw = m.newDraw(); m.hasCalendar() {
		m.onCalendar(source, accrual)
	}
	return source, nil
}

func (m *timeModel) readCauses(p population, key string) ([]*laws.Model, error) {
	v, path, err := m.require(p, key)
	if err != nil {
		return nil, err
	}
	if m.shape.Kind != sim.CompetingRisks {
		lifetime, err := m.compile(v, path, p)
		return []*laws.Model{lifetime}, err
	}
	causes := make([]*laws.Model, len(v.List()))
	if len(causes) > math.MaxUint8 {
		return nil, at(path, fmt.Errorf("there can be at most %d", math.MaxUint8))
	}
	for j, cause := range v.List() {
		if causes[j], err = m.compile(cause, append(slices.Clip(path), strconv.Itoa(j+1)), p); err != nil {
			return nil, err
		}
	}
	m.shape.Causes = max(m.shape.Causes, len(causes))
	return causes, nil
}

// readCensoring reads and solves the laws of one side: first each population's
// own, for its share, and then the top level's, for the share of all subjects. A
// law that tells groups apart is each group's own, wherever it is written.
func (m *timeModel) readCensoring(side censoring.Side, key string) error {
	var others []*censoring.Population
	for i := 0; i < len(m.populations); {
		p := m.populations[i]
		v, path := m.get(p, key)
		apart, end := m.tellsGroupsApart(v), i+1
		for !apart && end < len(m.populations) && slices.Equal(m.populations[end].path, p.path) {
			end++
		}
		alone := m.design
		alone.Populations, i = m.design.Populations[i:end], end
		var targets []*censoring.Population
		for j := range alone.Populations {
			targets = append(targets, &alone.Populations[j])
		}
		if !apart && (p.path == nil || !p.args.Has(key)) {
			others = append(others, targets...)
		} else if err := m.censor(&alone, side, v, path, p, targets); err != nil {
			return err
		}
	}
	if others == nil || !m.args.Has(key) {
		return nil
	}
	return m.censor(&m.design, side, m.args.Get(key), []string{key}, population{}, others)
}

// censor gives the law v to some of a design's populations, and solves its
// fraction. The owner is the zero population for a law that all may share.
func (m *timeModel) censor(design *censoring.Design, side censoring.Side, v sim.Value, path []string,
	owner population, targets []*censoring.Population,
) error {
	switch fraction, err := m.bind(v.Get("fraction"), owner); {
	case err != nil:
		return at(path, sim.At("fraction", m.inGroup(v, owner, err)))
	case fraction.Form() == sim.FormulaForm:
		return at(path, sim.At("fraction", errVaries))
	case fraction.Form() == sim.NumberForm && fraction.Float() == 0:
		return nil
	case fraction.Form() == sim.NumberForm && m.args.Has("analysis"):
		return at(path, sim.At("fraction", errFractionOfTrial))
	}
	law, err := m.compile(v, path, owner)
	if err != nil {
		return err
	}
	suffix := ""
	if owner.label != "" {
		suffix = ", group " + owner.label
	}
	for _, p := range targets {
		p.SetLaw(side, law)
	}
	if law.Unknown() == nil {
		return nil
	}
	x, err := design.Solve(law, side)
	m.solved = append(m.solved, sim.Fact{Measure: path[len(path)-1] + "_parameter", Target: law.Unknown().Name + suffix, Value: x})
	return at(path, sim.At("fraction", err))
}

func (m *timeModel) checkEdges() error {
	for i, p := range m.populations {
		edges, err := m.design.Edges(&m.design.Populations[i])
		if err == nil && edges.Endless > negligible && !m.args.Has("analysis") {
			err = fmt.Errorf("%.3g%% of the subjects never fail and are never censored; add follow_up or censoring", 100*edges.Endless)
		}
		if err != nil {
			return at(p.path, err)
		}
		if edges.Negative > 1e-6 {
			m.warn(fmt.Sprintf("a distribution of times gives %.3g%% negative draws, which are taken as time 0", 100*edges.Negative))
		}
		if edges.CausesTie {
			m.warn("several causes are discrete; when two come at the same time, the one listed first is recorded")
		}
	}
	return nil
}
