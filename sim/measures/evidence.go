package measures

import (
	"fmt"
	"math"

	"simstudy/internal/num/sketch"
	"simstudy/internal/num/wire"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// evidenceBins makes adjusted power exact up to this many replicates.
const evidenceBins = 1 << 14

// Evidence holds the distribution of a method's evidence against the null
// hypothesis, for adjusted power: a small p-value if the method gives one, else
// a large statistic. The zero value is empty; its methods work as those of
// [Tally] do.
type Evidence struct {
	targets targets[sketch.Sketch]
}

// Add counts the result of a replicate.
func (e *Evidence) Add(replicate int64, result *sim.Result) {
	for i := range result.Outcomes {
		o := &result.Outcomes[i]
		if result.Err != nil || o.Err != nil || o.Has&sim.Test == 0 || o.Failed&sim.P != 0 {
			continue
		}
		target := e.targets.at(o.Target, i)
		if target == nil {
			target, _ = e.targets.get(o.Target, replicate, i)
			target.Limit = evidenceBins
		}
		if o.Has&sim.P != 0 {
			target.Add(-o.P)
		} else {
			target.Add(o.Statistic)
		}
	}
}

// Merge adds the replicates of other.
func (e *Evidence) Merge(other *Evidence) { e.targets.merge(&other.targets, (*sketch.Sketch).Merge) }

// AppendBinary appends the stored form of the evidence.
func (e *Evidence) AppendBinary(b []byte) ([]byte, error) {
	return e.targets.append(b, (*sketch.Sketch).Append), nil
}

// UnmarshalBinary fills empty evidence from its stored form.
func (e *Evidence) UnmarshalBinary(b []byte) error {
	r := wire.NewReader(b)
	e.targets.read(r, func(s *sketch.Sketch, r *wire.Reader) {
		s.Limit = evidenceBins
		s.Read(r)
	})
	return r.Close()
}

// leastBeyond is the number of null replicates that must lie beyond the critical
// value. With k of them the size is too large by a share 1/k on average, and varies
// by a share 1/√k, so below ten neither the power nor its MCSE can be trusted.
const leastBeyond = 10

// shortfall says how many null replicates are needed, if e has too few for a critical value.
func (e *Evidence) shortfall(target string, alpha float64) string {
	values := e.targets.find(target)
	// The allowance keeps the rounding of alpha from asking for one replicate more.
	needed := math.Ceil(leastBeyond / alpha * (1 - 1e-14))
	if values == nil || float64(values.Count()) >= needed {
		return ""
	}
	return fmt.Sprintf(
		"Size-adjusted power at α = %s needs %s null replicates, so that %d lie beyond the critical value; there are %s.",
		sim.NumberValue(alpha), english.Count(int64(min(needed, 1e18))), leastBeyond, english.Count(values.Count()))
}

// adjustedPower is the size-power curve β at alpha. Its variance is
//
//	β(1−β)/R + β′² α(1−α)/R₀,
//
// the second term being the error of the critical value (Hsieh and Turnbull
// 1996). The slope β′ is taken over two standard errors of the size either side.
func (e *Evidence) adjustedPower(null *Evidence, target string, alpha float64) figure {
	mine, theirs := e.targets.find(target), null.targets.find(target)
	if mine == nil || theirs == nil {
		return noValue(0)
	}
	n := mine.Count()
	if e == null {
		return figure{value: alpha, n: n}
	}
	power := mine.Power(theirs, alpha)
	sizeSE := math.Sqrt(alpha * (1 - alpha) / float64(theirs.Count()))
	lo, hi := max(alpha-2*sizeSE, 0), min(alpha+2*sizeSE, 1)
	shift := (mine.Power(theirs, hi) - mine.Power(theirs, lo)) / (hi - lo) * sizeSE
	return figure{value: power, mcse: math.Sqrt(power*(1-power)/float64(n) + float64(shift*shift)), n: n}
}
