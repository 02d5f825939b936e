package measures

import (
	"math"

	"simstudy/internal/num/exact"
	"simstudy/internal/num/sketch"
	"simstudy/internal/num/wire"
	"simstudy/internal/simulate/replicate"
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
	failed     int64 // replicates in which the method or one of its targets failed
	targets    targets[targetTally]
	notes      notes
	// lone is the unnamed target, once it has judged a statistic by its critical values.
	lone *targetTally
}

type targetTally struct {
	judge
	checked        int // the last position at which the truth was looked up
	yields         sim.Fields
	tested         int64
	rejected       []int64 // at each alpha
	covered        int64
	estimates      exact.Moments
	squaredErrors  exact.Moments
	variances      exact.Moments // squares of the standard errors
	widths         exact.Moments
	lowers, uppers sketch.Sketch
}

// NewTally returns an empty tally.
func NewTally(rule *Rule) *Tally { return &Tally{rule: rule} }

// Add counts the result of a replicate, which it does not keep. Each
// replicate must be added once, in ascending order. An outcome must hold no NaN.
func (t *Tally) Add(at int64, result *sim.Result) {
	t.replicates++
	if target := t.lone; target != nil && replicate.LoneStatistic(result) && result.Outcomes[0].Target == "" {
		target.tested++
		statistic, rejected := result.Outcomes[0].Statistic, target.rejected[:len(target.critical)]
		for level, critical := range target.critical {
			rejected[level] += one(statistic >= critical)
		}
		return
	}
	t.add(at, result)
}

func (t *Tally) add(replicate int64, result *sim.Result) {
	if len(result.Warnings) > 0 {
		t.notes.warn(replicate, result.Warnings)
	}
	if result.Err != nil {
		t.failed++
		t.notes.add(replicate, "", result.Err.Error(), false)
		return
	}
	var failed int64
	for i := range result.Outcomes {
		o := &result.Outcomes[i]
		target := t.targets.at(o.Target, i)
		if target == nil {
			target = t.target(o.Target, replicate, i)
		}
		if o.Err != nil {
			failed = 1
			t.notes.add(replicate, o.Target, o.Err.Error(), false)
			continue
		}
		target.yields |= o.Has
		if target.tests(o) {
			if o.Target == "" && o.Has == sim.Statistic {
				t.lone = target
			}
			target.tested++
			for level := range target.rejected {
				target.rejected[level] += target.rejects(o, level)
			}
		} else if o.Has == sim.Statistic {
			target.estimates.Add(o.Statistic)
		}
		if o.Has&sim.Estimator != 0 {
			target.addEstimate(o)
		}
	}
	t.failed += failed
}

func (t *Tally) target(name string, replicate int64, position int) *targetTally {
	target, fresh := t.targets.get(name, replicate, position)
	if fresh {
		target.judge, target.rejected = t.rule.judge(name, position), make([]int64, len(t.rule.alpha))
		target.lowers.Limit, target.uppers.Limit = boundBins, boundBins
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
	if o.Has&sim.Estimate != 0 {
		t.estimates.Add(o.Estimate)
		if !math.IsNaN(t.truth) {
			t.squaredErrors.Add(t.squaredError(o))
		}
	}
	if o.Has&sim.SE != 0 {
		t.variances.Add(o.SE * o.SE)
	}
	if o.Has&sim.Interval != 0 {
		t.covered += t.covers(o)
		t.widths.Add(o.Upper - o.Lower)
		t.lowers.Add(o.Lower)
		t.uppers.Add(o.Upper)
	}
}

// Replicates returns the number of replicates counted, and of those in which
// the method or one of its targets failed.
func (t *Tally) Replicates() (all, failed int64) { return t.replicates, t.failed }

// Notes returns the failures and then the warnings, without scenario and method.
func (t *Tally) Notes() []Note {
	notes := t.notes.list()
	for _, e := range t.targets.sorted() {
		if math.IsNaN(e.value.truth) && !math.IsNaN(t.rule.truth(e.name, e.position)) {
			notes = append(notes, Note{Target: e.name, Warning: true, Message: movedTarget})
		}
	}
	return notes
}

const movedTarget = "its position among the targets varies, so a list cannot give its truth; give a table by name"

// Merge adds the replicates of other, which has the same rule and must not be
// used again. Nothing may be added to t afterwards but by Merge.
func (t *Tally) Merge(other *Tally) {
	t.replicates, t.failed = t.replicates+other.replicates, t.failed+other.failed
	t.notes.mergeAll(&other.notes)
	t.targets.merge(&other.targets, func(into, from *targetTally) {
		into.yields, into.tested, into.covered = into.yields|from.yields, into.tested+from.tested, into.covered+from.covered
		into.agree(from.truth)
		addCounts(into.rejected, from.rejected)
		theirs := from.moments()
		for i, m := range into.moments() {
			m.Merge(theirs[i])
		}
		if from.widths.N > 0 {
			into.lowers.Merge(&from.lowers)
			into.uppers.Merge(&from.uppers)
		}
	})
}

func (t *targetTally) moments() [4]*exact.Moments {
	return [...]*exact.Moments{&t.estimates, &t.squaredErrors, &t.variances, &t.widths}
}

// AppendBinary appends the stored form of the tally.
func (t *Tally) AppendBinary(b []byte) ([]byte, error) {
	b = t.notes.append(wire.Int(b, t.replicates, t.failed))
	return t.targets.append(b, func(target *targetTally, b []byte) []byte {
		b = wire.Int(wire.Float(b, target.truth), int64(target.yields), target.tested, target.covered)
		b = wire.Int(b, target.rejected...)
		for _, m := range target.moments() {
			b = m.Append(b)
		}
		return target.uppers.Append(target.lowers.Append(b))
	}), nil
}

// UnmarshalBinary fills a new tally from the stored form of one with the same
// rule. Nothing may be added to it afterwards but by Merge.
func (t *Tally) UnmarshalBinary(b []byte) error {
	r := wire.NewReader(b)
	t.replicates, t.failed = r.Count(), r.Count()
	t.notes.read(r)
	t.targets.read(r, func(target *targetTally, r *wire.Reader) {
		target.truth, target.yields, target.tested, target.covered = r.Float(), sim.Fields(r.Count()), r.Count(), r.Count()
		target.rejected = readCounts(r, len(t.rule.alpha))
		for _, m := range target.moments() {
			m.Read(r)
		}
		for _, s := range []*sketch.Sketch{&target.lowers, &target.uppers} {
			s.Limit = boundBins
			s.Read(r)
		}
	})
	return r.Close()
}
