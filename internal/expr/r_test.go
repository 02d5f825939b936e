//go:build r

package expr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/internal/testkit/rtest"
)

// The values are those of R 4.2.
func TestRGivesTheSameValues(t *testing.T) {
	var c rtest.Comparison
	c.Do(`skewness <- function(x) mean((x - mean(x))^3) / mean((x - mean(x))^2)^1.5
kurtosis <- function(x) mean((x - mean(x))^4) / mean((x - mean(x))^2)^2
dot <- function(x, y) drop(x %*% y)
lag <- function(x, k = 1) c(rep(NA, k), head(x, -k))
is_na <- is.na
p_adjust <- p.adjust`)
	r := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{9, 10, 101} {
		y, group := make([]float64, n), make([]float64, n)
		for i := range y {
			y[i], group[i] = math.Round(8*r.NormFloat64())/4, float64(1+i%3)
		}
		c.Set("y", y)
		c.Set("group", group)
		sources := []string{
			"mean(y)", "mean(y, 0.1)", "mean(y, 0.25)", "var(y)", "sd(y[group == 2])", "median(y)", "mad(y)", "IQR(y)",
			"quantile(y, 0.3)", "cor(y, group)", "cov(y, group)", "cor(rank(y), rank(group))", "prod(abs(y) + 1)",
			"skewness(y)", "kurtosis(y)", "dot(y, group)", "sum(y)", "length(y)", "min(y, 0)", "max(y, group)",
		}
		// A weighted sum tells the order of a vector as well as its values.
		for _, v := range []string{
			"sort(y)", "rev(y)", "rank(y)", "order(y)", "cumsum(y)", "cummin(y)", "cummax(y)", "diff(y)", "ave(y, group)",
			"which(y > 0)", "sort(unique(y))", "pmax(y, 0)", "ifelse(y > 0, y, group)", "rep(y, 2)", "quantile(y, seq(0, 1, 0.1))",
			"cumprod(y / 9 + 1)", "pmin(y, group, 1)", "c(y, group)", "abs(y)", "sign(y)", "sqrt(y^2)", "exp(y)", "expm1(y)",
			"log(group)", "log1p(group)", "log2(group)", "log10(group)", "floor(y)", "ceiling(y)", "round(y)", "round(y, 1)",
			"sin(y)", "cos(y)", "tan(y)", "atan(y)", "sinh(y)", "cosh(y)", "tanh(y)", "gamma(y + 0.1)", "lgamma(y + 0.1)",
			"factorial(group)", "choose(y, group)", "is_na(lag(y, 2))", "ifelse(is_na(lag(y)), 0, lag(y))",
			"tapply(y, group, 'var')", "tapply(y, y, 'length')", "tapply(y, group, 'median')", "tapply(y, group, 'mean', 0.2)",
			"tapply(y, group, 'quantile', 0.9)", "tapply(y, group, 'skewness')", "p_adjust(pnorm(y), 'bonferroni')",
			"p_adjust(pnorm(y - 3), 'holm')", "p_adjust(pnorm(y - 3), 'hochberg')", "p_adjust(pnorm(y), 'BH')",
			"p_adjust(pnorm(y - 3), 'BY')", "p_adjust(c(0 / 0, pnorm(y - 3)), 'BH')[c(2, 5)]",
		} {
			sources = append(sources, "sum("+v+" / seq(1, length("+v+")))")
		}
		for _, source := range sources {
			got, err := mustCompile(t, source, &y, &group)()
			if err != nil {
				t.Fatal(source, err)
			}
			c.Expect(source, got)
		}
	}
	for range 300 {
		source := fmt.Sprintf("round(%d5 / 10^%d, %[2]d - 1)", r.IntN(2000)-1000, r.IntN(7))
		got, err := Evaluate(mustParse(t, source))
		if err != nil {
			t.Fatal(source, err)
		}
		c.Expect(source, got.Numbers[0])
	}
	c.Check(t, 1e-12, 1e-14)
}
