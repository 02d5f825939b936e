package aft

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/stats/regress"
)

var families = []Family{Weibull, Exponential, Lognormal, LogLogistic}

// The exponential hazards are 2/4 and 1/8, and the variance of their log ratio is 1/2 + 1/1.
func ExampleModel_Fit() {
	model := Model{Family: Exponential, Hazard: true}
	err := model.Fit(Data{
		Time: []float64{1, 3, 2, 6}, Status: []uint8{1, 1, 1, 0},
		X: [][]float64{{1, 1, 1, 1}, {0, 0, 1, 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	treatment, variance := []float64{0, 1}, make([]float64, 1)
	estimate, _ := model.Estimate(treatment)
	_, _ = model.Covariance(variance, [][]float64{treatment})
	fmt.Printf("hazard ratio %.6f, variance of its log %.6f\n", math.Exp(estimate), variance[0])
	// Output: hazard ratio 0.250000, variance of its log 1.500000
}

// draw returns censored Weibull lifetimes, on an intercept, a covariate, a group of a third and their product.
func draw(r *rand.Rand, n int, scale float64) Data {
	d := Data{X: make([][]float64, 4)}
	for i := range n {
		x, group := 50+10*r.NormFloat64(), float64(i%3/2)
		for j, value := range []float64{1, x, group, x * group} {
			d.X[j] = append(d.X[j], value)
		}
		lifetime, end := math.Exp(x/50-group/2)*math.Pow(r.ExpFloat64(), scale), 8*r.Float64()
		d.Time, d.Status = append(d.Time, min(lifetime, end)), append(d.Status, 0)
		if lifetime <= end {
			d.Status[i] = 1
		}
	}
	return d
}

func unit(p, j int) []float64 {
	l := make([]float64, p)
	l[j] = 1
	return l
}

// coefficient fits a model, and returns one coefficient and its variance.
func coefficient(t *testing.T, m *Model, d Data, j int) (estimate, variance float64) {
	t.Helper()
	if err := m.Fit(d); err != nil {
		t.Fatal(err)
	}
	l, dst := unit(len(d.X), j), make([]float64, 1)
	estimate, err := m.Estimate(l)
	if err != nil {
		t.Fatal(err)
	}
	_, _ = m.Covariance(dst, [][]float64{l})
	return estimate, dst[0]
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestLognormalWithoutCensoringIsLeastSquares(t *testing.T) {
	m := Model{Family: Lognormal}
	d := Data{Status: []uint8{1, 1, 1, 1}, X: [][]float64{{1, 1, 1, 1}, {0, 0, 1, 1}}}
	for _, y := range []float64{0, 2, 3, 7} {
		d.Time = append(d.Time, math.Exp(y))
	}
	estimate, variance := coefficient(t, &m, d, 1)
	near(t, "the difference", estimate, 4, 1e-12)
	near(t, "its variance", variance, 2.5, 1e-9)
	near(t, "the scale", m.Scale(), math.Sqrt(2.5), 1e-12)
}

func TestTermsAreTheirOwnDerivatives(t *testing.T) {
	const h = 1e-5
	for _, f := range families {
		for _, z := range []float64{-6, -1, 0, 0.3, 5, 8, 12} {
			for event := range 2 {
				value, slope, bend := make([]float64, 3), make([]float64, 3), make([]float64, 3)
				f.terms(value, slope, bend, []float64{z - h, z, z + h}, slices.Repeat([]float64{float64(event)}, 3))
				what := fmt.Sprintf("family %d, event %d, at %v", f, event, z)
				near(t, what+": 2 + slope", 2+(value[0]-value[2])/(2*h), 2+slope[1], 1e-7)
				near(t, what+": 2 + bend", 2+(slope[2]-slope[0])/(2*h), 2+bend[1], 1e-7)
			}
		}
	}
}

func TestIllConditionedColumnsKeepTheirDigits(t *testing.T) {
	d := draw(rand.New(rand.NewPCG(14, 1)), 80, 0.7)
	powers := func(shift float64, degree int) Data {
		shifted := Data{Time: d.Time, Status: d.Status, X: make([][]float64, degree+1)}
		for j := range shifted.X {
			for _, x := range d.X[1] {
				shifted.X[j] = append(shifted.X[j], math.Pow(shift+math.Round(x), float64(j)))
			}
		}
		return shifted
	}
	for _, f := range families {
		for degree, shift := range map[int]float64{1: 1e9, 3: 1950} {
			got, variance := coefficient(t, &Model{Family: f}, powers(shift, degree), degree)
			want, wantVariance := coefficient(t, &Model{Family: f}, powers(0, degree), degree)
			near(t, "the coefficient", got, want, 1e-6)
			near(t, "its variance", variance, wantVariance, 1e-6)
		}
	}
}

// In the limit a group without events tells nothing, so the rest is the fit without it.
func TestAGroupWithoutEventsFailsAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 2))
	for i := range 200 {
		d, rest := draw(r, []int{30, 300}[i/4%2], 0.7), Data{X: make([][]float64, 2)}
		d.X[3] = d.X[1]
		for i, group := range d.X[2] {
			if group == 1 {
				d.Status[i] = 0
				continue
			}
			rest.Time, rest.Status = append(rest.Time, d.Time[i]), append(rest.Status, d.Status[i])
			rest.X[0], rest.X[1] = append(rest.X[0], 1), append(rest.X[1], d.X[1][i])
		}
		m := Model{Family: families[i%4], Hazard: i%8 == 0}
		want, wantVariance := coefficient(t, &m, rest, 1)
		got, variance := coefficient(t, &m, d, 1)
		near(t, "the limit", got, want, 1e-6)
		near(t, "its variance", variance, wantVariance, 1e-6)
		_, diverged := m.Estimate(unit(4, 2))
		_, aliased := m.Estimate(unit(4, 3))
		if !errors.Is(diverged, ErrDiverged) || !errors.Is(aliased, regress.ErrAliased) {
			t.Errorf("data set %d gives %v and %v", i, diverged, aliased)
		}
	}
}

func TestEveryDataSetEndsInAFitOrACause(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 3))
	for i := range 6000 {
		d, m := draw(r, 4+i%23, []float64{0.01, 0.5, 1, 3, 10}[i%5]), Model{Family: families[i%4]}
		if i%7 == 0 {
			d.X = d.X[1:]
		}
		if err := m.Fit(d); errors.Is(err, ErrNotConverged) {
			t.Errorf("data set %d: %v", i, err)
		}
	}
}

func TestDegenerateData(t *testing.T) {
	x := [][]float64{{1, 1, 1}}
	for _, c := range []struct {
		d    Data
		want error
	}{
		{Data{Time: []float64{0, 1, 2}, Status: []uint8{1, 1, 1}, X: x}, ErrTime},
		{Data{Time: []float64{3, 1, 2}, Status: []uint8{0, 0, 0}, X: x}, ErrNoEvents},
		{Data{Time: []float64{3, 3, 3}, Status: []uint8{1, 1, 1}, X: x}, ErrPerfectFit},
		{Data{Time: []float64{3, 1, 2}, Status: []uint8{1, 0, 0}, X: x}, ErrPerfectFit},
	} {
		for _, f := range []Family{Weibull, Lognormal, LogLogistic} {
			if err := (&Model{Family: f}).Fit(c.d); !errors.Is(err, c.want) {
				t.Errorf("family %d on %v: got %v, want %v", f, c.d, err, c.want)
			}
		}
	}
}

func BenchmarkFit(b *testing.B) {
	d := draw(rand.New(rand.NewPCG(14, 4)), 300, 0.7)
	for i, name := range []string{"weibull", "exponential", "lognormal", "log-logistic"} {
		b.Run(name, func(b *testing.B) {
			m := Model{Family: families[i]}
			for b.Loop() {
				if err := m.Fit(d); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
