package survival

import "slices"

// Curve is the Kaplan-Meier estimate of one group's survival from all causes,
// with Greenwood's variance.
type Curve struct {
	// Size is the number of subjects, and Last the largest of their times, censored or not.
	Size int
	Last float64

	steps  []step
	atRisk float64 // while the steps are counted
}

// step is a time at which a group has events.
type step struct {
	time, atRisk, events float64
	survival             float64 // at that time
	greenwood            float64 // d/(Y(Y−d)), or 0 if nobody survives
}

// Curves returns the curve of each group. The caller must not change them.
func (s *Sample) Curves() []Curve {
	if len(s.curves) > 0 {
		return s.curves
	}
	t := s.Table()
	s.curves = slices.Grow(s.curves, s.groups)[:s.groups]
	for g, size := range t.Sizes {
		s.curves[g] = Curve{Size: int(size), atRisk: size, steps: s.curves[g].steps[:0]}
	}
	for leaving := range t.departures {
		c := &s.curves[leaving.group]
		if leaving.events > 0 {
			if last := len(c.steps) - 1; last >= 0 && c.steps[last].time == leaving.time {
				c.steps[last].events += leaving.events
			} else {
				c.steps = append(c.steps, step{time: leaving.time, atRisk: c.atRisk, events: leaving.events})
			}
		}
		c.atRisk, c.Last = c.atRisk-leaving.count, leaving.time
	}
	for _, c := range s.curves {
		survival := 1.0
		for j := range c.steps {
			st := &c.steps[j]
			left := st.atRisk - st.events
			survival *= left / st.atRisk
			if st.survival = survival; left > 0 {
				st.greenwood = st.events / (st.atRisk * left)
			}
		}
	}
	return s.curves
}

// until returns the steps up to and including a time.
func (c *Curve) until(time float64) []step {
	n, _ := slices.BinarySearchFunc(c.steps, time, func(st step, time float64) int {
		if st.time <= time {
			return -1
		}
		return 1
	})
	return c.steps[:n]
}

// At returns the survival S at a time, and its variance S² Σ d/(Y(Y−d)), which is
// 0 once S is. Past Last they stay as they are.
func (c *Curve) At(time float64) Point {
	survival, sum := 1.0, 0.0
	for _, st := range c.until(time) {
		survival, sum = st.survival, sum+st.greenwood
	}
	return Point{survival, survival * survival * sum}
}

// RestrictedMean returns the area under the curve from 0 to tau, which estimates
// the mean of min(T, tau). Its variance is
//
//	Σ_{s ≤ τ} A(s)² d/(Y(Y−d)),
//
// where A(s) is the area from s to tau. No time may be negative. Past Last the
// curve is carried forward.
func (c *Curve) RestrictedMean(tau float64) Point {
	var area, variance float64
	end := tau
	for _, st := range slices.Backward(c.until(tau)) {
		area += float64(st.survival * (end - st.time))
		variance += float64(area * area * st.greenwood)
		end = st.time
	}
	return Point{area + end, variance}
}
