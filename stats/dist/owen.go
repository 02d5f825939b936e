package dist

import (
	"math"

	"simstudy/internal/num/portable"
)

// reach is where exp(−x²/2) has fallen below 1e-16.
const reach = 8.6

// twiceOwen returns 2 T(h, a) for h, a ≥ 0.
func twiceOwen(h, a float64) float64 {
	switch {
	case a == 0 || h > 40:
		return 0
	case a > 1: // T(h, a) + T(ah, 1/a) = ½ Φ(−h) + ½ Φ(−ah) − Φ(−h) Φ(−ah)
		ah := float64(a * h)
		return portable.MulAdd(2*portable.NormalCentre(h), portable.NormalTail(ah), portable.NormalTail(h)) - twiceOwen(ah, 1/a)
	}
	end := min(a, reach/h)
	return float64(owenIntegral(h, -end, end) / 2)
}

// owenIntegral returns (1/π) ∫ exp(−h²(1 + x²)/2)/(1 + x²) dx from lo to hi. On the
// ranges that it is given, a fixed rule is exact to rounding.
func owenIntegral(h, lo, hi float64) float64 {
	centre, radius := float64((lo+hi)/2), float64((hi-lo)/2)
	integrand := func(node float64) float64 {
		x := portable.MulAdd(radius, node, centre)
		y := portable.MulAdd(x, x, 1)
		return portable.Exp(-h*h*y/2) / y
	}
	sum := 0.0
	for _, point := range legendre {
		pair := integrand(point.node)
		if centre == 0 {
			pair += pair
		} else {
			pair += integrand(-point.node)
		}
		sum = portable.MulAdd(point.weight, pair, sum)
	}
	return sum * radius / math.Pi
}

// legendre is the positive half of the 40-point Gauss-Legendre rule. Gonum
// computes its nodes with math.Cos, whose last bit depends on the processor.
var legendre = [...]struct{ node, weight float64 }{
	{0.03877241750605082, 0.0775059479784248},
	{0.11608407067525521, 0.07703981816424797},
	{0.1926975807013711, 0.07611036190062624},
	{0.2681521850072537, 0.07472316905796826},
	{0.3419940908257585, 0.07288658239580406},
	{0.413779204371605, 0.07061164739128678},
	{0.4830758016861787, 0.0679120458152339},
	{0.5494671250951282, 0.06480401345660104},
	{0.6125538896679802, 0.06130624249292894},
	{0.6719566846141796, 0.05743976909939155},
	{0.7273182551899271, 0.05322784698393682},
	{0.7783056514265194, 0.04869580763507223},
	{0.8246122308333117, 0.04387090818567327},
	{0.8659595032122595, 0.038782167974472016},
	{0.9020988069688743, 0.033460195282547844},
	{0.9328128082786765, 0.0279370069800234},
	{0.9579168192137917, 0.02224584919416696},
	{0.9772599499837743, 0.01642105838190789},
	{0.990726238699457, 0.010498284531152813},
	{0.9982377097105593, 0.004521277098533191},
}
