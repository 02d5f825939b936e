package sim

import (
	"math"

	"simstudy/sim/random"
)

// Method is a test or an estimator.
type Method struct {
	Name string
	Help string // one line
	// Version must be raised whenever the same parameters and data come to give
	// another outcome, so that stored work is not reused.
	Version int
	// UsesAlpha says that the outcome depends on [Setting.Alpha], so that work
	// stored for other levels is not reused.
	UsesAlpha bool
	// Accepts lists the kinds of data that the method understands; nil means all.
	Accepts []Kind
	// Params must not use the names that specs give to every method: use,
	// label, truth and theory.
	Params  []Param
	Prepare func(args Value, setting Setting) (*Procedure, error)
}

// Setting is what a method is prepared for.
type Setting struct {
	// Shape has the Kind Unknown only for methods that accept all kinds.
	Shape      Shape
	Confidence float64 // of intervals
	// Alpha lists the study's levels, and is empty if there is no study. Only a
	// method that sets UsesAlpha may read it.
	Alpha []float64
	// Single is set when the method is applied to one data set and not in a study,
	// so that its targets need not be the same for other data.
	Single bool
	// Registry lets a method prepare a generator given as a [Data] parameter, and
	// [Setting.Prepare] find a method given as an [Inner] one.
	Registry *Registry
}

// Procedure is a method prepared for one scenario. It sets NewApply or NewBatch.
type Procedure struct {
	// Targets lists what the method tests or estimates. If it is empty, the
	// method names its targets as it goes, with [Result.Named].
	Targets []Target
	// Warnings hold for the whole scenario.
	Warnings []string
	// Keep asks that outcomes be stored unless the spec says otherwise, because
	// they are costly to compute again.
	Keep bool
	// Bytes estimates one worker's scratch space.
	Bytes int64
	// Reads names the columns that the method uses; nil means those that the kind
	// of data has, with the groups and without the covariates. The method is given
	// only the rows that are complete in them, unless AllRows is set.
	Reads   []string
	AllRows bool
	// ByOrder says that the method matches rows by their order, so that none may be taken away before it.
	ByOrder bool
	// AnySize says that the method is right for any number of rows. Without it,
	// the method is prepared again for each size of data set that it meets.
	AnySize  bool
	NewApply func(*Worker) (Apply, error)
	NewBatch func(*Worker) (Batch, error)
	// NewFitted is set by a method that can also give a fitted value for each row.
	// Such a method is AllRows and AnySize.
	NewFitted func(*Worker) (Fitted, error)
}

// Fitted fits a model to a data set, and writes its value for each row to dst: NaN
// where the row is incomplete. It adds nothing to the result but warnings.
type Fitted func(dst []float64, d *Dataset, result *Result) error

// Apply runs a method on one data set, drawing on stream if it needs
// randomness. An error or panic counts as a failure of that replicate. Equal
// messages are counted together, so they should not quote the data.
type Apply func(d *Dataset, stream *random.Stream, result *Result) error

// Batch runs a method on several data sets at once. It reports the failure of
// one with [Result.Fail]; an error stops the run.
type Batch func(replicates []Replicate) error

// Replicate holds the arguments of [Apply] for one member of a batch.
type Replicate struct {
	Data   *Dataset
	Stream *random.Stream
	Result *Result
}

// Target is one thing that a method tests or estimates.
type Target struct {
	// Name is empty for a method's only target, and the time, as
	// [Value.String] prints it, for a target of `at`.
	Name string
	// Yields lists the fields that the method fills. P may be listed though only
	// the statistic is set, if there is a Law; Interval follows from SE.
	Yields Fields
	// Time is the value of t in the spec's truth, if Timed.
	Time  float64
	Timed bool
	// Law is the statistic's law under the null hypothesis, if it is the same for
	// all replicates. Plots draw it. A test that rejects for large values may
	// then set the statistic alone: the p-value is the upper tail of Law, and the
	// runner compares with critical values that it computes once. A method gives
	// its own p-value either always or never.
	Law Law
	// Note is a sentence that tables show, for what the name leaves open: which
	// group a difference subtracts, say.
	Note string
	// LeastP is the smallest p-value that the test can give, if that is not 0.
	LeastP float64
	// Tail says which values of the statistic speak against the null hypothesis.
	Tail Tail
	// Falls says that the statistic falls as the effect rises, so that the alternative "greater" is its lower tail.
	Falls bool
}

// Tail is the part of a statistic's range in which a test rejects.
type Tail uint8

// The tails.
const (
	UnknownTail Tail = iota // the method does not say
	UpperTail               // large values
	LowerTail               // small values
	BothTails               // either: the p-value is twice the smaller tail
)

// P returns the upper tail of the target's Law at a statistic, which may be infinite.
func (t Target) P(statistic float64) float64 {
	switch {
	case math.IsInf(statistic, 1):
		return 0
	case math.IsInf(statistic, -1):
		return 1
	}
	return t.Law.Survival(statistic)
}

// FillP adds the p-values that follow from the laws of the declared targets.
func (r *Result) FillP(targets []Target) {
	for i := range min(len(targets), len(r.Outcomes)) {
		o := &r.Outcomes[i]
		if targets[i].Law != nil && o.Has&Test == Statistic && o.Failed&P == 0 && !math.IsNaN(o.Statistic) {
			o.SetP(targets[i].P(o.Statistic))
		}
	}
}

// Law is a continuous distribution. Equal laws should be equal under ==, so
// that their critical values are computed once.
type Law interface {
	// Survival returns P(X > x).
	Survival(x float64) float64
}
