package regress

import (
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// moments describes the clusters' totals under the working model. Those of combination s in
// cluster g and of combination t in cluster h have the covariance
//
//	P(s,t)[g,h] = own(s,t)[g]·1{g = h} − Σₖ z(s,k)[g]·z(t,k′)[h],
//
// where z(s,·) holds the projections of the loadings on Q and then on T, and k′ swaps the two.
type moments struct {
	z        [][]float64 // 2r for each combination, with an element for each cluster
	own      [][]float64 // q by q
	within   [][]float64 // q by q: the diagonal of P
	mean     []float64   // q by q: the expected robust covariance
	products []float64   // of all z
}

func (c *clusters) findMoments(loadings [][]float64) {
	m, q, r, count := &c.moments, len(loadings), len(c.q), len(c.starts)-1
	m.z, m.mean = dense.Columns(m.z, 2*r*q, count), scratch.Zeroed(m.mean, q*q)
	m.own, m.within = dense.Columns(m.own, q*q, count), dense.Columns(m.within, q*q, count)
	for s, loading := range loadings {
		for k := range r {
			onQ, onT := m.z[2*r*s+k], m.z[2*r*s+r+k]
			for g, from := range c.starts[:count] {
				onQ[g], onT[g] = c.project(k, loading[from:c.starts[g+1]], from)
			}
		}
	}
	for st, own := range m.own {
		s, t, within := st/q, st%q, m.within[st]
		for g, from := range c.starts[:count] {
			own[g] = dense.Dot(loadings[s][from:c.starts[g+1]], loadings[t][from:])
		}
		copy(within, own)
		for k := range 2 * r {
			swapped := m.z[2*r*t+(k+r)%(2*r)]
			for g, z := range m.z[2*r*s+k] {
				within[g] -= float64(z * swapped[g])
			}
		}
		for _, p := range within {
			m.mean[st] += p
		}
	}
}

// satterthwaite matches the total variance of the robust covariance with that of a Wishart
// matrix, and overwrites the loadings. For one combination this gives Satterthwaite's degrees
// of freedom, and for several the test that clubSandwich calls HTZ.
func (c *clusters) satterthwaite(loadings [][]float64) (Reference, error) {
	c.findT()
	c.findMoments(loadings)
	m, q, r := &c.moments, len(loadings), len(c.q)
	unit := m.mean[0]
	if !(unit > 0) {
		return Reference{}, ErrZeroVariance
	}
	if q > 1 { // change to combinations whose expected covariance is I
		if !factorWell(m.mean, q) {
			return Reference{}, ErrDependent
		}
		whiten(loadings, loadings, m.mean)
		c.findMoments(loadings)
		unit = 1
	}
	m.products = scratch.Resize(m.products, len(m.z)*len(m.z))
	products(m.products, m.z, nil)
	var variance float64
	for s := range q {
		for t := range q {
			variance += m.sum(s, t, t, s, q, r) + m.sum(s, s, t, t, q, r)
		}
	}
	eta := float64(q*(q+1)) * unit * unit / variance
	df := eta - float64(q-1)
	if !(df > 1e-8) {
		return Reference{}, ErrFewClusters
	}
	return Reference{DF: df, Scale: df / eta}, nil
}

// sum returns Σ P(s,t)[g,h]·P(u,v)[g,h] over all pairs of clusters, without a loop over them.
func (m *moments) sum(s, t, u, v, q, r int) float64 {
	w := 2 * r
	at := func(s, k, u, l int) float64 { return m.products[(s*w+k)*q*w+u*w+l] }
	st, uv := s*q+t, u*q+v
	total := dense.Dot(m.own[st], m.within[uv]) + dense.Dot(m.within[st], m.own[uv]) - dense.Dot(m.own[st], m.own[uv])
	for k := range w {
		for l := range w {
			total += float64(at(s, k, u, l) * at(t, (k+r)%w, v, (l+r)%w))
		}
	}
	return total
}

// whiten sets dst to the columns times L⁻ᵀ. They may be the same.
func whiten(dst, columns [][]float64, l []float64) {
	p := len(columns)
	for k, column := range dst {
		copy(column, columns[k])
		for j := range k {
			dense.Axpy(column, -l[k*p+j], dst[j])
		}
		dense.Scale(column, 1/l[k*p+k], column)
	}
}
