# What the cases of returned.txt need in R. The test adds the function `case`.
coef.own <- function(object, ...) c(a = 2)
vcov.own <- function(object, ...) matrix(4)

achieving <- function(level) {
  structure(class = "htest", list(
    statistic = 1, p.value = 0.2, estimate = -3, conf.int = structure(c(-8, 2), conf.level = level),
    method = "Wilcoxon rank sum exact test"
  ))
}

f <- function(data, confidence) {
  data$x <- as.numeric(data$group == "b")
  case(data$i[1] + 1, data)
}
