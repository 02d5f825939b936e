package measures

import (
	"math"

	"simstudy/internal/num/exact"
	"simstudy/sim"
)

// Pair compares a method with the reference method, on the replicates in which
// both gave a value. Its methods work as those of [Tally] do.
type Pair struct {
	rule, reference *Rule
	targets         targets[targetPair]
}

type targetPair struct {
	mine, theirs judge
	// Counts of replicates in which only this method, or only the reference,
	// rejected at each alpha; and in the last place, covered.
	onlyMine, onlyTheirs []int64
	tested, intervals    int64
	estimates            exact.Joint // this method's and the reference's; read them by joint
	// equal holds the estimates that the two have in common, as the reference always
	// has with itself, until they are needed. That is three times as quick.
	equal     *exact.Spread
	errorGaps exact.Moments // differences of squared errors
}

// NewPair returns an empty comparison.
func NewPair(rule, reference *Rule) *Pair { return &Pair{rule: rule, reference: reference} }

// Add counts the two results of a replicate.
func (p *Pair) Add(replicate int64, result, reference *sim.Result) {
	p.AddWithTruth(replicate, result, reference, result.Truths, reference.Truths)
}

// AddWithTruth is Add for rules that are [Rule.Varying]. The true values of each
// result are as for [Tally.AddWithTruth].
func (p *Pair) AddWithTruth(replicate int64, result, reference *sim.Result, truths, referenceTruths []float64) {
	if result.Err != nil || reference.Err != nil {
		return
	}
	others := reference.Outcomes
	for i := range result.Outcomes {
		a, j := &result.Outcomes[i], i
		if (len(result.Outcomes) != 1 || len(others) != 1) && (i >= len(others) || others[i].Target != a.Target) {
			j = reference.Index(a.Target)
		}
		if j < 0 {
			continue
		}
		name := pairName(a.Target, others[j].Target)
		target := p.targets.at(name, i)
		if target == nil {
			var fresh bool
			if target, fresh = p.targets.get(name, replicate, i); fresh {
				target.mine, target.theirs = p.rule.judge(a.Target, i), p.reference.judge(others[j].Target, j)
				target.onlyMine, target.onlyTheirs = make([]int64, len(p.rule.alpha)+1), make([]int64, len(p.rule.alpha)+1)
			}
		}
		switch b := &others[j]; {
		case a.Err != nil || b.Err != nil:
		case target.mine.varies || target.theirs.varies:
			mine, theirs := target.mine.centre(a, truths, i), target.theirs.centre(b, referenceTruths, j)
			target.add(&mine, &theirs)
		default:
			target.add(a, b)
		}
	}
}

// pairName keeps apart the pairs of lone targets with different names. They are
// of use only if neither method has another target in any replicate.
func pairName(mine, theirs string) string {
	if mine != theirs {
		return "\x00"
	}
	return mine
}

func (t *targetPair) add(a, b *sim.Outcome) {
	count := func(i int, mine, theirs int64) {
		t.onlyMine[i] += mine &^ theirs
		t.onlyTheirs[i] += theirs &^ mine
	}
	if t.mine.tests(a) && t.theirs.tests(b) {
		t.tested++
		for level := range t.mine.alpha {
			count(level, t.mine.rejects(a, level), t.theirs.rejects(b, level))
		}
	}
	if a.Has&b.Has&sim.Interval != 0 {
		t.intervals++
		count(len(t.mine.alpha), t.mine.covers(a), t.theirs.covers(b))
	}
	if a.Has&b.Has&sim.Estimate != 0 {
		t.addEstimates(a.Estimate, b.Estimate)
		if gap := t.mine.squaredError(a) - t.theirs.squaredError(b); !math.IsNaN(gap) {
			t.errorGaps.Add(gap)
		}
	}
}

func (t *targetPair) addEstimates(mine, theirs float64) {
	if mine != theirs {
		t.estimates.Add(mine, theirs)
		return
	}
	if t.equal == nil {
		t.equal = new(exact.Spread)
	}
	t.equal.Add(mine)
}

// joint returns all the pairs of estimates.
func (t *targetPair) joint() *exact.Joint {
	if t.equal != nil {
		t.estimates.MergeEqual(t.equal)
		t.equal = nil
	}
	return &t.estimates
}

// Merge adds the replicates of other.
func (p *Pair) Merge(other *Pair) {
	p.targets.merge(&other.targets, func(into, from *targetPair) {
		into.tested, into.intervals = into.tested+from.tested, into.intervals+from.intervals
		addCounts(into.onlyMine, from.onlyMine)
		addCounts(into.onlyTheirs, from.onlyTheirs)
		into.estimates.Merge(from.joint())
		into.errorGaps.Merge(&from.errorGaps)
	})
}
