package variables

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/simulate/frame"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// roles says where each column goes in a data set.
type roles struct {
	kind                   sim.Kind
	varies                 bool    // the number of rows does
	y, time, status, group *column // nil where the data have none
	covariates, latent     []*column
	described              []sim.Column // the covariates, without values
	groups                 []string
	groupValues            []float64 // for each of the groups, in ascending order
	causes                 int       // the greatest status
}

// visible returns the column of that name if methods get it, and otherwise nil.
func (m *model) visible(name string) *column {
	if c := m.named[name]; c != nil && !c.hidden {
		return c
	}
	return nil
}

func (m *model) assignRoles() error {
	m.kind, m.group, m.varies = sim.Table, m.visible(frame.Group), m.sizesVary()
	if time, status := m.visible(frame.Time), m.visible(frame.Status); time != nil && status != nil {
		m.kind, m.time, m.status = sim.RightCensored, time, status
	} else if m.y = m.visible(frame.Y); m.y != nil {
		m.kind = sim.Sample
	}
	for _, c := range m.columns {
		numeric := c == m.y || c == m.time || c == m.status
		switch {
		case c.counts == throughout:
			continue
		case numeric && c.labels != nil:
			return c.path.errorf("%s must hold numbers, not labels; leave out the labels, or give the variable another name", c.name)
		case !numeric && c != m.group && !c.hidden:
			m.covariates, m.described = append(m.covariates, c), append(m.described, m.describe(c, false))
		}
		if c.hidden || c.missing != nil || c == m.group && c.labels == nil {
			m.latent = append(m.latent, c)
		}
	}
	if m.kind == sim.Table && m.group == nil && m.covariates == nil {
		return errors.New("methods would get no column; declare a variable that is not in hide")
	}
	return nil
}

// isOrphan reports whether a column numbers units within parents that are hidden.
func (m *model) isOrphan(c *column) bool { return c.level > 1 && m.levels[c.level-1].number.hidden }

// describe returns a column without its values, as methods or as true values see it.
func (m *model) describe(c *column, latent bool) sim.Column {
	described := sim.Column{Name: c.name, Levels: c.labels}
	if c.counts != 0 && c.level > 1 && (latent || !m.isOrphan(c)) {
		described.Within = m.levels[c.level-1].name
	}
	return described
}

// The pilot draws data sets until it has so many of them or so many rows. It
// cuts each level short, so that checking a spec stays quick.
const (
	pilotDraws = 64
	pilotRows  = 2000
	pilotCells = 200_000
)

// survey is what the pilot finds.
type survey struct {
	rows   float64 // in a typical data set
	status float64 // the greatest
	groups []float64
	bytes  int64 // for each row, of the formulas
}

// pilot draws a few data sets from a stream of its own. So faults are met when the
// spec is checked, and what the shape must tell in advance can be seen.
func (m *model) pilot() (s survey, err error) {
	t, stream, key := m.newTable(), random.New(random.Xoshiro), random.NewKey(0, "pilot")
	t.most = max(pilotCells/len(m.columns), 100)
	var observed []float64
	draws := 0
	for rows := 0; draws < pilotDraws && rows < pilotRows; draws++ {
		stream.Reset(&key, int64(draws))
		if err := t.draw(stream); errors.Is(err, errNoRows) {
			continue
		} else if err != nil {
			return s, err
		}
		for _, c := range m.columns {
			if c.missing != nil {
				if observed, err = t.observe(stream, observed, c); err != nil {
					return s, err
				}
			}
		}
		if err := s.add(t); err != nil {
			return s, err
		}
		rows += t.units[m.rowLevel()].count
	}
	if s.rows /= float64(draws); s.rows == 0 {
		return s, m.levels[m.rowLevel()].size.at.wrap(errNoRows)
	}
	for _, u := range t.units {
		s.bytes += u.scope.Bytes / int64(max(u.count, 1))
	}
	return s, nil
}

func (s *survey) add(t *table) error {
	s.rows += float64(t.units[t.rowLevel()].count) * t.omitted
	if t.group != nil {
		s.groups = append(s.groups, t.values(t.group, t.group.level)...)
	}
	if t.status == nil {
		return nil
	}
	status := t.values(t.status, t.status.level)
	s.status = max(s.status, slices.Max(status))
	if slices.ContainsFunc(status, func(x float64) bool { return x < 0 || x > math.MaxUint8 || x != math.Trunc(x) }) {
		return t.status.path.errorf("status must be 0 (censored), 1 (event) or a further cause up to 255")
	}
	return t.checkTimes(t.values(t.time, t.time.level))
}

func (m *model) checkTimes(times []float64) error {
	if slices.ContainsFunc(times, func(x float64) bool { return x < 0 }) {
		return m.time.path.errorf("beside status, time is a lifetime and cannot be negative")
	}
	return nil
}

const maxGroups = 100_000

// support returns the values that a column can take, as far as they are known without drawing it.
func (m *model) support(c *column) (values []float64) {
	span := func(lo, hi float64) []float64 {
		for x := lo; x <= hi && hi-lo < maxGroups; x++ {
			values = append(values, x)
		}
		return values
	}
	switch {
	case c.labels != nil:
		return span(1, float64(len(c.labels)))
	case c.assignment != nil:
		return c.assignment.values
	case c.counts != 0 && m.levels[c.level].size.node.Args == nil:
		return span(1, m.levels[c.level].size.node.Value)
	case c.formula != nil && c.formula.alias() != nil:
		return m.support(c.formula.alias())
	case c.formula != nil && c.formula.condition, c.law != nil && c.law.name == "bernoulli":
		return span(0, 1)
	case c.law != nil && c.law.name == "categorical":
		return span(1, float64(len(c.law.args.Get("prob").List())))
	case c.law != nil && !c.law.model.Varies():
		if d, ok := c.law.model.Distribution().(dist.Atomic); ok && slices.Contains([]string{"binomial", "discrete-uniform"}, c.law.name) {
			return span(d.Quantile(0), d.Quantile(1))
		}
	}
	return nil
}

// nameGroups settles the groups, given the values that the pilot has seen.
func (m *model) nameGroups(seen []float64) error {
	if m.group == nil {
		return nil
	}
	known := m.support(m.group)
	m.groupValues = slices.Compact(slices.Sorted(slices.Values(slices.Concat(known, seen))))
	if known == nil && len(m.groupValues) > max(len(seen)/10, 2) {
		return m.group.path.errorf("group must take a few values, as an assignment, a categorical law or a condition does; " +
			"give any other variable another name")
	}
	if m.groups = m.group.labels; m.groups == nil {
		for _, x := range m.groupValues {
			m.groups = append(m.groups, sim.NumberValue(x).String())
		}
	}
	return nil
}

func (m *model) source(args sim.Value) (*sim.Source, error) {
	if err := m.assignRoles(); err != nil {
		return nil, err
	}
	s, err := m.pilot()
	if err != nil {
		return nil, err
	}
	if s.rows = math.Round(s.rows); s.rows > float64(m.rowLimit()) {
		return nil, m.tooManyRows(m.levels[m.rowLevel()].size)
	}
	if err := m.nameGroups(s.groups); err != nil {
		return nil, err
	}
	if m.causes = max(int(s.status), 1); args.Has("causes") {
		if m.status == nil || args.Get("causes").Int() < m.causes {
			return nil, place{"causes"}.errorf("this needs the variables time and status, and must be the greatest status")
		}
		m.causes = args.Get("causes").Int()
	}
	source := &sim.Source{Shape: m.shape(max(int(s.rows), 1)), Warnings: m.warnings}
	source.Bytes = int64(source.Shape.N) * (8*int64(2*len(m.columns)+len(m.latent)+len(m.formulas)) + s.bytes)
	for _, c := range m.latent {
		source.Latent = append(source.Latent, m.describe(c, true))
	}
	for _, k := range m.constants {
		source.Fixed = append(source.Fixed, sim.Fact{Measure: "solved", Target: k.name, Value: k.value})
	}
	source.NewDraw = func(*sim.Worker) (sim.Draw, error) { return (&writer{table: m.newTable()}).draw, nil }
	return source, nil
}

func (m *model) shape(rows int) sim.Shape {
	shape := sim.Shape{N: rows, Varies: m.varies || !m.hasExactRows(), Groups: m.groups}
	if m.causes > 1 {
		m.kind, shape.Causes = sim.CompetingRisks, m.causes
	}
	shape.Kind = m.kind
	for _, c := range []*column{m.y, m.time, m.status, m.group} {
		if c != nil {
			shape.Describe(c.name, sim.Traits{Missing: c.missing != nil})
		}
	}
	for i, c := range m.described {
		shape.Covariates = append(shape.Covariates, c.Name)
		shape.Describe(c.Name, sim.Traits{
			Levels: c.Levels, Within: c.Within, Missing: m.covariates[i].missing != nil, Aside: m.covariates[i].counts != 0,
		})
	}
	return shape
}

// hasExactRows reports whether every level has one size, so that even a pilot
// that is cut short counts the rows exactly.
func (m *model) hasExactRows() bool {
	return !slices.ContainsFunc(m.levels[1:], func(l level) bool { return len(l.size.columns) > 0 })
}

// writer fills data sets from a table.
type writer struct {
	*table
	codes []float64 // the status or group of each row
}

func (w *writer) draw(stream *random.Stream, d *sim.Dataset) (err error) {
	if err := w.table.draw(stream); err != nil {
		return err
	}
	d.Kind, d.Groups = w.kind, w.groups
	if len(d.Covariates) != len(w.described) || len(d.Latent) != len(w.latent) {
		d.Covariates, d.Latent = slices.Clone(w.described), make([][]float64, len(w.latent))
	}
	for i, c := range w.latent {
		d.Latent[i] = w.rows(d.Latent[i], c)
	}
	for i, c := range w.covariates {
		if d.Covariates[i].Values, err = w.observe(stream, d.Covariates[i].Values, c); err != nil {
			return err
		}
	}
	switch {
	case w.y != nil:
		d.Y, err = w.observe(stream, d.Y, w.y)
	case w.time != nil:
		err = w.writeLifetimes(stream, d)
	}
	if err != nil || w.group == nil {
		return err
	}
	return w.writeGroups(stream, d)
}

func (w *writer) writeLifetimes(stream *random.Stream, d *sim.Dataset) (err error) {
	if d.Time, err = w.observe(stream, d.Time, w.time); err != nil {
		return err
	}
	if w.codes, err = w.observe(stream, w.codes, w.status); err != nil {
		return err
	}
	d.Status = scratch.Resize(d.Status, len(w.codes))
	if w.status.missing != nil {
		d.NoStatus = scratch.Zeroed(d.NoStatus, len(w.codes))
	}
	for i, x := range w.codes {
		if math.IsNaN(x) {
			x, d.NoStatus[i] = 0, true
		}
		if d.Status[i] = uint8(x); x > float64(w.causes) || x < 0 || float64(d.Status[i]) != x {
			return w.status.path.errorf("status must be a whole number from 0 to %d; if there are more causes, set causes in [data]", w.causes)
		}
	}
	return w.checkTimes(d.Time)
}

func (w *writer) writeGroups(stream *random.Stream, d *sim.Dataset) (err error) {
	if w.codes, err = w.observe(stream, w.codes, w.group); err != nil {
		return err
	}
	d.Group = scratch.Resize(d.Group, len(w.codes))
	least := w.groupValues[0]
	for i, x := range w.codes {
		g := int(min(max(x-least, 0), maxGroups)) // right at once if the values are consecutive
		if math.IsNaN(x) {
			g = -1
		} else if g >= len(w.groupValues) || w.groupValues[g] != x {
			var known bool
			if g, known = slices.BinarySearch(w.groupValues, x); !known {
				return w.group.path.errorf(`group took a rare value; name all its values, as in { formula = "...", levels = ["a", "b"] }`)
			}
		}
		d.Group[i] = int32(g)
	}
	return nil
}
