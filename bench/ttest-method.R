# The same call as in peers/ttest.R: t.test deparses its argument, so its form matters.

# The p-value alone, which is all that the peer keeps.
p_value <- function(data) {
  y <- data$y
  c(p = t.test(y)$p.value)
}

# The whole htest, whose estimate and interval are then tallied and stored too.
whole <- function(data) {
  y <- data$y
  t.test(y)
}
