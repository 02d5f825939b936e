# Reads what a method returns.

known <- c("statistic", "p", "estimate", "se", "lower", "upper", "p.value", "std.error", "conf.low", "conf.high")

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
  }
  level$has <- level$has & level$x != confidence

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

is_numbers <- function(x) is.numeric(x) || is.logical(x)

write_numbers <- function(keys, x) {
  paste0("\t", gsub("[[:cntrl:]=]|^(?=(target|error|warning|fatal)$)", "_", keys, perl = TRUE), "=", hex(x), collapse = "")
}

# Writes many results at once if all are the same known fields, as write_result
# would one by one; otherwise returns NULL.
write_alike <- function(values) {
  if (!is.vector(values[[1]])) return(NULL)
  x <- unlist(values, recursive = FALSE)
  keys <- names(x)[seq_along(values[[1]])]
  alike <- is.double(x) && length(keys) %in% 1:8 && all(sub("[.].*", "", keys) %in% known & !grepl("[[:cntrl:]=%]", keys)) &&
    all(lengths(values) == length(keys)) && identical(names(x), rep.int(keys, length(values)))
  if (!alike) return(NULL)
  x <- matrix(x, length(keys))
  do.call(sprintf, c(paste0("\t", enc2utf8(keys), "=%a", collapse = ""), lapply(seq_along(keys), function(k) x[k, ])))
}

write_targets <- function(targets, lines) paste0("\ttarget=", escape(targets), lines, collapse = "")

# A list with an element for each target, as against one for each field.
holds_targets <- function(value) {
  if (all(names(value) %in% known) && all(lengths(value) == 1) && !any(vapply(value, is.list, NA))) return(FALSE)
  all(vapply(value, function(x) is.list(x) || any(sub("[.].*", "", names(x)) %in% known), NA))
}

write_result <- function(value, confidence, nested = FALSE) {
  if (inherits(value, "htest")) return(write_tests(list(value), confidence))
  if (is.matrix(value) && !is.null(colnames(value))) value <- as.data.frame(value)
  if (is.list(value) && !is.data.frame(value)) value <- unclass(value)[lengths(value) > 0]
  if (is.null(names(value)) || length(value) == 0 || !(is.list(value) || is_numbers(value))) {
    stop("the function must return an htest or named values, such as c(p = 0.2) or list(estimate = 1, se = 0.5)")
  }
  if (!is.list(value)) return(write_numbers(names(value), value))
  if (!nested && !is.data.frame(value) && holds_targets(value)) {
    return(write_targets(names(value), vapply(value, write_result, "", confidence, nested = TRUE)))
  }
  write_columns(value, nested)
}

# Writes fields that hold one number, or one for each target.
write_columns <- function(value, nested) {
  targets <- if (is.null(value[["target"]])) value[["term"]] else value[["target"]]
  if (is.null(targets) && is.data.frame(value) && nrow(value) > 1) targets <- row.names(value)
  value <- as.list(value)[!names(value) %in% c("target", "term")]
  usable <- vapply(value, is_numbers, NA)
  meant <- names(value) %in% known
  if (any(meant & !usable)) stop("the value named ", names(value)[meant & !usable][1], " is not a number")
  size <- unique(lengths(value[meant]))
  if (length(size) > 1) stop("the values differ in length; each needs one number for each target")
  if (length(size) == 0) size <- 1
  if (is.null(targets) && size > 1) targets <- names(value[meant][[1]])
  if (is.null(targets) && size > 1) targets <- seq_len(size)
  if (!is.null(targets) && (nested || length(targets) != size)) stop("each target needs one number for each value")
  value <- value[usable & lengths(value) == size]
  if (length(value) == 0) return("")
  lines <- vapply(seq_len(size), function(i) write_numbers(names(value), vapply(value, function(x) as.double(x[[i]]), 0)), "")
  if (is.null(targets)) lines else write_targets(targets, lines)
}
