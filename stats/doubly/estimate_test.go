package doubly

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"simstudy/stats/survival"
)

// The self-consistent estimate that has mass at events only is not the maximum here.
func TestMassBetweenCensoredTimes(t *testing.T) {
	e := fit(t, []float64{3, 1, 5, 2, 4}, []uint8{2, 1, 1, 0, 2})
	for i, want := range []float64{1, 1.0 / 2, 1.0 / 2, 1.0 / 3, 1.0 / 3, 0} {
		near(t, fmt.Sprint("S_X at ", i), e.Survival(float64(i)), want, 1e-9)
	}
	// Y has the mass (1/5)/(1/2) at 2, and Z the mass (1/5)/(2/3) at 3 and at 4.
	for i, want := range [][2]float64{{1, 0.6}, {1, 0.6}, {0.6, 0.6}, {0.6, 0.3}, {0.6, 0}} {
		y, z := e.Censoring(float64(i))
		near(t, fmt.Sprint("S_Y at ", i), y, want[0], 1e-9)
		near(t, fmt.Sprint("S_Z at ", i), z, want[1], 1e-9)
	}
	if _, err := e.Variance(3); !errors.Is(err, ErrVanishingWindow) {
		t.Errorf("the variance at the gap has the error %v", err)
	}
}

// At time 2 the three observations say X ≤ 2, X = 2 and X > 2, so the
// likelihood is f₁ (f₁ + f₂) f₂ f₃.
func TestTiesOfAllThreeKinds(t *testing.T) {
	e := fit(t, []float64{2, 2, 2, 1}, []uint8{0, 1, 2, 1})
	near(t, "S_X(1)", e.Survival(1), 0.625, 1e-9)
	near(t, "S_X(2)", e.Survival(2), 0.25, 1e-9)
	near(t, "S_X(Inf)", e.Survival(math.Inf(1)), 0.25, 1e-9)
}

// A plain model has a place for mass at every time, and between every two.
type plain struct {
	places, mass []float64
	covers       [][]bool // observation by place
}

func newPlain(time []float64, status []uint8) *plain {
	p := new(plain)
	for _, x := range slices.Compact(slices.Sorted(slices.Values(time))) {
		p.places = append(p.places, x-1e-9, x)
	}
	p.places = append(p.places, math.Inf(1))
	for i, x := range time {
		var covers []bool
		for _, place := range p.places {
			covers = append(covers, [...]bool{place > x, place == x, place <= x}[status[i]])
		}
		p.covers = append(p.covers, covers)
	}
	p.mass = slices.Repeat([]float64{1 / float64(len(p.places))}, len(p.places))
	return p
}

// derivatives returns those of the mean log-likelihood in the masses.
func (p *plain) derivatives() []float64 {
	d := make([]float64, len(p.places))
	for _, covers := range p.covers {
		total := 0.0
		for j, covered := range covers {
			if covered {
				total += p.mass[j]
			}
		}
		for j, covered := range covers {
			if covered {
				d[j] += 1 / (total * float64(len(p.covers)))
			}
		}
	}
	return d
}

func TestSolverAgreesWithPlainEM(t *testing.T) {
	rng := newRand()
	for trial := range 40 {
		time, status := awkward(rng, 12)
		if trial%4 == 0 {
			time, status = heavy.draw(rng, 25, 1)
		}
		p := newPlain(time, status)
		// EM is sublinear where a mass and its derivative vanish together.
		tolerance := 1e-3
		for range 5000 {
			moved := 0.0
			for j, d := range p.derivatives() {
				moved = max(moved, p.mass[j]*math.Abs(d-1))
				p.mass[j] *= d
			}
			if moved < 1e-13 {
				tolerance = 1e-8
				break
			}
		}
		e := fit(t, time, status)
		// The likelihood fixes S_X at events and at right-censored times.
		for i, x := range time {
			if status[i] != LeftCensored {
				want := 0.0
				for _, mass := range p.mass[slices.Index(p.places, x)+1:] {
					want += mass
				}
				near(t, fmt.Sprintf("%v %v: S_X(%g)", time, status, x), e.Survival(x), want, tolerance)
			}
		}
	}
}

func TestOptimalityConditionsHold(t *testing.T) {
	rng := newRand()
	e := new(Estimate)
	for trial := range 3000 {
		time, status := awkward(rng, []int{3, 10, 10, 30, 100}[trial%5])
		if err := e.Fit(time, status, nil); err != nil {
			t.Fatalf("%v %v: %v", time, status, err)
		}
		p := newPlain(time, status)
		clear(p.mass)
		for _, v := range e.support {
			p.mass[min(2*v.row+1, len(p.mass)-1)] = v.mass
		}
		near(t, "the total mass", e.support[len(e.support)-1].cdf, 1, 1e-12)
		for j, d := range p.derivatives() {
			if !(p.mass[j] >= 0 && d < 1+1e-9 && (p.mass[j] == 0 || d > 1-1e-9)) {
				t.Fatalf("%v %v: the mass %g at %g has the derivative %.12g", time, status, p.mass[j], p.places[j], d)
			}
		}
	}
}

// With no events the data are current status data, and the estimate of F is the
// isotonic regression of the indicators of left censoring.
func TestCurrentStatusIsIsotonicRegression(t *testing.T) {
	rng := newRand()
	const n = 20_000
	time, status := make([]float64, n), make([]uint8, n)
	type block struct{ sum, size float64 }
	var blocks []block
	for i := range time {
		b := block{0, 1}
		if time[i] = 3 * float64(i+1) / n; rng.ExpFloat64() < time[i] {
			status[i], b.sum = LeftCensored, 1
		}
		for len(blocks) > 0 && blocks[len(blocks)-1].sum*b.size >= b.sum*blocks[len(blocks)-1].size {
			last := blocks[len(blocks)-1]
			b, blocks = block{b.sum + last.sum, b.size + last.size}, blocks[:len(blocks)-1]
		}
		blocks = append(blocks, b)
	}
	e, i := fit(t, time, status), 0
	for _, b := range blocks {
		near(t, "S_X", e.Survival(time[i]), 1-b.sum/b.size, 1e-7)
		i += int(b.size)
	}
	if _, err := e.Variance(1); !errors.Is(err, ErrAllCensored) {
		t.Errorf("the variance has the error %v", err)
	}
}

func TestEqualsKaplanMeierWithoutLeftCensoring(t *testing.T) {
	rng := newRand()
	at := []float64{0, 0.1, 0.25, 0.5, 0.75, 1, 2}
	for range 500 {
		time, status := awkward(rng, 40)
		for i := range status {
			status[i] = min(status[i], Event)
		}
		status[0] = Event
		var s survival.Sample
		s.Set(time, status, nil, 0)
		e := fit(t, time, status)
		for i, want := range survival.KaplanMeier(nil, s.Table(), at, 1, survival.Greenwood) {
			variance, err := e.Variance(at[i])
			if err != nil {
				t.Fatal(err)
			}
			near(t, "S_X", e.Survival(at[i]), want.Estimate, 1e-14)
			near(t, "its variance", variance, want.Variance, 1e-14)
		}
	}
}

func TestEstimatesApproachTheTruth(t *testing.T) {
	const n = 100_000
	time, status := double.draw(newRand(), n, 1)
	e := fit(t, time, status)
	for _, x := range []float64{0.1, 0.5, 1, 2} {
		y, z := e.Censoring(x)
		wantY, wantZ := double.windows(x)
		near(t, "S_X", e.Survival(x), math.Exp(-x), 3/math.Sqrt(n))
		near(t, "S_Y", y, wantY, 4/math.Sqrt(n))
		near(t, "S_Z", z, wantZ, 4/math.Sqrt(n))
	}
	variance, _ := e.Variance(1)
	near(t, "γ(1, 1)", n*variance, double.varianceAtOne, 0.003)
}

func TestFitRefusesBadData(t *testing.T) {
	for _, c := range []struct {
		time   []float64
		status []uint8
		want   error
	}{
		{nil, nil, ErrEmpty},
		{[]float64{1, -1}, []uint8{1, 1}, ErrBadData},
		{[]float64{math.NaN()}, []uint8{1}, ErrBadData},
		{[]float64{math.Inf(1)}, []uint8{0}, ErrBadData},
		{[]float64{1}, []uint8{3}, ErrBadData},
		{[]float64{0, 0, 0}, []uint8{1, 0, 2}, nil},
	} {
		if err := new(Estimate).Fit(c.time, c.status, nil); !errors.Is(err, c.want) {
			t.Errorf("%v %v: got %v, want %v", c.time, c.status, err, c.want)
		}
	}
}
