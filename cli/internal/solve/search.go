// Package solve finds the value of a factor at which a test reaches a power.
package solve

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/num/empirical"
)

const (
	// The replications at each level, and at each step of the bisection.
	scanReplications   = 1000
	bisectReplications = 400
)

// Verdict says how a search has ended.
type Verdict string

// The verdicts.
const (
	Solved    Verdict = "solved"
	Imprecise Verdict = "imprecise" // the replications ran out before the tolerance was met
	// The interval passes an end of the range, so the answer may lie outside it.
	OpenEnded Verdict = "open-ended"
	// The power is below the target, or at least the target, at every level.
	OutOfReach     Verdict = "out of reach"
	AlreadyReached Verdict = "already reached"
)

// point is a simulated power. Every point has replicates of its own.
type point struct {
	x           float64
	rejected, n int64
}

func (p point) power() float64 { return float64(p.rejected) / float64(p.n) }

// probit returns the power on the normal scale, where it is close to linear in
// most factors, and its variance there.
func (p point) probit() (z, variance float64) {
	power := (float64(p.rejected) + 0.5) / (float64(p.n) + 1)
	z = mathext.NormalQuantile(power)
	return z, power * (1 - power) * 2 * math.Pi * math.Exp(z*z) / float64(p.n+1)
}

// search is the problem for one power curve.
type search struct {
	levels    []float64 // ascending
	step      float64   // between the values allowed, from the first level; 0 for any
	target    float64
	tolerance float64 // the interval's half-width, relative to the answer
	budget    int64
	simulate  func(x float64, replications int64) (point, error)
}

type answer struct {
	verdict         Verdict
	x, lower, upper float64 // without a solution, x is the level to report on
}

func (s *search) at(x float64, replications int64) (point, error) {
	s.budget -= replications
	return s.simulate(x, replications)
}

// snap returns an allowed value near x, rounding as round does.
func (s *search) snap(x float64, round func(float64) float64) float64 {
	return min(max(s.onStep(x, round), s.levels[0]), s.levels[len(s.levels)-1])
}

// onStep is snap without regard to the range.
func (s *search) onStep(x float64, round func(float64) float64) float64 {
	if lo := s.levels[0]; s.step > 0 {
		return lo + s.step*round((x-lo)/s.step)
	}
	return x
}

func (s *search) run() (answer, error) {
	a, b, verdict, err := s.scan()
	if err != nil || verdict != Solved {
		return answer{verdict, a.x, math.NaN(), math.NaN()}, err
	}
	for range 60 {
		za, _ := a.probit()
		zb, _ := b.probit()
		x := s.snap((a.x+b.x)/2, math.Round)
		if math.Abs(zb-za) < 1.2 || x == a.x || x == b.x {
			break
		}
		middle, err := s.at(x, bisectReplications)
		if err != nil {
			return answer{}, err
		}
		if s.reaches(middle) == s.reaches(a) {
			a = middle
		} else {
			b = middle
		}
	}
	return s.refine(a, b)
}

func (s *search) reaches(p point) bool { return p.power() >= s.target }

// scan looks for the first neighbouring levels between which the power crosses
// the target. While there are none, it adds replications at the levels whose
// side of the target is in doubt.
func (s *search) scan() (a, b point, verdict Verdict, err error) {
	points := make([]point, len(s.levels))
	for size, doubt := int64(scanReplications), true; doubt && s.budget > 0; size *= 4 {
		doubt = false
		for i, x := range s.levels {
			p := &points[i]
			if p.n == 0 || math.Abs(p.power()-s.target) < 4*math.Sqrt(s.target*(1-s.target)/float64(p.n)) {
				more, err := s.at(x, min(size, max(s.budget, scanReplications)))
				if err != nil {
					return a, b, "", err
				}
				*p, doubt = point{x, p.rejected + more.rejected, p.n + more.n}, true
			}
			if i > 0 && s.reaches(*p) != s.reaches(points[i-1]) {
				return points[i-1], *p, Solved, nil
			}
		}
	}
	if a = points[0]; s.reaches(a) {
		return a, b, AlreadyReached, nil
	}
	for _, p := range points {
		if p.power() >= a.power() {
			a = p
		}
	}
	return a, b, OutOfReach, nil
}

// mean is a weighted mean with its variance.
type mean struct{ sum, weight float64 }

func (m *mean) add(x, variance float64) { m.sum, m.weight = m.sum+x/variance, m.weight+1/variance }
func (m *mean) value() float64          { return m.sum / m.weight }

func slopeOf(a, b point) (slope, variance float64) {
	za, va := a.probit()
	zb, vb := b.probit()
	return (zb - za) / (b.x - a.x), (va + vb) / ((b.x - a.x) * (b.x - a.x))
}

// refine takes Newton steps on the probit scale with growing numbers of
// replications. Points at the current root give the height of the curve, and
// points either side its slope, so that its curvature hardly biases the root.
// The interval is the delta method's.
func (s *search) refine(a, b point) (answer, error) {
	goal := mathext.NormalQuantile(s.target)
	slope, _ := slopeOf(a, b)
	za, _ := a.probit()
	root := min(max(a.x+(goal-za)/slope, a.x), b.x)
	var slopes mean
	var centres []point
	for size := int64(1000); ; {
		reach := 0.3 / math.Abs(slope)
		var points [4]point
		for i, x := range []float64{
			s.snap(root, math.Floor), s.snap(root, math.Ceil), s.snap(root-reach, math.Floor), s.snap(root+reach, math.Ceil),
		} {
			var err error
			if points[i], err = s.at(x, size/int64(2+6*(i/2))); err != nil {
				return answer{}, err
			}
		}
		if centres = append(centres, points[:2]...); points[2].x < points[3].x {
			slopes.add(slopeOf(points[2], points[3]))
		}
		if slopes.value()*slope > 0 {
			slope = slopes.value()
		}
		var xs, zs mean
		for _, p := range centres {
			// Early points that turn out to be far from the root would bring in the curvature.
			if z, variance := p.probit(); math.Abs(p.x-root) <= max(reach/2, s.step) {
				xs.add(p.x, variance)
				zs.add(z, variance)
			}
		}
		move := (goal - zs.value()) / slope
		root = xs.value() + min(max(move, -2*reach-s.step), 2*reach+s.step)
		half := empirical.Z95 * math.Sqrt(1/zs.weight+move*move/slopes.weight) / math.Abs(slope)
		allowed := max(s.tolerance*math.Abs(root), s.tolerance*reach, s.step/4)
		if settled := half <= allowed && len(centres) > 2; settled || s.budget <= 0 {
			return s.conclude(root, half, slope > 0, settled), nil
		}
		root = min(max(root, s.levels[0]), s.levels[len(s.levels)-1])
		needed := float64(size) * max(half*half/(allowed*allowed)-0.9, 0.25)
		size = max(min(int64(min(needed, 4*float64(size))), s.budget*4/5+8), 1000)
	}
}

// conclude rounds the answer to the side on which the power is reached. An end of
// the interval that lies outside the range is infinite, as nothing is known of the power there.
func (s *search) conclude(root, half float64, rising, settled bool) answer {
	round := math.Floor
	if rising {
		round = math.Ceil
	}
	a := answer{Solved, s.snap(root, round), s.snap(root-half, round), s.snap(root+half, round)}
	if !settled && a.lower != a.upper {
		a.verdict = Imprecise
	}
	lo, hi := s.levels[0], s.levels[len(s.levels)-1]
	if s.onStep(root-half, round) < lo {
		a.verdict, a.lower = OpenEnded, math.Inf(-1)
	}
	if min(root+half, s.onStep(root+half, round)) > hi {
		a.verdict, a.upper = OpenEnded, math.Inf(1)
	}
	if root+half < lo || root-half > hi {
		a.verdict, a.lower, a.upper = OutOfReach, math.NaN(), math.NaN()
		if rising == (root < lo) {
			a.verdict = AlreadyReached
		}
	}
	return a
}
