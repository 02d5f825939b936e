//go:build r

package external

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/sim"
)

// These tests need the packages survival, broom, coin, lme4 and lmerTest.

func TestRReturnedValues(t *testing.T) {
	t.Setenv("LC_ALL", "C")
	expressions, want := returnedCases(t, "R")
	text := readTestdata(t, "returned.R") + "case <- function(i, data) switch(i,\n" + strings.Join(expressions, ",\n") + ")"
	expectCases(t, language("r"), script(t, "m.R", text), expressions, want)
}

// Each fit is returned whole, and then as its own package reports it.
func TestRFitsAgreeWithTheirPackages(t *testing.T) {
	s := script(t, "m.R", `library(survival)
rows <- function(table, ends) {
  keep <- rownames(ends)
  list(term = keep, estimate = table[keep, 1], se = table[keep, 2], statistic = table[keep, 3], p = table[keep, 4],
       lower = ends[, 1], upper = ends[, 2])
}
sleep <- lme4::sleepstudy
pairs <- list(
  function() {
    fit <- coxph(Surv(time, status) ~ age, lung, robust = TRUE)
    list(fit, rows(coef(summary(fit))[, c(1, 4:6), drop = FALSE], confint(fit, level = 0.9)))
  },
  function() {
    fit <- coxph(Surv(time, status) ~ age, lung)
    list(coef(summary(fit))[, -2, drop = FALSE], fit)
  },
  function() {
    fit <- survreg(Surv(time, status) ~ age + sex, lung)
    list(fit, rows(summary(fit)$table, confint(fit, level = 0.9)))
  },
  function() {
    test <- survdiff(Surv(time, status) ~ ph.ecog + strata(sex), lung)
    list(test, c(statistic = test$chisq, p = pchisq(test$chisq, 3, lower.tail = FALSE)))
  },
  function() {
    fit <- lme4::lmer(Reaction ~ Days + (1 | Subject), sleep)
    table <- coef(summary(fit))
    list(fit, rows(cbind(table, 2 * pnorm(-abs(table[, 3]))), confint(fit, "beta_", 0.9, "Wald")))
  },
  function() {
    fit <- lmerTest::lmer(Reaction ~ Days + (Days | Subject), sleep)
    ends <- as.matrix(lmerTest::contest(fit, diag(2), joint = FALSE, level = 0.9)[c("lower", "upper")])
    list(fit, rows(coef(summary(fit))[, -3], "rownames<-"(ends, c("(Intercept)", "Days"))))
  },
  function() {
    fit <- nlme::lme(Reaction ~ Days, sleep, ~ 1 | Subject)
    list(fit, rows(summary(fit)$tTable[, -3], nlme::intervals(fit, 0.9, "fixed")$fixed[, -2]))
  },
  function() {
    fit <- lm(cbind(mpg, hp) ~ wt, mtcars)
    list(fit, rows("rownames<-"(do.call(rbind, coef(summary(fit))), rownames(vcov(fit))), confint(fit, level = 0.9)))
  },
  function() {
    fit <- stats4::mle(function(m = 19) sum((mtcars$mpg - m)^2) / 2)
    z <- stats4::coef(fit) * sqrt(32)
    list(fit, rows(cbind(stats4::coef(fit), 1 / sqrt(32), z, 0), stats4::coef(fit) + rbind(m = qnorm(c(0.05, 0.95)) / sqrt(32))))
  },
  function() {
    test <- coin::wilcox_test(mpg ~ factor(am), mtcars, conf.int = TRUE)
    ends <- coin::confint(test, level = 0.9)
    list(test, list(statistic = coin::statistic(test), p = c(coin::pvalue(test)), estimate = ends$estimate, ci = ends$conf.int))
  },
  function() {
    test <- coin::kruskal_test(mpg ~ factor(cyl), mtcars)
    list(test, kruskal.test(mpg ~ cyl, mtcars))
  })
f <- function(data, confidence) pairs[[data$y %/% 2 + 1]]()[[data$y %% 2 + 1]]`)
	results := mustApply(t, language("r"), s, numbered(22), 22)
	for i := 0; i < len(results); i += 2 {
		got, want := describe(results[i]), describe(results[i+1])
		if got != want || results[i].Err != nil || len(results[i].Warnings) > 0 {
			t.Errorf("pair %d:\n got %s\nwant %s", i/2+1, got, want)
		}
	}
}

func TestRTraceback(t *testing.T) {
	s := script(t, "m.R", "inner <- function(y) stop('no')\nf <- function(data) inner(data$y)")
	failure, ok := errors.AsType[*scriptError](mustApply(t, language("r"), s, numbered(1), 1)[0].Err)
	if want := "1: f(data)\n2: inner(data$y)\n3: stop(\"no\")"; !ok || failure.Traceback() != want {
		t.Errorf("got %+v", failure)
	}
}

func TestRChildrenAreSeeded(t *testing.T) {
	expectSeeded(t, language("r"), script(t, "m.R", `draw <- function() parallel::mclapply(1:2, function(i) runif(1), mc.cores = 2)
job <- function() parallel::mccollect(parallel::mcparallel(runif(1)))[[1]]
f <- function(data) if (data$y %% 2 == 0) c(p = job(), estimate = draw()[[1]], statistic = draw()[[1]]) else
  c(estimate = draw()[[2]], statistic = draw()[[2]], p = job())`))
}

func TestRSeedsOfGenerators(t *testing.T) {
	expectWarnings(t, language("r"), script(t, "g.R", `
fixed <- function() { set.seed(1); rnorm(20) }
binary <- function() { set.seed(1); rbinom(20, 1, 0.5) }
few <- function() { set.seed(sample(5, 1)); rnorm(20) }
clock <- function() { set.seed(NULL); rnorm(20) }
small <- function() rbinom(4, 1, 0.5)
rare <- function() data.frame(y = rbinom(10, 1, 1e-5), x = sqrt(1:10))
separated <- function() rbinom(6, 1, rep(c(0.005, 0.995), 3))
assigned <- function() data.frame(y = sqrt(1:12), group = rbinom(1, 1, 0.5))
table <- function() { set.seed(1); data.frame(id = 1:9, score = rnorm(9)) }
events <- function() data.frame(x = sqrt(1:10), event = rbinom(10, 1, 1e-5))
slip <- function() c(rnorm(3), NaN)`), map[string]string{
		"fixed": repetitive, "binary": repetitive, "few": repetitive, "clock": unrepeatable,
		"table": repetitive, "events": "",
		"small": "", "rare": "", "separated": "", "assigned": "", "slip": `column "y" has missing values...`,
	})
}

func TestRTable(t *testing.T) {
	t.Setenv("LC_ALL", "C")
	expectTable(t, language("r"), script(t, "m.R", `
g <- function() data.frame(
  group = factor(c("treated", "control", NA), c("treated", "control")), id = c("é", "z", NA),
  dose = factor(c("high", "high", "low"), c("low", "high")), x = c(5, NA, 7), z = 0)
f <- function(data) {
  stopifnot(identical(levels(data$dose), c("low", "high")), !any(is.nan(data$x)))
  c(statistic = sum(is.na(data)), estimate = data$x[which(data$id == "é")])
}`))
}

// The profile finds its files as that of renv does, from the project's folder.
func TestRProfileOfTheProject(t *testing.T) {
	const text = `f <- function(data) c(estimate = getOption("shift"), p = file.exists("m.R") && basename(.libPaths()[1]) == "library")`
	project := t.TempDir()
	writeFiles(t, project, map[string]string{
		".Rprofile":           "source('renv/activate.R')\n",
		"renv/activate.R":     `options(shift = 3); .libPaths("renv/library"); cat("activated")`,
		"renv/library/README": "", "R/methods/m.R": text,
	})
	path := filepath.Join(project, "R", "methods", "m.R")
	s := script(t, "m.R", "").with("file", sim.FileValue(path, []byte(text)))
	expect(t, mustApply(t, language("r"), s, numbered(1), 1), "p=1 estimate=3")
}

func TestRColumnsKeepTheirTypes(t *testing.T) {
	for _, group := range []string{"c(TRUE, TRUE, TRUE)", "ordered(c(3, 1, 2))"} {
		expectTypes(t, language("r"), script(t, "m.R", `
g <- function() data.frame(
  y = c(TRUE, FALSE, TRUE), group = `+group+`, treated = c(NA, TRUE, FALSE), n = c(1L, NA, 3L), x = c(1, 2, 3),
  id = c("2", NA, "1"), site = factor(c("b", "a", "b")), dose = ordered(c("low", "high", "low"), c("low", "high")),
  day = as.Date("2020-02-28") + 0:2, at = .POSIXct(1:3 / 2, "Asia/Tokyo"), span = as.difftime(1:3 / 2, units = "weeks"))
f <- function(data) {
  same <- mapply(identical, data, g())
  if (all(same)) c(p = 1) else stop(toString(names(data)[!same]))
}`))
	}
}
