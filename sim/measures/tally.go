package measures

import (
	"fmt"
	"math"

	"simstudy/internal/num/exact"
	"simstudy/internal/num/sketch"
	"simstudy/internal/simulate/replicate"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// boundBins is the size of the sketches of interval ends. The mean estimate is
// not known until the end, so bias-eliminated coverage has to be read off them:
// exactly up to this many replicates, and then to a few per cent of its MCSE.
const boundBins = 2048

// Tally accumulates the results of one method in one scenario.
type Tally struct {
	rule       *Rule
	replicates int64
	failed     int64 // replicates in which the method, or any part of its result, failed
	lost       int64 // replicates in which the whole method failed
	targets    targets[targetTally]
	extras     extras
	notes      notes
	earlier    bool // some of it was stored in format 1
	// lone is the unnamed target, once it has judged a statistic by its critical values.
	lone *targetTally
}

type targetTally struct {
	judge
	checked  int // the last position at which the truth was looked up
	yields   sim.Fields
	returned int64 // replicates whose result has the target, failed or not
	tested   int64
	rejected []int64 // at each alpha
	covered  int64
	// An estimate and its squared standard error go into paired, which is nil until
	// then. One without the other goes into estimates or variances.
	paired    *exact.Mixed
	estimates exact.Spread
	variances exact.Moments
	// uncentred is nil unless the truth varies. It has the estimates themselves, and
	// all else has their errors.
	uncentred      *exact.Moments
	squaredErrors  exact.Moments
	widths         exact.Moments
	lowers, uppers sketch.Sketch
}

// NewTally returns an empty tally.
func NewTally(rule *Rule) *Tally { return &Tally{rule: rule} }

// Add counts the result of a replicate, which it does not keep. Each replicate
// must be added once, in ascending order. The fields that an outcome has must
// hold no NaN.
func (t *Tally) Add(at int64, result *sim.Result) {
	if target := t.lone; target != nil && replicate.LoneStatistic(result) && result.Outcomes[0].Target == "" {
		t.replicates++
		target.returned++
		target.tested++
		statistic, rejected := result.Outcomes[0].Statistic, target.rejected[:len(target.critical)]
		for level, critical := range target.critical {
			rejected[level] += one(statistic >= critical)
		}
		return
	}
	t.AddWithTruth(at, result, result.Truths)
}

// AddWithTruth is Add for a rule that is [Rule.Varying]. It takes the replicate's
// true value for each of the result's outcomes, in their order, and reads those
// of the targets that vary. One that is NaN fails all but the target's test.
func (t *Tally) AddWithTruth(at int64, result *sim.Result, truths []float64) {
	t.replicates++
	if len(result.Warnings) > 0 {
		t.notes.warn(at, result.Warnings)
	}
	if len(result.Extras) > 0 {
		t.extras.add(at, result.Extras)
	}
	if result.Err != nil {
		t.failed++
		t.lost++
		t.notes.add(at, Note{Message: result.Err.Error()})
		return
	}
	var failed int64
	for i := range result.Outcomes {
		o := &result.Outcomes[i]
		target := t.targets.at(o.Target, i)
		if target == nil {
			target = t.target(o.Target, at, i)
		}
		target.returned++
		switch {
		case o.Err != nil:
			failed = 1
			t.notes.add(at, Note{Target: o.Target, Message: o.Err.Error()})
		case target.varies:
			centred := target.centre(o, truths, i)
			if centred.Has&sim.Estimate != 0 {
				target.uncentred.Add(o.Estimate)
			} else if target.describes(&centred) {
				target.uncentred.Add(o.Statistic)
			}
			failed |= t.addOutcome(at, target, &centred)
		default:
			failed |= t.addOutcome(at, target, o)
		}
	}
	t.failed += failed
}

// addOutcome counts the fields that an outcome has, and returns 1 if others failed.
func (t *Tally) addOutcome(at int64, target *targetTally, o *sim.Outcome) (failed int64) {
	target.yields |= o.Has | o.Failed
	if target.tests(o) {
		if o.Target == "" && o.Has == sim.Statistic {
			t.lone = target
		}
		target.tested++
		for level := range target.rejected {
			target.rejected[level] += target.rejects(o, level)
		}
	} else if target.describes(o) {
		target.estimates.Add(o.Statistic)
	}
	if o.Has&sim.Estimator != 0 {
		target.addEstimate(o)
	}
	if o.Failed == 0 {
		return 0
	}
	t.noteFields(at, *o, target.critical != nil && o.Has&sim.P == 0)
	return 1
}

// noteFields notes the failed fields of an outcome. If byLaw, the p-value fails with the statistic.
func (t *Tally) noteFields(at int64, o sim.Outcome, byLaw bool) {
	for fields, reason := range o.FieldFailures() {
		if byLaw && fields&sim.Statistic != 0 {
			fields |= sim.P
		}
		t.notes.add(at, Note{Target: o.Target, Fields: fields, Message: reason.Error()})
	}
}

func (t *Tally) target(name string, replicate int64, position int) *targetTally {
	target, fresh := t.targets.get(name, replicate, position)
	if fresh {
		target.judge, target.rejected = t.rule.judge(name, position), make([]int64, len(t.rule.alpha))
		target.lowers.Limit, target.uppers.Limit = boundBins, boundBins
		if target.varies {
			target.uncentred = new(exact.Moments)
		}
	} else if position != target.checked {
		target.agree(t.rule.truth(name, position))
	}
	target.checked = position
	return target
}

// agree takes away the truth of a target that has been given two, as a list
// does to one that changes its position. Either would depend on which
// replicate came first in a block.
func (t *targetTally) agree(truth float64) {
	if truth != t.truth {
		t.truth = math.NaN()
	}
}

func (t *targetTally) addEstimate(o *sim.Outcome) {
	switch o.Has & (sim.Estimate | sim.SE) {
	case sim.Estimate | sim.SE:
		if t.paired == nil {
			t.paired = new(exact.Mixed)
		}
		t.paired.Add(o.Estimate, o.SE*o.SE)
	case sim.Estimate:
		t.estimates.Add(o.Estimate)
	case sim.SE:
		t.variances.Add(o.SE * o.SE)
	}
	if o.Has&sim.Estimate != 0 && !math.IsNaN(t.truth) {
		t.squaredErrors.Add(t.squaredError(o))
	}
	if o.Has&sim.Interval != 0 {
		t.covered += t.covers(o)
		t.widths.Add(o.Upper - o.Lower)
		t.lowers.Add(o.Lower)
		t.uppers.Add(o.Upper)
	}
}

// totals returns all the estimates and all the squared standard errors, paired or not.
func (t *targetTally) totals() (*exact.Spread, *exact.Moments) {
	switch {
	case t.paired == nil:
		return &t.estimates, &t.variances
	case t.estimates.N+t.variances.N == 0:
		return &t.paired.X, &t.paired.Y
	}
	estimates, variances := new(exact.Spread), new(exact.Moments)
	estimates.Merge(&t.estimates)
	estimates.Merge(&t.paired.X)
	variances.Merge(&t.variances)
	variances.Merge(&t.paired.Y)
	return estimates, variances
}

// Replicates returns the number of replicates counted, and of those in which
// the method, one of its targets or one of their fields failed.
func (t *Tally) Replicates() (all, failed int64) { return t.replicates, t.failed }

// Notes returns the failures and then the warnings, without scenario and method.
func (t *Tally) Notes() []Note {
	notes := t.notes.list()
	for _, e := range t.targets.sorted() {
		if math.IsNaN(e.value.truth) && !math.IsNaN(t.rule.truth(e.name, e.position)) {
			notes = append(notes, Note{Target: e.name, Warning: true, Message: movedTarget})
		}
		if e.value.returned < t.replicates-t.lost {
			message := fmt.Sprintf("Only %s of the %s replicates returned the target %q.",
				english.Count(e.value.returned), english.Count(t.replicates), e.name)
			notes = append(notes, Note{Target: e.name, Warning: true, Remark: true, Message: message})
		}
	}
	return notes
}

const movedTarget = "its position among the targets varies, so a list cannot give its truth; give a table by name"

// Merge adds the replicates of other, which has the same rule and must not be
// used again. Nothing may be added to t afterwards but by Merge.
func (t *Tally) Merge(other *Tally) {
	t.replicates, t.failed, t.lost = t.replicates+other.replicates, t.failed+other.failed, t.lost+other.lost
	t.earlier = t.earlier || other.earlier
	t.notes.mergeAll(&other.notes)
	t.extras.merge(&other.extras)
	t.targets.merge(&other.targets, (*targetTally).merge)
}

func (t *targetTally) merge(from *targetTally) {
	t.yields |= from.yields
	t.returned, t.tested, t.covered = t.returned+from.returned, t.tested+from.tested, t.covered+from.covered
	t.agree(from.truth)
	addCounts(t.rejected, from.rejected)
	t.paired = mergeOptional(t.paired, from.paired, (*exact.Mixed).Merge)
	t.uncentred = mergeOptional(t.uncentred, from.uncentred, (*exact.Moments).Merge)
	t.estimates.Merge(&from.estimates)
	t.variances.Merge(&from.variances)
	t.squaredErrors.Merge(&from.squaredErrors)
	t.widths.Merge(&from.widths)
	if from.widths.N > 0 {
		t.lowers.Merge(&from.lowers)
		t.uppers.Merge(&from.uppers)
	}
}

// mergeOptional returns the merger of two parts, of which either may be nil.
func mergeOptional[T any](into, from *T, merge func(into, from *T)) *T {
	if into == nil {
		return from
	}
	if from != nil {
		merge(into, from)
	}
	return into
}
