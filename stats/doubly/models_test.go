package doubly

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A model is a law of the window for a standard exponential lifetime:
// Z is 0 or, with the chance late, uniform on (0.2, 1), and Y − Z is exponential.
type model struct {
	name              string
	late, rate, upper float64
	// From a dense solution on 3,200 nodes; the last by an ODE solver (SciPy).
	eigenvalues, critical []float64
	varianceAtOne         float64
}

var (
	uncensored = model{"none", 0, 0, math.Inf(1), []float64{0.101321, 0.025330, 0.011258, 0.0063326}, []float64{0.3473, 0.4614, 0.7435}, 0.2325}
	right      = model{"right", 0, 1.0 / 3, 2, []float64{0.11146, 0.02966, 0.01300, 0.00714}, []float64{0.384, 0.510, 0.820}, 0.2835}
	double     = model{"double", 0.5, 1.0 / 3, 2, []float64{0.11157, 0.03589, 0.01631, 0.00918}, []float64{0.409, 0.534, 0.844}, 0.2620}
	heavy      = model{name: "heavy", late: 0.8, rate: 1, upper: 1.5}
)

func exponential(t float64) float64 { return -math.Expm1(-t) }

func (m model) test() *CvM { return &CvM{Null: exponential, Upper: m.upper} }

// windows returns the true S_Y(t) and S_Z(t).
func (m model) windows(t float64) (y, z float64) {
	u := min(max(t, 0.2), 1)
	z = m.late * (1 - u) / 0.8
	if m.rate == 0 {
		return 1, z
	}
	return z + math.Exp(-m.rate*t)*(1-m.late+m.late*(math.Exp(m.rate*u)-math.Exp(m.rate*0.2))/(0.8*m.rate)), z
}

// draw returns a sample whose lifetimes have the given rate.
func (m model) draw(rng *rand.Rand, n int, rate float64) (time []float64, status []uint8) {
	time, status = make([]float64, n), make([]uint8, n)
	for i := range time {
		x, z := rng.ExpFloat64()/rate, 0.0
		if rng.Float64() < m.late {
			z = 0.2 + 0.8*rng.Float64()
		}
		switch y := z + rng.ExpFloat64()/m.rate; {
		case x < z:
			time[i], status[i] = z, LeftCensored
		case x > y:
			time[i], status[i] = y, RightCensored
		default:
			time[i], status[i] = x, Event
		}
	}
	return time, status
}

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1995, 1)) }

// awkward returns a small sample with any mix of statuses, often with ties.
func awkward(rng *rand.Rand, limit int) (time []float64, status []uint8) {
	n, values := 1+rng.IntN(limit), 1+rng.IntN(3*limit)
	events, left := rng.Float64()*float64(rng.IntN(3))/2, rng.Float64()
	for range n {
		s := RightCensored
		if rng.Float64() < events {
			s = Event
		} else if rng.Float64() < left {
			s = LeftCensored
		}
		time, status = append(time, float64(1+rng.IntN(values))/float64(values)), append(status, s)
	}
	return time, status
}

func fit(t testing.TB, time []float64, status []uint8) *Estimate {
	t.Helper()
	e := new(Estimate)
	if err := e.Fit(time, status, nil); err != nil {
		t.Fatalf("times %v, status %v: %v", time, status, err)
	}
	return e
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}
