# Yuen's (1974) test for a difference between two trimmed means.
yuen <- function(data, trim = 0.2) {
  arms <- sapply(split(data$y, data$group), function(y) {
    n <- length(y)
    cut <- floor(trim * n)
    kept <- n - 2 * cut
    winsorized <- pmin(pmax(y, sort(y)[cut + 1]), sort(y)[n - cut])
    c(mean = mean(y, trim = trim), v = (n - 1) * var(winsorized) / (kept * (kept - 1)), df = kept - 1)
  })
  t <- (arms["mean", 2] - arms["mean", 1]) / sqrt(sum(arms["v", ]))
  df <- sum(arms["v", ])^2 / sum(arms["v", ]^2 / arms["df", ])
  c(statistic = t, p = 2 * pt(-abs(t), df))
}
