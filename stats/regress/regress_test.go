package regress

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func column(n int, value func(i int) float64) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = value(i)
	}
	return xs
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// Two groups, 1 2 6 and 3 5 10 14, have the sums of squares 14 and 74 about their means.
func TestTwoGroupsByHand(t *testing.T) {
	var m Linear
	if err := m.Fit(Data{X: [][]float64{ones(7), {0, 0, 0, 1, 1, 1, 1}}, Y: []float64{1, 2, 6, 3, 5, 10, 14}}); err != nil {
		t.Fatal(err)
	}
	near(t, "the difference", m.Coefficients[1], 5, 1e-14)
	const hc0, welch = 14.0/9 + 74.0/16, 14.0/6 + 74.0/12
	for kind, want := range map[ErrorType]float64{
		Classical: 88.0 / 5 * 7 / 12, HC0: hc0, HC1: hc0 * 7 / 5, HC2: welch, HC3: 14.0/4 + 74.0/9,
		CR0: hc0, CR1: hc0 * 7 / 6, CR1S: hc0 * 7 / 5, CR2: welch,
	} {
		variance := []float64{0}
		e := Errors{Type: kind, Cluster: []int32{6, 5, 4, 0, 1, 2, 3}, Clusters: 7, Satterthwaite: true}
		reference, err := m.Covariance(variance, [][]float64{{0, 1}}, e)
		if err != nil {
			t.Fatal(err)
		}
		if near(t, "a variance", variance[0], want, 1e-13); kind == CR2 { // Welch's, if the variances were equal
			near(t, "df", reference.DF, (7.0/12*7/12)/(1.0/18+1.0/48), 1e-13)
		}
	}
}

// exactFit solves the normal equations in rational numbers.
func exactFit(d Data) []float64 {
	p, all := len(d.X), append(slices.Clip(d.X), d.Y)
	a := make([][]big.Rat, p)
	var x, y big.Rat
	for j := range a {
		a[j] = make([]big.Rat, p+1)
		for k := range all {
			for i := range d.Y {
				a[j][k].Add(&a[j][k], x.Mul(x.SetFloat64(all[j][i]), y.SetFloat64(all[k][i])))
			}
		}
	}
	for j := range a {
		for i := range a {
			x.Quo(&a[i][j], &a[j][j])
			for k := 0; k <= p && i != j; k++ {
				a[i][k].Sub(&a[i][k], y.Mul(&x, &a[j][k]))
			}
		}
	}
	return column(p, func(j int) float64 { beta, _ := x.Quo(&a[j][p], &a[j][j]).Float64(); return beta })
}

func TestIllConditionedDesignsKeepTheirDigits(t *testing.T) {
	const n = 40
	r := rand.New(rand.NewPCG(1, 2))
	noise := func(int) float64 { return r.NormFloat64() }
	power := func(k float64) []float64 {
		return column(n, func(i int) float64 { return math.Pow(float64(1981+i), k) })
	}
	for name, c := range map[string]struct {
		x         [][]float64
		tolerance float64
	}{
		"1e9 plus noise":   {[][]float64{ones(n), column(n, func(i int) float64 { return 1e9 + noise(i) }), column(n, noise)}, 1e-13},
		"a cubic in years": {[][]float64{ones(n), power(1), power(2), power(3)}, 1e-9},
	} {
		d := Data{X: c.x, Y: column(n, func(i int) float64 { return noise(i) + float64(i*i*i)/1e4 })}
		var linear Linear
		general := GLM{Family: Gaussian, Link: Identity}
		if err := errors.Join(linear.Fit(d), general.Fit(d)); err != nil {
			t.Fatal(err)
		}
		for j, want := range exactFit(d) {
			near(t, name, linear.Coefficients[j], want, c.tolerance)
			near(t, name+" as a GLM", general.beta[j], want, c.tolerance)
		}
	}
}

// The table has 3 successes in 10, and 8 in 12.
func TestFourfoldTableByHand(t *testing.T) {
	d := Data{X: [][]float64{{1, 1}, {0, 1}}, Y: []float64{0.3, 8.0 / 12}, Weights: []float64{10, 12}}
	rows, zero, variance := [][]float64{{0, 1}}, []float64{0}, []float64{0}
	m := GLM{Family: Binomial, Link: Logit}
	if err := m.Fit(d); err != nil {
		t.Fatal(err)
	}
	estimate, _ := m.Estimate(rows[0])
	near(t, "the log odds ratio", estimate, math.Log(8*7/(4*3.0)), 1e-12)
	_, _ = m.Covariance(variance, rows, Errors{})
	near(t, "its variance", variance[0], 1.0/3+1.0/7+1.0/8+1.0/4, 1e-7)
	score, _, _ := m.Score(rows, zero)
	near(t, "Pearson's statistic", score, 22*44*44/(10*12*11*11.0), 1e-7)
	ratio, _, _ := m.LikelihoodRatio(rows, zero)
	near(t, "G²", ratio, 2*(3*math.Log(3/5.0)+7*math.Log(7/5.0)+8*math.Log(8/6.0)+4*math.Log(4/6.0)), 1e-10)
	if ratio, _, err := m.LikelihoodRatio(rows, []float64{estimate}); err != nil || ratio > 1e-12 {
		t.Errorf("the test of the estimate itself gives %v, %v", ratio, err)
	}
	m.Firth, d.Y[0] = true, 0
	if err := m.Fit(d); err != nil {
		t.Fatal(err)
	}
	estimate, _ = m.Estimate(rows[0])
	near(t, "Firth's estimate, which adds a half to each cell,", estimate, math.Log(8.5*10.5/(4.5*0.5)), 1e-7)
}

// With one covariate the data are separated just when the ranges of the two outcomes do not overlap.
func TestSeparationIsFoundExactly(t *testing.T) {
	r, separated := rand.New(rand.NewPCG(3, 4)), 0
	for trial := range 4000 {
		n, m := 4+r.IntN(20), GLM{Family: Binomial, Link: []Link{Logit, Probit, CLogLog}[trial%3]}
		x := column(n, func(int) float64 {
			z := r.NormFloat64()
			return [...]float64{z, math.Round(2 * z), math.Exp(3 * z), 1e6 + z}[trial%4]
		})
		least, most := [2]float64{1e300, 1e300}, [2]float64{-1e300, -1e300}
		y := column(n, func(i int) float64 {
			k := 0
			if x[i]-x[0]+r.NormFloat64() > 0 {
				k = 1
			}
			least[k], most[k] = min(least[k], x[i]), max(most[k], x[i])
			return float64(k)
		})
		if slices.Min(x) == slices.Max(x) {
			continue
		}
		d, want := Data{X: [][]float64{ones(n), x}, Y: y}, most[0] <= least[1] || most[1] <= least[0]
		err := m.Fit(d)
		if err == nil {
			_, err = m.Estimate([]float64{0, 1})
		}
		if want && !errors.Is(err, ErrSeparation) || !want && err != nil {
			t.Errorf("trial %d: %v, but separation is %v for %v, %v", trial, err, want, x, y)
		}
		if want {
			separated++
		}
		m.Firth = true
		if err := m.Fit(d); err != nil {
			t.Errorf("trial %d with Firth: %v", trial, err)
		}
	}
	if separated < 1000 || separated > 3000 {
		t.Errorf("%d trials were separated", separated)
	}
}

func TestTheIntegralForCR2AgreesWithLanczos(t *testing.T) {
	const n = largeCluster - 1
	r := rand.New(rand.NewPCG(5, 6))
	draw := func(scale float64) []float64 { return column(n, func(int) float64 { return scale * r.NormFloat64() }) }
	for _, leverage := range []float64{0.01, 0.1} {
		c := clusters{q: [][]float64{draw(leverage), draw(leverage)}}
		c.variances = column(n, func(int) float64 { return 50 * math.Exp(r.NormFloat64()) })
		want := draw(1)
		got := slices.Clone(want)
		if err := c.adjust(want, 0); err != nil || !c.resolvent.adjust(got, c.q, c.variances, 0) {
			t.Fatal("no loadings", err)
		}
		for i := range got {
			near(t, "a loading", got[i], want[i], 1e-7)
		}
	}
}
