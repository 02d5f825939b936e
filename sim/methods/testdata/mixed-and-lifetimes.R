# Writes data sets, and what R says of lmer, survreg and cox on them, for TestRMixedAndLifetimeModels.
suppressPackageStartupMessages({ library(lmerTest); library(survival); library(splines) })
source("testdata/cases.R")

random_design <- function(n) {
  x <- rnorm(n); g <- sample(20, n, TRUE, prob = 5:24); u <- rnorm(20)[g]
  a <- factor(sample(c("lo", "mid", "hi"), n, TRUE, c(0.5, 0.3, 0.2)), c("lo", "mid", "hi"))
  b <- factor(sample(c("u", "v"), n, TRUE, c(0.6, 0.4)))
  eta <- 0.4 * x + 0.3 * (a == "mid") + u / 2
  life <- rweibull(n, 1.4, 20 * exp(-eta)); end <- runif(n, 0, 60)
  data <- data.frame(x, a, b, g, o = runif(n), w = runif(n, 0.5, 3), k = sample(3, n, TRUE), year = sample(1990:2020, n, TRUE),
    y = eta + (u / 3 + rnorm(20)[g]) * x + rnorm(n), days = ceiling(pmin(life, end)), died = as.numeric(life <= end))
  for (name in c("x", "a", "g", "w", "y", "days", "died")) data[sample(n, 2), name] <- NA
  data
}
joint <- c("targets=x", "contrasts={gap='amid - ahi / 2'}", "joint={a=['amid', 'ahi']}")
pick <- function(b, ...) replace(0 * b, names(c(...)), c(...))

# The default optimiser of lme4 stops at about four digits.
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhobeg = 0.05, rhoend = 1e-10), calc.derivs = FALSE)
mixed <- function(text, ..., args = NULL) {
  f <- suppressMessages(do.call(lmer, list(as.formula(text), d, control = tight, ...)))
  s <- coef(summary(f))
  table <- slopes(wald(setNames(s[, 1], rownames(s)), s[, 2], s[, 3]))
  check("lmer", c(model(text), args), table, 1e-4)
  line("extra", "var(intercept)", digits(VarCorr(f)[[1]][1, 1]))
  line("extra", "var(residual)", digits(sigma(f)^2))
  if (!"amid" %in% rownames(s)) return(invisible(f))
  gap <- contest1D(f, pick(fixef(f), amid = 1, ahi = -0.5))
  both <- contestMD(f, rbind(pick(fixef(f), amid = 1), pick(fixef(f), ahi = 1)))
  check("lmer", c(model(text), args, joint), rbind(table["x", , drop = FALSE],
    gap = wald(gap[[1]], gap[[2]], gap[[3]])[1, ], a = only_test(both[[5]], both[[6]])), 1e-4)
}
set.seed(14)
use(random_design(300))
mixed("y ~ x + a * b + (1 | g)")
mixed("y ~ x + a + offset(o) + (1 + x | g)", weights = quote(w), args = "weights=w")
mixed("y ~ x * b + a + (x | g)", REML = FALSE, args = "reml=false")
mixed("y ~ x + a + (x || g)")
mixed("y ~ x + ns(year, 3) + (1 | g) + (0 + x | g)")
mixed("y ~ x + (1 | g:b)")
use(sleepstudy)
f <- mixed("Reaction ~ Days + (Days | Subject)")
line("extra", "cov(intercept, Days)", digits(VarCorr(f)[[1]][1, 2]))
use(cake); mixed("angle ~ recipe * temp + (1 | recipe:replicate)")

# A fit is given by its coefficients and their covariance.
normal <- function(method, args, b, v) {
  v <- v[seq_along(b), seq_along(b), drop = FALSE]
  table <- slopes(wald(b, sqrt(diag(v)), Inf))
  check(method, args, table)
  if (!"amid" %in% names(b)) return(invisible())
  l <- pick(b, amid = 1, ahi = -0.5); two <- names(b) %in% c("amid", "ahi")
  chi <- sum(b[two] * solve(v[two, two], b[two]))
  check(method, c(args, joint), rbind(table["x", , drop = FALSE],
    gap = wald(sum(l * b), sqrt(sum(l * v %*% l)), Inf)[1, ], a = only_test(chi, pchisq(chi, 2, lower.tail = FALSE))))
}
parametric <- function(text, family, ..., args = NULL) {
  f <- do.call(survreg, list(as.formula(text), d, dist = sub("-", "", family), rel.tolerance = 1e-13, ...))
  args <- c(model(text), paste0("family=", family), args)
  normal("survreg", args, coef(f), vcov(f))
  if (family != "exponential") line("extra", "scale", digits(f$scale))
  if (!family %in% c("weibull", "exponential")) return(invisible())
  slopes <- (cbind(-diag(length(coef(f))), coef(f)) / f$scale)[, seq_len(nrow(vcov(f)))]
  normal("survreg", c(args, "metric=hazard"), -coef(f) / f$scale, slopes %*% vcov(f) %*% t(slopes))
}
hazards <- function(text, ..., args = NULL, ours = text) {
  for (ties in c("efron", "breslow")) {
    f <- do.call(coxph, list(as.formula(text), d, ties = ties, timefix = FALSE, eps = 1e-11, ...))
    normal("cox", c(model(ours), paste0("ties=", ties), args), coef(f), vcov(f))
  }
  score <- if (is.null(f$rscore)) f$score else f$rscore
  check("cox", c(model(ours), "ties=breslow", "overall=score", args),
    rbind(only_test(score, pchisq(score, length(coef(f)), lower.tail = FALSE))) |> `rownames<-`(""))
}
use(random_design(250))
for (family in c("weibull", "exponential", "lognormal", "log-logistic")) {
  parametric("Surv(days, died) ~ x + a * b", family)
  parametric("Surv(days / 7, died == 1) ~ x + a + poly(year, 3) + offset(o)", family, weights = quote(w), args = "weights=w")
}
hazards("Surv(days, died) ~ x + a * b + offset(o)")
hazards("Surv(days, died) ~ x + a + strata(b) + cluster(g)")
hazards("Surv(days, died) ~ x + a + strata(b, k)", cluster = quote(g), weights = quote(w),
  ours = "Surv(days, died) ~ x + a", args = c("strata=['b', 'k']", "cluster=g", "weights=w"))
hazards("Surv(days, died) ~ x + a", weights = quote(w), args = "weights=w")
hazards("Surv(days, died) ~ x + a", weights = quote(k), args = "weights=k")
hazards("Surv(days, died) ~ x + b", weights = quote(w), robust = FALSE, args = c("weights=w", "robust=false"))
hazards("Surv(days, died) ~ x + factor(k)", robust = TRUE, args = "robust=true")

# R is given the columns without their large shift, which changes only the lower coefficients.
f <- coxph(Surv(days, died) ~ I(year - 2005) + I((year - 2005)^2) + I((year - 2005)^3) + x, d, timefix = FALSE, eps = 1e-11)
check("cox", c(model("Surv(days, died) ~ year + I(year^2) + I(year^3) + I(x + 1e9)"), "targets=['I(year^3)', 'I(x + 1e+09)']"),
  wald(setNames(coef(f)[3:4], c("I(year^3)", "I(x + 1e+09)")), sqrt(diag(vcov(f)))[3:4], Inf))

use(lung)
hazards("Surv(time, status == 2) ~ age + sex * wt.loss + strata(ph.ecog)", cluster = quote(inst), args = "cluster=inst")
parametric("Surv(time, status == 2) ~ age + sex * wt.loss + meal.cal", "weibull")
