package expr

import (
	"math"
	"testing"
)

func TestDistributionFunctions(t *testing.T) {
	for source, want := range map[string]float64{
		"pnorm(0)": 0.5, "pnorm_upper(9)": 1.1285884059538406e-19, "qnorm(0.975, 1, 2)": 4.919927969080108,
		"dnorm(1, 1)": 1 / math.Sqrt(2*math.Pi), "pt(1, 1)": 0.75, "qt_upper(0.25, 1)": 1, "dt(0, 1)": 1 / math.Pi,
		"pchisq_upper(200, 2)": math.Exp(-100), "pf(3, 2, 2)": 0.75, "pgamma(1, 1, 2)": 1 - math.Exp(-2),
		"qexp_upper(0.5)": math.Ln2, "pweibull_upper(6, 2, 3)": math.Exp(-4), "pbeta(0.5, 3, 1)": 0.125,
		"pbinom(0.3 / 0.1, 4, 0.5)": 15.0 / 16, "dbinom(0.3 / 0.1, 4, 0.5)": 0.25, "dpois(0, 2)": math.Exp(-2),
		"qgeom(0.75, 0.5)": 1, "dnbinom(1, 2, 0.25)": 3.0 / 32, "punif(1, 0, 4)": 0.25,
	} {
		if got, err := value(source); err != nil || !(math.Abs(got-want) <= 1e-12*want) {
			t.Errorf("%s = %v, %v; want %v", source, got, err, want)
		}
	}
	for _, source := range []string{"qnorm(1.1)", "pnorm(0, 0, -1)", "pt(0 / 0, 3)", "pgamma(1, -1)", "pbinom(1, 2.5, 0.5)", "qpois(0.5, inf)"} {
		if got, err := value(source); err != nil || !math.IsNaN(got) {
			t.Errorf("%s = %v, %v; want NaN", source, got, err)
		}
	}
	// R would read a third argument as the noncentrality.
	for _, source := range []string{"pt(1)", "pt(1, 5, 0)"} {
		if _, err := value(source); err == nil {
			t.Errorf("%s is accepted", source)
		}
	}
}
