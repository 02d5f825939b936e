package published

import (
	"math"

	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// With heavy tails, a spread and its MCSE both hang on the few wildest replicates. A run that
// met none has a small value and a far smaller MCSE, and would contradict a correct table.
// The runs that met one show how large the error can be, so the others borrow from them.

// magnitude returns the size to which the error of a spread, or of a ratio of spreads, is proportional.
func magnitude(measure string, x float64) float64 {
	if inPerCent(measure) { // of a ratio less 1
		x += 100
	}
	return math.Abs(x)
}

// borrowErrors sets the least relative error of each claim whose MCSE is in doubt: the largest
// among the doubted values of its measure, method and target. Where half of those values or
// more are doubted, the rest were only lucky, and get it too.
func (c *Comparison) borrowErrors(notes []measures.Note) {
	type family struct{ method, target, measure string }
	type place struct {
		scenario int
		family
	}
	remarked := map[place]bool{}
	for _, n := range notes {
		if n.Remark && n.Measure != "" {
			remarked[place{n.Scenario, family{n.Method, n.Target, n.Measure}}] = true
		}
	}
	c.borrowed = make([]float64, len(c.Claims))
	if len(remarked) == 0 {
		return
	}
	members := map[family][]int{}
	for i := range c.Ours.Rows {
		row := &c.Ours.Rows[i]
		if m := frame.MeasureOf(row); !m.Rate && !m.Adjusted && isFinite(row.MCSE) {
			f := family{row.Method, row.Target, row.Measure}
			members[f] = append(members[f], i)
		}
	}
	for f, all := range members {
		var doubted []int
		largest := 0.0
		for _, i := range all {
			if row := &c.Ours.Rows[i]; remarked[place{row.Scenario, f}] && magnitude(f.measure, row.Value) > 0 {
				doubted = append(doubted, i)
				largest = max(largest, row.MCSE*math.Sqrt(float64(row.Replications))/magnitude(f.measure, row.Value))
			}
		}
		if 2*len(doubted) >= len(all) {
			doubted = all
		}
		for _, i := range doubted {
			c.borrowed[i] = largest
		}
	}
}
