# Prints data sets and cases in the form that compareScript reads.
line <- function(...) cat(paste(c(...), collapse = "\t"), "\n", sep = "")
digits <- function(x) sprintf("%.17g", as.numeric(x))

use <- function(data) {
  d <<- as.data.frame(data)
  line("data")
  for (name in names(d)) {
    line("column", name, digits(d[[name]]))
    if (is.factor(d[[name]])) {
      line("levels", levels(d[[name]]))
      d[[name]] <<- factor(d[[name]], levels(d[[name]]), ordered = FALSE)
    }
  }
}

# A table has a row for each target: estimate, se, lower end of the interval, statistic and p.
# NA is not compared, and a row of nothing else is a target that must fail.
check <- function(method, args, table, tolerance = if (method == "lm") 1e-8 else 1e-6) {
  line("case", method, tolerance, args)
  for (i in seq_len(nrow(table))) line("target", rownames(table)[i], digits(table[i, ]))
}
wald <- function(b, se, df) cbind(b, se, b - qt(0.975, df) * se, b / se, 2 * pt(-abs(b / se), df))
slopes <- function(table) table[rownames(table) != "(Intercept)" | nrow(table) == 1, , drop = FALSE]
only_test <- function(statistic, p) c(NA, NA, NA, statistic, p)
model <- function(text) paste0("formula=", text)
