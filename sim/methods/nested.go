package methods

import (
	"simstudy/sim"
	"simstudy/sim/methods/internal/nested"
	"simstudy/stats/hypothesis"
)

// calibratingParams declares a method that gives a test its p-value from resamples.
func calibratingParams(own ...sim.Param) []sim.Param {
	params := append([]sim.Param{{Name: "of", Type: sim.Inner(), Help: "the method whose statistic, or else p-value, is resampled"}}, own...)
	return append(params,
		resamplesParam(1, "the resamples behind each p-value"),
		sim.Param{Name: "alternative", Type: sim.Text("two-sided", "less", "greater", "two.sided"), Optional: true,
			Help: "which values of the statistic are extreme; by default those that the inner test rejects"},
		sim.Param{Name: "early_stop", Type: sim.Bool(), Optional: true,
			Help: "whether to stop once p is sure to exceed every alpha; decisions stay the same, and larger p-values get coarser"},
	)
}

func resamplesParam(least int64, help string) sim.Param {
	return sim.Param{Name: "resamples", Type: sim.Integer(least, sim.MaxSize), Default: sim.NumberValue(usualResamples), Help: help}
}

var permutationMethod = sim.Method{
	Name: "permutation", Version: 2,
	Help: "any test, with its p-value from shuffling the groups or another column",
	Params: calibratingParams(
		sim.Param{Name: "shuffle", Type: sim.ListOf(sim.Text()), Optional: true, Help: "the columns that are shuffled together; by default group"},
		sim.Param{Name: "within", Type: sim.ListOf(sim.Text()), Optional: true, Help: "columns whose values make strata, which no shuffle crosses"},
	),
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		return nested.Permutation(args, setting, compileFormulas)
	},
}

var monteCarloMethod = sim.Method{
	Name: "monte-carlo", Version: 2,
	Help: "any test, with its p-value from data drawn under the null hypothesis",
	Params: calibratingParams(
		sim.Param{Name: "null", Type: sim.Data(), Help: "the generator of data under the null hypothesis, with the same sizes"},
	),
	Prepare: nested.MonteCarlo,
}

var bootstrapMethod = sim.Method{
	Name: "bootstrap", Version: 1,
	Help: "any estimator, with its standard error and interval from resampling rows or clusters",
	Params: []sim.Param{
		{Name: "of", Type: sim.Inner(), Help: "the method whose estimates are resampled"},
		{Name: "interval", Type: sim.Text("percentile", "basic", "normal", "bca", "t"), Default: sim.TextValue("percentile"),
			Help: "the kind of interval; t needs a standard error from the inner method"},
		resamplesParam(2, "the resamples behind each interval"),
		{Name: "within", Type: sim.Either(sim.ListOf(sim.Text()), sim.Bool()), Optional: true,
			Help: "columns whose values make strata, each resampled by itself; by default group, and false for none"},
		{Name: "cluster", Type: sim.Text(), Optional: true, Help: "a column; the rows that share a value of it are drawn together"},
	},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		return nested.Bootstrap(args, setting, compileFormulas)
	},
}

var adjustMethod = sim.Method{
	Name: "adjust", Version: 2,
	Help: "p-values adjusted for their number, with the targets any (familywise error) and all (joint power)",
	Params: []sim.Param{
		{Name: "of", Type: sim.ListOf(sim.Inner()), Help: "the method, or methods, whose tests make the family"},
		{Name: "correction", Type: sim.Text(hypothesis.Corrections()...), Default: sim.TextValue("holm"), Help: "as in R's p.adjust"},
	},
	Prepare: nested.Adjust,
}

var fallbackMethod = sim.Method{
	Name: "fallback", Version: 2,
	Help:    "the first of several methods to succeed, and how often each served",
	Params:  []sim.Param{{Name: "of", Type: sim.ListOf(sim.Inner()), Help: "the methods, in the order in which they are tried"}},
	Prepare: nested.Fallback,
}
