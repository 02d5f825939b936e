package measures

import (
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// Cell is all that has been tallied for one method in one scenario.
type Cell struct {
	Tally *Tally
	// Pair and Reference, the reference method's tally, give the paired measures.
	Pair      *Pair
	Reference *Tally
	// Evidence and Null, that of the matching null scenario, give adjusted power.
	// In the null scenario itself they are the same pointer.
	Evidence, Null *Evidence
	// NullTally, if given, tells how many replicates Null lacks.
	NullTally *Tally
	// NormalMCSE asks for Monte Carlo errors that take the estimates to be normal,
	// in place of those that use their fourth moments.
	NormalMCSE bool
	// Further, if not nil, adds the measures that are there on request.
	Further *Further
}

// Rows returns the cell's measures, without scenario, method and theory.
func (c Cell) Rows(confidence float64) []Row { return c.Summary(confidence).Rows }

// Summary returns the rows of [Cell.Rows], and remarks on those that cannot be
// computed or trusted. Failures and warnings are in [Tally.Notes].
func (c Cell) Summary(confidence float64) Summary {
	l := layout{alpha: c.Tally.rule.alpha, confidence: confidence, targets: c.Tally.Outline(), adjusted: c.Null != nil}
	if c.Pair != nil {
		l.reference = c.Reference.Outline()
	}
	if c.Further != nil {
		l.further = slices.DeleteFunc(c.Further.definitions(), func(d definition) bool {
			return d.needsOutcomes() && c.Further.Outcomes == nil
		})
	}
	var (
		samples = sampler{cell: &c, layout: &l}
		summary Summary
		s       *subject
	)
	l.each(func(row Row, m *definition, level int) {
		if s == nil || s.name != row.Target {
			s = c.subject(row.Target, &l)
		}
		s.level, s.sampler = level, &samples
		f := m.of(s)
		summary.Rows = append(summary.Rows, f.fill(row, c.Tally.replicates))
		if f.remark != "" {
			note := Note{Target: row.Target, Measure: row.Measure, Warning: true, Remark: true, Message: f.remark}
			if m.Level == AlphaLevel {
				note.Level = row.Level
			}
			summary.Notes = append(summary.Notes, note)
		}
	})
	for _, row := range c.Tally.extras.rows(c.Tally.replicates) {
		if !slices.ContainsFunc(l.further, func(d definition) bool { return d.Name == row.Measure }) {
			summary.Rows = append(summary.Rows, row)
			continue
		}
		summary.Notes = append(summary.Notes, Note{
			Target: row.Target, Measure: row.Measure, Warning: true, Remark: true,
			Message: row.Measure + " is the formula of [measures]; to see the mean of the method's own number, rename that measure.",
		})
	}
	return summary
}

func (c *Cell) subject(name string, l *layout) *subject {
	s := &subject{Cell: c, name: name, target: c.Tally.targets.find(name)}
	if s.target != nil {
		s.estimates, s.variances = s.target.totals()
		s.sd = s.estimates.SD()
	}
	if c.Pair != nil {
		partner := name
		if l.lone() {
			partner = l.reference[0].Name
		}
		s.pair, s.partner = c.Pair.targets.find(pairName(name, partner)), c.Reference.targets.find(partner)
	}
	return s
}

// fill puts the figure in a row of a cell with that many replicates.
func (f figure) fill(row Row, replicates int64) Row {
	row.Value, row.MCSE, row.Replications, row.Failures = f.value, f.mcse, f.n, replicates-f.n
	row.Least, row.Greatest = f.least, f.greatest
	return row
}

// Outline lists the declared targets, then any others that have appeared.
func (t *Tally) Outline() []spec.TargetOutline {
	var outline []spec.TargetOutline
	add := func(o spec.TargetOutline, truth float64) {
		if seen := t.targets.find(o.Name); seen != nil {
			o.Yields |= seen.yields
		}
		if o.Yields == 0 { // it always failed, which some row has to show
			o.Yields = sim.P | sim.Estimate
		}
		o.Truth, o.NonZero = !math.IsNaN(truth), math.Abs(truth) > 0
		outline = append(outline, o)
	}
	declared := map[string]bool{}
	for i, target := range t.rule.declared {
		declared[target.Name] = true
		add(spec.OutlineOf(target), t.rule.truth(target.Name, i))
	}
	for _, e := range t.targets.sorted() {
		if !declared[e.name] {
			add(spec.OutlineOf(spec.NamedTarget(e.name)), e.value.truth)
		}
	}
	if len(outline) == 0 {
		add(spec.TargetOutline{}, t.rule.truth("", 0))
	}
	return outline
}

// FactRows returns the rows of a source's facts. The tally, which is nil if
// none is observed, has an estimate for each observed fact, in their order.
func FactRows(source *sim.Source, observed *Tally) []Row {
	var rows []Row
	for _, fact := range source.Fixed {
		row := factRow(fact)
		row.Value = fact.Value
		rows = append(rows, row)
	}
	for i, fact := range source.Observed {
		f := noValue(0)
		if target := observed.targets.find(observed.rule.declared[i].Name); target != nil {
			f = mean(&target.estimates.Moments)
		}
		rows = append(rows, f.fill(factRow(fact), observed.replicates))
	}
	return rows
}
