package dense

import "math"

// Eigen diagonalises a symmetric p by p matrix, held whole and by rows, by Jacobi's
// rotations. It leaves the eigenvalues on the diagonal of a, in no order, and their
// unit vectors in the rows of vectors.
func Eigen(a []float64, p int, vectors []float64) {
	clear(vectors[:p*p])
	for i := range p {
		vectors[i*p+i] = 1
	}
	for sweep, rotated := 0, true; rotated && sweep < 60; sweep++ {
		rotated = false
		for i := range p {
			for j := range i {
				ii, jj, ij := a[i*p+i], a[j*p+j], a[i*p+j]
				if math.Abs(ij) <= 1e-17*(math.Abs(ii)+math.Abs(jj)) {
					continue
				}
				rotated = true
				theta := (jj - ii) / (2 * ij)
				t := math.Copysign(1, theta) / (math.Abs(theta) + math.Sqrt(float64(theta*theta)+1))
				c := 1 / math.Sqrt(float64(t*t)+1)
				rotate(vectors[i*p:(i+1)*p], vectors[j*p:], c, t*c)
				rotate(a[i*p:(i+1)*p], a[j*p:], c, t*c)
				a[i*p+i], a[j*p+j], a[i*p+j], a[j*p+i] = ii-float64(t*ij), jj+float64(t*ij), 0, 0
				for k := range p {
					a[k*p+i], a[k*p+j] = a[i*p+k], a[j*p+k]
				}
			}
		}
	}
}

func rotate(x, y []float64, cos, sin float64) {
	for k := range x {
		x[k], y[k] = float64(cos*x[k])-float64(sin*y[k]), float64(sin*x[k])+float64(cos*y[k])
	}
}

// Tridiagonal diagonalises a symmetric tridiagonal matrix by QR steps with Wilkinson's
// shift. It overwrites the diagonal d with the eigenvalues, and destroys e, the elements
// beside it. The unit vectors go to the rows of vectors.
func Tridiagonal(d, e, vectors []float64) {
	p := len(d)
	clear(vectors[:p*p])
	for i := range p {
		vectors[i*p+i] = 1
	}
	negligible := func(i int) bool { return !(math.Abs(e[i]) > 1e-16*(math.Abs(d[i])+math.Abs(d[i+1]))) }
	for last, steps := p-1, 0; last > 0 && steps < 50*p; steps++ {
		if negligible(last - 1) {
			last--
			continue
		}
		first := last - 1
		for first > 0 && !negligible(first-1) {
			first--
		}
		half, square := float64((d[last-1]-d[last])/2), float64(e[last-1]*e[last-1])
		shift := d[last] - square/(half+math.Copysign(math.Sqrt(float64(half*half)+square), half))
		// Each rotation makes a bulge z below the band, which the next one chases on.
		x, z := d[first]-shift, e[first]
		for k := first; k < last; k++ {
			length := math.Sqrt(float64(x*x) + float64(z*z))
			if length == 0 {
				break
			}
			c, s := x/length, -z/length
			if k > first {
				e[k-1] = length
			}
			t := float64(s*(d[k]-d[k+1])) + float64(2*c*e[k])
			d[k], d[k+1], e[k] = d[k]-float64(s*t), d[k+1]+float64(s*t), float64(c*t)-e[k]
			if x = e[k]; k+1 < last {
				z, e[k+1] = -s*e[k+1], c*e[k+1]
			}
			rotate(vectors[k*p:(k+1)*p], vectors[(k+1)*p:], c, s)
		}
	}
}
