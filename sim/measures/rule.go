package measures

import (
	"errors"
	"math"
	"reflect"
	"sync"

	"simstudy/internal/num/root"
	"simstudy/sim"
)

// Rule says how one method's outcomes are judged. It is safe for concurrent use.
type Rule struct {
	alpha    []float64
	declared []sim.Target
	truth    func(target string, position int) float64
	critical func() [][]float64                     // for each declared target with a law, at each alpha
	varies   func(target string, position int) bool // nil if no truth varies
}

// NewRule returns the rule for a method with the declared targets, which may be
// none. Truth returns NaN for a target that has no true value.
func NewRule(alpha []float64, declared []sim.Target, truth func(target string, position int) float64) *Rule {
	return &Rule{alpha: alpha, declared: declared, truth: truth, critical: sync.OnceValue(func() [][]float64 {
		critical := make([][]float64, len(declared))
		for i, target := range declared {
			for _, a := range alpha {
				if target.Law != nil {
					critical[i] = append(critical[i], criticalValue(target.Law, a))
				}
			}
		}
		return critical
	})}
}

// Varying returns a rule like r, but for the targets whose true value differs
// between replicates and is given to [Tally.AddWithTruth] and [Pair.AddWithTruth].
// Such a target is judged by its errors: the truth is taken from each estimate
// and interval, and what is left is compared with 0. Only its mean is that of the
// estimates themselves, and it has no relative bias.
func (r *Rule) Varying(varies func(target string, position int) bool) *Rule {
	varying := *r
	varying.varies = varies
	varying.truth = func(target string, position int) float64 {
		if varies(target, position) {
			return 0
		}
		return r.truth(target, position)
	}
	return &varying
}

// judge applies a rule to one target.
type judge struct {
	alpha, critical []float64
	truth           float64
	varies          bool // the truth is taken from each outcome, so that the field above is 0
}

func (r *Rule) judge(target string, position int) judge {
	j := judge{alpha: r.alpha, truth: r.truth(target, position), varies: r.varies != nil && r.varies(target, position)}
	if position < len(r.declared) {
		j.critical = r.critical()[position]
	}
	return j
}

func (j *judge) tests(o *sim.Outcome) bool {
	return o.Has&sim.P != 0 || o.Has&sim.Statistic != 0 && j.critical != nil && o.Failed&sim.P == 0
}

// describes reports whether the outcome is a statistic that nothing turns into a
// test, and so is summarised as an estimate would be.
func (j *judge) describes(o *sim.Outcome) bool {
	return o.Has == sim.Statistic && o.Failed == 0 && j.critical == nil
}

var errTruth = errors.New("the true value is missing or infinite")

// centre returns the outcome less its true value, which is at that position of truths.
// It changes nothing if the truth does not vary.
func (j *judge) centre(o *sim.Outcome, truths []float64, position int) sim.Outcome {
	centred, fields := *o, o.Has&sim.Estimator
	if !j.varies {
		return centred
	}
	if j.describes(o) {
		fields = sim.Statistic
	}
	if position >= len(truths) || !finite(truths[position]) {
		centred.FailFields(fields, errTruth)
		return centred
	}
	truth := truths[position]
	if fields == sim.Statistic {
		centred.Statistic -= truth
	}
	centred.Estimate, centred.Lower, centred.Upper = o.Estimate-truth, o.Lower-truth, o.Upper-truth
	return centred
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// rejects returns 1 or 0, so that counting needs no branch.
func (j *judge) rejects(o *sim.Outcome, level int) int64 {
	if o.Has&sim.P != 0 {
		return one(o.P <= j.alpha[level])
	}
	return one(o.Statistic >= j.critical[level])
}

func (j *judge) covers(o *sim.Outcome) int64 {
	return one(o.Lower <= j.truth) & one(j.truth <= o.Upper)
}

func (j *judge) squaredError(o *sim.Outcome) float64 {
	return float64((o.Estimate - j.truth) * (o.Estimate - j.truth))
}

func one(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// criticalValues remembers recent answers, since many scenarios share a law.
var criticalValues = struct {
	sync.Mutex
	known map[criticalKey]float64
}{known: map[criticalKey]float64{}}

type criticalKey struct {
	law   sim.Law
	alpha float64
}

func criticalValue(law sim.Law, alpha float64) float64 {
	if !reflect.ValueOf(law).Comparable() {
		return searchCritical(law, alpha)
	}
	key := criticalKey{law, alpha}
	criticalValues.Lock()
	x, ok := criticalValues.known[key]
	criticalValues.Unlock()
	if !ok {
		x = searchCritical(law, alpha)
		criticalValues.Lock()
		defer criticalValues.Unlock()
		if len(criticalValues.known) >= 4096 {
			clear(criticalValues.known)
		}
		criticalValues.known[key] = x
	}
	return x
}

// searchCritical returns the least double whose p-value is at most alpha, so
// that comparing with it and computing the p-value give the same decision.
func searchCritical(law sim.Law, alpha float64) float64 {
	rejects := func(x float64) bool { return sim.Target{Law: law}.P(x) <= alpha }
	lo, hi := -1.0, 1.0
	for !rejects(hi) && !math.IsInf(hi, 0) {
		lo, hi = hi, 4*hi
	}
	for rejects(lo) && !math.IsInf(lo, 0) {
		lo, hi = 4*lo, lo
	}
	return root.Least(lo, hi, rejects)
}
