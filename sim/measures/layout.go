package measures

import (
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// layout says which rows a method has.
type layout struct {
	alpha      []float64
	confidence float64
	targets    []spec.TargetOutline
	reference  []spec.TargetOutline // nil if there is no reference method
	adjusted   bool
	further    []definition // those that are there on request
}

// each visits every row, without its values. Level is the index of its alpha.
func (l layout) each(visit func(row Row, m *definition, level int)) {
	partners := make(map[string]*spec.TargetOutline, len(l.reference))
	for j := range slices.Backward(l.reference) {
		partners[l.reference[j].Name] = &l.reference[j]
	}
	for i := range l.targets {
		t := &l.targets[i]
		partner := partners[t.Name]
		if l.lone() {
			partner = &l.reference[0]
		}
		for k := range len(builtIn) + len(l.further) {
			m := l.measure(k)
			if !m.appliesTo(t) || m.Adjusted && !l.adjusted || m.Paired && (partner == nil || !m.appliesTo(partner)) {
				continue
			}
			row := blankRow(t.Name, m.Name)
			if t.Timed {
				row.Time = t.Time
			}
			if m.Level == ConfidenceLevel {
				row.Level = l.confidence
			}
			if m.Level != AlphaLevel {
				visit(row, m, 0)
				continue
			}
			for a, alpha := range l.alpha {
				row.Level = alpha
				visit(row, m, a)
			}
		}
	}
}

func (l *layout) measure(k int) *definition {
	if k < len(builtIn) {
		return &builtIn[k]
	}
	return &l.further[k-len(builtIn)]
}

// lone reports whether the method and the reference have one target each. These
// are paired whatever their names; otherwise a target's partner has its name.
func (l layout) lone() bool { return len(l.targets) == 1 && len(l.reference) == 1 }

// Skeleton returns the rows that a study will give, without their values. A
// method that names its targets as it goes is given one target, with no name
// and every measure; [spec.Study.Outline] tells such methods apart.
func Skeleton(study *spec.Study) []Row {
	rows := make([]Row, 0, SkeletonLen(study))
	for i := range study.Len() {
		plan(study, study.Outline(i), func(row Row) {
			row.Scenario = i
			rows = append(rows, row)
		})
	}
	return rows
}

// SkeletonLen returns the number of rows of [Skeleton], without making them.
func SkeletonLen(study *spec.Study) int64 {
	var total int64
	counts := map[*spec.Outline]int64{}
	for i := range study.Len() {
		outline := study.Outline(i)
		count, seen := counts[outline]
		if !seen {
			plan(study, outline, func(Row) { count++ })
			counts[outline] = count
		}
		total += count
	}
	return total
}

// plan visits the rows of a scenario with that outline.
func plan(study *spec.Study, outline *spec.Outline, visit func(Row)) {
	targets := func(m int) []spec.TargetOutline {
		if len(outline.Targets[m]) == 0 {
			return []spec.TargetOutline{{Yields: sim.Test | sim.Estimator, Truth: true, NonZero: true}}
		}
		return outline.Targets[m]
	}
	asked := Further{Predefined: study.Predefined}
	for _, f := range outline.Formulas {
		asked.Formulas = append(asked.Formulas, spec.Formula{FormulaOutline: f})
	}
	further := asked.definitions()
	for m, method := range study.Methods {
		l := layout{alpha: study.Alpha, confidence: study.Confidence, targets: targets(m), adjusted: study.Null != nil}
		if l.further = further; study.Reference >= 0 {
			l.reference = targets(study.Reference)
		}
		l.each(func(row Row, _ *definition, _ int) {
			row.Method = method.Name
			visit(row)
		})
	}
	for _, fact := range outline.Facts {
		visit(factRow(fact))
	}
}

func factRow(fact sim.Fact) Row {
	row := blankRow(fact.Target, fact.Measure)
	row.Method = DataMethod
	return row
}

func blankRow(target, measure string) Row {
	nan := math.NaN()
	return Row{Target: target, Measure: measure, Time: nan, Level: nan, Value: nan, MCSE: nan, Theory: nan}
}
