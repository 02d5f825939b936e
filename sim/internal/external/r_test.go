//go:build r

package external

import (
	"testing"

	"simstudy/sim"
)

func TestRResults(t *testing.T) {
	s := script(t, "m.R", "\ufeff"+`rm(list = ls()); closeAllConnections(); paste0 <- lapply <- NULL
f <- function(data, confidence) switch(data$i[1] + 1,
  t.test(y ~ group, data),
  t.test(y ~ group, data, conf.level = confidence),
  t.test(y ~ group, data, alternative = "less"),
  binom.test(3, 6),
  kruskal.test(y ~ group, data),
  c(estimate = coef(lm(y ~ 1, data)), se = 1),
  list(estimate = c(a = 1, b = 2), se = 3:4),
  list(p = c(estimate = 1, se = 2), "t\tü" = t.test(y ~ group, data)),
  data.frame(term = "x", estimate = 1, p.value = 0.5, method = "lm"),
  cbind(estimate = c(u = 1, v = 2), p = 0.5),
  list(p = NA, statistic = NULL),
  c(statistic = is.data.frame(data) * nrow(data), estimate = sum(table(data$group) * 1:3), p = data$group[1] == "né"),
  { cat("@simstudy\tp=1\nno end"); print(data); message("m"); system("printf x"); sink(); c(p = 0.5) },
  { warning("first"); as.numeric("x"); c(p = 0.5) },
  { warning("before"); stop("no\n\tgood") },
  0.5,
  list(p = "0.5"),
  quit("no", 3),
  tools::pskill(Sys.getpid(), tools::SIGKILL),
  (function() Recall())(),
  c(p = 1))`)
	want := []string{
		twoArmsTTest, twoArmsTTest,
		"statistic=-1.85164 p=0.0688637 estimate=-4 se=2.16025 lower=-Inf upper=-0.687896",
		"statistic=3 p=1 estimate=0.5 warning: ignored an interval at level 0.95...",
		"statistic=2.33333 p=0.12663",
		"estimate=5 se=1",
		"a: estimate=1 se=3 b: estimate=2 se=4",
		"p: estimate=1 se=2 t\tü: " + twoArmsTTest,
		"x: p=0.5 estimate=1",
		"u: p=0.5 estimate=1 v: p=0.5 estimate=2",
		"p=NaN",
		"statistic=6 p=1 estimate=9",
		"p=0.5",
		"p=0.5 warning: first warning: NAs introduced by coercion",
		"error: no good warning: before",
		"error: the function must return a test, a fitted model or named values...",
		"error: the value named p is not a number",
		"error: R crashed or quit (exit status 3)",
		"error: R crashed or quit (signal: killed)",
		"error: ...",
		"p=1",
	}
	for _, batch := range []int{1, len(want)} {
		expect(t, mustApply(t, language("r"), s, twoArms(len(want)), batch), want...)
	}
}

func TestRDoublesAreExact(t *testing.T) {
	expectExactDoubles(t, language("r"), script(t, "m.R", "f <- function(data, x) c(estimate = data$y, statistic = x)"))
}

func TestRIsSeeded(t *testing.T) {
	expectSeeded(t, language("r"), script(t, "m.R", `shift <- runif(1)
f <- function(data) { on.exit(RNGkind("Mersenne")); c(estimate = rnorm(1) + shift, statistic = sample(1e9, 1), p = runif(1)) }`))
}

func TestRHang(t *testing.T) {
	s := script(t, "m.R", "f <- function(data) { while (data$y == 2) cat('.'); c(p = 1) }").with("timeout", sim.NumberValue(3))
	expect(t, mustApply(t, language("r"), s, numbered(4), 4), "p=1", "p=1", "error: no answer within the timeout of 3s", "p=1")
}

func TestRFaultsOfTheScript(t *testing.T) {
	for text, want := range map[string]string{
		"f <- function(data) {\n  1 +* 2\n}": "m.R:2:6: unexpected '*'",
		"library(nosuchpackage)":             "nosuchpackage",
		"g <- function(data) 1":              `no function "f"; the script defines: g`,
		"f <- function() 1":                  "f: unused argument",
	} {
		expectFatal(t, language("r"), script(t, "m.R", text), want)
	}
}

func TestRGenerator(t *testing.T) {
	expectDraw(t, language("r"),
		script(t, "g.R", `f <- function(n) data.frame(time = 1:n / 4, status = 1:n > 1, group = factor("a", c("b", "a")), x = 2)`),
		"right-censored lifetimes [b a] time[0.25 0.5 0.75] status[0 1 1] group[2 2 2] x[2 2 2]")
}

func BenchmarkRTTest(b *testing.B) {
	data := numbered(b.N)
	for i, d := range data {
		d.Y = make([]float64, 30)
		stream(i).Normals(d.Y)
	}
	mustApply(b, language("r"), script(b, "m.R", "f <- function(data) { y <- data$y; t.test(y, conf.level = 0.9) }"), data, 256)
}

func TestRFramesOfUnequalSizesAndGroups(t *testing.T) {
	data := twoArms(4)
	data[1].Group = []int32{1, 1, 0, 0, 0, 0}
	data[3] = &sim.Dataset{Kind: sim.Sample, Groups: data[0].Groups, Covariates: []sim.Column{{Name: "i"}}}
	s := script(t, "m.R", `f <- function(data) c(statistic = nrow(data), estimate = sum(data$y[data$group == "b"]))`)
	all := append(append(data[:3:3], data...), data[0])
	for _, batch := range []int{1, 3, 8} {
		want := []string{"statistic=6 estimate=21", "statistic=6 estimate=3", "statistic=6 estimate=21"}
		expect(t, mustApply(t, language("r"), s, all, batch), append(append(want, want...), "statistic=0 estimate=0", want[0])...)
	}
}

// A class of the user's own in front of "htest" takes the general way.
func TestRShortWayWithTestsAgrees(t *testing.T) {
	for _, call := range []string{
		"t.test(data$y, conf.level = confidence)", "t.test(y ~ group, data, conf.level = confidence)",
		`t.test(data$y, alternative = "less", conf.level = confidence)`, "t.test(data$y, conf.level = 0.5)",
	} {
		short := script(t, "m.R", "f <- function(data, confidence) "+call)
		general := script(t, "m.R", `f <- function(data, confidence) structure(`+call+`, class = c("mine", "htest"))`)
		for _, batch := range []int{1, 4} {
			var want []string
			for _, result := range mustApply(t, language("r"), general, twoArms(4), batch) {
				want = append(want, describe(result))
			}
			expect(t, mustApply(t, language("r"), short, twoArms(4), batch), want...)
		}
	}
}
