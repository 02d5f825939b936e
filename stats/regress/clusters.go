package regress

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// clusters holds a fit with its rows in the order of their clusters.
//
// Under the working model the residuals have a covariance proportional to
//
//	Ω = I − Q·Tᵀ − T·Qᵀ,   T = W·Q − Q·(QᵀW²Q)/2.
//
// That model gives the rows equal variances, whatever their weights W, as clubSandwich's does
// for lm. Without weights T is Q/2. Ω is never formed, so all work is linear in the rows.
type clusters struct {
	ready                         bool
	starts                        []int // of each cluster, and the end of the last
	q                             [][]float64
	weights, residuals, variances []float64
	t                             [][]float64 // empty until it is needed, and without weights

	order           []int32
	sorted          [][]float64
	lanczos         lanczos
	resolvent       resolvent
	moments         moments
	scaled, product []float64
}

func (c *clusters) arrange(b *bread, e Errors) {
	n := len(b.residuals)
	c.ready, c.t = true, c.t[:0]
	c.q, c.weights, c.residuals, c.variances = b.q, b.weights, b.residuals, b.variances
	of := func(i int) int32 {
		if b.places != nil {
			return e.Cluster[b.places[i]]
		}
		return e.Cluster[i]
	}
	// This is a counting sort, in which starts[g+1] runs from the start of cluster g to its end.
	c.starts, c.order = scratch.Zeroed(c.starts, e.Clusters+2), scratch.Resize(c.order, n)
	for i := range n {
		c.starts[of(i)+2]++
	}
	for g := range e.Clusters {
		c.starts[g+2] += c.starts[g+1]
	}
	for i := range n {
		next := &c.starts[of(i)+1]
		c.order[*next] = int32(i)
		*next++
	}
	if c.starts = c.starts[:e.Clusters+1]; slices.IsSorted(c.order) {
		return
	}
	r := len(b.q)
	c.sorted = dense.Columns(c.sorted, r+3, n)
	for k, column := range b.q {
		gather(c.sorted[k], column, c.order)
	}
	c.q, c.residuals = c.sorted[:r], gather(c.sorted[r], b.residuals, c.order)
	c.weights, c.variances = gather(c.sorted[r+1], b.weights, c.order), gather(c.sorted[r+2], b.variances, c.order)
}

// gather fills dst with some rows of a column, or returns nil if that is nil.
func gather(dst, column []float64, rows []int32) []float64 {
	if column == nil {
		return nil
	}
	for i, row := range rows {
		dst[i] = column[row]
	}
	return dst[:len(rows)]
}

// findT fills t if the fit has weights.
func (c *clusters) findT() {
	if c.weights == nil || len(c.t) == len(c.q) {
		return
	}
	c.t, c.scaled = dense.Columns(c.t, len(c.q), len(c.weights)), scratch.Resize(c.scaled, len(c.weights))
	for k, t := range c.t {
		dense.Mul(t, c.q[k], c.weights)
		dense.Mul(c.scaled, t, c.weights)
		for _, q := range c.q {
			dense.Axpy(t, -dense.Dot(q, c.scaled)/2, q)
		}
	}
}

// project returns Qₖᵀx and Tₖᵀx, for an x that is 0 but in the rows that start at from.
func (c *clusters) project(k int, x []float64, from int) (onQ, onT float64) {
	if onQ = dense.Dot(x, c.q[k][from:]); c.weights == nil {
		return onQ, onQ / 2
	}
	return onQ, dense.Dot(x, c.t[k][from:])
}

// adjust turns one cluster's loadings v into those of CR2, which are Φ·(Φ·Ω·Φ)^(−1/2)·v. Here
// Ω is that cluster's block, and Φ is diagonal and holds the variances, or is I.
func (c *clusters) adjust(v []float64, from int) error {
	if len(v) == 0 || len(v) >= largeCluster && c.variances != nil && c.resolvent.adjust(v, c.q, c.variances, from) {
		return nil
	}
	c.findT()
	size := 1.0
	if c.variances != nil {
		size = slices.Max(c.variances[from : from+len(v)])
	}
	scale := func(x []float64) {
		if c.variances != nil {
			dense.Mul(x, x, c.variances[from:])
			dense.Scale(x, 1/size, x)
		}
	}
	err := c.lanczos.inverseRoot(v, func(dst, x []float64) {
		c.product = append(c.product[:0], x...)
		scale(c.product)
		copy(dst, c.product)
		for k, q := range c.q {
			switch onQ, onT := c.project(k, c.product, from); {
			case c.weights != nil:
				dense.Axpy(dst, -onT, q[from:])
				dense.Axpy(dst, -onQ, c.t[k][from:])
			case onQ != 0:
				dense.Axpy(dst, -onQ, q[from:])
			}
		}
		scale(dst)
	})
	scale(v)
	return err
}

// lanczos applies a function of a matrix to a vector, given only products with the matrix.
// If that is I plus a matrix of rank k, it is exact after k + 1 steps.
type lanczos struct {
	basis                     [][]float64
	diagonal, beside, vectors []float64
	next, shares              []float64
}

const maxLanczosSteps = 500

var errUnequalRows = errors.New("CR2 cannot be found for a large cluster that has a coefficient of its own; use CR1")

// inverseRoot overwrites v with B^(−1/2)·v, for a symmetric B whose eigenvalues are at least 0
// and at most about 1. It takes those below 1e-12 for 0, and leaves their directions out.
func (l *lanczos) inverseRoot(v []float64, times func(dst, x []float64)) error {
	n, length := len(v), math.Sqrt(dense.Dot(v, v))
	if length < 1e-150 {
		return nil
	}
	l.next, l.diagonal, l.beside = append(l.next[:0], v...), l.diagonal[:0], l.beside[:0]
	// The residual is that of solving B·x = v in the space so far, which is the harder task.
	beta, pivot, residual := length, math.Inf(1), 1.0
	for k := 1; ; k++ {
		l.basis = dense.Columns(l.basis, k, n)
		last := l.basis[k-1]
		dense.Scale(last, 1/beta, l.next)
		times(l.next, last)
		alpha := dense.Dot(l.next, last)
		if l.diagonal = append(l.diagonal, alpha); k == n {
			break
		}
		for range 2 {
			for _, b := range l.basis {
				dense.Axpy(l.next, -dense.Dot(l.next, b), b)
			}
		}
		pivot = alpha - beta*beta/pivot
		beta = math.Sqrt(dense.Dot(l.next, l.next))
		if residual *= beta / math.Abs(pivot); beta < 1e-13 || residual < 1e-11 {
			break
		}
		if l.beside = append(l.beside, beta); k == maxLanczosSteps {
			return errUnequalRows
		}
	}
	k := len(l.diagonal)
	l.vectors, l.shares = scratch.Resize(l.vectors, k*k), scratch.Zeroed(l.shares, k)
	dense.Tridiagonal(l.diagonal, l.beside, l.vectors)
	for i, value := range l.diagonal {
		if vector := l.vectors[i*k:]; value > 1e-12 {
			dense.Axpy(l.shares, length*vector[0]/math.Sqrt(value), vector)
		}
	}
	dense.Combine(v, l.basis, l.shares)
	return nil
}
