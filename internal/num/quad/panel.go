package quad

import (
	"fmt"
	"math"

	"simstudy/internal/num/portable"
)

// panel holds the integrand at the nodes between a and b, and what they imply.
type panel struct {
	side             side
	a, b             float64
	from, to         float64 // the first and last node, just within a and b
	y                [nodes]float64
	value, size, err float64 // size is the integral of |f|
	hole             int     // an inner node at which f is not finite, or 0
	pole             pole
	noisy            bool // its error is the rounding of f, which no cut would lessen
}

// margin is the share of a panel that its outer nodes keep from its ends, where
// the function may be undefined or belong to the other side of a jump.
const margin = 0x1p-38

// grain is a few times the distance between the floats around x.
func grain(x float64) float64 { return float64(0x1p-51 * math.Abs(x)) }

// divisible reports whether a panel is wide enough to cut. A tail is not followed
// so far that powers of x overflow, which would pass for dying away.
func (p *panel) divisible() bool {
	return p.b-p.a > max(32*grain(p.a), 32*grain(p.b), 1e-290) && (p.side == inside || p.b > 1e-40)
}

func (p *panel) node(k int) float64 {
	if k > degree/2 {
		return p.to - float64((p.to-p.from)*rule.share[degree-k])
	}
	return p.from + float64((p.to-p.from)*rule.share[k])
}

// measure evaluates the integrand on a panel and applies the rule.
func (q *integral) measure(p *panel) {
	width := p.b - p.a
	p.from = p.a + min(max(float64(margin*width), grain(p.a)), width/4)
	p.to = p.b - min(max(float64(margin*width), grain(p.b)), width/4)
	holes := 0
	for k := range p.y {
		if p.y[k] = q.at(p.side, p.node(k)); !finite(p.y[k]) && 0 < k && k < degree {
			p.y[k], p.hole = 0, k
			holes++
		}
	}
	// One node may have met a single point such as 0/0, and the panel is cut there.
	if holes > 1 && (p.divisible() || p.side != inside) || holes > 0 && len(q.panels) > maxPanels/8+len(q.cuts) {
		x, _ := q.point(p.side, p.node(p.hole))
		q.fault = fmt.Errorf("%w at %.6g", ErrNotFinite, x)
		if p.side != inside && p.b < 1e-10 { // it was followed this far because it does not die away
			q.fault = fmt.Errorf("%w towards %v", ErrDiverges, math.Copysign(math.Inf(1), x))
		}
		return
	}
	p.fillEnds()
	p.apply()
	if holes > 0 && p.divisible() {
		p.err = math.MaxFloat64 / maxPanels / 4
	} else if p.err > tolerance*p.size {
		p.fitPole(0, 1, p.a)
		p.fitPole(degree, -1, p.b)
	}
}

// fillEnds extrapolates to an outer node at which the formula breaks down, as
// x/(1 − exp(−x)) does next to 0.
func (p *panel) fillEnds() {
	for _, end := range [2]int{0, degree} {
		if finite(p.y[end]) {
			continue
		}
		// This is the polynomial through the inner nodes, in barycentric form.
		var sum, total float64
		for k := 1; k < degree; k++ {
			w := float64(rule.sign[k] * rule.share[degree-k])
			sum, total = sum+float64(w*p.y[max(end-k, k-end)]), total+w
		}
		p.y[end] = sum / total
	}
}

// pole describes a panel on which f is height·(distance from end)^power. Such a
// panel has its integral in closed form, including the part that lies nearer to
// the end than floats can reach.
type pole struct{ end, distance, height, power float64 }

func (m pole) at(u float64) float64 {
	return float64(m.height * portable.Pow(math.Abs(u-m.end)/m.distance, m.power))
}

// fitPole replaces the rule by a power of the distance from one end, if that
// fits the nodes better. The nodes are first, first + step and so on.
func (p *panel) fitPole(first, step int, end float64) {
	last := degree - first
	ratio := p.y[first] / p.y[last]
	if !(ratio > 2 && p.y[first]/p.y[first+step] > 1.5) {
		return
	}
	m := pole{end: end, distance: math.Abs(p.node(last) - end), height: p.y[last]}
	m.power = portable.Log(ratio) / portable.Log(math.Abs(p.node(first)-end)/m.distance)
	if !(m.power > -1+1e-6) {
		return
	}
	width := p.b - p.a
	value := m.at(end+float64(float64(step)*width)) * width / (1 + m.power)
	err := 0.0
	for k := first + step; k != last; k += step {
		// The nearer the power is to −1, the more an error in it matters.
		if err = max(err, math.Abs((p.y[k]/m.at(p.node(k))-1)*value)/(1+m.power)); !(err < p.err) {
			return
		}
	}
	p.value, p.size, p.err, p.pole = value, math.Abs(value), err, m
}

// isNoise reports whether f wavers, between points that all but coincide, by as
// much as would explain the panel's error. A difference of nearly equal terms does.
func (q *integral) isNoise(p *panel) bool {
	width := p.b - p.a
	for _, k := range [...]int{9, 16} {
		u := p.node(k)
		h := u + float64(0x1p-24*width) - u
		before, here, wavers := p.y[k], q.at(p.side, u+h), false
		for j := 2.0; j < 7 && !wavers; j++ {
			after := q.at(p.side, u+float64(j*h))
			before, here, wavers = here, after, math.Abs(after-here-(here-before))*width > p.err/2
		}
		if !wavers {
			return false
		}
	}
	return true
}

// chooseCut returns the point at which to cut a panel.
func (q *integral) chooseCut(p *panel) float64 {
	if p.hole > 0 {
		return p.within(p.node(p.hole))
	}
	// The steepest step between nodes, and the node that sticks out most.
	var variation, steepest, oddest float64
	step, odd := 0, 1
	for k := range degree {
		rise := math.Abs(p.y[k+1] - p.y[k])
		if variation += rise; rise > steepest {
			steepest, step = rise, k
		}
		if k > 0 {
			if bend := math.Abs(p.y[k+1] - p.y[k] - (p.y[k] - p.y[k-1])); bend > oddest {
				oddest, odd = bend, k
			}
		}
	}
	if !q.NoPeaks { // the halves must not lose sight of it
		q.witnesses = append(q.witnesses, witness{p.side, p.node(odd), p.y[odd]})
	}
	before, after := max(step-1, 0), min(step+2, degree)
	if math.Abs(p.y[step]-p.y[before])+math.Abs(p.y[after]-p.y[step+1]) < steepest/4 {
		if at, found := q.findJump(p, step); found && p.within(at) == at {
			return at
		}
	}
	switch quarter := float64((p.b - p.a) / 4); {
	case step == 0 && steepest > variation/2:
		return p.a + quarter
	case step == degree-1 && steepest > variation/2:
		return p.b - quarter
	}
	return p.a/2 + p.b/2
}

// within moves a cut that would leave no room on one side.
func (p *panel) within(u float64) float64 {
	if u-p.a > 4*grain(u) && p.b-u > 4*grain(u) {
		return u
	}
	room := max(float64((p.b-p.a)/64), 4*grain(u))
	return min(max(u, p.a+room), p.b-room)
}

// findJump follows the step after node k for as long as it keeps its height. That
// takes one value for each halving, where cutting the panel takes fifty.
func (q *integral) findJump(p *panel, k int) (at float64, found bool) {
	lo, hi, low, high := p.node(k), p.node(k+1), p.y[k], p.y[k+1]
	for range 60 {
		middle := lo/2 + hi/2
		if middle <= lo || middle >= hi {
			break
		}
		y, height := q.at(p.side, middle), math.Abs(high-low)
		switch {
		case math.Abs(y-low) < height/8:
			lo, low = middle, y
		case math.Abs(y-high) < height/8:
			hi, high = middle, y
		default:
			return 0, false
		}
	}
	return hi, true
}
