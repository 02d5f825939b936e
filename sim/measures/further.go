package measures

import (
	"iter"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/internal/measured"
	"simstudy/sim/spec"
)

// Further asks for the measures that a summary has only on request: those of
// [measures], and the predefined ones.
type Further struct {
	Formulas   []spec.Formula
	Predefined []string
	// Outcomes yields the result of each of the cell's replicates in order, with its p-values,
	// and whether it counts. It may be ranged over more than once. If it is nil,
	// the measures that need it are left out.
	Outcomes iter.Seq2[*sim.Result, bool]
}

// predefined holds the measures that are computed when something names them.
var predefined = []definition{{
	Measure: Measure{
		Name: "variance", Label: "Variance",
		Help:  "variance of the estimates; computed when named",
		Needs: sim.Estimate,
	},
	compute: variance,
}, {
	Measure: Measure{
		Name: "median", Label: "Median",
		Help:  "median of the estimates; computed when named",
		Needs: sim.Estimate,
	},
	compute: median, holds: sim.Estimate,
}, {
	Measure: Measure{
		Name: "median_bias", Label: "Median bias",
		Help:  "median of the estimate less the truth; computed when named",
		Needs: sim.Estimate, Truth: true, ZeroIsNeutral: true,
	},
	compute: medianBias, holds: sim.Estimate,
}, {
	Measure: Measure{
		Name: Failed, Label: "Failed",
		Help:  "share of replicates in which any part of the result failed; computed when named",
		Needs: sim.Test | sim.Estimator, Rate: true,
	},
	compute: failedShare, counts: true,
}, {
	Measure: Measure{
		Name: "critical_value", Label: "Critical value",
		Help:  "quantile of the statistic that cuts off alpha in its extreme tail; computed when named",
		Needs: sim.Statistic, Level: AlphaLevel,
	},
	compute: simulatedCritical, holds: sim.Test,
}}

// Failed is the name of the measure that counts failures, and so has a value even if nothing else has.
const Failed = "failed"

// Predefined returns the measures that a study has only if it names them.
func Predefined() []Measure {
	all := make([]Measure, len(predefined))
	for i := range predefined {
		all[i] = predefined[i].Measure
	}
	return all
}

func (d *definition) needsOutcomes() bool { return d.holds != 0 || d.counts }

// definitions returns the measures in the order of the summary.
func (f *Further) definitions() (all []definition) {
	for _, d := range predefined {
		if slices.Contains(f.Predefined, d.Name) {
			all = append(all, d)
		}
	}
	for _, formula := range f.Formulas {
		d := definition{
			Measure: Measure{Name: formula.Name, Needs: formula.Needs, Truth: formula.Truth},
			holds:   formula.Needs, needsAll: true,
			compute: func(s *subject) figure { return s.evaluate(formula.Text) },
		}
		if formula.Alpha {
			d.Level = AlphaLevel
		}
		all = append(all, d)
	}
	return all
}

// NeedsOutcomes reports whether a method with these declared targets, which may be
// none, can have a measure that is computed from its single outcomes.
func (f *Further) NeedsOutcomes(targets []spec.TargetOutline) bool {
	return slices.ContainsFunc(f.definitions(), func(d definition) bool {
		return d.needsOutcomes() && (len(targets) == 0 ||
			slices.ContainsFunc(targets, func(t spec.TargetOutline) bool { return t.Yields == 0 || d.appliesTo(&t) }))
	})
}

func figureOf(f measured.Figure) figure {
	return figure{value: f.Value, mcse: f.MCSE, n: f.N, remark: f.Remark}
}

func (s *subject) evaluate(text string) figure {
	formula, err := measured.Compile(text, s.target.varies)
	if err != nil {
		return noValue(0).with("The formula cannot be read: " + err.Error() + ".")
	}
	alpha := math.NaN()
	if levels := s.Tally.rule.alpha; len(levels) > 0 {
		alpha = levels[s.level]
	}
	return figureOf(formula.Of(&s.sample().columns, s.target.truth, alpha))
}

func variance(s *subject) figure {
	f := empiricalSE(s)
	f.value, f.mcse = f.value*f.value, 2*f.value*f.mcse
	return f
}

func median(s *subject) figure {
	return figureOf(measured.Quantile(sortedPresent(slices.Clone(s.sample().estimates())), 0.5))
}

func medianBias(s *subject) figure {
	sample := s.sample()
	gaps := slices.Clone(sample.estimates())
	for i := range gaps {
		if s.target.varies {
			gaps[i] -= sample.columns[measured.Truth][i]
		} else {
			gaps[i] -= s.target.truth
		}
	}
	return figureOf(measured.Quantile(sortedPresent(gaps), 0.5))
}

// sortedPresent drops the missing values of x and sorts the rest, in place.
func sortedPresent(x []float64) []float64 {
	x = slices.DeleteFunc(x, math.IsNaN)
	slices.Sort(x)
	return x
}

func failedShare(s *subject) figure { return rate(s.sample().failed, s.Tally.replicates) }
