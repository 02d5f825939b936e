# Adds noise from R's own generator, so the test holds only if that is seeded
# afresh for each replicate.
noisy <- function(data) {
  se <- sqrt(1 / nrow(data) + 1)
  estimate <- mean(data$y) + rnorm(1)
  list(estimate = estimate, se = se, p = pnorm(estimate / se))
}
