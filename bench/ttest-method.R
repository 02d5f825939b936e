# The same call as in peers/ttest.R. t.test deparses its argument, so the form of the call matters.
t_test <- function(data) {
  y <- data$y
  t.test(y)
}
