package dist

import (
	"math"

	"simstudy/internal/num/root"
)

// This file follows the upper tails of laws beyond the point where Survival underflows.

// farOut is an exposure at which Survival still has all its digits.
const farOut = 700

// farTailed is a law that knows −log Survival(x) where that is above farOut.
type farTailed interface{ farExposure(x float64) float64 }

func (d Normal) farExposure(x float64) float64    { return normalExposure((x - d.Mean) / d.SD) }
func (d LogNormal) farExposure(x float64) float64 { return d.log().farExposure(math.Log(x)) }
func (d Logistic) farExposure(x float64) float64  { return (x - d.Location) / d.Scale }
func (d Laplace) farExposure(x float64) float64   { return (x-d.Location)/d.Scale + math.Ln2 }

// farExposure divides the kernel by Legendre's continued fraction, which is short so far out.
func (d Gamma) farExposure(x float64) float64 {
	a, y := d.Shape, d.Rate*x
	if y > 1e300 {
		return y
	}
	fraction := y
	for k := 20.0; k > 0; k-- {
		fraction = y - a + 2*k - 1 - k*(k-a)/fraction
	}
	return deviance(a, y) + stirlingError(a) + math.Log(fraction) - math.Log(a/(2*math.Pi))/2
}

func (d LocationScale) farExposure(x float64) float64 { return exposure(d.Of, d.backward(x)) }

// farTimeAt undoes farExposure. It reports false for a law that has none.
func farTimeAt(d Distribution, h float64) (float64, bool) {
	switch d := d.(type) {
	case interface{ asNormal() Normal }:
		n := d.asNormal()
		return n.Mean + float64(n.SD*normalAtExposure(h)), true
	case interface{ asLocationScale() LocationScale }:
		l := d.asLocationScale()
		return l.forward(timeAt(l.Of, h)), true
	}
	far, ok := d.(farTailed)
	if !ok {
		return 0, false
	}
	from := d.InverseSurvival(math.Exp(-farOut))
	return root.Least(from, math.Inf(1), func(x float64) bool { return far.farExposure(x) >= h }), true
}

func (d LocationScale) asLocationScale() LocationScale { return d }
