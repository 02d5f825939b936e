package doubly

import (
	"math"

	"simstudy/internal/num/scratch"
)

// tolerance bounds the violation of the optimality conditions, relative to n.
const tolerance = 1e-10

// counts are numbers of observations of each status.
type counts struct{ left, exact, right float64 }

// A node is a place where the estimate may have mass: the time of an event, the
// gap between a right-censored time (or 0) and a left-censored one that follows
// it, or the gap after a last right-censored time. It counts its own events and
// the censored observations between it and the next node.
type node struct {
	counts
	row           int // of its time; a gap takes the time at which it ends
	mass          float64
	cdf, survival float64 // just after it
}

// npmle maximises the log-likelihood
//
//	Σ exact·log mass + right·log survival + left·log cdf
//
// over the masses of the nodes. It is concave, and its Hessian in the survival
// probabilities is tridiagonal, so that a Newton step costs O(n). Most gaps get
// no mass; they enter and leave the support by an active-set rule.
type npmle struct {
	n, early   float64 // all observations, and those right-censored before the first node
	candidates []node
	open       bool // whether a left-censored time would close a gap
	anyLeft    bool

	active  []bool // by candidate
	support []node // the active candidates, with the counts of those in between
	steps   []newton
}

// newton is one node's part of a Newton step.
type newton struct {
	candidate          int
	perMass            float64 // 1/mass, or 0 without events
	perSurvival        float64 // likewise
	perCDF             float64
	link, toward, gain float64 // link is the next node's share in this one's change
}

func (s *npmle) reset() {
	s.n, s.early, s.candidates, s.open, s.anyLeft = 0, 0, s.candidates[:0], true, false
}

// add takes the observations at the next distinct time. Those that are
// left-censored lie at or before it, and those that are right-censored after it.
func (s *npmle) add(row int, c counts) {
	s.n += c.left + c.exact + c.right
	if c.exact > 0 || c.left > 0 && s.open {
		s.candidates = append(s.candidates, node{row: row, counts: c})
	} else if last := len(s.candidates) - 1; last >= 0 {
		s.candidates[last].left += c.left
		s.candidates[last].right += c.right
	} else {
		s.early += c.right
	}
	s.open, s.anyLeft = c.right > 0, s.anyLeft || c.left > 0
}

// solve finds the support and its masses. The row end stands for +Inf.
func (s *npmle) solve(end int) error {
	if s.open {
		s.candidates = append(s.candidates, node{row: end})
	}
	// The first and the last node always have mass.
	s.active = scratch.Zeroed(s.active, len(s.candidates))
	for i := range s.candidates {
		s.active[i] = s.candidates[i].exact > 0
	}
	s.active[0], s.active[len(s.active)-1] = true, true
	s.gather()
	s.start()
	if !s.anyLeft {
		return nil
	}
	for range 1000 + 10*len(s.candidates) {
		if s.eliminate() > tolerance*s.n {
			s.advance()
		} else if !s.admit() {
			return nil
		}
	}
	return ErrConvergence
}

// gather builds the support from the active candidates.
func (s *npmle) gather() {
	s.support, s.steps = s.support[:0], s.steps[:0]
	for i := range s.candidates {
		c := &s.candidates[i]
		if s.active[i] {
			s.support, s.steps = append(s.support, *c), append(s.steps, newton{candidate: i})
			continue
		}
		last := &s.support[len(s.support)-1]
		last.left += c.left
		last.right += c.right
	}
}

// regather follows a change of the active set, keeping the masses.
func (s *npmle) regather() {
	for i := range s.support {
		s.candidates[s.steps[i].candidate].mass = s.support[i].mass
	}
	s.gather()
	s.accumulate()
}

// start sets the masses to a Kaplan-Meier estimate in which each left-censored
// observation is shared among the nodes up to its own, in proportion to their
// events. Without left censoring that is the maximum.
func (s *npmle) start() {
	steps := s.steps[:len(s.support)]
	if s.anyLeft {
		seen, share := 0.0, 0.0
		for i := range steps {
			steps[i].link = max(s.support[i].exact, 1)
			seen += steps[i].link
			steps[i].gain = s.support[i].left / seen
		}
		for i := len(steps) - 1; i >= 0; i-- {
			share += steps[i].gain
			steps[i].gain = share * steps[i].link
		}
	}
	atRisk, survival := s.n-s.early, 1.0
	last := len(steps) - 1
	for i := range last {
		v := &s.support[i]
		events, share := v.exact+steps[i].gain, 1/atRisk
		v.mass = survival * (events * share)
		survival *= (atRisk - events) * share
		atRisk -= events + v.right
	}
	s.support[last].mass = survival
	s.accumulate()
}

// accumulate sums the masses from both ends, so that both tails are accurate.
func (s *npmle) accumulate() {
	var below, above float64
	for i, j := 0, len(s.support)-1; j >= 0; i, j = i+1, j-1 {
		below += s.support[i].mass
		s.support[i].cdf = below
		s.support[j].survival = above
		above += s.support[j].mass
	}
}

// eliminate does the forward half of the Newton step. It returns the range of
// the log-likelihood's derivatives in the masses of the support, which at the
// maximum are all equal.
func (s *npmle) eliminate() float64 {
	steps := s.steps[:len(s.support)]
	for i := range steps {
		v, t := &s.support[i], &steps[i]
		t.perMass, t.perSurvival, t.perCDF = 0, 0, 0
		if v.exact > 0 {
			t.perMass = 1 / v.mass
		}
		if v.right > 0 {
			t.perSurvival = 1 / v.survival
		}
		if v.left > 0 {
			t.perCDF = 1 / v.cdf
		}
	}
	var level, lowest, highest, carried float64
	pull := s.support[0].exact * steps[0].perMass
	stiffness := pull * steps[0].perMass
	for i := range len(steps) - 1 {
		v, t := &s.support[i], &steps[i]
		up, down, nextPull := v.right*t.perSurvival, v.left*t.perCDF, s.support[i+1].exact*steps[i+1].perMass
		gradient := nextPull - pull + up - down
		if level += gradient; level > highest {
			highest = level
		} else if level < lowest {
			lowest = level
		}
		stiffness += up*t.perSurvival + down*t.perCDF
		spring := nextPull * steps[i+1].perMass
		perPivot := 1 / (stiffness + spring)
		carried += gradient
		t.link, t.toward = spring*perPivot, carried*perPivot
		stiffness, carried, pull = stiffness*t.link, carried*t.link, nextPull
	}
	return highest - lowest
}

// advance completes the Newton step and takes as much of it as is safe. If no
// term's probability loses more than 60%, log(1+y) ≥ y − 0.88y² shows that the
// likelihood rises, so it need never be evaluated. A gap whose mass reaches 0
// leaves the support.
func (s *npmle) advance() {
	const maxLoss = 0.6
	steps := s.steps[:len(s.support)]
	loss, change := maxLoss, 0.0
	length, blocked := math.Inf(1), false
	for i := len(steps) - 1; i >= 0; i-- {
		t, before := &steps[i], 0.0
		if i > 0 {
			before = steps[i-1].toward + steps[i-1].link*change
		}
		t.gain = before - change
		if l := -t.gain * t.perMass; l > loss {
			loss = l
		}
		if l := change * t.perCDF; l > loss {
			loss = l
		}
		if l := -change * t.perSurvival; l > loss {
			loss = l
		}
		if t.perMass == 0 && t.gain < 0 {
			length = min(length, s.support[i].mass/-t.gain)
		}
		change = before
	}
	length = min(length, maxLoss/loss)
	for i := range steps {
		v, t := &s.support[i], &steps[i]
		if t.perMass == 0 && t.gain < 0 && v.mass/-t.gain <= length {
			v.mass, s.active[t.candidate], blocked = 0, false, true
		} else {
			v.mass += length * t.gain
		}
	}
	if blocked {
		s.regather()
	} else {
		s.accumulate()
	}
}

// admit activates, between each two nodes of the support, the gap where mass
// would raise the likelihood most, and reports whether there was any.
func (s *npmle) admit() (admitted bool) {
	for i := range len(s.support) - 1 {
		v, t := &s.support[i], &s.steps[i]
		// The derivative in a gap's mass, less that in the mass of v.
		excess, best, chosen := -v.exact*t.perMass, 2*tolerance*s.n, 0
		for j := t.candidate + 1; j < s.steps[i+1].candidate; j++ {
			passed := &s.candidates[j-1]
			if excess += passed.right*t.perSurvival - passed.left*t.perCDF; excess > best {
				best, chosen = excess, j
			}
		}
		if chosen > 0 {
			s.active[chosen], admitted = true, true
		}
	}
	if admitted {
		s.regather()
	}
	return admitted
}
