package laws_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"simstudy/internal/simulate/laws"
	"simstudy/stats/dist"
)

// pulses returns the cumulative hazard of a rate that is high for a part of each period, from start on.
func pulses(period, start, width, high, low float64) func(float64) float64 {
	return func(t float64) float64 {
		whole := math.Floor(t / period)
		return low*t + (high-low)*(whole*width+min(max(t-whole*period-start, 0), width))
	}
}

func TestHazardsKeepTheirPulses(t *testing.T) {
	angle := math.Asin(0.999)
	for rate, want := range map[string]func(float64) float64{
		"t % 365 < 7 ? 0.02 : 0.0001":                pulses(365, 0, 7, 0.02, 0.0001),
		"t % 12 < 1 ? 0.1 : 0.001":                   pulses(12, 0, 1, 0.1, 0.001),
		"t % 7 < 1 ? 0.1 : 0":                        pulses(7, 0, 1, 0.1, 0),
		"t % 12 < 6 ? 0.1 : 0.001":                   pulses(12, 0, 6, 0.1, 0.001),
		"abs(t % 365 - 100) < 1 ? 0.1 : 0.0001":      pulses(365, 99, 2, 0.1, 0.0001),
		"t - 50 * floor(t / 50) < 1 ? 0.1 : 0.001":   pulses(50, 0, 1, 0.1, 0.001),
		"floor(t) % 52 == 9 ? 0.1 : 0.001":           pulses(52, 9, 1, 0.1, 0.001),
		"floor(t % 52) in [9, 10] ? 0.1 : 0.001":     pulses(52, 9, 2, 0.1, 0.001),
		"[0, 0, 0.1, 0, 0, 0, 0][floor(t % 7) + 1]":  pulses(7, 2, 1, 0.1, 0),
		"sin(t) > 0.999 ? 1 : 0.001":                 pulses(2*math.Pi, angle, math.Pi-2*angle, 1, 0.001),
		"t / 365 > 2 && t / 365 < 2.001 ? 1 : 0.001": pulses(1e9, 730, 0.365, 1, 0.001),
		"t < 700 ? (t % 7 < 1) / 10 : 0":             func(t float64) float64 { return pulses(7, 0, 1, 0.1, 0)(min(t, 700)) },
		"exp(-t / 100) * (t % 1 < 0.01)": func(t float64) float64 {
			return 100 * math.Expm1(-1e-4) / math.Expm1(-0.01) * -math.Expm1(-math.Ceil(t)/100)
		},
		"dnorm(t % 365, 180, 0.5) / 10": pulses(365, 175, 10, 0.01, 0),
	} {
		forms := []string{"'hazard', rate = '%s'"}
		if strings.HasPrefix(rate, "t % 365") { // also as a table for each value of a covariate
			forms = append(forms, "'hazard', rate = 'x + (%s)'")
		}
		for _, law := range forms {
			m := compile(t, fmt.Sprintf(law, rate), "x")
			if err := m.Set([]float64{0}); err != nil {
				t.Fatal(rate, err)
			}
			for _, x := range []float64{3.5, 400.5, 1000.5, 5000.5, 12345.5} {
				allowed := 1e-9*want(x) + 1e-12
				if want(x) > 25 { // the table may have ended, and the mean rate goes on
					allowed = 0.01 * want(x)
				}
				if got := dist.CumulativeHazard(m.Distribution(), x); !(math.Abs(got-want(x)) <= allowed) {
					t.Errorf("%s: H(%v) = %v, want %v", fmt.Sprintf(law, rate), x, got, want(x))
				}
			}
		}
	}
}

func TestAHazardThatNeedsNoHelpKeepsItsTable(t *testing.T) {
	plain, err := dist.NewHazard(func(t float64) float64 {
		if math.Mod(t, 12) < 6 {
			return 0.1
		}
		return 0.001
	}, 12, 6, 0.1, 0.001)
	if err != nil {
		t.Fatal(err)
	}
	law := compile(t, "'hazard', rate = 't % 12 < 6 ? 0.1 : 0.001'").Distribution()
	for q := 0.9; q > 1e-5; q /= 3 {
		if got, want := law.InverseSurvival(q), plain.InverseSurvival(q); got != want {
			t.Errorf("at %v: %v, want %v", q, got, want)
		}
	}
}

func TestRoundingLosesNoAtom(t *testing.T) {
	const tenths = "{ dist = 'location-scale', scale = 0.1, of = { dist = 'poisson', lambda = 3 } }"
	for law, c := range map[string]struct{ atom, mass float64 }{
		"'truncated', max = 0.3, of = " + tenths:                                                   {0.3, 4.5 / 13},
		"'truncated', min = 0.6, max = 0.7, of = " + tenths:                                        {0.7, 0.3},
		"'truncated', min = '6 * 0.1', max = 0.7, of = " + tenths:                                  {0.6, 0.7},
		"'truncated', min = 28, max = '0.29 * 100', of = { dist = 'poisson', lambda = 29 }":        {29, 0.5},
		"'location-scale', location = -0.3, of = " + tenths:                                        {0, 4.5 * math.Exp(-3)},
		"'location-scale', scale = '1 / 12', of = { dist = 'discrete-uniform', min = 4, max = 5 }": {5.0 / 12, 0.5},
		"'constant', value = '0.1 * 3'":                                                            {0.3, 1},
	} {
		m := compile(t, law)
		if got := m.Distribution().CDF(c.atom) - dist.Below(m.Distribution(), c.atom); !near(got, c.mass) {
			t.Errorf("%s has the mass %v at %v, want %v", law, got, c.atom, c.mass)
		}
		for _, fill := range []laws.Sampler{m.Sampler(), m.Singly} {
			draws, share := make([]float64, 10_000), 0.0
			fill(newStream(law), draws)
			for _, x := range draws {
				if x == c.atom {
					share += 1e-4
				}
			}
			if math.Abs(share-c.mass) > 0.02 {
				t.Errorf("%s draws %v with the share %v, want %v", law, c.atom, share, c.mass)
			}
		}
	}
}

// The logarithms of the tails are those of R 4.2.
func TestSmallHazardRatios(t *testing.T) {
	for law, c := range map[string]struct{ x, exposure float64 }{
		"'normal'":                 {45, 1017.22609424195},
		"'lognormal', sdlog = 0.1": {99, 1060.50331335415},
		"'logistic'":               {900, 900},
		"'gamma', shape = 2.5":     {900, 890.079424522295},
		"'gamma', shape = 1e6":     {1.04e+06, 783.895313752633},
		"'location-scale', scale = 2, of = { dist = 'normal' }": {90, 1017.22609424195},
	} {
		m := compile(t, "'proportional-hazards', ratio = 0.001, of = { dist = "+law+" }")
		q := math.Exp(-c.exposure / 1000)
		if d := m.Distribution(); !near(d.Survival(c.x), q) || !near(d.InverseSurvival(q), c.x) || m.Warnings() != nil {
			t.Errorf("%s: %v and %v, want %v and %v; %q", law, d.Survival(c.x), d.InverseSurvival(q), q, c.x, m.Warnings())
		}
	}
	if compile(t, "'proportional-hazards', ratio = 0.001, of = { dist = 'poisson', lambda = 3 }").Warnings() == nil {
		t.Error("draws that are taken as infinite have no warning")
	}
}
