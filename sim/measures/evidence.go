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
// the statistic. The zero value is empty; its methods work as those of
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
func (e *Evidence) shortfall(target string, alpha float64, tail sim.Tail) string {
	values := e.targets.find(target)
	// The allowance keeps the rounding of alpha from asking for one replicate more.
	needed := math.Ceil(leastBeyond / tailSize(alpha, tail) * (1 - 1e-14))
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
func (e *Evidence) adjustedPower(null *Evidence, target string, alpha float64, tail sim.Tail) figure {
	mine, theirs := e.targets.find(target), null.targets.find(target)
	if mine == nil || theirs == nil {
		return noValue(0)
	}
	n := mine.Count()
	if e == null {
		return figure{value: alpha, n: n}
	}
	size := tailSize(alpha, tail)
	sizeSE := math.Sqrt(size * (1 - size) / float64(theirs.Count()))
	lo, hi := max(size-2*sizeSE, 0), min(size+2*sizeSE, 1)
	shiftIn := func(tail sim.Tail) float64 {
		return (power(mine, theirs, hi, tail) - power(mine, theirs, lo, tail)) / (hi - lo) * sizeSE
	}
	var variance float64
	if tail == sim.BothTails { // the sizes of the two tails are counts of one multinomial
		upper, lower := shiftIn(sim.UpperTail), shiftIn(sim.LowerTail)
		variance = float64(upper*upper) + float64(lower*lower) - 2*upper*lower*size/(1-size)
	} else {
		shift := shiftIn(tail)
		variance = float64(shift * shift)
	}
	beta := power(mine, theirs, alpha, tail)
	return figure{value: beta, mcse: math.Sqrt(beta*(1-beta)/float64(n) + variance), n: n}
}

// tailSize returns the share of null replicates beyond each critical value.
func tailSize(alpha float64, tail sim.Tail) float64 {
	if tail == sim.BothTails {
		return alpha / 2
	}
	return alpha
}

// power returns the share of mine beyond the critical values that cut off alpha of null.
func power(mine, null *sketch.Sketch, alpha float64, tail sim.Tail) float64 {
	switch tail {
	case sim.LowerTail:
		return 1 - mine.Power(null, 1-alpha)
	case sim.BothTails:
		return min(power(mine, null, alpha/2, sim.UpperTail)+power(mine, null, alpha/2, sim.LowerTail), 1)
	default:
		return mine.Power(null, alpha)
	}
}
