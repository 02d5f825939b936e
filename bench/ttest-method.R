# The same call as in peers/ttest.R: t.test deparses its argument, so its form matters.
# The whole htest is returned, so the estimate and interval are tallied and kept too.
t_test <- function(data) {
  y <- data$y
  t.test(y)
}
