package mixed

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/regress"
)

// reduced is a data set after a rotation of each cluster's rows, which leaves q of them
// that depend on its random effects. The rest are pooled and rotated into a few more.
// Rotations change neither the likelihood nor, unlike sums of squares, the accuracy.
//
// A reduced column lists the first row of every cluster, then the second, and so on, and
// then the pooled rows.
type reduced struct {
	rows, clusters, q int
	// z holds the reduced columns of Z, without the pooled rows, where they are 0. Those of
	// one block are made orthogonal, with a mean square of 1 over the original rows.
	z [][]float64
	// toZ is the q by q matrix that turns effects of those columns into effects of Z.
	toZ []float64
	// block gives, for each column of Z, the first column of its block.
	block []int
	// columns holds an orthonormal basis of X, and last what it leaves of y.
	columns [][]float64
	// basis is that of X, and ordinary has the coordinates of the least-squares fit in it.
	basis    dense.QR
	ordinary []float64
	// pooled holds the products of the columns over the pooled rows, as a lower triangle.
	pooled []float64

	// The rows of cluster c are order[starts[c]:starts[c+1]]. If inOrder, order is not needed.
	order   []int32
	starts  []int
	inOrder bool
	// twins is 1 if X and Z start with the very same column, which is then reduced once.
	twins int

	work, xy    [][]float64
	roots, unit []float64
	blockBasis  dense.QR
}

func (r *reduced) set(d Data) error {
	r.rows, r.q = len(d.Y), len(d.Z)
	if r.q < 1 || r.q > MaxEffects {
		return ErrEffects
	}
	r.gather(d)
	switch {
	case r.clusters < 2:
		return regress.ErrOneCluster
	case r.rows <= r.clusters*r.largestBlock(d.Blocks):
		return ErrFewRows
	}
	r.rotate()
	if err := r.standardise(d.Z); err != nil {
		return err
	}
	x, y := r.xy[:len(d.X)], r.xy[len(d.X)]
	r.basis.Original = d.X
	if err := r.basis.Factor(x, nil); err != nil {
		return err
	}
	p := len(r.basis.Kept)
	r.ordinary, r.unit = scratch.Resize(r.ordinary, p), scratch.Resize(r.unit, len(x))
	before, after := r.basis.Project(r.ordinary, y)
	r.basis.Coefficients(r.unit, r.ordinary)
	switch {
	case !(before <= math.MaxFloat64):
		return dense.ErrOverflow
	case p >= r.rows:
		return regress.ErrNoResiduals
	case after <= 100*r.basis.Noise(r.unit):
		return regress.ErrPerfectFit
	}
	r.columns = append(append(r.columns[:0], r.basis.Q...), y)
	r.pooled = scratch.Resize(r.pooled, (p+1)*(p+1))
	for i, column := range r.columns {
		for j, other := range r.columns[:i+1] {
			r.pooled[i*(p+1)+j] = dense.Dot(column[r.q*r.clusters:], other[r.q*r.clusters:])
		}
	}
	return nil
}

// largestBlock records the blocks, and returns the size of the largest.
func (r *reduced) largestBlock(sizes []int) int {
	if len(sizes) == 0 {
		r.block = scratch.Zeroed(r.block, r.q)
		return r.q
	}
	r.block = r.block[:0]
	for _, size := range sizes {
		for first := len(r.block); len(r.block) < first+size; {
			r.block = append(r.block, first)
		}
	}
	if len(r.block) != r.q {
		panic("mixed: the blocks do not add up to the columns of Z")
	}
	return slices.Max(sizes)
}

// gather copies Z, X and y into work, cluster by cluster, times the roots of the weights.
func (r *reduced) gather(d Data) {
	r.inOrder = r.findClusters(d.Cluster)
	take := func(dst, column []float64) {
		if r.inOrder {
			copy(dst, column)
			return
		}
		for i, row := range r.order {
			dst[i] = column[row]
		}
	}
	if r.twins = 0; len(d.X) > 0 && r.rows > 0 && &d.X[0][0] == &d.Z[0][0] {
		r.twins = 1
	}
	r.work = dense.Columns(r.work, r.q+len(d.X)-r.twins+1, r.rows)
	for j, z := range d.Z {
		take(r.work[j], z)
	}
	for j, x := range d.X[r.twins:] {
		take(r.work[r.q+j], x)
	}
	y := r.work[len(r.work)-1]
	take(y, d.Y)
	if d.Offset != nil {
		r.roots = scratch.Resize(r.roots, r.rows)
		take(r.roots, d.Offset)
		dense.Axpy(y, -1, r.roots)
	}
	if d.Weights != nil {
		r.roots = scratch.Resize(r.roots, r.rows)
		take(r.roots, d.Weights)
		for i, w := range r.roots {
			r.roots[i] = math.Sqrt(w)
		}
		for _, column := range r.work {
			dense.Mul(column, column, r.roots)
		}
	}
}

// findClusters sets where each cluster starts, and reports whether the rows are in the
// order of their clusters. If they are not, it sets that order.
func (r *reduced) findClusters(cluster []int32) (inOrder bool) {
	starts, last := r.starts[:0], int32(-1)
	inOrder = true
	for i, c := range cluster {
		if c != last {
			if inOrder = c > last; !inOrder {
				break
			}
			starts, last = append(starts, i), c
		}
	}
	if r.starts = append(starts, len(cluster)); !inOrder {
		r.order, r.starts = dense.GroupRows(r.order, r.starts, nil, cluster)
		r.starts = slices.Compact(r.starts)
	}
	r.clusters = len(r.starts) - 1
	return inOrder
}

// rotate fills z and xy by the modified Gram-Schmidt process, which first takes each
// cluster's own columns of Z out of its rows.
func (r *reduced) rotate() {
	q, own, rest := r.q, r.q*r.clusters, r.work[r.q:]
	r.z, r.xy = dense.Columns(r.z, q, own), dense.Columns(r.xy, r.twins+len(rest), own+len(rest))
	for _, column := range r.z {
		clear(column)
	}
	for _, column := range r.xy {
		clear(column)
	}
	xy := r.xy[r.twins:]
	for c, end := range r.starts[1:] {
		start := r.starts[c]
		for a := range q {
			z, at := r.work[a][start:end], a*r.clusters+c
			square, taken := dense.Dot(z, z), 0.0
			for b := range a {
				taken += float64(r.z[a][b*r.clusters+c] * r.z[a][b*r.clusters+c])
			}
			if square <= 1e-28*taken {
				continue // in this cluster the column is a combination of earlier ones
			}
			length := math.Sqrt(square)
			r.z[a][at] = length
			for b := a + 1; b < q; b++ {
				r.z[b][at] = length * takeOut(r.work[b][start:end], z, square)
			}
			for j, column := range rest {
				xy[j][at] = length * takeOut(column[start:end], z, square)
			}
		}
	}
	if r.twins > 0 {
		copy(r.xy[0], r.z[0])
	}
	for i, column := range rest {
		square := dense.Dot(column, column)
		length := math.Sqrt(square)
		xy[i][own+i] = length
		for j := i + 1; j < len(rest) && square > 0; j++ {
			xy[j][own+i] = length * takeOut(rest[j], column, square)
		}
	}
}

// takeOut subtracts from x its projection on z, whose squared length is given, and returns the multiple.
func takeOut(x, z []float64, square float64) float64 {
	multiple := dense.Dot(x, z) / square
	dense.Axpy(x, -multiple, z)
	return multiple
}

// standardise replaces each block of z by an orthogonal basis. The model stays the
// same, since any covariance is allowed within a block.
func (r *reduced) standardise(original [][]float64) error {
	q, length := r.q, math.Sqrt(float64(r.rows))
	r.toZ = scratch.Zeroed(r.toZ, q*q)
	for first := 0; first < q; {
		size := r.blockSize(first)
		block := r.z[first:][:size]
		r.blockBasis.Original = original[first:]
		if err := r.blockBasis.Factor(block, nil); err != nil {
			return err
		}
		if len(r.blockBasis.Kept) < size {
			return ErrAliasedZ
		}
		for a, column := range block {
			dense.Scale(column, length, r.blockBasis.Q[a])
			r.unit = scratch.Zeroed(r.unit, size)
			r.unit[a] = length
			r.blockBasis.Coordinates(r.toZ[(first+a)*q+first:][:size], r.unit)
		}
		first += size
	}
	return nil
}

// blockSize returns the size of the block that starts at a column.
func (r *reduced) blockSize(first int) (size int) {
	for first+size < r.q && r.block[first+size] == first {
		size++
	}
	return size
}

// row returns one row of every cluster, from a reduced column.
func (r *reduced) row(column []float64, i int) []float64 { return column[i*r.clusters:][:r.clusters] }

// inner sets dst to each cluster's inner product of two reduced columns.
func (r *reduced) inner(dst, x, y []float64) {
	dense.Mul(dst, x, y)
	for i := 1; i < r.q; i++ {
		addProducts(dst, 1, r.row(x, i), r.row(y, i))
	}
}
