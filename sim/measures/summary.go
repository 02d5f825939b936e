// Package measures turns outcomes into performance measures with their Monte
// Carlo standard errors (Morris, White and Crowther 2019).
//
// Outcomes go into a [Tally], a [Pair] or [Evidence], each of bounded size and
// for one goroutine. These can be merged in any order and grouping, and stored,
// and give the same bits.
package measures

import (
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// DataMethod is the method of the rows that hold facts about the data.
const DataMethod = "data"

// Summary is the result of a study.
type Summary struct {
	// Rows are in the order of scenarios, methods (then DataMethod), targets, measures and levels.
	Rows  []Row
	Notes []Note
}

// Row is one line of summary.csv. A number that does not apply, or cannot be
// computed, is NaN.
type Row struct {
	Scenario                int // from 0
	Method, Target, Measure string
	Time                    float64 // of the target
	Level                   float64 // alpha or confidence
	Value, MCSE             float64
	Theory                  float64
	// Replications counts the replicates that gave a value, and Failures the
	// others. Both are 0 for a fixed fact about the data.
	Replications, Failures int64
}

// Note is a failure or a warning, with the number of replicates that had it.
// Messages that differ only in their decimal numbers are counted as one.
type Note struct {
	Scenario int
	Method   string
	Target   string // empty if it concerns the whole method
	Warning  bool
	// Imprecise marks the warning that a cell has not reached its target MCSE.
	Imprecise bool
	Message   string
	// Count is 0 for a warning about the whole scenario. First counts from 0.
	Count, First int64
}

// Measure describes a performance measure.
type Measure struct {
	Name string
	Help string
	// Rate says whether it is a share of the replications.
	Rate bool

	needs            sim.Fields
	truth, nonZero   bool
	paired, adjusted bool
	level            levelKind
}

type levelKind uint8

const (
	noLevel levelKind = iota
	alphaLevel
	confidenceLevel
)

// All returns the measures in the order of the summary.
func All() []Measure { return slices.Clone(all) }

var all = []Measure{
	{Name: "rejection", Help: "share of replicates with p ≤ alpha: size or power", Rate: true, needs: sim.P, level: alphaLevel},
	{Name: "adjusted_power", Help: "power at the critical value simulated in the matching null scenario", needs: sim.Test, level: alphaLevel, adjusted: true},
	{Name: "mean", Help: "mean of the estimates, or of a statistic that has no p-value", needs: sim.Estimate},
	{Name: "bias", Help: "mean less the truth", needs: sim.Estimate, truth: true},
	{Name: "relative_bias", Help: "bias as a fraction of the truth", needs: sim.Estimate, truth: true, nonZero: true},
	{Name: "empirical_se", Help: "standard deviation of the estimates", needs: sim.Estimate},
	{Name: "model_se", Help: "root mean square of the standard errors", needs: sim.SE},
	{Name: "se_error", Help: "per cent by which model_se exceeds empirical_se", needs: sim.SE},
	{Name: "mse", Help: "mean squared error", needs: sim.Estimate, truth: true},
	{Name: "rmse", Help: "root mean squared error", needs: sim.Estimate, truth: true},
	{Name: "coverage", Help: "share of intervals that hold the truth", Rate: true, needs: sim.Interval, truth: true, level: confidenceLevel},
	{Name: "bias_eliminated_coverage", Help: "share of intervals that hold the mean estimate", Rate: true, needs: sim.Interval, level: confidenceLevel},
	{Name: "width", Help: "mean width of the intervals", needs: sim.Interval},
	{Name: "relative_precision", Help: "per cent gain in precision over the reference method", needs: sim.Estimate, paired: true},
	{Name: "rejection_difference", Help: "rejection less that of the reference method, paired by replicate", needs: sim.P, level: alphaLevel, paired: true},
	{Name: "coverage_difference", Help: "coverage less that of the reference method, paired by replicate", needs: sim.Interval, truth: true, level: confidenceLevel, paired: true},
	{Name: "mse_difference", Help: "mse less that of the reference method, paired by replicate", needs: sim.Estimate, truth: true, paired: true},
}

func (m *Measure) appliesTo(t *spec.TargetOutline) bool {
	yields := t.Yields
	if yields == sim.Statistic {
		yields |= sim.Estimate
	}
	return yields&m.needs != 0 && (t.Truth || !m.truth) && (t.NonZero || !m.nonZero)
}

// layout says which rows a method has.
type layout struct {
	alpha      []float64
	confidence float64
	targets    []spec.TargetOutline
	reference  []spec.TargetOutline // nil if there is no reference method
	adjusted   bool
}

// each visits every row, without its values. Level is the index of its alpha.
func (l layout) each(visit func(row Row, target, level int)) {
	nan := math.NaN()
	for i := range l.targets {
		t := &l.targets[i]
		partner := i
		if i >= len(l.reference) || l.reference[i].Name != t.Name {
			partner = match(t.Name, len(l.targets), len(l.reference), func(j int) string { return l.reference[j].Name })
		}
		for k := range all {
			m := &all[k]
			if !m.appliesTo(t) || m.adjusted && !l.adjusted || m.paired && (partner < 0 || !m.appliesTo(&l.reference[partner])) {
				continue
			}
			row := Row{Target: t.Name, Measure: m.Name, Time: nan, Level: nan, Value: nan, MCSE: nan, Theory: nan}
			if t.Timed {
				row.Time = t.Time
			}
			if m.level == confidenceLevel {
				row.Level = l.confidence
			}
			if m.level != alphaLevel {
				visit(row, i, 0)
				continue
			}
			for a, alpha := range l.alpha {
				row.Level = alpha
				visit(row, i, a)
			}
		}
	}
}

// match finds a target's partner among the reference method's targets: the one
// with its name or, if each method has just one target, that one.
func match(name string, mine, theirs int, nameOf func(int) string) int {
	for j := range theirs {
		if mine == 1 && theirs == 1 || nameOf(j) == name {
			return j
		}
	}
	return -1
}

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
	for m, method := range study.Methods {
		l := layout{alpha: study.Alpha, confidence: study.Confidence, targets: targets(m), adjusted: study.Null != nil}
		if study.Reference >= 0 {
			l.reference = targets(study.Reference)
		}
		l.each(func(row Row, _, _ int) {
			row.Method = method.Name
			visit(row)
		})
	}
	for _, fact := range outline.Facts {
		visit(factRow(fact))
	}
}

func factRow(fact sim.Fact) Row {
	nan := math.NaN()
	return Row{Method: DataMethod, Target: fact.Target, Measure: fact.Measure, Time: nan, Level: nan, Value: nan, MCSE: nan, Theory: nan}
}
