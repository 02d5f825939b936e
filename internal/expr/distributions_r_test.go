//go:build r

package expr

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"simstudy/internal/testkit/rtest"
)

// TestRDistributions compares d, p and q in both tails, at R's own quantiles.
func TestRDistributions(t *testing.T) {
	laws := []string{
		"norm", "norm, 3, 2", "lnorm, 1, 2", "logis, 1, 2", "cauchy, 1, 2", "unif, 0, 3", "exp", "exp, 3", "weibull, 0.7", "weibull, 3, 2",
		"gamma, 0.3", "gamma, 25, 2", "gamma, 90000", "gamma, 2e5", "gamma, 1e9", "chisq, 1", "chisq, 999", "t, 1", "t, 4.5", "t, 300", "t, 1e9",
		"f, 1, 7", "f, 12, 3000", "beta, 0.5, 40", "beta, 20, 30", "beta, 3, 1e8", "beta, 1e7, 2e7",
		"pois, 0.1", "pois, 100", "pois, 1e8", "binom, 20, 0.3", "binom, 1e8, 0.4", "binom, 1e9, 1e-9",
		"geom, 0.2", "geom, 1e-6", "nbinom, 0.4, 0.01", "nbinom, 500, 0.7",
	}
	levels := []float64{1e-30, 1e-9, 1e-6, 0.013, 0.31, 0.49}
	// R's qf cancels digits in the lower tail, so that is taken from the reciprocal.
	script := "qf <- function(p, a, b, lower.tail) if (lower.tail) 1 / qf(p, b, a, FALSE) else stats::qf(p, a, b, lower.tail = FALSE)\n"
	script += "p <- " + rtest.Vector(levels) + "\n"
	for _, law := range laws {
		name, args, _ := strings.Cut(law+",", ",")
		for _, lower := range []string{"TRUE", "FALSE"} {
			script += fmt.Sprintf("x <- q%[1]s(p, %[2]s lower.tail = %[3]s); out(x, p%[1]s(x, %[2]s lower.tail = %[3]s), d%[1]s(x, %[2]s log = FALSE))\n", name, args, lower)
		}
	}
	for i, row := range rtest.Run(t, script) {
		name, args, found := strings.Cut(laws[i/2], ",")
		if found {
			args = "," + args
		}
		tail := []string{"", "_upper"}[i%2]
		for j, p := range levels {
			x := row[j]
			for source, want := range map[string]float64{
				fmt.Sprintf("q%s%s(%.17e%s)", name, tail, p, args): x,
				fmt.Sprintf("p%s%s(%.17e%s)", name, tail, x, args): row[len(levels)+j],
				fmt.Sprintf("d%s(%.17e%s)", name, x, args):         row[2*len(levels)+j],
			} {
				if got, err := value(source); err != nil || !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
					t.Errorf("%s = %.15g, %v; R gives %.15g", source, got, err, want)
				}
			}
		}
	}
}
