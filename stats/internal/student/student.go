// Package student gives the tails and quantiles of Student's t from short
// polynomials, for tests that need them anew on every sample.
//
// The arguments are cut into fixed patches. Each is fitted to [dist.T] when it is
// first needed and is then shared by all goroutines, so a value depends on its
// arguments alone. A patch is used only if it is within 10⁻¹², relatively, at its
// corners, where interpolation errs most. Elsewhere the value is that of dist.T.
package student

import (
	"math"
	"sync"
	"sync/atomic"

	"simstudy/stats/dist"
)

const (
	accuracy = 1e-12
	// The degrees of freedom from 4 to 2¹⁶ are cut into bands, eight to each doubling.
	leastDF, bands = 4, 14 * 8
	bandShift      = 52 - 3
	// The statistics from 0 to 12 are cut into steps.
	steps, stepsPerUnit = 48, 4
)

// band returns the band of df, and the position within it from −1 to 1.
func band(df float64) (index uint64, at float64) {
	above := math.Float64bits(df) - math.Float64bits(leastDF)
	return above >> bandShift, float64(int64(above&(1<<bandShift-1)))/(1<<(bandShift-1)) - 1
}

// lawAt is the inverse of band.
func lawAt(index uint64, at float64) dist.T {
	low := math.Float64bits(leastDF) + index<<bandShift
	from, to := math.Float64frombits(low), math.Float64frombits(low+1<<bandShift)
	return dist.T{DF: from + (to-from)*(at+1)/2}
}

// surface is a polynomial in the position within a step, whose coefficients are
// polynomials in the position within a band.
type surface struct {
	terms    [terms]polynomial
	accurate bool
}

func (s *surface) at(u, v float64) float64 {
	var p polynomial
	for i := range p {
		p[i] = s.terms[i].at(v)
	}
	return p.at(u)
}

var logTails [bands][steps]atomic.Pointer[surface]

// Survival returns P(X > x) on df degrees of freedom.
func Survival(df, x float64) float64 {
	index, v := band(df)
	size := math.Abs(x) * stepsPerUnit
	if index >= bands || !(size > 0 && size < steps) {
		return dist.T{DF: df}.Survival(x)
	}
	step := int(size)
	s := logTails[index][step].Load()
	if s == nil {
		s = fitTail(index, step)
		logTails[index][step].Store(s)
	}
	if !s.accurate {
		return dist.T{DF: df}.Survival(x)
	}
	tail := math.Exp(s.at(2*(size-float64(step))-1, v))
	if x < 0 {
		return 1 - tail
	}
	return tail
}

func fitTail(index uint64, step int) *surface {
	exact := func(u, v float64) float64 {
		return math.Log(lawAt(index, v).Survival((float64(step) + (u+1)/2) / stepsPerUnit))
	}
	var inStep [terms]polynomial
	for j, v := range nodes {
		inStep[j] = interpolate(func(i int) float64 { return exact(nodes[i], v) })
	}
	s := &surface{accurate: true}
	for i := range s.terms {
		s.terms[i] = interpolate(func(j int) float64 { return inStep[j][i] })
	}
	for _, u := range ends {
		for _, v := range ends {
			s.accurate = s.accurate && math.Abs(s.at(u, v)-exact(u, v)) <= accuracy
		}
	}
	return s
}

// Quantiles holds one quantile for any degrees of freedom.
type Quantiles struct {
	p      float64
	curves [bands]atomic.Pointer[curve]
}

type curve struct {
	polynomial
	accurate bool
}

var quantiles sync.Map // from p to its *Quantiles

// QuantilesAt returns the shared table of the quantile at p.
func QuantilesAt(p float64) *Quantiles {
	entry, ok := quantiles.Load(p)
	if !ok {
		entry, _ = quantiles.LoadOrStore(p, &Quantiles{p: p})
	}
	q, _ := entry.(*Quantiles)
	return q
}

// On returns the quantile on df degrees of freedom.
func (q *Quantiles) On(df float64) float64 {
	if index, v := band(df); index < bands {
		c := q.curves[index].Load()
		if c == nil {
			c = q.fit(index)
			q.curves[index].Store(c)
		}
		if c.accurate {
			return c.at(v)
		}
	}
	return dist.T{DF: df}.Quantile(q.p)
}

func (q *Quantiles) fit(index uint64) *curve {
	c := &curve{interpolate(func(j int) float64 { return lawAt(index, nodes[j]).Quantile(q.p) }), true}
	for _, v := range ends {
		c.accurate = c.accurate && math.Abs(c.at(v)/lawAt(index, v).Quantile(q.p)-1) <= accuracy
	}
	return c
}
