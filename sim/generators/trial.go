package generators

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/tidy"
	"simstudy/internal/simulate/calendar"
	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/generators/internal/censoring"
	"simstudy/sim/random"
)

// This file puts lifetimes on a calendar: subjects enter over time, and all are
// analysed on one date.

func accrualParam() sim.Param {
	return sim.Param{Name: "accrual", Type: law(), Optional: true,
		Help: "law of the date of entry, which becomes the column enrolled"}
}

func analysisParam() sim.Param {
	date := sim.Number().Above(0)
	return sim.Param{Name: "analysis", Optional: true, Type: sim.TableOf(
		sim.Param{Name: "time", Type: date, Optional: true, Help: "its date"},
		sim.Param{Name: "events", Type: sim.Integer(1, sim.MaxSize), Optional: true,
			Help: "the number of events, of any cause, that it waits for"},
		sim.Param{Name: "earliest", Type: sim.Number().AtLeast(0), Optional: true,
			Help: "with events: a date before which it is not held"},
		sim.Param{Name: "latest", Type: date.AtMost(math.Inf(1)), Optional: true,
			Help: "with events: a date on which it is held however few there are"},
	), Help: "when the trial ends: those not yet enrolled are left out, and those still at risk are censored"}
}

// anywhere reports whether the top level or any population has the key.
func anywhere(args sim.Value, key string) bool {
	return args.Has(key) || slices.ContainsFunc(args.Get("populations").List(), func(v sim.Value) bool { return v.Has(key) })
}

func (m *timeModel) hasCalendar() bool { return m.args.Has("analysis") || anywhere(m.args, "accrual") }

// readAnalysis must come before the laws, for which it sets the horizon.
func (m *timeModel) readAnalysis() error {
	switch {
	case !m.hasCalendar():
		return nil
	case m.shape.Kind == sim.DoublyCensored && m.args.Has("analysis"):
		return sim.At("analysis", errors.New("this cannot be used with left_censoring"))
	case m.shape.Kind == sim.DoublyCensored:
		return sim.At("accrual", errors.New("this cannot be used with left_censoring"))
	case slices.Contains(m.shape.Covariates, calendar.Column):
		return at([]string{"covariates", calendar.Column}, errors.New("this is the name of the dates of entry; choose another"))
	case !m.args.Has("analysis"):
		return nil
	}
	a, err := analysisOf(m.args.Get("analysis"), m.shape.N)
	if m.analysis = a; a.Latest > 0 { // nobody enters before 0, so nobody is seen for longer
		longest := tidy.Latest(a.Latest)
		m.horizon, m.design.FollowUp = min(m.horizon, longest), min(m.design.FollowUp, longest)
	}
	return sim.At("analysis", err)
}

func analysisOf(v sim.Value, subjects int) (sim.Analysis, error) {
	a := sim.Analysis{Events: v.Get("events").Int(), Earliest: v.Get("earliest").Float(), Latest: v.Get("latest").Float()}
	switch {
	case v.Has("time") && len(v.Keys()) > 1:
		return a, sim.At("time", errors.New("give this alone, or else events with the dates earliest and latest"))
	case v.Has("time"):
		a.Earliest, a.Latest = v.Get("time").Float(), v.Get("time").Float()
	case !v.Has("events"):
		return a, errors.New("give time or events, as in { time = 36 } or { events = 300 }")
	case a.Events > subjects:
		return a, sim.At("events", fmt.Errorf("%d events cannot come from %d subjects", a.Events, subjects))
	case v.Has("latest") && a.Latest < a.Earliest:
		return a, sim.At("latest", fmt.Errorf("%v is before earliest, which is %v", v.Get("latest"), v.Get("earliest")))
	case math.IsInf(a.Latest, 1):
		a.Latest = 0
	}
	return a, nil
}

var errFractionOfTrial = errors.New("beside analysis, the share censored also depends on when the trial ends; " +
	`give the law of dropout in full, such as { dist = "exponential", rate = "-log(1 - 0.05) / 12" } for 5% in 12 months`)

// readAccrual returns the law of each population's dates of entry, or nil if all enter at 0.
func (m *timeModel) readAccrual() ([]*laws.Model, error) {
	if !anywhere(m.args, "accrual") {
		return nil, nil
	}
	var models []*laws.Model
	for _, p := range m.populations {
		v, path, err := m.require(p, "accrual")
		if err != nil {
			return nil, err
		}
		model, err := m.compile(v, path, p)
		if err != nil {
			return nil, err
		}
		alone := censoring.Population{Covariates: p.covariates, Causes: []*laws.Model{model}}
		edges, err := (&censoring.Design{FollowUp: censoring.Unlimited}).Edges(&alone)
		if err == nil && edges.Endless > negligible && !m.args.Has("analysis") {
			err = fmt.Errorf("%.3g%% of the subjects never enter; add analysis", 100*edges.Endless)
		}
		if err != nil {
			return nil, at(path, err)
		}
		if edges.Negative > 1e-6 {
			m.warn(fmt.Sprintf("accrual gives %.3g%% negative dates, which are taken as 0", 100*edges.Negative))
		}
		models = append(models, model)
	}
	return models, nil
}

// onCalendar turns a source of subjects who are all followed to their end into one of trials.
func (m *timeModel) onCalendar(source *sim.Source, accrual []*laws.Model) {
	shape := &source.Shape
	shape.Covariates = append(slices.Clip(shape.Covariates), calendar.Column)
	shape.Describe(calendar.Column, sim.Traits{Aside: true})
	if shape.Analysis = m.analysis; m.args.Has("analysis") {
		shape.Varies, shape.Sizes = true, nil
	}
	source.Observed = append(source.Observed,
		sim.Fact{Measure: "analysis_time"}, sim.Fact{Measure: "events"}, sim.Fact{Measure: "subjects"})
	source.Bytes = 2*source.Bytes + 64*int64(shape.N)
	var entries []*column
	for _, model := range accrual {
		entries = append(entries, m.newColumn(model))
	}
	newSubjects := source.NewDraw
	source.NewDraw = func(w *sim.Worker) (sim.Draw, error) {
		subjects, err := newSubjects(w)
		t := &trialDrawer{model: m, subjects: subjects, entries: forWorker(entries, len(m.shape.Covariates)),
			enrolled: make([]float64, m.shape.N)}
		return t.draw, err
	}
}

// trialDrawer is one worker's state.
type trialDrawer struct {
	model    *timeModel
	subjects sim.Draw
	entries  []*column // by population; empty if all enter at 0
	enrolled []float64
	// Drawn holds the subjects, and whole the same with their dates of entry.
	drawn, whole sim.Dataset
	trial        calendar.Trial
}

var (
	errNoEvent  = errors.New("there is no event, so the analysis has no date; add latest to it")
	errNoEntry  = errors.New("nobody is enrolled by the date of the analysis")
	errLateDate = errors.New("a date is too large for floating point")
)

func (t *trialDrawer) draw(s *random.Stream, d *sim.Dataset) error {
	if err := t.subjects(s, &t.drawn); err != nil {
		return err
	}
	for i, entry := range t.entries {
		p := &t.model.populations[i]
		dates := t.enrolled[p.start:p.end]
		if err := entry.draw(s, dates, t.drawn.Covariates, p.start); err != nil {
			return err
		}
		for j, date := range dates {
			dates[j] = untick(tick(date))
		}
	}
	if t.whole.Time == nil { // the columns stay where they are from draw to draw
		t.whole = t.drawn
		t.whole.Facts = nil
		t.whole.Covariates = append(slices.Clip(t.drawn.Covariates), sim.Column{Name: calendar.Column, Values: t.enrolled})
	}
	t.trial.Set(&t.whole, len(t.drawn.Covariates))
	d.Warnings = d.Warnings[:0]
	date, err := t.date(d)
	if err != nil {
		return err
	}
	if date.Value() >= math.MaxFloat64 {
		return errLateDate
	}
	facts := d.Facts[:0]
	events := float64(t.trial.Cut(d, date))
	n := float64(d.Len())
	if d.Facts = append(facts, (n-events)/n, date.Value(), events, n); n == 0 {
		return errNoEntry
	}
	return nil
}

// date returns that of the analysis.
func (t *trialDrawer) date(d *sim.Dataset) (calendar.Date, error) {
	a := t.model.analysis
	var date calendar.Date
	switch {
	case a == sim.Analysis{}:
		return t.trial.End(), nil
	case a.Events > 0 && a.Events <= t.trial.Events():
		date = t.trial.Event(a.Events)
	case a.Latest > 0:
		return calendar.On(a.Latest), nil
	case t.trial.Events() == 0 && a.Earliest == 0:
		return date, errNoEvent
	default:
		d.Warnings = append(d.Warnings, "the trial never has the events that its analysis waits for, and ends at its last event")
		if events := t.trial.Events(); events > 0 {
			date = t.trial.Event(events)
		}
	}
	switch {
	case date.Value() < a.Earliest:
		return calendar.On(a.Earliest), nil
	case a.Latest > 0 && date.Value() > a.Latest:
		return calendar.On(a.Latest), nil
	}
	return date, nil
}
