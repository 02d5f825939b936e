package censoring

import (
	"math"

	"simstudy/stats/dist"
)

const (
	neglected = 1e-13  // the probability in each tail that sums and integrals leave out
	maxAtoms  = 10_000 // more are integrated over as if they were a continuum
	maxPanels = 200
	intervals = 16 // of the Clenshaw-Curtis rule on a panel
)

// expect returns E f(X) for a monotone f with values in [0, 1].
func expect(d dist.Distribution, f func(float64) float64) float64 {
	if mixture, ok := d.(dist.Mixture); ok {
		return average(mixture, func(part dist.Distribution) float64 { return expect(part, f) })
	}
	if sum, ok := sumOverAtoms(d, f); ok {
		return sum
	}
	// The quantile's level is on the logistic scale, which opens up the tails.
	return integrate(func(s float64) float64 {
		tail, quantile := 1/(1+math.Exp(math.Abs(s))), d.Quantile
		if s > 0 {
			quantile = d.InverseSurvival
		}
		return f(quantile(tail)) * tail * (1 - tail)
	}, -30, -14, -7, -3, 0, 3, 7, 14, 30)
}

func average(mixture dist.Mixture, f func(dist.Distribution) float64) (sum float64) {
	for i, part := range mixture.Of {
		sum += mixture.Weights[i] * f(part)
	}
	return sum
}

// sumOverAtoms returns E f(X), if a moderate number of atoms make up the whole law.
func sumOverAtoms(d dist.Distribution, f func(float64) float64) (sum float64, ok bool) {
	discrete, ok := d.(dist.Atomic)
	if !ok || dist.IsContinuous(d) {
		return 0, false
	}
	var atoms []float64
	for x, last := d.Quantile(neglected), d.InverseSurvival(neglected); x <= last && x <= math.MaxFloat64; x = discrete.NextAtom(x) {
		if atoms = append(atoms, x); len(atoms) > maxAtoms {
			return 0, false
		}
	}
	total := d.Survival(math.MaxFloat64)
	sum = total * f(math.Inf(1))
	for _, x := range atoms {
		mass := discrete.Mass(x)
		sum, total = sum+mass*f(x), total+mass
	}
	return sum, total > 1-1e-9
}

// clenshawCurtis returns the weights on [0, 1] of the rule with n intervals.
func clenshawCurtis(n int) []float64 {
	weights := make([]float64, n+1)
	for k := range weights {
		w := 1 - math.Cos(math.Pi*float64(k))/float64(n*n-1)
		for j := 1; j < n/2; j++ {
			w -= 2 * math.Cos(2*math.Pi*float64(j*k)/float64(n)) / float64(4*j*j-1)
		}
		weights[k] = w / float64(n)
	}
	weights[0] /= 2
	weights[n] /= 2
	return weights
}

var fine, coarse = clenshawCurtis(intervals), clenshawCurtis(intervals / 2)

// integrate halves the worst of the panels between the cuts until none errs by
// more than 1e-10. Unlike Gauss's rule, this one visits the ends of a panel, so
// it cannot overlook a jump.
func integrate(f func(float64) float64, cuts ...float64) (sum float64) {
	type panel struct{ a, b, value, err float64 }
	measure := func(a, b float64) panel {
		var value, rough float64
		for k, w := range fine {
			y := (b - a) * f(a+(b-a)*(1-math.Cos(math.Pi*float64(k)/intervals))/2)
			if value += w * y; k%2 == 0 {
				rough += coarse[k/2] * y
			}
		}
		return panel{a, b, value, math.Abs(value - rough)}
	}
	var panels []panel
	for i, b := range cuts[1:] {
		panels = append(panels, measure(cuts[i], b))
	}
	for len(panels) < maxPanels {
		worst := 0
		for i, p := range panels {
			if p.err > panels[worst].err {
				worst = i
			}
		}
		p := panels[worst]
		if !(p.err > 1e-10) {
			break
		}
		panels[worst] = measure(p.a, (p.a+p.b)/2)
		panels = append(panels, measure((p.a+p.b)/2, p.b))
	}
	for _, p := range panels {
		sum += p.value
	}
	return sum
}
