package survival

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestIntegralsByHand(t *testing.T) {
	time := []float64{1, 2, 3, 4, 5, 6}
	s := sampleOf(time, []uint8{1, 0, 1, 1, 0, 1}, nil, 0)
	phi := [][]float64{time, {2, math.NaN(), 0, 3, 1, 4}}
	for modified, want := range map[bool][]float64{
		false: {3639. / 160, 22531. / 1440, 22531. / 1440, 53909. / 4320},
		true:  {2221. / 480, 359. / 160, 359. / 160, 1277. / 480},
	} {
		var k Integrals
		if err := k.Compute(s, phi, modified); err != nil {
			t.Fatal(err)
		}
		scale(k.Covariance, 6)
		near(t, "weights", k.weights, []float64{1. / 6, 0, 5. / 24, 5. / 24, 0, 5. / 12}, 1e-15)
		near(t, "integrals", k.Estimates, []float64{33. / 8, 21. / 8}, 1e-15)
		near(t, "n·Cov", k.Covariance, want, 1e-14)
	}
	if err := new(Integrals).Compute(sampleOf(time[:1], []uint8{1}, nil, 0), phi, true); !errors.Is(err, ErrOneRow) {
		t.Errorf("with one row the error is %v", err)
	}
}

// slowWeights shares each jump of the Kaplan-Meier curve among the events at its time.
func slowWeights(time []float64, status []uint8) []float64 {
	weights, survival := make([]float64, len(time)), 1.0
	for _, at := range slices.Compact(slices.Sorted(slices.Values(time))) {
		var atRisk float64
		for _, t := range time {
			if t >= at {
				atRisk++
			}
		}
		share := survival / atRisk
		for row, t := range time {
			if t == at && status[row] != 0 {
				weights[row], survival = share, survival-share
			}
		}
	}
	return weights
}

// slowJackknife computes every integral again without each row in turn.
func slowJackknife(time []float64, status []uint8, phi [][]float64) (covariance []float64) {
	n := len(time)
	left := make([][]float64, len(phi))
	for row := range n {
		weights := slowWeights(slices.Concat(time[:row], time[row+1:]), slices.Concat(status[:row], status[row+1:]))
		for a, values := range phi {
			left[a] = append(left[a], dot(weights, slices.Concat(values[:row], values[row+1:])))
		}
	}
	for _, values := range left {
		var mean float64
		for _, x := range values {
			mean += x / float64(n)
		}
		for i := range values {
			values[i] -= mean
		}
	}
	for _, a := range left {
		for _, b := range left {
			covariance = append(covariance, dot(a, b)*float64(n-1)/float64(n))
		}
	}
	return covariance
}

// equation25 is n·Cov* as the paper's (2.5) prints it, for sorted rows.
func equation25(delta []uint8, phi1, phi2 []float64, weights []float64) float64 {
	n := len(delta)
	size := float64(n)
	sum := -size / (size - 1) * dot(weights, phi1) * dot(weights, phi2)
	product, squares := 1.0, 1.0
	for j := 1; j <= n-1; j++ {
		d, m := float64(delta[j-1]), float64(n-j)
		if j <= n-2 {
			b := 1/((m-1)*(m-1)) - 1/(m*m) + 1/(m-1) - 1/m
			sum += (size - 1) * (d - 1) * b * product * dot(weights[j:], phi1[j:]) * dot(weights[j:], phi2[j:])
		}
		sum += (size - 1) * phi1[j-1] * phi2[j-1] * d / (m * m) * squares
		product *= math.Pow((m-1)*(m+1)/(m*m), 2*d)
		squares *= math.Pow((m-1)/m, 2*d)
	}
	return sum
}

func TestJackknifeOverAllCensoringPatterns(t *testing.T) {
	r := seeded()
	var k Integrals
	for n := 2; n <= 9; n++ {
		for pattern := range 1 << n {
			time, x, status := make([]float64, n), make([]float64, n), make([]uint8, n)
			for i := range n {
				time[i], x[i], status[i] = float64(i)+r.Float64(), r.NormFloat64(), uint8(pattern>>i&1)
			}
			phi, s := [][]float64{time, x}, sampleOf(time, status, nil, 0)
			starred := slices.Clone(status)
			starred[n-1] &= starred[n-2]
			for modified, delta := range map[bool][]uint8{false: status, true: starred} {
				if err := k.Compute(s, phi, modified); err != nil {
					t.Fatal(err)
				}
				what := fmt.Sprintf("%v, modified %v", status, modified)
				near(t, what, k.Covariance, slowJackknife(time, delta, phi), 1e-12)
				near(t, what, k.Estimates[1], dot(slowWeights(time, status), x), 1e-14)
				if modified && delta[n-1] == 0 {
					near(t, what+", (2.5)", float64(n)*k.Covariance[1], equation25(delta, time, x, slowWeights(time, delta)), 1e-11)
				}
			}
		}
	}
}

func TestJackknifeWithTies(t *testing.T) {
	r := seeded()
	var k Integrals
	for n := 2; n < 50; n++ {
		s := randomSample(r, timeLaws[1].draw, n, 1, 1)
		phi := [][]float64{s.time, randomSample(r, timeLaws[0].draw, n, 1, 1).time}
		if err := k.Compute(s, phi, false); err != nil {
			t.Fatal(err)
		}
		near(t, "covariance", k.Covariance, slowJackknife(s.time, s.status, phi), 1e-12)
	}
}

// Without censoring the jackknife is s²/n, however large the mean and n are.
func TestJackknifeKeepsItsDigits(t *testing.T) {
	const n = 200_000
	time, status := make([]float64, n), make([]uint8, n)
	for i := range n {
		time[i], status[i] = 1e12+float64(i), 1
	}
	var k Integrals
	if err := k.Compute(sampleOf(time, status, nil, 0), [][]float64{time}, true); err != nil {
		t.Fatal(err)
	}
	near(t, "variance", k.Covariance[0], (n+1)/12., 1e-10)
}

// BenchmarkIntegrals includes the sort. The time for a row should barely grow with n.
func BenchmarkIntegrals(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var k Integrals
			eachSample(b, timeLaws[0].draw, n, 1, func(s *Sample) {
				if err := k.Compute(s, [][]float64{s.time, s.time}, true); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
