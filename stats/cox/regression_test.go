package cox

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/stats/regress"
)

func unit(p, j int) []float64 {
	l := make([]float64, p)
	l[j] = 1
	return l
}

// coefficients fits a design, and returns its coefficients and their covariance.
func coefficients(t *testing.T, r *Regression, d Design) (beta, covariance []float64) {
	t.Helper()
	if err := r.Fit(d); err != nil {
		t.Fatal(err)
	}
	var rows [][]float64
	for j := range d.X {
		rows = append(rows, unit(len(d.X), j))
		estimate, err := r.Estimate(rows[j])
		if err != nil {
			t.Fatal(err)
		}
		beta = append(beta, estimate)
	}
	covariance = make([]float64, len(beta)*len(beta))
	if _, err := r.Covariance(covariance, rows); err != nil {
		t.Fatal(err)
	}
	return beta, covariance
}

func designOf(d Data) Design { return Design{Time: d.Time, Status: d.Status, X: d.Terms} }

func twice(d Design) Design {
	double := Design{Time: slices.Repeat(d.Time, 2), Status: slices.Repeat(d.Status, 2)}
	for _, x := range d.X {
		double.X = append(double.X, slices.Repeat(x, 2))
	}
	return double
}

func TestRegressionAgreesWithThePlainModel(t *testing.T) {
	source := rand.New(rand.NewPCG(14, 1))
	for i := range 8 {
		d, r := draw(source, 40, i%2 == 1), Regression{Ties: Ties(i / 4)}
		want, err := (&Model{Ties: r.Ties}).Fit(d)
		if err != nil {
			t.Fatal(err)
		}
		beta, covariance := coefficients(t, &r, designOf(d))
		for j := range beta {
			check(t, "a coefficient", beta[j]/want.Coefficients[j], 1, 1e-9)
			check(t, "its standard error", math.Sqrt(covariance[j*len(beta)+j])/want.SE[j], 1, 1e-7)
		}
		ratio, _ := r.LikelihoodRatio()
		wald, _ := r.Wald()
		score, _ := r.Score()
		check(t, "the likelihood ratio", ratio, want.LikelihoodRatio, 1e-9)
		check(t, "Wald's statistic", wald, want.Wald, 1e-6)
		check(t, "the score statistic", score, want.Score, 1e-9)
	}
}

// A copy of each row halves the variance, as a weight of 2 or a second stratum does.
// It changes nothing if it is known to be in the cluster of its original.
func TestCopiesOfRows(t *testing.T) {
	d := designOf(draw(rand.New(rand.NewPCG(14, 2)), 40, true))
	weighted, stratified, clustered := d, twice(d), twice(d)
	weighted.Weights = slices.Repeat([]float64{2}, 40)
	for i := range int32(80) {
		stratified.Strata, clustered.Cluster = append(stratified.Strata, i/40), append(clustered.Cluster, i%40)
	}
	for name, c := range map[string]struct {
		d      Design
		robust bool
		share  float64
	}{"weights": {weighted, false, 0.5}, "strata": {stratified, false, 0.5}, "clusters": {clustered, true, 1}} {
		r := Regression{Ties: Breslow, Robust: c.robust}
		wantBeta, want := coefficients(t, &r, d)
		beta, covariance := coefficients(t, &r, c.d)
		check(t, name+": the coefficient", beta[0]/wantBeta[0], 1, 1e-9)
		for k := range want {
			check(t, name+": a covariance", covariance[k]/want[k], c.share, 1e-7)
		}
	}
}

// A row's score residual is the derivative of the estimate by its weight, times the
// information. An offset that grows as the risk set does makes the risks change level.
func TestRobustVarianceIsTheInfinitesimalJackknife(t *testing.T) {
	d := designOf(draw(rand.New(rand.NewPCG(14, 3)), 30, true))
	middle := slices.Sorted(slices.Values(d.Time))[15]
	for i, time := range d.Time {
		d.Weights, d.Offset = append(d.Weights, 1+float64(i%3)), append(d.Offset, 0)
		if time < middle {
			d.Offset[i] = 900
		}
	}
	r := Regression{Ties: Breslow, Robust: true}
	beta, covariance := coefficients(t, &r, d)
	var sum float64
	for i, w := range d.Weights {
		d.Weights[i] = w * (1 + 1e-6)
		moved, _ := coefficients(t, &r, d)
		slope := (moved[0] - beta[0]) / 1e-6
		d.Weights[i], sum = w, sum+slope*slope
	}
	check(t, "the variance", covariance[0]/sum, 1, 1e-4)
}

func TestWhatRegressionCannotEstimateFailsAlone(t *testing.T) {
	d := designOf(draw(rand.New(rand.NewPCG(14, 4)), 60, false))
	// Rows of a group without events are in the limit never at risk, as if they had a stratum.
	apart, spared := d, make([]float64, 60)
	apart.Strata = make([]int32, 60)
	for i, status := range d.Status {
		if status == 0 && i%2 == 0 {
			spared[i], apart.Strata[i] = 1, 1
		}
	}
	d.X = slices.Concat([][]float64{spared, slices.Repeat([]float64{0.1}, 60)}, d.X, d.X[:1])
	for _, robust := range []bool{false, true} {
		r, variance := Regression{Robust: robust}, make([]float64, 1)
		want, wantCovariance := coefficients(t, &r, apart)
		if err := r.Fit(d); err != nil {
			t.Fatal(err)
		}
		for j, want := range []error{ErrDiverged, regress.ErrAliased, nil, nil, nil, regress.ErrAliased} {
			if _, err := r.Estimate(unit(6, j)); !errors.Is(err, want) {
				t.Errorf("column %d gives %v, want %v", j, err, want)
			}
		}
		got, _ := r.Estimate(unit(6, 2))
		_, _ = r.Covariance(variance, [][]float64{unit(6, 2)})
		check(t, "the limit", got/want[0], 1, 1e-6)
		check(t, "its variance", variance[0]/wantCovariance[0], 1, 1e-6)
		if _, err := r.Wald(); !errors.Is(err, ErrDiverged) {
			t.Errorf("Wald's test gives %v", err)
		}
	}
}

func TestASingleCluster(t *testing.T) {
	d, r := designOf(draw(rand.New(rand.NewPCG(14, 5)), 30, false)), Regression{Robust: true}
	d.Cluster = make([]int32, 30)
	if err := r.Fit(d); err != nil {
		t.Fatal(err)
	}
	_, covariance := r.Covariance(make([]float64, 1), [][]float64{unit(3, 0)})
	_, score := r.Score()
	if !errors.Is(covariance, regress.ErrOneCluster) || !errors.Is(score, regress.ErrOneCluster) {
		t.Errorf("got %v and %v", covariance, score)
	}
}
