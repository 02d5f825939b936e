package survival

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

// The slow route: β as a function of the integrals of xxᵀ and xy, differentiated numerically.
func TestRegressionIsTheDeltaMethod(t *testing.T) {
	r := seeded()
	const n, p = 40, 3
	for trial := range 20 {
		s := randomSample(r, timeLaws[trial%2].draw, n, 1, 1)
		columns := [][]float64{slices.Repeat([]float64{1}, n), nil, nil, s.time}
		for range n {
			columns[1], columns[2] = append(columns[1], r.Float64()), append(columns[2], r.NormFloat64())
		}
		var phi [][]float64
		for _, a := range columns {
			for _, b := range columns[:p] {
				product := make([]float64, n)
				for i := range n {
					product[i] = a[i] * b[i]
				}
				phi = append(phi, product)
			}
		}
		solve := func(beta, moments []float64) {
			if err := mat.NewVecDense(p, beta).SolveVec(mat.NewDense(p, p, moments[:p*p]), mat.NewVecDense(p, moments[p*p:])); err != nil {
				t.Fatal(err)
			}
		}
		for _, modified := range []bool{false, true} {
			var k Integrals
			var fit Regression
			if err := errors.Join(k.Compute(s, phi, modified), fit.Fit(s, s.time, columns[:p], modified)); err != nil {
				t.Fatal(err)
			}
			beta, jacobian := make([]float64, p), mat.NewDense(p, len(phi), nil)
			solve(beta, k.Estimates)
			fd.Jacobian(jacobian, solve, k.Estimates, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-6})
			var covariance mat.Dense
			covariance.Product(jacobian, mat.NewDense(len(phi), len(phi), k.Covariance), jacobian.T())
			near(t, "coefficients", fit.Coefficients, beta, 1e-12)
			near(t, "covariance", fit.Covariance, covariance.RawMatrix().Data, 1e-7)
		}
	}
}

func TestRegressionRefusesWhatIsNotDetermined(t *testing.T) {
	time, ones := []float64{1, 2, 3, 4}, []float64{1, 1, 1, 1}
	var fit Regression
	if err := fit.Fit(sampleOf(time, []uint8{1, 0, 0, 1}, nil, 0), time, [][]float64{ones, {0, 1, 2, 4}}, true); !errors.Is(err, ErrFewEvents) {
		t.Errorf("two events, two coefficients: %v", err)
	}
	if err := fit.Fit(sampleOf(time, []uint8{1, 0, 1, 1}, nil, 0), time, [][]float64{ones, {0.1, 7, 0.1, 0.1}}, true); !errors.Is(err, ErrCollinear) {
		t.Errorf("a term that is constant among events: %v", err)
	}
}
