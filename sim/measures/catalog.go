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
	// Truth, Paired and Adjusted say whether it also needs a true value, a
	// reference method, and a null scenario.
	Truth, Paired, Adjusted bool
	// ZeroIsNeutral says that 0 means no error, or no difference from the reference.
	ZeroIsNeutral bool
	Level         LevelKind
}

// LevelKind says what the level of a measure's rows is.
type LevelKind uint8

// The kinds of level.
const (
	NoLevel LevelKind = iota
	AlphaLevel
	ConfidenceLevel
)

// definition is all that there is to know about a measure. To add a measure,
// add one to builtIn, and its name to those that package spec accepts.
type definition struct {
	Measure
	compute func(*subject) figure
	uses    sim.Fields // further fields that enter its value
	nonZero bool       // the truth must not be 0
	// holds lists the fields whose single values it needs, and counts says that it needs single failures.
	holds    sim.Fields
	counts   bool
	needsAll bool // a method must give all of Needs
}

// builtIn holds the measures in the order of the summary.
var builtIn = []definition{{
	Measure: Measure{
		Name: "rejection", Label: "Rejection rate",
		Help:  "share of replicates with p ≤ alpha: size or power",
		Needs: sim.P, Rate: true, Level: AlphaLevel,
	},
	compute: rejection,
}, {
	Measure: Measure{
		Name: "adjusted_power", Label: "Size-adjusted power",
		Help:  "power at the critical value simulated in the matching null scenario",
		Needs: sim.Test, Adjusted: true, Level: AlphaLevel,
	},
	compute: adjustedPower,
}, {
	Measure: Measure{
		Name: "mean", Label: "Mean",
		Help:  "mean of the estimates, or of a statistic that has no p-value",
		Needs: sim.Estimate,
	},
	compute: meanEstimate,
}, {
	Measure: Measure{
		Name: "bias", Label: "Bias",
		Help:  "mean less the truth",
		Needs: sim.Estimate, Truth: true, ZeroIsNeutral: true,
	},
	compute: bias,
}, {
	Measure: Measure{
		Name: "relative_bias", Label: "Relative bias",
		Help:  "bias as a fraction of the truth",
		Needs: sim.Estimate, Truth: true, ZeroIsNeutral: true,
	},
	compute: relativeBias, nonZero: true,
}, {
	Measure: Measure{
		Name: "empirical_se", Label: "Empirical SE",
		Help:  "standard deviation of the estimates",
		Needs: sim.Estimate,
	},
	compute: empiricalSE,
}, {
	Measure: Measure{
		Name: "model_se", Label: "Model SE",
		Help:  "root mean square of the standard errors",
		Needs: sim.SE,
	},
	compute: modelSE,
}, {
	Measure: Measure{
		Name: "se_error", Label: "SE error (%)",
		Help:  "per cent by which model_se exceeds empirical_se",
		Needs: sim.SE, ZeroIsNeutral: true,
	},
	compute: seError, uses: sim.Estimate,
}, {
	Measure: Measure{
		Name: "mse", Label: "MSE",
		Help:  "mean squared error",
		Needs: sim.Estimate, Truth: true,
	},
	compute: meanSquaredError,
}, {
	Measure: Measure{
		Name: "rmse", Label: "RMSE",
		Help:  "root mean squared error",
		Needs: sim.Estimate, Truth: true,
	},
	compute: rootMeanSquaredError,
}, {
	Measure: Measure{
		Name: "coverage", Label: "Coverage",
		Help:  "share of intervals that hold the truth",
		Needs: sim.Interval, Truth: true, Rate: true, Level: ConfidenceLevel,
	},
	compute: coverage,
}, {
	Measure: Measure{
		Name: "bias_eliminated_coverage", Label: "Bias-eliminated coverage",
		Help:  "share of intervals that hold the mean estimate",
		Needs: sim.Interval, Rate: true, Level: ConfidenceLevel,
	},
	compute: biasEliminatedCoverage, uses: sim.Estimate,
}, {
	Measure: Measure{
		Name: "width", Label: "Width",
		Help:  "mean width of the intervals",
		Needs: sim.Interval,
	},
	compute: width,
}, {
	Measure: Measure{
		Name: "relative_precision", Label: "Relative precision (%)",
		Help:  "per cent gain in precision over the reference method",
		Needs: sim.Estimate, Paired: true, ZeroIsNeutral: true,
	},
	compute: relativePrecision,
}, {
	Measure: Measure{
		Name: "rejection_difference", Label: "Rejection difference",
		Help:  "rejection less that of the reference method, paired by replicate",
		Needs: sim.P, Paired: true, ZeroIsNeutral: true, Level: AlphaLevel,
	},
	compute: rejectionDifference,
}, {
	Measure: Measure{
		Name: "coverage_difference", Label: "Coverage difference",
		Help:  "coverage less that of the reference method, paired by replicate",
		Needs: sim.Interval, Truth: true, Paired: true, ZeroIsNeutral: true, Level: ConfidenceLevel,
	},
	compute: coverageDifference,
}, {
	Measure: Measure{
		Name: "mse_difference", Label: "MSE difference",
		Help:  "mse less that of the reference method, paired by replicate",
		Needs: sim.Estimate, Truth: true, Paired: true, ZeroIsNeutral: true,
	},
	compute: mseDifference,
}}

// definitions finds the built-in measures by name.
var definitions = func() map[string]*definition {
	byName := map[string]*definition{}
	for i := range builtIn {
		byName[builtIn[i].Name] = &builtIn[i]
	}
	for i := range predefined {
		byName[predefined[i].Name] = &predefined[i]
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

// Find returns the measure with that name, and whether it is one of [All] or
// [Predefined]. For any other name, as of a fact about the data, it makes a label from the name.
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

// ExtraPrefix comes before the name of a [sim.Extra] in that of the measure that is its mean.
const ExtraPrefix = "mean_"

func (d *definition) appliesTo(t *spec.TargetOutline) bool {
	yields := t.Yields
	if d.needsAll && yields&d.Needs != d.Needs {
		return false
	}
	if yields == sim.Statistic {
		yields |= sim.Estimate
	}
	return yields&d.Needs != 0 && (t.Truth || !d.Truth) && (t.NonZero || !d.nonZero)
}

// of computes the measure, which has no value if no replicate gave the target.
func (d *definition) of(s *subject) figure {
	if s.target == nil && !d.counts || d.Paired && s.pair == nil {
		return noValue(0)
	}
	return d.compute(s)
}
