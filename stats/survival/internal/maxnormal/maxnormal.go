// Package maxnormal gives the law of the largest of a few correlated standard normal
// variables. It uses no random numbers, allows singular correlations, and gives the
// same bits on every processor.
//
// The region in which no variable exceeds s is a polyhedron that grows in proportion
// to s. A face J of it is where the variables in J equal their bounds. Let F_J(s) be the
// probability, given that, that the others keep within theirs. Each other bound k then
// lies s·h standard deviations from the conditional mean of its variable, where h does
// not depend on s. So probability enters the face across its edges at the rate
//
//	F_J′(s) = Σ_k h φ(s h) F_{J ∪ k}(s),
//
// and F_J(∞) is 1 if every h is positive, and otherwise 0. The package integrates these
// equations from ∞ down to the bound, beginning with the faces that have no edges. Every
// term is smooth in log s, however near singular the matrix is, so a few Gauss-Legendre
// nodes for each doubling of s are enough.
package maxnormal

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
)

// Limit is the largest number of variables. Each one up to triples the work.
const Limit = 8

const (
	// reach is the number of standard deviations beyond which a bound has no effect.
	reach = 6.2
	// A bound nearer to 0 than leastBound, or an h nearer than leastSlope, is moved out to it.
	leastBound, leastSlope = 1e-7, 1e-13
	// A variable is a combination of the others if less than leastVariance of it is its own.
	leastVariance = 1e-14
	// A conditional standard deviation under leastSD is only rounding.
	leastSD = 1e-11
)

// nudges move the bounds apart by a little, in proportions that have no simple relation
// (they are logarithms of primes). Otherwise equal variables would share a face, and
// rounding would decide whether it counted once, twice or not at all.
var nudges = [Limit]float64{0, 0.693147e-7, -1.098612e-7, 1.609438e-7, -1.945910e-7, 2.397895e-7, -2.564949e-7, 2.833213e-7}

// Tail holds the scratch space of [Tail.Exceeds]. It is ready for use as it is declared.
type Tail struct {
	m, rank  int
	twoSided bool
	start    float64        // the absolute value of the bound
	bounds   [Limit]float64 // when s is 1

	given  [Limit + 1]conditional // by the number of variables in the face
	faces  []face                 // by code: digit k in base 3 is 1 or 2 if variable k is at its upper or lower bound
	values []panel
}

// conditional is the law of the variables on a face when s is 1. Each is its mean plus a
// combination of independent standard normal variables.
type conditional struct {
	mean     [Limit]float64
	loadings [Limit][Limit]float64
}

// face holds F_J at the nodes of the panels values[from:to]. Past them it is at its limit.
type face struct {
	from, to int32
	limit    float32
	known    bool
}

// Exceeds returns P(max Z > c), or P(max |Z| > c) if twoSided is set, where Z has the m by m
// correlation matrix r. The error is under 1e-6, and for c up to 6 under 0.2% of the value.
func (t *Tail) Exceeds(c float64, r []float64, m int, twoSided bool) float64 {
	switch {
	case m < 1 || m > Limit || len(r) != m*m:
		panic("maxnormal: bad size")
	case twoSided && c <= 0:
		return 1
	}
	t.m, t.twoSided, t.start = m, twoSided, max(math.Abs(c), leastBound)
	p := portable.NormalTail(t.start)
	if p > 0 {
		t.factor(r)
		for k := range m {
			t.bounds[k] = math.Copysign(1+nudges[k], c)
		}
		t.faces, t.values = scratch.Zeroed(t.faces, places[m]), t.values[:0]
		p *= t.meanOfFacets()
	}
	switch {
	case twoSided:
		return min(2*p, 1)
	case math.Signbit(c):
		return 1 - p // with negative bounds the polyhedron shrinks, and p is all that it holds
	}
	return min(p, 1)
}

// places holds the powers of 3.
var places = [Limit + 1]int{1, 3, 9, 27, 81, 243, 729, 2187, 6561}

// factor sets the loadings from Cholesky's factorisation with pivoting, which stops at the rank of r.
func (t *Tail) factor(r []float64) {
	t.given[0] = conditional{}
	loadings, m := &t.given[0].loadings, t.m
	var used [Limit]bool
	for t.rank = 0; t.rank < m; t.rank++ {
		pivot, largest := -1, leastVariance
		for k := range m {
			if own := 1 - t.dot(&loadings[k], &loadings[k]); !used[k] && own > largest {
				pivot, largest = k, own
			}
		}
		if pivot < 0 {
			return
		}
		sd := math.Sqrt(largest)
		used[pivot], loadings[pivot][t.rank] = true, sd
		for k := range m {
			if !used[k] {
				loadings[k][t.rank] = (r[k*m+pivot] - t.dot(&loadings[k], &loadings[pivot])) / sd
			}
		}
	}
}

func (t *Tail) dot(x, y *[Limit]float64) (sum float64) {
	for i, v := range x[:t.rank] {
		sum += float64(v * y[i])
	}
	return sum
}

// meanOfFacets returns the mean of Σ_k F_k(s) over the normal law beyond the bound. Dividing by
// the rule's own integral of the density keeps the relative error small far out in the tail.
func (t *Tail) meanOfFacets() float64 {
	var facets [Limit]face
	for k := range t.m {
		facets[k] = t.edge(position{}, k, 1)
	}
	var sum, mass float64
	first := float64(t.start * t.start)
	for i, squared := 0, first; squared-first < reach*reach; i, squared = i+1, 4*squared {
		for n, x := range nodes {
			weight := float64(weights[n] * x * math.Sqrt(squared) * portable.Exp((first-float64(squared*x*x))/2))
			mass += weight
			for _, f := range facets[:t.m] {
				sum += float64(weight * t.panel(f, i)[n])
			}
		}
	}
	return sum / mass
}

// position names a face.
type position struct {
	code, mirror int // the mirror has upper and lower bounds exchanged
	members      uint
	depth        int
	distance     float64 // the sum of (h·start)² along the way from a facet
}

// edge returns the face on which variable k, too, is at its upper (side 1) or lower (side −1) bound.
func (t *Tail) edge(at position, k int, side float64) face {
	digit := 1
	if side < 0 {
		digit = 2
	}
	at.code, at.mirror = at.code+digit*places[k], at.mirror+(3-digit)*places[k]
	if f := t.faces[at.code]; f.known {
		return f
	}
	from, to := &t.given[at.depth], &t.given[at.depth+1]
	at.members, at.depth = at.members|1<<k, at.depth+1
	own := &from.loadings[k]
	variance, gap := t.dot(own, own), float64(side*t.bounds[k])-from.mean[k]
	for j := range t.m {
		if at.members&(1<<j) != 0 {
			continue
		}
		slope := t.dot(&from.loadings[j], own) / variance
		to.mean[j] = from.mean[j] + float64(slope*gap)
		for i, x := range own[:t.rank] {
			to.loadings[j][i] = from.loadings[j][i] - float64(slope*x)
		}
	}
	f := t.solve(at)
	t.faces[at.code], t.faces[at.mirror] = f, f
	return f
}

// term is an edge of a face, with its h.
type term struct {
	slope, side float64
	variable    int
	edge        face
}

// solve returns a face whose conditional law is in place.
func (t *Tail) solve(at position) face {
	var room [2 * Limit]term
	terms, given, limit := room[:0], &t.given[at.depth], float32(1)
	for k := range t.m {
		if at.members&(1<<k) != 0 {
			continue
		}
		sd := math.Sqrt(t.dot(&given.loadings[k], &given.loadings[k]))
		for side := 1.0; side > 0 || t.twoSided && side == -1; side -= 2 {
			gap, slope := t.bounds[k]-float64(side*given.mean[k]), math.Inf(1)
			if sd > leastSD && at.depth < t.rank {
				slope = max(math.Abs(gap)/sd, leastSlope)
			}
			if gap < 0 {
				if limit = 0; slope*t.start > reach {
					return face{known: true}
				}
			}
			if x := slope * t.start; at.distance+float64(x*x) < reach*reach {
				terms = append(terms, term{slope: math.Copysign(slope, gap), side: side, variable: k})
			}
		}
	}
	for i := range terms {
		e, next := &terms[i], at
		x := e.slope * t.start
		next.distance += float64(x * x)
		e.edge = t.edge(next, e.variable, e.side)
	}
	return t.integrate(terms, limit)
}
