package measures

import (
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
	critical func() [][]float64 // for each declared target with a law, at each alpha
}

// NewRule returns the rule for a method with the declared targets, which may be
// none. Truth returns NaN for a target that has no true value.
func NewRule(alpha []float64, declared []sim.Target, truth func(target string, position int) float64) *Rule {
	return &Rule{alpha, declared, truth, sync.OnceValue(func() [][]float64 {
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

// judge applies a rule to one target.
type judge struct {
	alpha, critical []float64
	truth           float64
}

func (r *Rule) judge(target string, position int) judge {
	j := judge{alpha: r.alpha, truth: r.truth(target, position)}
	if position < len(r.declared) {
		j.critical = r.critical()[position]
	}
	return j
}

func (j *judge) tests(o *sim.Outcome) bool {
	return o.Has&sim.P != 0 || o.Has&sim.Statistic != 0 && j.critical != nil
}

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
