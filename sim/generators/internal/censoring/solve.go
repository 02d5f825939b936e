package censoring

import (
	"fmt"
	"math"

	"simstudy/internal/num/root"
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
	straddled := a.Y*b.Y <= 0
	if straddled {
		a, b = root.Narrow(excess, a, b, aim)
	}
	best := a
	if math.Abs(b.Y) < math.Abs(a.Y) {
		best = b
	}
	low, high := min(a.Y, b.Y)+unknown.Fraction, max(a.Y, b.Y)+unknown.Fraction
	switch {
	case err != nil:
		return 0, fmt.Errorf("cannot solve for %s: %w", unknown.Name, err)
	case math.Abs(best.Y) <= aim || straddled && math.Abs(best.Y) <= tolerated:
		return law.SetUnknown(best.X)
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

// bracket steps out from 0 until the monotone f changes sign, and returns the
// last step. If it never does, it returns the two ends of the reach.
func bracket(f func(float64) float64) (a, b root.Sample) {
	origin := root.Sample{Y: f(0)}
	ends := [2]root.Sample{origin, origin}
	for _, hasty := range []bool{true, false} {
		for step := 1.0; step < 2*laws.Reach; step *= 2 {
			for i, direction := range []float64{1, -1} {
				x := direction * min(step, laws.Reach)
				if math.Abs(x) <= math.Abs(ends[i].X) || hasty && math.Abs(ends[i].Y) > math.Abs(origin.Y)+tolerated {
					continue // the first pass leaves a direction that leads away
				}
				next := root.Sample{X: x, Y: f(x)}
				if next.Y*origin.Y <= 0 {
					return ends[i], next
				}
				ends[i] = next
			}
		}
	}
	return ends[0], ends[1]
}
