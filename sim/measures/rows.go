package measures

import (
	"math"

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
}

// Rows returns the cell's measures, without scenario, method and theory.
func (c Cell) Rows(confidence float64) []Row {
	l := layout{alpha: c.Tally.rule.alpha, confidence: confidence, targets: c.Tally.Outline(), adjusted: c.Null != nil}
	if c.Pair != nil {
		l.reference = c.Reference.Outline()
	}
	var rows []Row
	l.each(func(row Row, m *definition, level int) {
		partner := row.Target
		if len(l.targets) == 1 && len(l.reference) == 1 {
			partner = l.reference[0].Name
		}
		s := subject{Cell: &c, name: row.Target, level: level, target: c.Tally.targets.find(row.Target)}
		if m.Paired {
			s.pair = c.Pair.targets.find(pairName(row.Target, partner))
		}
		f := m.of(&s)
		row.Value, row.MCSE, row.Replications, row.Failures = f.value, f.mcse, f.n, c.Tally.replicates-f.n
		rows = append(rows, row)
	})
	return rows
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
		row := factRow(fact)
		if target := observed.targets.find(observed.rule.declared[i].Name); target != nil {
			f := mean(&target.estimates, 0)
			row.Value, row.MCSE, row.Replications = f.value, f.mcse, f.n
		}
		row.Failures = observed.replicates - row.Replications
		rows = append(rows, row)
	}
	return rows
}
