package looks

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/num/scratch"
	"simstudy/internal/simulate/calendar"
	"simstudy/sim"
)

// The keys of the parameter looks.
const (
	byEvents = "events"
	byTime   = "time"
	byRows   = "rows"
)

const maxLooks = 100

// schedule says when the data are looked at.
type schedule struct {
	by       string
	at       []float64
	enrolled int // the place of the dates of entry among the covariates, or -1
	analysis sim.Analysis
	// ongoing is set for real data, whose trial may not have come to its later looks yet.
	ongoing bool
}

func newSchedule(looks sim.Value, setting sim.Setting) (*schedule, error) {
	if len(looks.Keys()) != 1 {
		return nil, errors.New("give one of events, time and rows, as in { events = [100, 200, 300] }")
	}
	shape := setting.Shape
	s := &schedule{by: looks.Keys()[0], at: looks.List()[0].Floats(), enrolled: -1}
	s.analysis, s.ongoing = shape.Analysis, setting.Single
	if v, found := shape.Variable(calendar.Column); found && v.Levels == nil {
		s.enrolled = v.Covariate
	}
	if err := s.checkData(shape); err != nil {
		return nil, sim.At(s.by, err)
	}
	for k, x := range s.at {
		if s.by != byTime {
			s.at[k] = math.Ceil(x * (1 - 1e-12))
		}
		if err := s.checkLook(k, shape.N); err != nil {
			return nil, sim.At(s.by, sim.At(strconv.Itoa(k+1), err))
		}
	}
	return s, nil
}

func (s *schedule) checkData(shape sim.Shape) error {
	switch {
	case len(s.at) > maxLooks:
		return fmt.Errorf("there can be at most %d looks", maxLooks)
	case shape.Kind == sim.Multinomial:
		return errors.New("multinomial counts have no rows that come one after another")
	case s.by == byRows:
	case shape.Kind != sim.RightCensored && shape.Kind != sim.CompetingRisks:
		return fmt.Errorf("this needs right-censored lifetimes or competing risks on a calendar, "+
			"but the data are %v; look by rows", shape.Kind)
	case s.enrolled < 0 && s.ongoing:
		return errors.New("the data have no calendar; they need a column enrolled, " +
			"with each date of entry as a number in the unit of time")
	case s.enrolled < 0:
		return errors.New("the data have no calendar; give accrual or analysis in [data], or a column enrolled with the dates of entry")
	}
	return nil
}

func (s *schedule) checkLook(k, subjects int) error {
	x, a := s.at[k], s.analysis
	switch written := sim.NumberValue(x); {
	case k > 0 && x <= s.at[k-1]:
		return fmt.Errorf("the looks must increase, but %v follows %v", written, sim.NumberValue(s.at[k-1]))
	case s.ongoing:
	case s.by == byTime && a.Latest > 0 && x > a.Latest*(1+1e-12):
		return fmt.Errorf("the date %v is past the analysis, which is held by %v", written, sim.NumberValue(a.Latest))
	case s.by == byEvents && a.Events > 0 && a.Earliest == 0 && x > float64(a.Events):
		return fmt.Errorf("%v events are past the analysis, which is held at %d", written, a.Events)
	case s.by != byTime && x > float64(subjects):
		return fmt.Errorf("%v %s cannot come from %d subjects", written, s.by, subjects)
	}
	return nil
}

// end returns the place of the analysis on the scale of the looks, or 0 if it has no fixed one.
func (s *schedule) end(shape sim.Shape) float64 {
	switch {
	case s.by == byEvents:
		return float64(s.analysis.Events)
	case s.by == byTime && s.analysis.Events == 0:
		return s.analysis.Latest
	case s.by == byRows && !shape.Varies:
		return float64(shape.N)
	}
	return 0
}

// extent describes the data at a look.
type extent struct{ time, events, subjects float64 }

// viewer shows one data set at a time as it stood at each look.
type viewer struct {
	*schedule
	data  *sim.Dataset
	trial calendar.Trial
	cut   sim.Dataset

	order   []int32   // the rows as they come, for looks by rows
	turns   []float64 // by which those that come together are ordered
	tallies []struct{ seen, size float64 }
}

func (v *viewer) set(d *sim.Dataset) {
	if v.data = d; v.by != byRows {
		v.trial.Set(d, v.enrolled)
		return
	}
	v.order = scratch.Resize(v.order, d.Len())
	for i := range v.order {
		v.order[i] = int32(i)
	}
	if v.enrolled < 0 {
		if len(d.Groups) > 1 && inBlocks(d.Group, len(d.Groups)) {
			v.takeTurns(v.order)
		}
		return
	}
	dates := d.Covariates[v.enrolled].Values
	slices.SortStableFunc(v.order, func(a, b int32) int { return cmp.Compare(dates[a], dates[b]) })
	for rest := v.order; len(rest) > 1 && len(d.Groups) > 1; {
		tied := 1
		for tied < len(rest) && dates[rest[tied]] == dates[rest[0]] {
			tied++
		}
		if tied > 2 {
			v.takeTurns(rest[:tied])
		}
		rest = rest[tied:]
	}
}

// inBlocks reports whether the rows are listed group by group, which is no order of arrival.
func inBlocks(group []int32, groups int) bool {
	for i := 1; i < len(group); i++ {
		if group[i] == group[i-1] || group[i] < 0 {
			continue
		}
		if groups--; groups <= 0 || slices.Contains(group[:i], group[i]) {
			return false
		}
	}
	return true
}

// takeTurns reorders some rows so that each group's are spread evenly among them, and
// the groups keep their proportions at every look. Rows without a group count as one.
func (v *viewer) takeTurns(rows []int32) {
	group := v.data.Group
	v.turns, v.tallies = scratch.Resize(v.turns, len(group)), scratch.Resize(v.tallies, len(v.data.Groups)+1)
	clear(v.tallies)
	for _, i := range rows {
		v.tallies[max(group[i]+1, 0)].size++
	}
	for _, i := range rows {
		t := &v.tallies[max(group[i]+1, 0)]
		v.turns[i] = (t.seen + 0.5) / t.size
		t.seen++
	}
	slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(v.turns[a], v.turns[b]) })
}

// reaches reports whether the data go as far as a look.
func (v *viewer) reaches(k int) bool {
	switch x := v.at[k]; v.by {
	case byRows:
		return x <= float64(v.data.Len())
	case byEvents:
		return x <= float64(v.trial.Events())
	default: // Unless events end it, a simulated trial lasts even when everyone has left.
		return !v.ongoing && v.analysis.Events == 0 || calendar.On(x).NotAfter(v.trial.End())
	}
}

// view returns the data at a look that they reach. They are valid until the next call.
func (v *viewer) view(k int) (*sim.Dataset, extent) {
	date := calendar.On(v.at[k])
	switch {
	case v.by == byRows:
		v.cut.Select(v.data, v.order[:int(v.at[k])])
		return &v.cut, extent{events: events(&v.cut), subjects: v.at[k]}
	case v.by == byEvents && k == len(v.at)-1 && v.at[k] == float64(v.analysis.Events):
		return v.whole() // this look is the analysis, which may have waited for its earliest date
	case v.by == byEvents:
		date = v.trial.Event(int(v.at[k]))
	}
	count := v.trial.Cut(&v.cut, date)
	return &v.cut, extent{date.Value(), float64(count), float64(v.cut.Len())}
}

// whole returns all of the data.
func (v *viewer) whole() (*sim.Dataset, extent) {
	if v.by == byRows {
		return v.data, extent{events: events(v.data), subjects: float64(v.data.Len())}
	}
	e := extent{v.trial.End().Value(), float64(v.trial.Events()), float64(v.data.Len())}
	// The data do not show a date that the analysis has waited for after everyone has left.
	if e.time = max(e.time, v.analysis.Earliest); v.analysis.Latest > 0 && e.events < float64(v.analysis.Events) {
		e.time = v.analysis.Latest
	}
	return v.data, e
}

func events(d *sim.Dataset) (count float64) {
	for _, status := range d.Status {
		count += float64(min(status, 1))
	}
	return count
}
