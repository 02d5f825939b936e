package measures

import (
	"strings"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// Measure describes a performance measure.
type Measure struct {
	Name string
	Help string
	// Rate says whether it is a share of the replications.
	Rate bool
	// Label heads its column in a table, or its axis in a plot.
	Label string
	// Needs lists the fields of which a method must give at least one.
	Needs sim.Fields
}

// definition is all that there is to know about a measure. To add a measure,
// add one to builtIn, and its name to those that package spec accepts.
type definition struct {
	Measure
	uses sim.Fields // further fields whose failure takes replicates from it
	// These say what else it needs: a true value, one that is not 0, a reference
	// method, and a null scenario.
	truth, nonZero, paired, adjusted bool
	level                            levelKind
	compute                          func(*subject) figure
}

type levelKind uint8

const (
	noLevel levelKind = iota
	alphaLevel
	confidenceLevel
)

// builtIn holds the measures in the order of the summary.
var builtIn = []definition{{
	Measure: Measure{
		Name: "rejection", Label: "Rejection rate", Needs: sim.P, Rate: true,
		Help: "share of replicates with p ≤ alpha: size or power",
	},
	level: alphaLevel, compute: rejection,
}, {
	Measure: Measure{
		Name: "adjusted_power", Label: "Size-adjusted power", Needs: sim.Test,
		Help: "power at the critical value simulated in the matching null scenario",
	},
	level: alphaLevel, adjusted: true, compute: adjustedPower,
}, {
	Measure: Measure{
		Name: "mean", Label: "Mean", Needs: sim.Estimate,
		Help: "mean of the estimates, or of a statistic that has no p-value",
	},
	compute: meanEstimate,
}, {
	Measure: Measure{Name: "bias", Label: "Bias", Needs: sim.Estimate, Help: "mean less the truth"},
	truth:   true, compute: bias,
}, {
	Measure: Measure{
		Name: "relative_bias", Label: "Relative bias", Needs: sim.Estimate, Help: "bias as a fraction of the truth",
	},
	truth: true, nonZero: true, compute: relativeBias,
}, {
	Measure: Measure{
		Name: "empirical_se", Label: "Empirical SE", Needs: sim.Estimate, Help: "standard deviation of the estimates",
	},
	compute: empiricalSE,
}, {
	Measure: Measure{
		Name: "model_se", Label: "Model SE", Needs: sim.SE, Help: "root mean square of the standard errors",
	},
	compute: modelSE,
}, {
	Measure: Measure{
		Name: "se_error", Label: "SE error (%)", Needs: sim.SE, Help: "per cent by which model_se exceeds empirical_se",
	},
	uses: sim.Estimate, compute: seError,
}, {
	Measure: Measure{Name: "mse", Label: "MSE", Needs: sim.Estimate, Help: "mean squared error"},
	truth:   true, compute: meanSquaredError,
}, {
	Measure: Measure{Name: "rmse", Label: "RMSE", Needs: sim.Estimate, Help: "root mean squared error"},
	truth:   true, compute: rootMeanSquaredError,
}, {
	Measure: Measure{
		Name: "coverage", Label: "Coverage", Needs: sim.Interval, Rate: true,
		Help: "share of intervals that hold the truth",
	},
	truth: true, level: confidenceLevel, compute: coverage,
}, {
	Measure: Measure{
		Name: "bias_eliminated_coverage", Label: "Bias-eliminated coverage", Needs: sim.Interval, Rate: true,
		Help: "share of intervals that hold the mean estimate",
	},
	uses: sim.Estimate, level: confidenceLevel, compute: biasEliminatedCoverage,
}, {
	Measure: Measure{Name: "width", Label: "Width", Needs: sim.Interval, Help: "mean width of the intervals"},
	compute: width,
}, {
	Measure: Measure{
		Name: "relative_precision", Label: "Relative precision (%)", Needs: sim.Estimate,
		Help: "per cent gain in precision over the reference method",
	},
	paired: true, compute: relativePrecision,
}, {
	Measure: Measure{
		Name: "rejection_difference", Label: "Rejection difference", Needs: sim.P,
		Help: "rejection less that of the reference method, paired by replicate",
	},
	level: alphaLevel, paired: true, compute: rejectionDifference,
}, {
	Measure: Measure{
		Name: "coverage_difference", Label: "Coverage difference", Needs: sim.Interval,
		Help: "coverage less that of the reference method, paired by replicate",
	},
	truth: true, level: confidenceLevel, paired: true, compute: coverageDifference,
}, {
	Measure: Measure{
		Name: "mse_difference", Label: "MSE difference", Needs: sim.Estimate,
		Help: "mse less that of the reference method, paired by replicate",
	},
	truth: true, paired: true, compute: mseDifference,
}}

// definitions finds the built-in measures by name.
var definitions = func() map[string]*definition {
	byName := map[string]*definition{}
	for i := range builtIn {
		byName[builtIn[i].Name] = &builtIn[i]
	}
	return byName
}()

// All returns the measures in the order of the summary.
func All() []Measure {
	all := make([]Measure, len(builtIn))
	for i := range builtIn {
		all[i] = builtIn[i].Measure
	}
	return all
}

// Find returns the measure with that name, and whether it is one of [All]. For
// any other name, as of a fact about the data, it makes a label from the name.
func Find(name string) (Measure, bool) {
	if d := definitions[name]; d != nil {
		return d.Measure, true
	}
	label := strings.ReplaceAll(name, "_", " ")
	if label != "" && label[0] >= 'a' && label[0] <= 'z' {
		label = strings.ToUpper(label[:1]) + label[1:]
	}
	return Measure{Name: name, Label: label}, false
}

// ExtraPrefix, followed by the name of a [sim.Extra], names the measure that is its mean.
const ExtraPrefix = "mean_"

func (d *definition) appliesTo(t *spec.TargetOutline) bool {
	yields := t.Yields
	if yields == sim.Statistic {
		yields |= sim.Estimate
	}
	return yields&d.Needs != 0 && (t.Truth || !d.truth) && (t.NonZero || !d.nonZero)
}

// of computes the measure, which has no value if no replicate gave the target.
func (d *definition) of(s *subject) figure {
	if s.target == nil || d.paired && s.pair == nil {
		return noValue(0)
	}
	return d.compute(s)
}
