package censoring

import (
	"fmt"
	"math"

	"simstudy/internal/simulate/laws"
)

const (
	aim       = 1e-10 // the search ends when the share is this near
	tolerated = 1e-4  // how near it must be, where it moves in steps
)

// Solve sets the unknown parameter of law, so that the expected share of the
// subjects censored on that side is its fraction. It returns the parameter.
// Laws on the left must be solved before those on the right.
func (d *Design) Solve(law *laws.Model, side Side) (float64, error) {
	unknown := law.Unknown()
	overall, err := d.overall(law, side)
	if err != nil {
		return 0, err
	}
	excess := func(s float64) float64 {
		x := math.NaN()
		if err == nil {
			_, err = law.SetUnknown(s)
		}
		if err == nil {
			x, err = overall()
		}
		return x - unknown.Fraction
	}
	a, b := bracket(excess)
	straddled := a.y*b.y <= 0
	if straddled {
		a, b = narrow(excess, a, b)
	}
	best := a
	if math.Abs(b.y) < math.Abs(a.y) {
		best = b
	}
	low, high := min(a.y, b.y)+unknown.Fraction, max(a.y, b.y)+unknown.Fraction
	switch {
	case err != nil:
		return 0, fmt.Errorf("cannot solve for %s: %w", unknown.Name, err)
	case math.Abs(best.y) <= aim || straddled && math.Abs(best.y) <= tolerated:
		return law.SetUnknown(best.x)
	case straddled:
		return 0, fmt.Errorf("%v is out of reach: as %s varies, the share censored jumps from %.4g to %.4g",
			unknown.Fraction, unknown.Name, rounded(low), rounded(high))
	}
	return 0, fmt.Errorf("%v is out of reach: as %s varies, the share censored ranges from %.4g to %.4g",
		unknown.Fraction, unknown.Name, rounded(low), rounded(high))
}

// rounded drops the error of integration, so that 0 is printed as 0.
func rounded(share float64) float64 { return math.Abs(math.Round(share*1e9) / 1e9) }

// overall prepares the share among all subjects, of which only the part that
// law censors is computed anew.
func (d *Design) overall(law *laws.Model, side Side) (share, error) {
	var total, fixed float64
	var parts []share
	var weights []float64
	for i := range d.Populations {
		p := &d.Populations[i]
		part, err := d.share(p, side)
		if err != nil {
			return nil, err
		}
		n := float64(p.N)
		total += n
		if p.law(side) == law {
			parts, weights = append(parts, part), append(weights, n)
			continue
		}
		x, err := part()
		if err != nil {
			return nil, err
		}
		fixed += n * x
	}
	return func() (float64, error) {
		sum := fixed
		for i, part := range parts {
			x, err := part()
			if err != nil {
				return 0, err
			}
			sum += weights[i] * x
		}
		return sum / total, nil
	}, nil
}

// sample is a value y of a function at x.
type sample struct{ x, y float64 }

// bracket steps out from 0 until the monotone f changes sign, and returns the
// last step. If it never does, it returns the two ends of the reach.
func bracket(f func(float64) float64) (a, b sample) {
	origin := sample{0, f(0)}
	ends := [2]sample{origin, origin}
	for _, hasty := range []bool{true, false} {
		for step := 1.0; step < 2*laws.Reach; step *= 2 {
			for i, direction := range []float64{1, -1} {
				x := direction * min(step, laws.Reach)
				if math.Abs(x) <= math.Abs(ends[i].x) || hasty && math.Abs(ends[i].y) > math.Abs(origin.y)+tolerated {
					continue // the first pass leaves a direction that leads away
				}
				next := sample{x, f(x)}
				if next.y*origin.y <= 0 {
					return ends[i], next
				}
				ends[i] = next
			}
		}
	}
	return ends[0], ends[1]
}

// narrow shrinks a bracket by Chandrupatla's method, which interpolates
// quadratically where that is safe and bisects elsewhere.
func narrow(f func(float64) float64, a, b sample) (sample, sample) {
	for t := 0.5; min(math.Abs(a.y), math.Abs(b.y)) > aim; {
		x := a.x + t*(b.x-a.x)
		if x == a.x || x == b.x {
			if t == 0.5 {
				break
			}
			t = 0.5
			continue
		}
		next, c := sample{x, f(x)}, a
		if next.y*a.y < 0 {
			b, c = a, b
		}
		a, t = next, 0.5
		xi, phi := (a.x-b.x)/(c.x-b.x), (a.y-b.y)/(c.y-b.y)
		if phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = a.y/(b.y-a.y)*c.y/(b.y-c.y) + (c.x-a.x)/(b.x-a.x)*a.y/(c.y-a.y)*b.y/(c.y-b.y)
		}
	}
	return a, b
}
