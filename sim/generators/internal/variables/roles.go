package variables

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/simulate/frame"
	"simstudy/sim"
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
	if c.counts == 0 || latent || !m.isOrphan(c) {
		described.Within = m.within(c.name)
	}
	return described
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
		if d := c.law.model.Distribution(); c.law.name == "binomial" || c.law.name == "discrete-uniform" {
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
	source.Bytes = int64(source.Shape.N) * m.bytesPerRow()
	for _, c := range m.latent {
		source.Latent = append(source.Latent, m.describe(c, true))
	}
	for _, k := range m.constants {
		source.Fixed = append(source.Fixed, sim.Fact{Measure: "solved", Target: k.name, Value: k.value})
	}
	source.NewDraw = func(*sim.Worker) (sim.Draw, error) { return (&writer{table: m.newTable()}).draw, nil }
	return source, nil
}

// bytesPerRow counts each column in the table and in the data set, and one for each step of a formula.
func (m *model) bytesPerRow() int64 {
	columns := 2*len(m.columns) + len(m.latent)
	for _, f := range m.formulas {
		columns += steps(f.node)
	}
	return 8 * int64(columns)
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
			Rows: m.numbersRows(c.Name),
		})
	}
	return shape
}

// hasExactRows reports whether every level has one size, so that even a pilot
// that is cut short counts the rows exactly.
func (m *model) hasExactRows() bool {
	return !slices.ContainsFunc(m.levels[1:], func(l level) bool { return len(l.size.columns) > 0 })
}
