package gof

import (
	"math"
	"testing"
)

func near(got, want, relative float64) bool {
	return got == want || math.Abs(got-want) <= relative*math.Abs(want)
}

// The values are eq. 2.8 and its complement, integrated to 40 digits with mpmath 1.2.1.
func TestPsiTails(t *testing.T) {
	for _, c := range []struct{ x, s, lower, upper float64 }{
		{-30, 0.01, 3.921119327953497e-198, 1.0},
		{-8, 0.1, 3.595528395942267e-16, 0.9999999999999996},
		{-20, 1, 1.090445096882578e-90, 1.0},
		{-1.5, 1, 0.02085776699252559, 0.9791422330074744},
		{-1, 0.9, 0.06218063795711928, 0.9378193620428807},
		{-5, 3, 1.416894555680037e-8, 0.9999999858310544},
		{-0.9, 1000, 8.01324382054479e-5, 0.9999198675617946},
		{-1.1, 1000, 5.475043814568687e-5, 0.9999452495618543},
		{0, 2, 0.1475836176504333, 0.8524163823495667},
		{0.5, 1000000.0, 5.567610997316377e-7, 0.9999994432389003},
		{1, 0.5, 0.7185390313418995, 0.2814609686581005},
		{35, 0.2, 1.0, 3.905047930757316e-258},
		{50, 1, 1.0, 8.300172571196523e-274},
		{4, 1.1, 0.9928745896940482, 0.007125410305951773},
		{100, 3, 1.0, 1.795832784800726e-219},
		{300, 10, 1.0, 8.490866967723929e-196},
		{20000.0, 1000, 1.0, 5.508352536482903e-89},
		{math.Inf(1), 0, 1, 0},
		{math.Inf(-1), 2, 0, 1},
	} {
		law := Psi{c.s}
		if lower, upper := law.CDF(c.x), law.Survival(c.x); !near(lower, c.lower, 1e-12) || !near(upper, c.upper, 1e-12) {
			t.Errorf("Ψ(%v, %v): tails %v and %v, want %v and %v", c.x, c.s, lower, upper, c.lower, c.upper)
		}
	}
}

// Z₁ + |Z₂| is √2 times the larger of two standard normals.
func TestPsiInClosedForm(t *testing.T) {
	phi := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	for x := -25.0; x <= 35; x += 0.125 {
		lower, upper := phi(x/math.Sqrt2), phi(-x/math.Sqrt2)
		if !near(Psi{1}.CDF(x), lower*lower, 1e-12) || !near(Psi{1}.Survival(x), upper*(1+lower), 1e-12) {
			t.Errorf("Ψ(%v, 1) is wrong", x)
		}
		if !near(Psi{}.CDF(x), phi(x), 1e-12) || !near(Psi{}.Survival(x), phi(-x), 1e-12) {
			t.Errorf("Ψ(%v, 0) is wrong", x)
		}
	}
}

func TestPsiQuantiles(t *testing.T) {
	for s, want := range map[float64]float64{0: 1.64485362695, 0.5: 2.12389616077, 1: 2.76409218412, 3: 6.19795032273, 10: 19.6973942665} {
		law := Psi{s}
		if got := law.UpperQuantile(0.05); !near(got, want, 1e-11) || !near(law.Quantile(0.95), want, 1e-11) {
			t.Errorf("ψ(%v) = %v, want %v", s, got, want)
		}
		for _, q := range []float64{1e-200, 1e-9, 0.3, 0.5, 0.9} {
			if !near(law.CDF(law.Quantile(q)), q, 1e-11) || !near(law.Survival(law.UpperQuantile(q)), q, 1e-11) {
				t.Errorf("s = %v: quantiles at %v do not invert the tails", s, q)
			}
		}
		if !math.IsInf(law.Quantile(0), -1) || !math.IsInf(law.Quantile(1), 1) || !math.IsNaN(law.Quantile(2)) || !math.IsNaN(law.Survival(math.NaN())) {
			t.Errorf("s = %v: wrong at the ends", s)
		}
	}
}
