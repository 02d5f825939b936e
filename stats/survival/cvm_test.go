package survival

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"simstudy/stats/quadform"
)

// unevenGroups draws k groups whose sizes and censoring differ, with times
// rounded up to multiples of 1/perUnit.
func unevenGroups(rng *rand.Rand, n, k int, perUnit float64) *RiskTable {
	time, status, group := make([]float64, n), make([]uint8, n), make([]int32, n)
	for i := range time {
		g := min(rng.IntN(k+1), k-1)
		x, y := rng.ExpFloat64(), rng.ExpFloat64()/(0.1+float64(g*g)/float64(k))
		if time[i], group[i] = math.Ceil(min(x, y)*perUnit), int32(g); x <= y {
			status[i] = 1
		}
	}
	var s Sample
	s.Set(time, status, group, k)
	return s.Table()
}

// cvmByDefinition builds the whole block matrix.
func cvmByDefinition(t *testing.T, table *RiskTable) (statistic float64, law quadform.Law) {
	k, times := len(table.Sizes), len(table.Time)
	u, v := mat.NewVecDense(k, nil), mat.NewDense(k, k, nil)
	var (
		covariances      []*mat.Dense
		weights, lengths []float64
	)
	for j, y := range table.AtRisk {
		atRisk, events := table.Group(j)
		d, before := table.Events[j], mat.Trace(v)
		for a := range k {
			u.SetVec(a, u.AtVec(a)+events[a]-d*atRisk[a]/y)
			for b := range k {
				share := -atRisk[b] / y
				if a == b {
					share++
				}
				if y > 1 {
					v.Set(a, b, v.At(a, b)+d*(y-d)/(y-1)*atRisk[a]/y*share)
				}
			}
		}
		covariances, weights, lengths = append(covariances, mat.DenseCopyOf(v)), append(weights, mat.Trace(v)-before), append(lengths, mat.Dot(u, u))
	}
	matrix, total := mat.NewSymDense(k*times, nil), mat.Trace(v)
	for i := range k * times {
		for j := range i + 1 {
			matrix.SetSym(i, j, math.Sqrt(weights[i/k]*weights[j/k])/total*covariances[j/k].At(i%k, j%k))
		}
	}
	for j, w := range weights {
		statistic += w / total * lengths[j]
	}
	var dense mat.EigenSym
	if !dense.Factorize(matrix, false) {
		t.Fatal("no eigenvalues")
	}
	for _, w := range dense.Values(nil) {
		law.Weights = append(law.Weights, max(w, 0))
	}
	return statistic, law
}

func TestCvMAgreesWithTheWholeBlockMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var c CvM
	worst := 0.0
	for trial := range 80 {
		k := []int{2, 3, 4, 8}[trial%4]
		table := unevenGroups(rng, 20+rng.IntN(60), k, []float64{0.7, 2, 5, 20, 1e9}[trial%5])
		want, wantLaw := cvmByDefinition(t, table)
		got, law, err := c.Test(table)
		if err != nil || math.Abs(got-want) > 1e-12*want {
			t.Fatalf("trial %d: got %g, %v; want %g", trial, got, err, want)
		}
		tolerance := 0.001
		if len(table.Time) <= cvmTerms(k) {
			tolerance = 1e-9
		}
		for _, p := range []float64{0.02, 0.1, 0.5, 0.95} {
			miss := math.Abs(law.CDF(wantLaw.Quantile(p)) - p)
			if worst = max(worst, miss); !(miss < tolerance) {
				t.Errorf("trial %d, %d times: the CDF is off by %g at %g", trial, len(table.Time), miss, p)
			}
		}
	}
	t.Logf("the largest error is %.5f", worst)
}

// Group 0 dies at 1 and 2, group 1 at 3 and 4. U₀ is 1/2 and then 7/6, and V₀₀
// grows by 1/4 and then 2/9, so that w is 9/17 and 8/17.
func TestCvMByHand(t *testing.T) {
	var s Sample
	s.Set([]float64{3, 1, 4, 2}, []uint8{1, 1, 1, 1}, []int32{1, 0, 1, 0}, 2)
	got, law, err := new(CvM).Test(s.Table())
	if want := 2 * (9.0/17/4 + 8.0/17*49/36); err != nil || math.Abs(got-want) > 1e-14 {
		t.Fatalf("got %g, %v; want %g", got, err, want)
	}
	sum, product := 2*(9.0/17/4+8.0/17*17/36), 4*(9.0/17*8/17)*(1.0/4*2/9)
	if w := law.Weights; len(w) != 2 || math.Abs(w[0]+w[1]-sum) > 1e-14 || math.Abs(w[0]*w[1]-product) > 1e-14 || law.RestSum != 0 {
		t.Errorf("the law is %+v, want two weights with the sum %g and the product %g", law, sum, product)
	}
}

func TestCvMWithNothingToCompare(t *testing.T) {
	for _, c := range []struct {
		status []uint8
		group  []int32
		want   error
	}{
		{[]uint8{0, 0, 0}, []int32{0, 1, 2}, ErrNoEvents},
		{[]uint8{1, 1, 1}, []int32{1, 1, 1}, ErrNoComparison},
		{[]uint8{0, 1, 1}, []int32{0, 1, 1}, ErrNoComparison},
		{[]uint8{1, 1, 1}, []int32{0, 1, 1}, nil}, // the third group is empty
	} {
		var s Sample
		s.Set([]float64{1, 2, 3}, c.status, c.group, 3)
		if _, _, err := new(CvM).Test(s.Table()); !errors.Is(err, c.want) {
			t.Errorf("%v %v: got %v, want %v", c.status, c.group, err, c.want)
		}
	}
}

func BenchmarkCvM(b *testing.B) {
	for _, k := range []int{2, 4, 8} {
		b.Run(fmt.Sprint("groups=", k), func(b *testing.B) {
			table := unevenGroups(rand.New(rand.NewPCG(4, 4)), 200*k, k, 15)
			var c CvM
			b.ReportAllocs()
			for b.Loop() {
				statistic, law, _ := c.Test(table)
				law.Survival(statistic)
			}
		})
	}
}
