package mixed

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/internal/mle"
)

// point is a covariance G of the random effects, in units of σ², by its principal axes.
type point struct {
	sd   []float64 // along each axis, falling within each block
	axes []float64 // q by q, with a unit vector in each row
}

// A parameter is an element of a lower triangular factor Λ of G = ΛΛ′, on the axes of
// the present point, where Λ is diagonal. Any values give a valid covariance, so the
// search needs no bounds, and a singular G is a minimum like any other.
type parameter struct{ row, column int }

// deviance is minus twice the log likelihood, with β and σ² at their best for each G.
// With V = I + ZGZ′ it is, up to a constant,
//
//	log |V| + log |X′V⁻¹X| + df · log (y − Xβ)′V⁻¹(y − Xβ),
//
// where df is n − p. For maximum likelihood, df is n and the second term is left out.
//
// Each small matrix that a cluster has is held by its elements, each of which is a vector
// over the clusters, so that all clusters are worked on at once.
type deviance struct {
	data       *reduced
	parameters []parameter
	// powers holds the multiple in the deviance of the log of each column's residual sum
	// of squares on the earlier ones.
	powers []float64

	// evaluate sets these. Each cluster has V = LL′, with reciprocals on the diagonal of l.
	l      [][]float64
	z, xy  [][]float64 // L⁻¹ times Z on the axes, and times the columns
	factor []float64   // the Cholesky factor of [X y]′V⁻¹[X y]
	// rounding bounds the error of the value.
	rounding float64

	// differentiate sets these, after it makes the columns orthonormal under V⁻¹.
	gradient, hessian []float64
	// falls holds, for each parameter, minus the derivative of [X y]′V⁻¹[X y].
	falls [][]float64

	t, s, n [][]float64 // Z′V⁻¹[X y], S = Z′V⁻¹Z, and N = 2 T diag(powers) T′ − S
	slopes  []float64   // the derivatives by the elements of G
}

func (d *deviance) set(r *reduced, ml bool) {
	q, m, own := r.q, len(r.columns), r.q*r.clusters
	d.data, d.parameters, d.powers = r, d.parameters[:0], scratch.Zeroed(d.powers, m)
	for a, first := range r.block {
		for b := first; b <= a; b++ {
			d.parameters = append(d.parameters, parameter{a, b})
		}
	}
	if d.powers[m-1] = float64(r.rows); !ml {
		for c := range m - 1 {
			d.powers[c], d.powers[m-1] = 1, d.powers[m-1]-1
		}
	}
	k := len(d.parameters)
	d.l, d.z, d.xy = dense.Columns(d.l, q*q, r.clusters), dense.Columns(d.z, q, own), dense.Columns(d.xy, m, own)
	d.t = dense.Columns(d.t, q*m, r.clusters)
	d.s, d.n = dense.Columns(d.s, q*q, r.clusters), dense.Columns(d.n, q*q, r.clusters)
	d.gradient, d.hessian = scratch.Resize(d.gradient, k), scratch.Resize(d.hessian, k*k)
	d.falls, d.slopes = dense.Columns(d.falls, k, m*m), scratch.Resize(d.slopes, q*q)
}

// df returns the divisor of the residual sum of squares.
func (d *deviance) df() float64 { return d.powers[len(d.powers)-1] }

// atZero returns the deviance at G = 0, where V = I and the columns are orthogonal.
func (d *deviance) atZero() float64 {
	y := d.data.columns[len(d.xy)-1]
	return float64(d.df() * portable.Log(dense.Dot(y, y)))
}

// evaluate returns the deviance, which is infinite where it cannot be computed.
func (d *deviance) evaluate(at *point) float64 {
	r, q, m := d.data, d.data.q, len(d.xy)
	for a, z := range d.z {
		dense.Combine(z, r.z, at.axes[a*q:][:q])
	}
	determinant := d.factorClusters(at.sd)
	for _, z := range d.z {
		d.solve(z, z)
	}
	d.factor = append(d.factor[:0], r.pooled...)
	for c, column := range d.xy {
		d.solve(column, r.columns[c])
		for e, other := range d.xy[:c+1] {
			d.factor[c*m+e] += dense.Dot(column, other)
		}
	}
	total := d.factor[m*m-1]
	if !dense.Cholesky(d.factor, m) {
		return math.Inf(1)
	}
	for c, power := range d.powers[:m-1] {
		if power != 0 {
			determinant.Add(d.factor[c*m+c] * d.factor[c*m+c])
		}
	}
	squares := d.factor[m*m-1] * d.factor[m*m-1]
	value := determinant.Value() + float64(d.df()*portable.Log(squares))
	d.rounding = 1e-13 * (math.Abs(value) + d.df()*total/squares)
	return value
}

// factorClusters sets l, and returns log |V|.
func (d *deviance) factorClusters(sd []float64) mle.LogSum {
	r, q, determinant := d.data, d.data.q, mle.NewLogSum()
	for i := range q {
		for j := range i + 1 {
			element := d.l[i*q+j]
			clear(element)
			for a, z := range d.z {
				addProducts(element, sd[a]*sd[a], r.row(z, i), r.row(z, j))
			}
			for k := range j {
				addProducts(element, -1, d.l[i*q+k], d.l[j*q+k])
			}
			if j < i {
				dense.Mul(element, element, d.l[j*q+j])
				continue
			}
			for c, x := range element {
				determinant.Add(1 + x)
				element[c] = 1 / math.Sqrt(1+x)
			}
		}
	}
	return determinant
}

// addProducts adds a·x·y to dst, element by element.
func addProducts(dst []float64, a float64, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] += float64(a * x[i] * y[i])
	}
}

// solve sets dst to L⁻¹ times a reduced column.
func (d *deviance) solve(dst, column []float64) {
	r, q := d.data, d.data.q
	for i := range q {
		row, from := r.row(dst, i), r.row(column, i)
		if i > 0 {
			copy(row, from)
			from = row
		}
		for k := range i {
			addProducts(row, -1, d.l[i*q+k], r.row(dst, k))
		}
		dense.Mul(row, from, d.l[i*q+i])
	}
}

// differentiate sets the derivatives at the point last evaluated. It may be called once for each.
func (d *deviance) differentiate(at *point) {
	d.setProducts()
	q, m, count := d.data.q, len(d.xy), len(d.parameters)
	for k, p := range d.parameters {
		a, b := p.row, p.column
		d.gradient[k] = 2 * at.sd[b] * d.slopes[a*q+b]
		for c := range m {
			for e := range c + 1 {
				fall := dense.Dot(d.t[a*m+c], d.t[b*m+e])
				if a == b {
					fall += fall
				} else {
					fall += dense.Dot(d.t[b*m+c], d.t[a*m+e])
				}
				d.falls[k][c*m+e], d.falls[k][e*m+c] = at.sd[b]*fall, at.sd[b]*fall
			}
		}
		for l := range k + 1 {
			curvature := d.curvature(at, k, l)
			d.hessian[k*count+l], d.hessian[l*count+k] = curvature, curvature
		}
	}
}

// setProducts sets t, s, n and slopes.
func (d *deviance) setProducts() {
	q, m := d.data.q, len(d.xy)
	for c, column := range d.xy {
		for e, other := range d.xy[:c] {
			dense.Axpy(column, -d.factor[c*m+e], other)
		}
		dense.Scale(column, 1/d.factor[c*m+c], column)
	}
	for a, z := range d.z {
		for c, column := range d.xy {
			d.data.inner(d.t[a*m+c], z, column)
		}
		for b, other := range d.z[:a+1] {
			s, n := d.s[a*q+b], d.n[a*q+b]
			d.data.inner(s, z, other)
			dense.Scale(n, -1, s)
			for c, power := range d.powers {
				if power != 0 {
					addProducts(n, 2*power, d.t[a*m+c], d.t[b*m+c])
				}
			}
			var slope float64
			for i := range s {
				slope += s[i] - n[i]
			}
			d.slopes[a*q+b] = slope / 2
		}
	}
}

// curvature returns the second derivative by two parameters. Each changes G by a matrix E,
// and the result has three parts: the sum of tr(E S E N) over clusters, the products of
// first derivatives that the logs bring, and the curvature of G itself.
func (d *deviance) curvature(at *point, k, l int) float64 {
	q, m := d.data.q, len(d.xy)
	lower := func(i, j int) int { return max(i, j)*q + min(i, j) }
	trace := func(a, b, c, e int) float64 { return dense.Dot(d.s[lower(b, c)], d.n[lower(a, e)]) }
	a, b, c, e := d.parameters[k].row, d.parameters[k].column, d.parameters[l].row, d.parameters[l].column
	sum := trace(a, b, c, e)
	if a == b && c == e {
		sum *= 4
	} else {
		sum += trace(a, b, e, c) + trace(b, a, c, e) + trace(b, a, e, c)
	}
	sum = float64(sum * at.sd[b] * at.sd[e])
	for i, power := range d.powers {
		x, y := d.falls[k][i*m:][:i+1], d.falls[l][i*m:]
		sum -= float64(power * (float64(2*dense.Dot(x[:i], y)) + float64(x[i]*y[i])))
	}
	if b == e {
		sum += float64(2 * d.slopes[lower(a, c)])
	}
	return sum
}
