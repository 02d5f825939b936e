package variables

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
	"simstudy/stats/dist"
)

// This file finds the latent correlation that gives a wanted Pearson correlation.
//
// A margin is a rising function f of a normal score. In the orthonormal Hermite
// polynomials hₖ it has the coefficients
//
//	aₖ = E f(Z)hₖ(Z) = ∫ φ(z)hₖ₋₁(z) df(z) / √k,
//
// and by Mehler's formula two margins whose scores have the correlation r have the
// covariance Σ aₖbₖrᵏ. Each f is taken as a staircase, which is exact for a law of a
// few values. For others the steps are so fine that correlations err by about 1e-5.

const (
	scoreRange    = 12 // of the staircase, on each side of 0
	stepsPerScore = 128
	hermiteTerms  = 512
)

// margin is a staircase, scaled to the mean 0 and the variance 1.
type margin struct {
	values       []float64 // ascending
	scores       []float64 // at which each value gives way to the next
	coefficients []float64 // a₁, a₂, ...
}

func newMargin(c *column) (*margin, error) {
	if c.law.model.Varies() {
		return nil, fmt.Errorf(`scale = "pearson" needs distributions whose parameters are numbers, but those of %s are formulas`,
			c.name)
	}
	d := c.law.model.Distribution()
	at := func(z float64) float64 {
		if z > 0 {
			return d.InverseSurvival(portable.NormalTail(z))
		}
		return d.Quantile(portable.NormalTail(-z))
	}
	g := &margin{values: []float64{at(-scoreRange)}}
	for i := 1 - scoreRange*stepsPerScore; i <= scoreRange*stepsPerScore; i++ {
		lo, hi := float64(i-1)/stepsPerScore, float64(i)/stepsPerScore
		if last, next := g.values[len(g.values)-1], at(hi); next > last {
			// The step stands midway between the score that leaves one value and the score that reaches the next.
			leaves, reaches := scoreAbove(d, last), scoreAbove(d, math.Nextafter(next, last))
			g.scores = append(g.scores, (min(max(leaves, lo), hi)+min(max(reaches, lo), hi))/2)
			g.values = append(g.values, next)
		}
	}
	if !g.standardise() {
		return nil, fmt.Errorf("%s has no Pearson correlation, as its variance is 0, infinite or too far out in its tails", c.name)
	}
	g.expand()
	return g, nil
}

// scoreAbove returns the greatest score that gives at most x.
func scoreAbove(d dist.Distribution, x float64) float64 {
	normal := dist.Normal{SD: 1}
	if p := d.CDF(x); p < 0.5 {
		return normal.Quantile(p)
	}
	return normal.InverseSurvival(d.Survival(x))
}

// stretch returns the scores between which the staircase has value i.
func (g *margin) stretch(i int) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	if i > 0 {
		lo = g.scores[i-1]
	}
	if i < len(g.scores) {
		hi = g.scores[i]
	}
	return lo, hi
}

// normalMass returns P(lo < Z < hi), accurately in both tails.
func normalMass(lo, hi float64) float64 {
	if lo < 0 {
		lo, hi = -hi, -lo
	}
	return portable.NormalTail(lo) - portable.NormalTail(hi)
}

// standardise reports whether the variance is positive and lies within the range of scores.
func (g *margin) standardise() bool {
	var mean, variance, outer float64
	for i, x := range g.values {
		mean += float64(x * normalMass(g.stretch(i)))
	}
	for i, x := range g.values {
		lo, hi := g.stretch(i)
		part := float64((x - mean) * (x - mean) * normalMass(lo, hi))
		if variance += part; lo > scoreRange-1 || hi < 1-scoreRange {
			outer += part
		}
	}
	for i, x := range g.values {
		g.values[i] = (x - mean) / math.Sqrt(variance)
	}
	return variance > 0 && outer/variance < 1e-4
}

func (g *margin) expand() {
	// These hold each step's height times φ·hₖ at its score, for k − 1 and k.
	before, current := make([]float64, len(g.scores)), make([]float64, len(g.scores))
	for i, z := range g.scores {
		current[i] = (g.values[i+1] - g.values[i]) * portable.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi)
	}
	for k, left := 1.0, 1.0; k <= hermiteTerms && left > 1e-5; k++ {
		sum, up, down := 0.0, math.Sqrt(k), math.Sqrt(k-1)
		for i, z := range g.scores {
			sum += current[i]
			before[i], current[i] = current[i], (float64(z*current[i])-float64(down*before[i]))/up
		}
		g.coefficients, left = append(g.coefficients, sum/up), left-float64(sum*sum)/k
	}
}

// mirrored returns the margin of −f(−Z).
func (g *margin) mirrored() *margin {
	m := &margin{values: slices.Clone(g.values), scores: slices.Clone(g.scores), coefficients: slices.Clone(g.coefficients)}
	for _, xs := range [][]float64{m.values, m.scores} {
		slices.Reverse(xs)
		for i := range xs {
			xs[i] = -xs[i]
		}
	}
	for k := 1; k < len(m.coefficients); k += 2 {
		m.coefficients[k] = -m.coefficients[k]
	}
	return m
}

// greatest returns the correlation of two margins that have the same score.
func greatest(a, b *margin) (sum float64) {
	for i, j, from := 0, 0, math.Inf(-1); i < len(a.values) && j < len(b.values); {
		_, endA := a.stretch(i)
		_, endB := b.stretch(j)
		to := min(endA, endB)
		sum += float64(a.values[i] * b.values[j] * normalMass(from, to))
		if from = to; endA == to {
			i++
		} else {
			j++
		}
	}
	return sum
}

// Above slowSeries the terms that are left out of the series count, if both margins
// have high steps. So many pairs of steps are then summed over in its place.
const (
	slowSeries   = 0.98
	maxStepPairs = 20_000
)

// shortfall returns by how much the correlation at the latent r is below the greatest.
// Its derivative in r is the sum, over pairs of steps, of their heights times the
// density of the two scores. With r = (1 − s²)/(1 + s²) that is smooth in s.
func shortfall(a, b *margin, r float64) (sum float64) {
	const nodes = 128
	width := math.Sqrt((1-r)/(1+r)) / nodes
	for node := range nodes {
		s := (float64(node) + 0.5) * width
		spread := 1 + float64(s*s)
		for i, x := range a.scores {
			for j, y := range b.scores {
				if apart := (x - y) * spread / s; math.Abs(apart) < 20 {
					density := portable.Exp(-float64(apart*apart)/8 - float64(x*y*spread/2))
					sum += float64((a.values[i+1] - a.values[i]) * (b.values[j+1] - b.values[j]) * density * width / (math.Pi * spread))
				}
			}
		}
	}
	return sum
}

// pair is two margins, as a positive and as a negative correlation sees them.
type pair struct {
	a        *margin
	b        [2]*margin
	greatest [2]float64
}

func newPair(a, b *margin) *pair {
	p := &pair{a: a, b: [2]*margin{b, b.mirrored()}}
	p.greatest = [2]float64{greatest(a, p.b[0]), greatest(a, p.b[1])}
	return p
}

// latent returns the latent correlation that gives the wanted one, if any does.
func (p *pair) latent(wanted float64) (r float64, reached bool) {
	side := 0
	if wanted < 0 {
		side = 1
	}
	a, b, top, aim := p.a.coefficients, p.b[side].coefficients, p.greatest[side], math.Abs(wanted)
	if aim >= top || aim == 0 {
		return 0, aim == 0
	}
	excess := func(r float64) float64 {
		if r > slowSeries && len(a)+len(b) == 2*hermiteTerms && len(p.a.scores)*len(p.b[side].scores) <= maxStepPairs {
			return top - shortfall(p.a, p.b[side], r) - aim
		}
		sum, rest, power := -aim, top, r
		for k := range min(len(a), len(b)) {
			term := float64(a[k] * b[k])
			sum, rest, power = sum+float64(term*power), rest-term, power*r
		}
		return sum + float64(rest*power) // the terms left out, as if they were the next one
	}
	lo, hi := root.Narrow(excess, root.Sample{Y: -aim}, root.Sample{X: 1, Y: top - aim}, 1e-12)
	if math.Abs(hi.Y) < math.Abs(lo.Y) {
		lo = hi
	}
	// Rounding drops the last bits, in which the quantiles of two processors may differ.
	return math.Copysign(math.Round(lo.X*1e7)/1e7, wanted), true
}

// latentFor returns the correlation of the scores that gives the columns a wanted one.
func latentFor(wanted correlation, members []*column) (correlation, error) {
	if !slices.ContainsFunc(members, func(c *column) bool { return c.law.name != "normal" || c.law.model.Varies() }) {
		return wanted, nil
	}
	margins, pairs := map[*law]*margin{}, map[[2]*law]*pair{}
	for _, c := range members {
		if margins[c.law] == nil {
			var err error
			if margins[c.law], err = newMargin(c); err != nil {
				return wanted, err
			}
		}
	}
	solve := func(i, j int) (float64, error) {
		a, b := members[j], members[i]
		key := [2]*law{a.law, b.law}
		if pairs[key] == nil {
			pairs[key] = newPair(margins[a.law], margins[b.law])
		}
		r, reached := pairs[key].latent(wanted.between(i, j))
		if !reached {
			return 0, fmt.Errorf("%s and %s cannot have a Pearson correlation of %.6g; their distributions allow from %.4f to %.4f",
				a.name, b.name, wanted.between(i, j), -pairs[key].greatest[1], pairs[key].greatest[0])
		}
		return r, nil
	}
	if len(margins) == 1 && wanted.matrix == nil && !wanted.ar1 {
		r, err := solve(1, 0)
		return correlation{r: r}, err
	}
	if len(members) > maxMatrix {
		return wanted, errLargeMatrix
	}
	matrix := make([][]float64, len(members))
	for i := range matrix {
		matrix[i] = make([]float64, i+1) // the lower triangle is all that the factor needs
		matrix[i][i] = 1
		for j := range i {
			var err error
			if len(margins) == 1 && wanted.ar1 && j > 0 {
				matrix[i][j] = matrix[i-1][j-1]
			} else if matrix[i][j], err = solve(i, j); err != nil {
				return wanted, err
			}
		}
	}
	return correlation{matrix: matrix}, nil
}
