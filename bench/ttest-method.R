# The same call and result as in peers/ttest.R. t.test deparses its argument, so the form of the call matters.
t_test <- function(data) {
  y <- data$y
  c(p = t.test(y)$p.value)
}
