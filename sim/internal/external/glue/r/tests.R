# Writes objects of the class htest.

# The names under which the serving loop keeps a test that has all the usual
# parts. The blank sets them apart from a user's own.
short_test_keys <- c("statistic ", "p", "se", "lower", "upper", "estimate")

# An exact interval from a discrete law cannot have just the level asked for, and
# from version 4.6 wilcox.test gives the higher level that it achieves. This
# reports whether such levels are those of intervals asked for at the confidence.
is_achieved <- function(level, confidence) {
  asked_for <- abs(1000 * level - round(1000 * level)) < 1e-9 & level < 1
  next_usual <- if (confidence == 0.95) 0.99 else (1 + confidence) / 2
  level > confidence & !asked_for & (serving$told | level < next_usual | level == 1)
}

# A row for each test: the part's numbers if it has that many, else NA.
numbers_of <- function(parts, size) {
  has <- lengths(parts, FALSE) == size
  x <- matrix(NA_real_, length(parts), size)
  x[has, ] <- matrix(as.double(unlist(parts[has], use.names = FALSE)), ncol = size, byrow = TRUE)
  list(has = has, x = x)
}

are_tests <- function(values) {
  classes <- lapply(values, oldClass)
  seq_along(values) %in% rep.int(seq_along(values), lengths(classes))[unlist(classes) == "htest"]
}

# Returns a function that gives the named part of each test.
parts_of <- function(tests) {
  parts <- unlist(tests, recursive = FALSE)
  first <- names(tests[[1]])
  if (!identical(names(parts), rep.int(first, length(tests)))) return(function(name) lapply(tests, .subset2, name))
  function(name) parts[match(name, first) + length(first) * (seq_along(tests) - 1)]
}

# Writes many htest objects at once, which costs far less than one by one.
write_tests <- function(tests, confidence) {
  part <- parts_of(tests)
  statistics <- part("statistic")
  estimates <- part("estimate")
  intervals <- part("conf.int")
  statistic <- numbers_of(statistics, 1)
  p <- numbers_of(part("p.value"), 1)
  se <- numbers_of(part("stderr"), 1)
  interval <- numbers_of(intervals, 2)
  level <- numbers_of(lapply(intervals, attr, "conf.level"), 1)
  estimate <- numbers_of(estimates, 1)

  # With two estimates, the interval is for their difference.
  pair <- numbers_of(estimates, 2)
  two <- pair$has & interval$has
  estimate$x[two] <- pair$x[two, 1] - pair$x[two, 2]
  estimate$has <- estimate$has | two

  # A t interval can be had at any level.
  other <- which(level$x != confidence)
  if (length(other)) {
    df <- numbers_of(part("parameter"), 1)
    is_t <- vapply(statistics, function(s) identical(names(s), "t"), NA)
    i <- intersect(other, which(is_t & df$has & se$has & estimate$has))
    ends <- is.finite(interval$x[i, , drop = FALSE])
    half <- stats::qt(1 - (1 - confidence) / rowSums(ends), df$x[i]) * se$x[i]
    interval$x[i, ] <- ifelse(ends, estimate$x[i] + cbind(-half, half), interval$x[i, ])
    level$x[i] <- confidence
    i <- other[is_achieved(level$x[other], confidence)]
    level$x[i[grepl("Wilcoxon|exact|Sign", as.character(part("method")[i]))]] <- confidence
  }

  # One call of sprintf writes all the tests that have the same parts.
  parts <- list(statistic, p, estimate, se, interval, interval, level)
  keys <- c("statistic", "p", "estimate", "se", "lower", "upper", "level")
  x <- cbind(statistic$x, p$x, estimate$x, se$x, interval$x, level$x)
  has <- do.call(cbind, lapply(parts, `[[`, "has"))
  pattern <- drop(has %*% 2^seq_along(keys))
  lines <- character(length(tests))
  lapply(setdiff(pattern, 0), function(one) {
    rows <- which(pattern == one)
    used <- which(has[rows[1], ])
    format <- paste0("\t", keys[used], "=%a", collapse = "")
    lines[rows] <<- do.call(sprintf, c(format, lapply(used, function(j) x[rows, j])))
  })
  lines
}
