package mixed

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"simstudy/stats/regress"
)

// Three clusters of two have the mean squares 2 within and 26 between. So the clusters'
// variance is (26 − 2)/2, and that of the mean is 26/6 on 2 degrees of freedom.
func ExampleModel_Fit() {
	ones := [][]float64{{1, 1, 1, 1, 1, 1}}
	var model Model
	err := model.Fit(Data{
		Data: regress.Data{X: ones, Y: []float64{0, 2, 2, 4, 7, 9}},
		Z:    ones, Cluster: []int32{0, 0, 1, 1, 2, 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	variance := make([]float64, 1)
	mean, _ := model.Estimate([]float64{1})
	reference, _ := model.Covariance(variance, [][]float64{{1}})
	fmt.Printf("variances %.4f and %.4f\n", model.EffectCovariance(0, 0), model.ResidualVariance())
	fmt.Printf("mean %.4f, variance %.4f, df %.4f\n", mean, variance[0], reference.DF)
	// Output:
	// variances 12.0000 and 2.0000
	// mean 4.0000, variance 4.3333, df 2.0000
}

// draw returns clusters of 1 to 12 rows. X has an intercept, a covariate, a cluster's
// treatment, their product and a rare level. The first q of these have random effects.
func draw(r *rand.Rand, clusters, q int, sd float64) Data {
	var d Data
	d.X = make([][]float64, 5)
	for c := range clusters {
		u, v := sd*r.NormFloat64(), float64(q-1)*sd*r.NormFloat64()/2
		for range max(1+r.IntN(12), 9-c) {
			x, z, rare := 1+r.NormFloat64(), float64(c%2), float64(len(d.Y)%7/6)
			for j, value := range []float64{1, x, z, x * z, rare} {
				d.X[j] = append(d.X[j], value)
			}
			d.Y, d.Cluster = append(d.Y, 3+x/2+z+u+(v+u/4)*x*float64(q-1)+r.NormFloat64()), append(d.Cluster, int32(c))
		}
	}
	d.Z = slices.Clone(d.X[:q])
	return d
}

// decorate adds weights and an offset, and shuffles the rows.
func decorate(r *rand.Rand, d Data) Data {
	for range d.Y {
		d.Weights, d.Offset = append(d.Weights, 0.2+r.ExpFloat64()), append(d.Offset, r.Float64())
	}
	r.Shuffle(len(d.Y), func(i, j int) {
		d.Cluster[i], d.Cluster[j] = d.Cluster[j], d.Cluster[i]
		for _, column := range append(slices.Clone(d.X), d.Y) {
			column[i], column[j] = column[j], column[i]
		}
	})
	return d
}

func identity(p int) (rows [][]float64) {
	for j := range p {
		rows = append(rows, make([]float64, p))
		rows[j][j] = 1
	}
	return rows
}

func infer(t *testing.T, m *Model, l []float64) (estimate, se, df float64) {
	t.Helper()
	variance := make([]float64, 1)
	estimate, err := m.Estimate(l)
	if err != nil {
		t.Fatal(err)
	}
	reference, err := m.Covariance(variance, [][]float64{l})
	if err != nil {
		t.Fatal(err)
	}
	return estimate, math.Sqrt(variance[0]), reference.DF
}

func fit(t *testing.T, d Data) *Model {
	t.Helper()
	var m Model
	if err := m.Fit(d); err != nil {
		t.Fatal(err)
	}
	return &m
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// slowREML returns the restricted deviance by its definition, for the covariance g of the effects.
func slowREML(d Data, g *mat.Dense, variance float64) float64 {
	n := len(d.Y)
	x, z := mat.NewDense(len(d.X), n, slices.Concat(d.X...)), mat.NewDense(len(d.Z), n, slices.Concat(d.Z...))
	var v, inverse, information, beta, xy, residuals, squares mat.Dense
	v.Product(z.T(), g, z)
	v.Apply(func(i, j int, value float64) float64 {
		switch {
		case i == j:
			return value + variance/d.Weights[i]
		case d.Cluster[i] == d.Cluster[j]:
			return value
		}
		return 0
	}, &v)
	y := mat.NewDense(n, 1, slices.Clone(d.Y))
	y.Sub(y, mat.NewDense(n, 1, d.Offset))
	_ = inverse.Inverse(&v)
	information.Product(x, &inverse, x.T())
	xy.Product(x, &inverse, y)
	_ = beta.Solve(&information, &xy)
	residuals.Mul(x.T(), &beta)
	residuals.Sub(y, &residuals)
	squares.Product(residuals.T(), &inverse, &residuals)
	logV, _ := mat.LogDet(&v)
	logInformation, _ := mat.LogDet(&information)
	return logV + logInformation + squares.At(0, 0)
}

func TestNoNearbyVariancesFitBetter(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 2))
	for i := range 12 {
		q := 1 + i%2
		d := decorate(r, draw(r, 6, q, float64(i%3)))
		m, g := fit(t, d), mat.NewDense(q, q, nil)
		g.Apply(func(a, b int, _ float64) float64 { return m.EffectCovariance(a, b) }, g)
		best := slowREML(d, g, m.ResidualVariance())
		for range 10 {
			// A·G·A′ + bb′ is a covariance for any A and b.
			var other, added mat.Dense
			a, b := mat.NewDense(q, q, nil), mat.NewDense(q, 1, nil)
			a.Apply(func(i, j int, _ float64) float64 { return identity(q)[i][j] + 1e-3*r.NormFloat64() }, a)
			b.Apply(func(_, _ int, _ float64) float64 { return 1e-3 * r.NormFloat64() }, b)
			other.Product(a, g, a.T())
			added.Mul(b, b.T())
			other.Add(&other, &added)
			if value := slowREML(d, &other, m.ResidualVariance()*(1+1e-3*r.NormFloat64())); value < best-1e-9 {
				t.Fatalf("design %d: the deviance falls from %v to %v", i, best, value)
			}
		}
	}
}

func TestEverySmallDataSetConverges(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 3))
	var m Model
	for i := range 4000 {
		d := draw(r, 5+i%7, 1+i%2, []float64{0, 0.3, 3, 100, 1e4}[i%5])
		if m.ML = i%3 == 0; i%11 == 0 {
			d.Z = [][]float64{d.X[0], d.X[1], d.X[4]}
		}
		if i%13 == 0 {
			d.Blocks = slices.Repeat([]int{1}, len(d.Z))
		}
		if err := m.Fit(d); err != nil && !errors.Is(err, ErrFewRows) {
			t.Errorf("data set %d: %v", i, err)
		}
	}
}

func TestTheLowerOfTwoMinimaIsFound(t *testing.T) {
	r, several := rand.New(rand.NewPCG(14, 7)), 0
	for i := range 1500 {
		d := Data{Data: regress.Data{X: make([][]float64, 2)}}
		for c := range 4 + i%4 {
			u := 0.3 * r.NormFloat64()
			for range 2 + int(math.Exp(1.5+1.5*r.NormFloat64())) {
				d.X[0], d.X[1] = append(d.X[0], 1), append(d.X[1], float64(c%2))
				d.Y, d.Cluster = append(d.Y, u+r.NormFloat64()), append(d.Cluster, int32(c))
			}
		}
		d.Z = d.X[:1]
		m := Model{ML: true}
		if err := m.Fit(d); err != nil {
			t.Fatal(err)
		}
		at := func(sd float64) float64 { return m.deviance.evaluate(&point{[]float64{sd}, []float64{1}}) }
		found, last, risen, fallen := at(m.search.at.sd[0]), at(0), false, false
		for sd := 0.0; sd < 1.5; sd += 0.03 {
			value := at(sd)
			if value < found-1e-6 {
				t.Fatalf("data set %d: the deviance is %v at %v, but the fit has %v", i, value, sd, found)
			}
			last, risen, fallen = value, risen || value > last, fallen || risen && value < last
		}
		if fallen {
			several++
		}
	}
	if several < 10 {
		t.Errorf("only %d data sets have two minima", several)
	}
}

func TestAVarianceAtZeroGivesLeastSquares(t *testing.T) {
	ones := [][]float64{{1, 1, 1, 1, 1, 1}}
	m := fit(t, Data{Data: regress.Data{X: ones, Y: []float64{0, 6, 1, 6, 2, 3}}, Z: ones, Cluster: []int32{0, 0, 1, 1, 2, 2}})
	if !m.Singular() || m.EffectCovariance(0, 0) != 0 || m.Undetermined() {
		t.Errorf("the variance is %v", m.EffectCovariance(0, 0))
	}
	estimate, se, df := infer(t, m, []float64{1})
	near(t, "the mean", estimate, 3, 1e-12)
	near(t, "its variance", se*se, 32./5/6, 1e-9)
	near(t, "df", df, 5, 1e-9)
}

// Shifting a covariate, or taking calendar years for a cubic, leaves the highest coefficient as it is.
func TestIllConditionedColumnsKeepTheirDigits(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 4))
	d := draw(r, 30, 2, 1)
	powers := func(shift float64, degree int) Data {
		shifted := d
		shifted.X = make([][]float64, degree+1)
		for j := range shifted.X {
			for _, x := range d.X[1] {
				shifted.X[j] = append(shifted.X[j], math.Pow(shift+math.Round(4*x), float64(j)))
			}
		}
		shifted.Z = shifted.X[:2]
		return shifted
	}
	for degree, shift := range map[int]float64{1: 1e9, 3: 2000} {
		l := identity(degree + 1)[degree]
		estimate, se, df := infer(t, fit(t, powers(shift, degree)), l)
		wantEstimate, wantSE, wantDF := infer(t, fit(t, powers(0, degree)), l)
		near(t, "the estimate", estimate, wantEstimate, 1e-5)
		near(t, "its standard error", se, wantSE, 1e-5)
		near(t, "df", df, wantDF, 1e-5)
	}
}

func TestASharedInterceptChangesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 8))
	for q := 1; q <= 2; q++ {
		d := decorate(r, draw(r, 12, q, 1))
		shared := fit(t, d)
		d.Z[0] = slices.Clone(d.Z[0])
		apart := fit(t, d)
		for _, l := range identity(5) {
			estimate, se, df := infer(t, shared, l)
			wantEstimate, wantSE, wantDF := infer(t, apart, l)
			near(t, "the estimate", estimate, wantEstimate, 1e-9)
			near(t, "its standard error", se, wantSE, 1e-9)
			near(t, "df", df, wantDF, 1e-9)
		}
	}
}

func TestAnAliasedColumnFailsAlone(t *testing.T) {
	d := draw(rand.New(rand.NewPCG(14, 5)), 12, 1, 1)
	want, _, wantDF := infer(t, fit(t, d), identity(5)[4])
	d.X = slices.Insert(d.X, 3, make([]float64, len(d.Y)), d.X[2])
	m := fit(t, d)
	for _, l := range identity(7)[3:5] {
		if _, err := m.Estimate(l); !errors.Is(err, regress.ErrAliased) {
			t.Errorf("%v gives %v", l, err)
		}
	}
	got, _, df := infer(t, m, identity(7)[6])
	near(t, "the estimate", got, want, 1e-9)
	near(t, "df", df, wantDF, 1e-9)
}

func TestDegenerateData(t *testing.T) {
	ones, x := []float64{1, 1, 1, 1, 1, 1}, []float64{1, 2, 4, 3, 7, 5}
	pairs, y := []int32{0, 0, 1, 1, 2, 2}, []float64{0, 2, 2, 5, 7, 9}
	data := func(y []float64, cluster []int32, x ...[]float64) Data {
		return Data{Data: regress.Data{X: x, Y: y}, Z: [][]float64{ones}, Cluster: cluster}
	}
	zeroZ := data(y, pairs, ones)
	zeroZ.Z = [][]float64{make([]float64, 6)}
	for want, d := range map[error]Data{
		regress.ErrOneCluster:  data(y, make([]int32, 6), ones),
		ErrFewRows:             data(y, []int32{0, 1, 2, 3, 4, 5}, ones),
		regress.ErrPerfectFit:  data(x, pairs, ones, x),
		regress.ErrNoResiduals: data(y, pairs, append(identity(6), x)...),
		ErrNoResidual:          data([]float64{0.1, 0.1, 0.7, 0.7, 3, 3}, pairs, ones, x),
		ErrAliasedZ:            zeroZ,
	} {
		if err := new(Model).Fit(d); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	// With one cluster in each arm, nothing tells how much clusters differ.
	m := fit(t, data(y, []int32{0, 0, 0, 1, 1, 1}, ones, []float64{0, 0, 0, 1, 1, 1}))
	if _, err := m.Covariance(make([]float64, 1), [][]float64{{0, 1}}); !errors.Is(err, ErrUndetermined) || !m.Undetermined() {
		t.Errorf("two clusters give %v", err)
	}
}

func BenchmarkFit(b *testing.B) {
	for _, q := range []int{1, 2} {
		for _, clusters := range []int{20, 2000, 200_000} {
			b.Run(fmt.Sprintf("effects=%d/clusters=%d", q, clusters), func(b *testing.B) {
				d := draw(rand.New(rand.NewPCG(14, 6)), clusters, q, 0.5)
				var m Model
				for b.Loop() {
					if err := m.Fit(d); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
