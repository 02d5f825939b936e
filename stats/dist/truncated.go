package dist

import (
	"math"

	"simstudy/internal/num/portable"
)

// Truncated is the law of X given that it lies in an interval; see [Truncate].
//
// It works with the exposure −log Survival, which keeps its relative accuracy in
// both tails of X. A normal X is followed beyond the point where they underflow.
// Next to a bound a probability is a difference, and has only the absolute
// accuracy of the exposure there.
type Truncated struct {
	of       Distribution
	min, max float64
	// A normal law is computed on the standard scale. Its SD is negated if the
	// interval lies below the mean, so that the far tail is always the upper one.
	normal      Normal
	entry, exit float64 // the exposures at which the interval begins and ends
	kept        float64 // the chance of being within it, given that it is reached
}

// Truncate returns the law of X given lo ≤ X ≤ hi, where X has the law of. If
// lo = hi, that is the limit as the interval shrinks. It reports false if the
// interval has no probability, or too little to compute with.
func Truncate(of Distribution, lo, hi float64) (Truncated, bool) {
	d := Truncated{of: of, min: lo, max: hi}
	if n, ok := of.(interface{ asNormal() Normal }); ok {
		if d.normal = n.asNormal(); hi < d.normal.Mean {
			d.normal.SD = -d.normal.SD
		}
	}
	switch {
	case !(lo <= hi):
		return d, false
	case lo == hi:
		return d, mass(of, lo) > 0 || IsContinuous(of) && of.Quantile(0) <= lo && lo <= of.Quantile(1) && !math.IsInf(lo, 0)
	case d.mirrored():
		d.entry, d.exit = d.exposure(hi), d.exposure(lo)
	case IsContinuous(of):
		d.entry, d.exit = d.exposure(lo), d.exposure(hi)
	default:
		d.entry, d.exit = d.exposure(math.Nextafter(lo, math.Inf(-1))), d.exposure(hi)
	}
	if math.IsInf(hi, 1) {
		d.exit = hi // lifetimes that never end are kept
	}
	d.kept = -portable.Expm1(d.entry - d.exit)
	_, exact := of.(Lifetime)
	return d, d.kept > 1e-280 && (d.entry < 645 || exact || d.normal.SD != 0)
}

func (d Normal) asNormal() Normal { return d }

func (d Truncated) mirrored() bool { return d.normal.SD < 0 }

// Share returns the probability of the interval before truncation.
func (d Truncated) Share() float64 { return portable.Exp(-d.entry) * d.kept }

func (d Truncated) exposure(x float64) float64 {
	if d.normal.SD != 0 {
		return normalExposure((x - d.normal.Mean) / d.normal.SD)
	}
	return exposure(d.of, x)
}

func (d Truncated) tails(x float64) (lower, upper float64) {
	switch {
	case x < d.min:
		return 0, 1
	case x >= d.max:
		return 1, 0
	}
	h := min(max(d.exposure(x), d.entry), d.exit)
	lower = (0 - portable.Expm1(d.entry-h)) / d.kept
	if h < d.exit {
		upper = min(-portable.Exp(d.entry-h)*portable.Expm1(h-d.exit)/d.kept, 1)
	}
	if d.mirrored() {
		return upper, lower
	}
	return lower, upper
}

// CDF returns P(X ≤ x).
func (d Truncated) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d Truncated) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Truncated) Quantile(p float64) float64 { return d.quantile(p, 1-p) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Truncated) InverseSurvival(q float64) float64 { return d.quantile(1-q, q) }

func (d Truncated) quantile(p, q float64) float64 {
	continuous := IsContinuous(d.of)
	switch {
	case d.min == d.max:
		return d.min
	case continuous && p == 0:
		return max(d.min, d.of.Quantile(0))
	case continuous && q == 0:
		return min(d.max, d.of.Quantile(1))
	case d.mirrored():
		p, q = q, p
	}
	h := d.entry - portable.Log1p(-p*d.kept)
	if p*d.kept > 0.5 {
		h = d.entry - portable.Log(portable.MulAdd(q, d.kept, portable.Exp(d.entry-d.exit)))
	}
	if d.normal.SD != 0 {
		return min(max(portable.MulAdd(d.normal.SD, normalAtExposure(h), d.normal.Mean), d.min), d.max)
	}
	if !continuous { // rounding must not carry h past the atom that reaches it
		h *= 1 - 1e-13
	}
	x := timeAt(d.of, h)
	if x < d.min && !continuous {
		atom := d.NextAtom(x)
		if d.exposure(math.Nextafter(atom, math.Inf(-1))) <= d.entry {
			return atom
		}
	}
	return min(max(x, d.min), d.max)
}

// Mass returns P(X = x).
func (d Truncated) Mass(x float64) float64 {
	switch {
	case x < d.min || x > d.max:
		return 0
	case d.min == d.max:
		return 1
	}
	if m := mass(d.of, x); m > 0 {
		return m / d.Share()
	}
	return 0
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Truncated) NextAtom(x float64) float64 {
	if d.min == d.max {
		return Constant{d.min}.NextAtom(x)
	}
	if atom := nextAtom(d.of, max(x, math.Nextafter(d.min, math.Inf(-1)))); atom <= d.max {
		return atom
	}
	return math.Inf(1)
}
