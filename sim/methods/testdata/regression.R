# Writes data sets, and what R says of regressions on them, for TestRRegression.
suppressPackageStartupMessages({
  library(MASS); library(splines); library(sandwich); library(clubSandwich); library(brglm2)
})
source("testdata/cases.R")
tight <- glm.control(epsilon = 1e-15, maxit = 2000)

residual_df <- function(f) if (inherits(f, "glm") && !f$family$family %in% c("gaussian", "Gamma")) Inf else df.residual(f)
coefficients_of <- function(f, v = vcov(f), df = residual_df(f)) {
  slopes(wald(coef(f), sqrt(diag(v))[names(coef(f))], df))
}
clustered <- function(f, g, type, test) {
  t <- coef_test(f, type, cluster = g, test = test)
  df <- if (test == "Satterthwaite") t$df_Satt else length(unique(g)) - 1
  slopes(wald(setNames(t$beta, names(coef(f))), t$SE, df))
}
linear <- function(text, ...) check("lm", model(text), coefficients_of(lm(as.formula(text), d)), ...)

random_design <- function(n) {
  x <- rnorm(n); z <- runif(n, 1, 3); g <- sample(12, n, TRUE, prob = 1:12)
  a <- factor(sample(c("lo", "mid", "hi"), n, TRUE, c(0.5, 0.3, 0.2)), c("lo", "mid", "hi"))
  b <- factor(sample(c("u", "v"), n, TRUE, c(0.6, 0.4)))
  eta <- 0.4 * x + 0.3 * (a == "mid") + rnorm(12, sd = 0.3)[g]
  data.frame(x, z, a, b, g, w = runif(n, 0.5, 3), k = sample(c(2, 5, 10), n, TRUE),
    y = eta + rnorm(n) * z, hit = rbinom(n, 1, plogis(eta / 2 - 1)),
    count = rnbinom(n, 3, mu = 4 * z * exp(eta / 2)), cost = rgamma(n, 8, 8 / (3 + eta)))
}

# Formulas: names, order and coding.
set.seed(1)
use(within(random_design(150), { x[c(3, 40)] <- NA; a[7] <- NA; y[9] <- NA; `a b` <- rnorm(150); x.2 <- 2 * x }))
for (right in c(
  "1", ".", ". - x - g", "x * a * b", "a:b", "0 + a:b", "a + a:b", "a:x", "x:a + b", "0 + x + a + b", "x:a - 1 + b",
  "0 + x:a", "a / x", "(a + b) / x", "x %in% a + a", "(x + a + b)^2", "(x + z + a + b)^3 - x:z:a", "b:a + a * x",
  "a:b + a:x", "a:x + a:b:z", "a * b - a", "-1 + a + 1", "a - 0", "x + y", "z:(. - z - x.2 - a - b)", "x + x.2 + z",
  "log(z) + I(x^2) + sqrt(z+1)", "I( x*z/2 - 1e5*w + 0.0001 ) + I(-z^-2)", "I(x > 0) * z", "(a == 'mid') + x",
  "I(x > 0 & !(z < 2)) + I(a %in% c('lo', 'hi')) + I(g %% 3) + I(g %/% 2)", "ifelse(is.na(x), 0, x) + is.na(x)",
  "factor(k) * x", "0 + as.factor(k):b", "relevel(a, ref = 'hi') * b", "as.numeric(a)", "`a b` * b + log(`a b` + 9)",
  "x + offset(z) + offset(log(w))", "poly(z, 3) * b + x", "poly(z, 1)", "poly(x, degree = 2, raw = TRUE)",
  "scale(x) + I(z - mean(z))", "bs(x)", "bs(x, df = 6) + z", "bs(z, 4, degree = 1)", "bs(z, knots = c(2.5, 1.5)):b",
  "0 + bs(z, df = 5, intercept = TRUE)", "bs(x, df = 5, Boundary.knots = c(-1, 1))", "ns(z)", "ns(x, 2)",
  "ns(x, df = 5) + a", "ns(x, knots = 0, Boundary.knots = c(-1, 1))", "0 + ns(z, df = 4, intercept = TRUE)", "log(x) + z"
)) suppressWarnings(linear(paste("y ~", right)))
linear("log(cost) ~ . - x.2")
linear("I(y > 0) ~ x")
use(subset(random_design(90), a != "lo"))
check("lm", c(model("y ~ a * x"), "targets=['ahi', 'x', 'ahi:x']"), coefficients_of(lm(y ~ a * x, d)))

# Real data, and designs that are ill-conditioned.
use(warpbreaks); linear("breaks ~ wool * tension")
use(airquality); linear("Ozone ~ Solar.R + Wind * Temp + factor(Month)")
use(longley); linear("Employed ~ .")
use(mtcars); linear("mpg ~ factor(cyl) * factor(gear) + wt")

robust <- function(method, args, f, g) {
  check(method, args, coefficients_of(f))
  for (type in paste0("HC", 0:3)) check(method, c(args, paste0("se=", type)), coefficients_of(f, vcovHC(f, type)))
  for (type in c("CR0", "CR1", "CR1S", "CR2")) for (df in c("satterthwaite", "clusters")) {
    check(method, c(args, "cluster=g", paste0("se=", type), paste0("df=", df)),
      clustered(f, g, type, if (df == "clusters") "naive-t" else "Satterthwaite"))
  }
}
for (n in c(60, 400)) {
  use(random_design(n))
  joint <- c("targets=x", "contrasts={gap='amid - ahi / 2 + 2 * x:bv - 1'}", "joint={a=['amid', 'ahi', 'gap']}")
  for (weighted in c(FALSE, TRUE)) {
    args <- c(model("y ~ x * b + a + offset(z)"), if (weighted) "weights=w")
    f <- if (weighted) lm(y ~ x * b + a + offset(z), d, weights = w) else lm(y ~ x * b + a + offset(z), d)
    robust("lm", args, f, d$g)
    l <- rbind(c(0, 0, 0, 1, 0, 0), c(0, 0, 0, 0, 1, 0), c(0, 0, 0, 1, -0.5, 2))
    e <- l %*% coef(f) - c(0, 0, 1)
    for (type in c("classical", "HC3")) {
      v <- if (type == "HC3") vcovHC(f) else vcov(f)
      ratio <- sum(e * solve(l %*% v %*% t(l), e)) / 3
      check("lm", c(args, joint, paste0("se=", type)), rbind(coefficients_of(f, v)["x", , drop = FALSE],
        gap = wald(e[3], sqrt(sum(l[3, ] * v %*% l[3, ])), n - 6)[1, ], a = only_test(ratio, pf(ratio, 3, n - 6, lower.tail = FALSE))))
    }
    htz <- Wald_test(f, l, "CR2", cluster = d$g, test = "HTZ")
    check("lm", c(args, "targets=x", "cluster=g", "joint={a=['amid', 'ahi', 'x:bv']}"),
      rbind(clustered(f, d$g, "CR2", "Satterthwaite")["x", , drop = FALSE], a = only_test(htz$Fstat, htz$p_val)))
  }
  check("lm", c(model("y ~ x + z + factor(g)"), "cluster=g", "targets=['x', 'z']"),
    clustered(lm(y ~ x + z + factor(g), d), d$g, "CR2", "Satterthwaite")[1:2, ])
  check("lm", c(model("y ~ x + a"), "weights=w * (z > 1.5)"), coefficients_of(lm(y ~ x + a, d, weights = w * (z > 1.5))))
  robust("glm", c(model("hit ~ x + b"), "family=binomial"), glm(hit ~ x + b, binomial, d, control = tight), d$g)
  robust("glm", c(model("count ~ x + a + offset(log(z))"), "family=poisson", "weights=w"),
    glm(count ~ x + a + offset(log(z)), poisson, d, weights = w, control = tight), d$g)
  robust("glm", c(model("cost ~ x + a"), "family=gamma"), glm(cost ~ x + a, Gamma, d, control = tight), d$g)
}
use(within(random_design(400), g <- g %% 4))
check("glm", c(model("count ~ x * z"), "family=poisson", "cluster=g"),
  clustered(glm(count ~ x * z, poisson, d, control = tight), d$g, "CR2", "Satterthwaite"))
check("glm", c(model("count ~ x + factor(g)"), "family=poisson", "cluster=g", "targets=x"),
  clustered(glm(count ~ x + factor(g), poisson, d, control = tight), d$g, "CR2", "Satterthwaite")[1, , drop = FALSE])
use(within(as.data.frame(ChickWeight), g <- as.numeric(as.character(Chick))))
robust("lm", model("weight ~ Time * Diet"), lm(weight ~ Time * Diet, d), d$g)

# The three tests of the last term, in each family and link. R stops on the change in deviance,
# which leaves half the digits, so each fit goes on from where it stopped.
polished <- function(formula, family, start) {
  for (i in 1:12) start <- coef(f <- suppressWarnings(do.call(glm, list(formula, family, d, weights = quote(w),
    start = start, control = tight))))
  f
}
three_tests <- function(text, last, family, name) {
  start <- c(family$linkfun(mean(d[[all.vars(as.formula(text))[1]]])), 0, 0, 0, 0)
  f <- polished(as.formula(text), family, start)
  dropped <- startsWith(names(coef(f)), last)
  null <- polished(update(formula(f), paste(". ~ . -", last)), family, start[!dropped])
  args <- c(model(text), "weights=w", paste0("family=", name), paste0("link=", family$link))
  check("glm", args, coefficients_of(f))
  tests <- anova(null, f, test = "Rao")
  for (test in c("score", "likelihood-ratio")) {
    chi <- tests[2, if (test == "score") "Rao" else "Deviance"] / summary(f)$dispersion
    p <- pchisq(chi, sum(dropped), lower.tail = FALSE)
    named <- names(coef(f))[dropped]
    if (sum(dropped) == 1) {
      row <- coefficients_of(f)[named, , drop = FALSE]
      row[4:5] <- c(sign(row[1]) * sqrt(chi), p)
      check("glm", c(args, paste0("test=", test), paste0("targets=", named)), row)
    } else {
      first <- coefficients_of(f)[1, , drop = FALSE]
      first[4:5] <- NA
      check("glm", c(args, paste0("test=", test), paste0("targets=", rownames(first)),
        paste0("joint={all=['", paste(named, collapse = "', '"), "']}")), rbind(first, all = only_test(chi, p)))
    }
  }
}
use(within(random_design(300), { w <- ceiling(w); x[5] <- NA; x <- pnorm(x) }))
d <- na.omit(d)
for (last in c("a", "z")) {
  right <- if (last == "a") "~ x + z + a + offset(k / 100)" else "~ x + a + z"
  for (link in c("logit", "probit", "cloglog", "cauchit", "log", "identity")) {
    three_tests(paste("hit", right), last, binomial(link), "binomial")
  }
  for (link in c("log", "sqrt", "identity")) three_tests(paste("count", right), last, poisson(link), "poisson")
  for (link in c("inverse", "log", "identity")) {
    three_tests(paste("cost", right), last, Gamma(link), "gamma")
    three_tests(paste("cost", right), last, gaussian(link), "gaussian")
  }
}
use(esoph)
check("glm", c(model("cbind(ncases, ncontrols) ~ agegp + alcgp"), "family=binomial"),
  coefficients_of(glm(cbind(ncases, ncontrols) ~ agegp + alcgp, binomial, d, control = tight)))
use(Pima.tr)
check("glm", c(model("type ~ ."), "family=binomial"), coefficients_of(glm(type ~ ., binomial, d, control = tight)))

# The negative binomial.
counts <- function(text, last, named = last) {
  control <- glm.control(epsilon = 1e-13, maxit = 200)
  f <- suppressWarnings(glm.nb(as.formula(text), d, control = control))
  null <- suppressWarnings(glm.nb(update(formula(f), paste(". ~ . -", last)), d, control = control))
  args <- c(model(text), "family=negative-binomial")
  check("glm", args, coefficients_of(f))
  line("extra", "theta", digits(f$theta))
  chi <- f$twologlik - null$twologlik
  row <- coefficients_of(f)[named, , drop = FALSE]
  row[4:5] <- c(sign(row[1]) * sqrt(chi), pchisq(chi, 1, lower.tail = FALSE))
  check("glm", c(args, "test=likelihood-ratio", paste0("targets=", named)), row)
  known <- glm(as.formula(text), negative.binomial(2), d, control = tight)
  check("glm", c(args, "theta=2"), coefficients_of(known, vcov(known, dispersion = 1)))
}
use(quine); counts("Days ~ Sex * Age + Eth", "Eth", "EthN")
use(random_design(200)); counts("count ~ a + x + offset(log(z))", "x")

# Separation: Firth's estimates are finite, and the usual ones of the other covariates have a limit.
data(endometrial); use(endometrial)
firth <- function(formula, family) glm(formula, family, d, method = "brglmFit", type = "AS_mean", epsilon = 1e-12, maxit = 5000)
for (link in c("logit", "probit", "cloglog")) {
  check("glm", c(model("HG ~ ."), "family=binomial", "firth=true", paste0("link=", link)), coefficients_of(firth(HG ~ ., binomial(link))))
}
f <- suppressWarnings(glm(HG ~ ., binomial, d, control = glm.control(1e-13, 100)))
table <- coefficients_of(f)
table["NV", ] <- NA
check("glm", c(model("HG ~ ."), "family=binomial"), table)
for (test in c("score", "likelihood-ratio")) {
  chi <- suppressWarnings(sapply(c("NV", "PI", "EH"), function(term) {
    anova(update(f, paste(". ~ . -", term)), f, test = "Rao")[2, if (test == "score") "Rao" else "Deviance"]
  }))
  table[, 4:5] <- cbind(sign(coef(f)[-1]) * sqrt(chi), pchisq(chi, 1, lower.tail = FALSE))
  check("glm", c(model("HG ~ ."), "family=binomial", paste0("test=", test)), table)
}
x <- model.matrix(f)
penalised <- function(b) {
  p <- plogis(drop(x %*% b))
  -2 * sum(dbinom(d$HG, 1, p, log = TRUE)) - log(det(crossprod(x * sqrt(p * (1 - p)))))
}
f <- firth(HG ~ ., binomial)
chi <- nlminb(coef(f)[-2], function(b) penalised(append(b, 0, 1)))$objective - penalised(coef(f))
check("glm", c(model("HG ~ ."), "family=binomial", "firth=true", "test=likelihood-ratio", "targets=NV"),
  rbind(NV = only_test(sqrt(chi), pchisq(chi, 1, lower.tail = FALSE))))
use(within(random_design(40), count[a == "hi"] <- 0))
check("glm", c(model("count ~ x + a"), "family=poisson", "firth=true"), coefficients_of(firth(count ~ x + a, poisson)))
table <- coefficients_of(glm(count ~ x + a, poisson, d, control = glm.control(1e-12, 100)))
table["ahi", ] <- NA
check("glm", c(model("count ~ x + a"), "family=poisson"), table)
