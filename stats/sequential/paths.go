package sequential

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
)

// paths holds the law of the statistic at the last look, on the paths that have not
// stopped, as the masses of a quadrature rule. Each look's law follows from that of
// the one before, because Z√t has independent normal increments.
type paths struct {
	Design
	look   int       // the next
	z      []float64 // increasing
	masses []float64
}

func (d Design) start() *paths { return &paths{Design: d, z: []float64{0}, masses: []float64{1}} }

// step returns the correlation of a look's statistic with the one before, and its
// standard deviation given that one.
func (d Design) step(look int) (rho, sd float64) {
	if look == 0 {
		return 0, 1
	}
	before, now := d.Information[look-1], d.Information[look]
	return math.Sqrt(before / now), math.Sqrt((now - before) / now)
}

// crossing returns the probability that a path first stops at the next look.
func (p *paths) crossing(bound float64) (sum float64) {
	rho, sd := p.step(p.look)
	for i, z := range p.z {
		mean := float64(rho * z)
		beyond := portable.NormalTail((bound - mean) / sd)
		if p.TwoSided {
			beyond = min(beyond+portable.NormalTail((bound+mean)/sd), 1)
		}
		sum += float64(p.masses[i] * beyond)
	}
	return sum
}

const (
	negligible = 8.5 // standard deviations, beyond which a normal law has 1e-17
	vanishing  = 38  // likewise, beyond which it underflows
)

// The positive nodes of the 8-point Gauss-Legendre rule, and their weights.
var (
	nodes   = [4]float64{0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363}
	weights = [4]float64{0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763}
)

// pass moves on by one look, and drops the paths that reach its bound.
func (p *paths) pass(bound float64) {
	rho, sd := p.step(p.look)
	if p.look++; p.look == len(p.Information) {
		return
	}
	from, to := -negligible, min(bound, vanishing)
	if p.TwoSided {
		from = -to
	}
	// A panel resolves both the edge that the last bound has left and the next step.
	_, next := p.step(p.look)
	panels := max(int(math.Ceil((to-from)/(2*min(sd, next)))), 0)
	half := (to - from) / float64(2*panels)
	z, masses := make([]float64, 0, 8*panels), make([]float64, 0, 8*panels)
	for i := range 8 * panels {
		node, weight := nodes[i%4], weights[i%4]
		if i%8 < 4 {
			node, weight = -nodes[3-i%4], weights[3-i%4]
		}
		x := from + float64(half*(float64(i/8*2+1)+node))
		z, masses = append(z, x), append(masses, half*weight*p.density(x, rho, sd))
	}
	p.z, p.masses = z, masses
}

// density returns that of the next statistic at x.
func (p *paths) density(x, rho, sd float64) (sum float64) {
	if len(p.z) == 0 {
		return 0
	}
	// Given x, the statistic before is normal about ρx, if it may lie there.
	centre, reach := min(max(float64(rho*x), p.z[0]), p.z[len(p.z)-1]), float64(negligible*sd)
	i, _ := slices.BinarySearch(p.z, centre-reach)
	for ; i < len(p.z) && p.z[i] <= centre+reach; i++ {
		u := (x - float64(rho*p.z[i])) / sd
		sum += float64(p.masses[i] * portable.Exp(-u*u/2))
	}
	return sum / (sd * math.Sqrt2 * math.SqrtPi)
}
