package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/internal/num/portable"
)

func normals(r *rand.Rand, n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = r.NormFloat64()
	}
	return xs
}

func TestKernelsHaveTheBitsOfPlainLoops(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		x, y, w := normals(r, n+1)[1:], normals(r, n), normals(r, n)
		var sum, sum3 float64
		for i := range x {
			sum, sum3 = sum+x[i]*y[i], sum3+x[i]*y[i]*w[i]
		}
		if got := Dot(x, y); got != dotPlain(x, y) || math.Abs(got-sum) > 1e-12 {
			t.Errorf("Dot of %d: %v, want %v", n, got, dotPlain(x, y))
		}
		if got := Dot3(x, y, w); got != dot3Plain(x, y, w) || math.Abs(got-sum3) > 1e-12 {
			t.Errorf("Dot3 of %d: %v, want %v", n, got, dot3Plain(x, y, w))
		}
		check := func(name string, kernel func(dst []float64), want func(i int) float64) {
			dst := append(slices.Clone(w), 7)
			kernel(dst[:n])
			for i := range n {
				if dst[i] != want(i) || dst[n] != 7 {
					t.Fatalf("%s of %d: element %d is %v, want %v", name, n, i, dst[i], want(i))
				}
			}
		}
		check("Axpy", func(dst []float64) { Axpy(dst, 0.3, x) }, func(i int) float64 { return w[i] + float64(0.3*x[i]) })
		check("Scale", func(dst []float64) { Scale(dst, 0.3, x) }, func(i int) float64 { return 0.3 * x[i] })
		check("Mul", func(dst []float64) { Mul(dst, x, y) }, func(i int) float64 { return x[i] * y[i] })
		check("AddSquares", func(dst []float64) { AddSquares(dst, x) }, func(i int) float64 { return w[i] + float64(x[i]*x[i]) })
		Scale(x, float64(n*n)/8, x)
		check("Exp", func(dst []float64) { Exp(dst, x) }, func(i int) float64 { return portable.Exp(min(max(x[i], -690), 690)) })
	}
}

func TestDecompositionsMultiplyBack(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for p := 1; p < 20; p++ {
		d, e, a := normals(r, p), normals(r, p-1), make([]float64, p*p)
		for i := range p {
			if a[i*p+i] = d[i] + 9; i > 0 {
				a[i*p+i-1], a[(i-1)*p+i] = e[i-1], e[i-1]
			}
			d[i] += 9
		}
		check := func(name string, element func(i, j int) float64) {
			for ij, want := range a {
				if got := element(ij/p, ij%p); !(math.Abs(got-want) < 1e-12) {
					t.Fatalf("%s of order %d: element %d is %v, want %v", name, p, ij, got, want)
				}
			}
		}
		vectors := make([]float64, p*p)
		spectral := func(i, j int) (sum float64) {
			for k, value := range d {
				sum += value * vectors[k*p+i] * vectors[k*p+j]
			}
			return sum
		}
		Tridiagonal(d, e, vectors)
		check("Tridiagonal", spectral)
		l := slices.Clone(a)
		Eigen(l, p, vectors)
		for k := range d {
			d[k] = l[k*p+k]
		}
		check("Eigen", spectral)
		if copy(l, a); !Cholesky(l, p) {
			t.Fatal("not positive definite")
		}
		check("Cholesky", func(i, j int) float64 { return Dot(l[i*p:][:min(i, j)+1], l[j*p:]) })
		b := slices.Clone(a[:p])
		Forward(l, p, b)
		Backward(l, p, b)
		if b[0]--; Dot(b, b) > 1e-24 {
			t.Errorf("solving for the first column is off by %v", b)
		}
	}
	if Cholesky([]float64{1, 2, 2, 4}, 2) {
		t.Error("a singular matrix was factored")
	}
}
