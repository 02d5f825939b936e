package measures

import (
	"math"
	"slices"

	"simstudy/internal/num/exact"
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
	l := layout{alpha: c.Tally.rule.alpha, confidence: confidence, targets: c.Tally.outline(), adjusted: c.Null != nil}
	if c.Pair != nil {
		l.reference = c.Reference.outline()
	}
	var rows []Row
	l.each(func(row Row, _, level int) {
		partner := row.Target
		if len(l.targets) == 1 && len(l.reference) == 1 {
			partner = l.reference[0].Name
		}
		f := c.measure(row, level, partner)
		row.Value, row.MCSE, row.Replications, row.Failures = f.value, f.mcse, f.n, c.Tally.replicates-f.n
		rows = append(rows, row)
	})
	return rows
}

func (c Cell) measure(row Row, level int, partner string) figure {
	switch m := all[slices.IndexFunc(all, func(m Measure) bool { return m.Name == row.Measure })]; {
	case m.adjusted:
		return c.Evidence.adjustedPower(c.Null, row.Target, row.Level)
	case m.paired:
		if target := c.Pair.targets.find(pairName(row.Target, partner)); target != nil {
			return target.measure(m.Name, level)
		}
	default:
		if target := c.Tally.targets.find(row.Target); target != nil {
			return target.measure(m.Name, level)
		}
	}
	return figure{math.NaN(), math.NaN(), 0}
}

// outline lists the declared targets, then any others that have appeared.
func (t *Tally) outline() []spec.TargetOutline {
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

// figure is a measure with its MCSE, and the number of replicates behind it.
type figure struct {
	value, mcse float64
	n           int64
}

func rate(count, n int64) figure {
	p := float64(count) / float64(n)
	return figure{p, math.Sqrt(p * (1 - p) / float64(n)), n}
}

func mean(m *exact.Moments, centre float64) figure { return figure{m.Mean(centre), m.SE(), m.N} }

// root is the square root of a figure, with its MCSE by the delta method.
func (f figure) root() figure {
	if f.value = math.Sqrt(f.value); f.value != 0 {
		f.mcse /= 2 * f.value
	}
	return f
}

func (t *targetTally) measure(name string, level int) figure {
	switch name {
	case "rejection":
		return rate(t.rejected[level], t.tested)
	case "mean":
		return mean(&t.estimates, 0)
	case "bias":
		return mean(&t.estimates, t.truth)
	case "relative_bias":
		bias := mean(&t.estimates, t.truth)
		return figure{bias.value / t.truth, bias.mcse / math.Abs(t.truth), bias.n}
	case "empirical_se":
		sd := t.estimates.SD()
		return figure{sd, sd / math.Sqrt(2*float64(t.estimates.N-1)), t.estimates.N}
	case "model_se":
		return mean(&t.variances, 0).root()
	case "se_error":
		model, empirical := t.measure("model_se", 0), t.measure("empirical_se", 0)
		ratio, a, b := model.value/empirical.value, model.mcse/model.value, empirical.mcse/empirical.value
		return figure{100 * (ratio - 1), 100 * ratio * math.Sqrt(float64(a*a)+float64(b*b)), model.n}
	case "mse":
		return mean(&t.squaredErrors, 0)
	case "rmse":
		return mean(&t.squaredErrors, 0).root()
	case "coverage":
		return rate(t.covered, t.widths.N)
	case "bias_eliminated_coverage":
		centre := t.estimates.Mean(0)
		if math.IsNaN(centre) {
			return figure{centre, centre, t.widths.N}
		}
		covered := t.lowers.Below(math.Nextafter(centre, math.Inf(1))) - t.uppers.Below(centre)
		return rate(int64(max(math.Round(covered), 0)), t.widths.N)
	}
	return mean(&t.widths, 0)
}
