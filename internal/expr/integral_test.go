package expr

import (
	"errors"
	"math"
	"strings"
	"testing"

	"simstudy/internal/num/quad"
)

func TestIntegralsFindJumpsPeaksAndMass(t *testing.T) {
	for integral, want := range map[string]float64{
		// Jumps and kinks.
		"s * dunif(s, 50, 60), s, 0, inf":                  55,
		"s < 7 ? 0.02 : 0.001, s, 0, 1825":                 1.958,
		"s < 1 ? 2 : 0.5, s, 0, 2.005":                     2.5025,
		"s > 5000 && s < 5000.5, s, 0, inf":                0.5,
		"1 + 1000 * (abs(s - 777.7) < 0.001), s, 0, 10000": 10002,
		"ifelse(3 * s - 1 >= 2999, 1, 0), s, 0, 1000.001":  0.001,
		"max(0, 1 - abs(s - 12345)), s, -inf, inf":         1,
		"max([0, min(s - 12344, 12346 - s)]), s, 0, 1e6":   1,
		"pmax(0, 1 - (s - 4321)^2), s, 0, inf":             4.0 / 3,
		"log(s) > 9 && log(s) < 9.0001, s, 1, 1e9":         math.Exp(9) * math.Expm1(0.0001),
		"s * s - 2000 * s + 1e6 < 1, s, 0, inf":            2,
		"sin(s) > 0.9999, s, 0, 200 * pi":                  200 * math.Acos(0.9999),
		"floor(s), s, 0, 1000.5":                           499500 + 500,
		"floor(s) == 4321, s, 0, 1e6":                      1,
		"round(s) in [77777, 3], s, 0, 1e6":                2,
		"s % 10 < 0.001, s, 0, 1000":                       0.1,
		"floor(sqrt(s)), s, 0, 100":                        615,
		"[5, 0, 1][ceiling(s)], s, 0.5, 2.001":             2.501,
		"sum([1, 2] * (s > [9998, 9999])), s, 0, 9999.5":   2.5,
		"dpois(floor(s), 3), s, 0, inf":                    1,
		// Pulses that repeat.
		"s % 1 < 0.01, s, 0, 20000":                        200,
		"-s % 1 < 0.01, s, -3000, 3000":                    60,
		"abs(s % 10 - 5) < 0.001, s, 0, 1000":              0.2,
		"s % 10 > 3 && s % 10 < 3.001, s, 0, 1000":         0.1,
		"s - floor(s) < 0.01, s, 0, 20000":                 200,
		"exp(-s / 100) * (s % 1 < 0.01), s, 0, inf":        100 * math.Expm1(-1e-4) / math.Expm1(-0.01),
		"s < 100 ? s % 1 < 0.01 : exp(100 - s), s, 0, inf": 2,
		"dnorm(s % 365, 180, 0.1), s, 0, 36500":            100,
		"dgeom(floor(s), 0.01), s, 0, inf":                 1,
		"floor(s) == 777777, s, 0, inf":                    1,
		"3^floor(s) / factorial(floor(s)), s, 0, 150":      math.Exp(3),
		"1 / ceiling(s)^3, s, 0, inf":                      1.2020569031595942,
		// Tails that are written as differences.
		"1 - ppareto(s, 1.1), s, 0, inf":           11,
		"1 - plnorm(s, 0, 5), s, 0, inf":           math.Exp(12.5),
		"1 - pt(s, 1.2), s, 0, inf":                math.Sqrt(1.2/math.Pi) * math.Gamma(1.1) / math.Gamma(0.6) / 0.2,
		"1 - pt_upper(s, 1.2), s, -inf, 0":         math.Sqrt(1.2/math.Pi) * math.Gamma(1.1) / math.Gamma(0.6) / 0.2,
		"1 - exp(-1 / s^1.5), s, 0, inf":           math.Gamma(1.0 / 3),
		"1 - pexp(s)^2, s, 0, inf":                 1.5,
		"1 - punif(s)^2, s, 0, inf":                2.0 / 3,
		"1 - pexp(s)^2 + 1 / (1 + s)^2, s, 0, inf": 2.5,
		"1 - ppareto(s, 3)^2, s, 0, inf":           1.8,
		"dchisq(3, s), s, 0, 10":                   0.9750573609,
		// Mass at one end of a long range.
		"exp(-s), s, 0, 1e6":                 1,
		"exp(s - 1e6), s, 0, 1e6":            1,
		"exp(-1e6 * s), s, 0, inf":           1e-6,
		"s * dexp(s, 1e-9), s, 0, inf":       1e9,
		"pweibull_upper(s, 1, 2), s, 0, 1e9": 2,
		// Narrow peaks, far away.
		"s * dnorm(s, 1000, 15), s, -inf, inf":                 1000,
		"dnorm(s, -123456, 0.01), s, -inf, inf":                1,
		"dnorm(s) + dnorm(s, 98765, 0.1), s, -inf, inf":        2,
		"dnorm(s) + dnorm(98765, s, 0.1), s, -inf, inf":        2,
		"dnorm(s) + dnorm((s - 98765) / 0.1), s, -inf, inf":    1.1,
		"exp(-s) + dnorm(log(s), 11, 1e-4) / s, s, 0, inf":     2,
		"exp(-s) + dlnorm(s, 11, 1e-4), s, 0, inf":             2,
		"exp(-s) + dgamma(s, 1e6, 7), s, 0, inf":               2,
		"1 + dbinom(31234, 1e5, s), s, 0, 1":                   1 + 1/100001.0,
		"exp(-(s - 1000)^2), s, 0, inf":                        math.SqrtPi,
		"exp(-s) + exp(-(s - 7654) * (s - 7654)), s, 0, inf":   1 + math.SqrtPi,
		"exp(-s) + exp(-abs(s - 76543)), s, 0, inf":            3,
		"1 / (1e-6 + (s - 5000)^2), s, -inf, inf":              1000 * math.Pi,
		"mean(dnorm(s, [0, 3e4, 7e5], 0.5)), s, -inf, inf":     1,
		"pnorm(s, 8765, 0.1) - pnorm(s, 8766, 0.1), s, 0, inf": 1,
		// Nested. In the first, the inner integrand is lost in rounding as s nears 1.
		"s * integrate(exp(u) - exp(u * s), u, 0, 1), s, 0, 1":                     (math.E-1)/2 - (math.E - 2),
		"integrate(u < s, u, 0, 1), s, 0, 1":                                       0.5,
		"integrate(dnorm(s, u, 0.1) * dnorm(u, 1000, 1), u, 990, 1010), s, 0, inf": 1,
		"integrate(dunif(s, 500, 501) * dunif(u, s, s + 1), u, 0, inf), s, 0, inf": 1,
	} {
		got, err := Evaluate(mustParse(t, "integrate("+integral+")"))
		if err != nil || !(math.Abs(got.Numbers[0]-want) <= 1e-8*want) {
			t.Errorf("integrate(%s) = %v, %v; want %v", integral, got.Numbers, err, want)
		}
	}
}

func TestHintsFollowTheData(t *testing.T) {
	const integral = "integrate(s * dnorm(s) + s * dnorm(s, x, 0.01), s, -inf, inf)"
	centres := []float64{1000, -54321, 3}
	s := NewScope(len(centres))
	s.Column("x").Set(centres)
	perRow, _ := s.PerRow(mustParse(t, integral))
	overData, _ := s.Vector(mustParse(t, integral))
	oneRow, _ := Compile(mustParse(t, integral), []string{"x"})
	a, _ := perRow.Values()
	b, _ := overData.Values()
	for i, want := range centres {
		for _, got := range []float64{a[i], b[i], oneRow(centres[i:])} {
			if !(math.Abs(got/want-1) < 1e-8) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
}

func TestIntegralsFailAloud(t *testing.T) {
	for integral, want := range map[string]string{
		"1 / s, s, 0, 1": "converge", "1, s, 0, inf": "converge", "sin(s), s, 0, inf": "converge", "1 / (s - 3)^2, s, 0, 7": "converge",
		"sqrt(s - 1), s, 0, 2": "not a finite number", "[1, 2][ceiling(s)], s, 0, 3": "an index is not",
		"s % 1 < 0.01, s, 0, 1e6":          "jumps or waves that matter",
		"1 - ppareto(s, 1.1)^2, s, 0, inf": "lost in rounding", "1 - s / (1 + s), s, 0, inf": "lost in rounding",
		"1 - (pt(s, 1.2) + pt(s, 9)) / 2, s, 0, inf": "lost in rounding",
		"integrate(1 / u, u, 0, s), s, 0, 1":         "converge",
	} {
		if got, err := Evaluate(mustParse(t, "integrate("+integral+")")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("integrate(%s) = %v, %v; want %q", integral, got.Numbers, err, want)
		}
	}
}

func TestNestedIntegralsShareOneLimit(t *testing.T) {
	workLimit = 100_000
	defer func() { workLimit = 0 }()
	source := "exp(a * b * c * d * e * f * g)"
	for _, name := range "abcdefg" {
		source = "integrate(" + source + ", " + string(name) + ", 0, 1)"
	}
	if got, err := Evaluate(mustParse(t, source)); !errors.Is(err, quad.ErrWork) {
		t.Errorf("got %v, %v", got.Numbers, err)
	}
}
