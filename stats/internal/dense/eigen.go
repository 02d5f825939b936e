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
