package censoring

import (
	"math"

	"simstudy/internal/num/quad"
	"simstudy/stats/dist"
)

const (
	neglected = 1e-13  // the probability in each tail that sums and integrals leave out
	maxAtoms  = 10_000 // more are integrated over as if they were a continuum
)

// expect returns E f(X) for a monotone f with values in [0, 1], which may bend at
// the end of follow-up. It is NaN if the integral fails.
func expect(d dist.Distribution, f func(float64) float64, end float64) float64 {
	if mixture, ok := d.(dist.Mixture); ok {
		return average(mixture, func(part dist.Distribution) float64 { return expect(part, f, end) })
	}
	if sum, ok := sumOverAtoms(d, f); ok {
		return sum
	}
	// The quantile's level is on the logistic scale, which opens up the tails.
	// A law with very many atoms makes a staircase, which need not be followed step by step.
	overLevels := quad.Options{
		Hints:    quad.Hints{Breaks: []float64{-12, -4, 4, 12, math.Log(d.CDF(end) / d.Survival(end))}},
		Absolute: 1e-9, Tolerated: tolerated, NoPeaks: true,
	}
	sum, _ := quad.Integrate(func(s float64) float64 {
		tail, quantile := 1/(1+math.Exp(math.Abs(s))), d.Quantile
		if s > 0 {
			quantile = d.InverseSurvival
		}
		return f(quantile(tail)) * tail * (1 - tail)
	}, -30, 30, overLevels)
	return sum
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
