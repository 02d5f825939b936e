# Turns fitted models and other objects into plain lists and tables.

# Evaluates a call where the methods that the script defines are found.
as_script <- function(call, x, ...) eval(call, list(x = x, ...), globalenv())

classes_of <- function(x) if (isS4(x)) methods::is(x) else class(x)

# Returns the first of the classes that has a method of the generic, or NA.
class_with_method <- function(generic, classes) {
  registered <- asNamespace("stats")[[".__S3MethodsTable__."]]
  found <- vapply(paste0(generic, ".", classes), function(name) {
    exists(name, registered, inherits = FALSE) || exists(name, globalenv(), mode = "function")
  }, NA)
  classes[found][1]
}

has_s4_vcov <- function(x) {
  isS4(x) && isNamespaceLoaded("stats4") &&
    methods::selectMethod(stats4::vcov, class(x))@defined[[1]] != "ANY"
}

# Returns what an object says as a list, a table or an htest, or else the object.
plain_result <- function(x, confidence) {
  classes <- classes_of(x)
  if ("anova" %in% classes) return(tested_rows(x))
  if (is.data.frame(x)) return(x)
  if ("summary.aov" %in% classes && length(x) == 1) return(tested_rows(x[[1]]))
  if ("coeftest" %in% classes) return(x[, , drop = FALSE])
  if ("survdiff" %in% classes) return(survdiff_result(x))
  if ("IndependenceTest" %in% classes) return(coin_result(x, confidence))
  if (startsWith(classes[1], "summary.") && !is.null(table <- table_in(x))) return(table)
  if (has_s4_vcov(x)) return(fit_result(x, stats4::coef(x), stats4::vcov(x), classes, confidence))
  if (is.na(class_with_method("vcov", classes))) return(x)
  estimates <- as_script(if (any(c("merMod", "lme") %in% classes)) quote(nlme::fixef(x)) else quote(stats::coef(x)), x)
  if (!is.numeric(estimates)) return(x)
  fit_result(x, estimates, as_script(quote(stats::vcov(x)), x), classes, confidence)
}

# The row of the residuals, or of the smallest model, holds no test.
tested_rows <- function(table) {
  table <- structure(table, class = "data.frame", row.names = trimws(rownames(table)))
  p <- grep("^Pr\\(", names(table))
  if (length(p) == 1) table[!is.na(table[[p]]), , drop = FALSE] else table
}

survdiff_result <- function(x) {
  expected <- rowSums(as.matrix(x$exp)) # over the strata
  df <- if (length(x$n) == 1) 1 else sum(expected > 0) - 1 # one sample is compared with a given curve
  list(statistic = x$chisq, p = stats::pchisq(x$chisq, df, lower.tail = FALSE))
}

coin_result <- function(x, confidence) {
  test <- list(statistic = as.double(coin::statistic(x)), p.value = as.double(coin::pvalue(x)), method = "exact")
  if (methods::.hasSlot(x, "confint")) test <- c(test, x@confint(confidence))
  structure(test, class = "htest")
}

# Returns the table of coefficients in a model's summary, or NULL.
table_in <- function(summary) {
  if (!is.list(summary)) return(NULL)
  Find(function(x) is.matrix(x) && !is.null(rownames(x)), unclass(summary)[c("coefficients", "table", "tTable", "p.table")])
}

# Returns a model's coefficients with their tests and intervals. The tests are those of
# its summary, and else Wald's. The covariance is computed only if the summary does not serve.
fit_result <- function(x, estimates, covariance, classes, confidence) {
  if (is.matrix(estimates)) estimates <- flat_coefficients(estimates, rownames(covariance))
  if (length(estimates) == 0) stop("the model has no coefficients", call. = FALSE)
  terms <- if (is.null(names(estimates))) as.character(seq_along(estimates)) else names(estimates)
  estimates <- as.double(estimates)
  table <- if ("aov" %in% classes) {
    table_in(stats::summary.lm(x))
  } else if (!any(c("mlm", "polr") %in% classes)) {
    tryCatch(table_in(as_script(quote(summary(x)), x)), error = function(e) NULL)
  }
  column <- function(...) {
    j <- match(c(...), colnames(table))
    if (!all(is.na(j))) unname(table[match(terms, rownames(table)), j[!is.na(j)][1]])
  }
  se <- column("robust se", "Std. Error", "Std.Error", "se(coef)")
  if (is.null(se) || anyDuplicated(terms) || anyNA(se[!is.na(estimates)])) {
    se <- standard_errors(as.matrix(covariance), terms)
  }
  df <- column("df", "DF")
  if (is.null(df) || "coxph" %in% classes) {
    uses_t <- any(c("Pr(>|t|)", "p-value") %in% colnames(table)) || "mlm" %in% classes
    df <- if ("gls" %in% classes) x$dims$N - x$dims$p else if (uses_t) as_script(quote(stats::df.residual(x)), x)
  }
  if (length(df) == 0) df <- Inf
  statistic <- estimates / se
  p <- column("Pr(>|t|)", "Pr(>|z|)")
  if (is.null(p) || anyNA(p)) p <- 2 * stats::pt(-abs(statistic), df)
  ends <- own_interval(x, classes, terms, confidence)
  if (is.null(ends)) ends <- estimates + outer(stats::qt((1 + confidence) / 2, df) * se, c(-1, 1))
  list(term = terms, statistic = statistic, p = p, estimate = estimates, se = se,
       lower = unname(ends[, 1]), upper = unname(ends[, 2]), level = confidence)
}

# Names a matrix of coefficients, as of several responses, in the way of its covariance matrix.
flat_coefficients <- function(estimates, terms) {
  rows <- rownames(estimates)[row(estimates)]
  columns <- colnames(estimates)[col(estimates)]
  for (names in list(paste(columns, rows, sep = ":"), paste(rows, columns, sep = ":"))) {
    if (setequal(names, terms)) return(structure(estimates[match(terms, names)], names = terms))
  }
  stop("the model's matrix of coefficients is not named as its vcov is", call. = FALSE)
}

standard_errors <- function(covariance, terms) {
  rows <- rownames(covariance)
  se <- sqrt(diag(covariance, names = FALSE))
  if (any(terms %in% rows) && !identical(terms, rows)) return(se[match(terms, rows)])
  if (length(se) != length(terms)) stop("the model's coef and vcov differ in size", call. = FALSE)
  se
}

# Returns the intervals of a class that has a confint method. The methods of the
# classes below are passed over: they profile the likelihood, which is slow and
# does not go with the p-values, or they give what fit_result does.
own_interval <- function(x, classes, terms, confidence) {
  owner <- class_with_method("confint", classes)
  if (is.na(owner) || owner %in% c("lm", "glm", "nls", "polr", "merMod", "lme", "gls", "multinom")) return(NULL)
  ends <- tryCatch(as_script(quote(stats::confint(x, level = level)), x, level = confidence), error = function(e) {
    warning("the model's confint failed, so the interval is Wald's: ", conditionMessage(e), call. = FALSE)
  })
  if (!is.matrix(ends) || ncol(ends) != 2) return(NULL)
  if (any(terms %in% rownames(ends))) return(ends[match(terms, rownames(ends)), , drop = FALSE])
  if (nrow(ends) == length(terms)) ends
}
