# Describes what a method returns, as a tree of names and numbers. What the names
# mean is decided by simstudy, by the same rules for every language. reply.go
# explains the signs that begin the keys.

is_numbers <- function(x) is.numeric(x) || is.logical(x)

keys_of <- function(sign, names) {
  if (is.null(names)) names <- ""
  paste0("\t", sign, gsub("=", "\\q", escape(names), fixed = TRUE, useBytes = TRUE), "=")
}

enclose <- function(sign, name, parts) paste0(keys_of(sign, name), parts, "\t]=")

write_elements <- function(x, names) {
  if (is_numbers(x)) paste0(keys_of(":", names), hex(x), collapse = "")
  else paste0(keys_of("\"", names), escape(x), collapse = "")
}

# Writes many results at once if all are plain numbers under the same names, as
# write_result would one by one; otherwise returns NULL.
write_alike <- function(values, confidence) {
  keys <- names(values[[1]])
  if (!length(keys) %in% 1:90 || !is.vector(values[[1]]) || any(lengths(values) != length(keys))) return(NULL)
  x <- unlist(values)
  if (!is_numbers(x) || !identical(names(x), rep.int(keys, length(values))) || any(keys %in% target_names)) return(NULL)
  x <- matrix(as.double(x), length(keys))
  # Making the format takes as long as several quick tests do, so the last one is kept.
  if (!identical(serving$format_of, list(keys, confidence))) {
    serving$format <- if (identical(keys, short_test_keys)) {
      paste0(paste0("\t", trimws(keys), "=%a", collapse = ""), "\tlevel=", hex(confidence))
    } else {
      paste0(gsub("%", "%%", keys_of(":", keys), fixed = TRUE, useBytes = TRUE), "%a", collapse = "")
    }
    serving$format_of <- list(keys, confidence)
  }
  do.call(sprintf, c(serving$format, lapply(seq_along(keys), function(k) x[k, ])))
}

target_names <- c("target", "term")
usual_names <- c("statistic", "p", "estimate", "se", "lower", "upper", "p.value", "std.error", "conf.low", "conf.high")

# Writes the parts of a whole result.
write_result <- function(value, confidence, depth = 0) {
  if (inherits(value, "htest")) return(write_tests(list(value), confidence))
  if (inherits(value, "try-error")) stop(attr(value, "condition"))
  if (is.object(value)) value <- plain_result(value, confidence)
  if (inherits(value, "htest")) return(write_tests(list(value), confidence))
  if (is.data.frame(value) || is.matrix(value) && !is.null(colnames(value))) return(write_table(value, confidence))
  if (is.list(value) && length(value) > 0) return(write_members(unclass(value), confidence, depth))
  if (identical(names(value), short_test_keys)) return(write_alike(list(value), confidence))
  if (is.atomic(value) && !is.null(names(value))) return(write_elements(value, names(value)))
  stop("the function must return a test, a fitted model or named values, such as c(p = 0.2); it returned ",
       if (is.null(value)) "NULL" else paste("an object of class", class(value)[1]), call. = FALSE)
}

write_members <- function(members, confidence, depth) {
  names <- if (is.null(names(members))) character(length(members)) else names(members)
  sizes <- lengths(members, FALSE)
  numbers <- vapply(members, is_numbers, NA, USE.NAMES = FALSE)
  # What comes beside the fields, such as the whole fit or its residuals, is only named.
  skipped <- any(numbers & sizes == 1 & names %in% usual_names) & sizes > 2 |
    any(numbers & names == "estimate") & vapply(members, function(x) is.object(x) && !is.data.frame(x), NA) & !numbers
  skipped <- skipped & !names %in% target_names | depth > 2
  lines <- character(length(members))
  single <- numbers & sizes == 1 & !names %in% target_names
  single <- single & lengths(lapply(members, base::names), FALSE) == 0
  if (any(single)) lines[single] <- paste0(keys_of(":", names[single]), hex(unlist(members[single], use.names = FALSE)))
  for (i in which(sizes > 0 & !single)) {
    lines[i] <- if (skipped[i]) keys_of("?", names[i]) else write_part(members[[i]], names[i], confidence, depth + 1)
  }
  paste(lines, collapse = "")
}

write_part <- function(x, name, confidence, depth) {
  if (name %in% target_names && is.atomic(x)) x <- as.character(x)
  if (isS4(x) && inherits(x, "Matrix")) x <- methods::as(x, "matrix")
  if (is.matrix(x) && min(dim(x)) == 1) x <- drop(x)
  if (is.list(x) || isS4(x) || is.matrix(x) && !is.null(colnames(x))) {
    if (isS4(x) && !is.list(x <- plain_result(x, confidence))) return(keys_of("?", name))
    return(enclose(if (is.list(x) && is.null(names(x))) "[" else "{", name, write_result(x, confidence, depth)))
  }
  if (!is.atomic(x) || length(dim(x)) > 2) return(keys_of("?", name))
  if (is.matrix(x)) {
    rows <- enclose("[", rownames(x), apply(x, 1, write_elements, NULL))
    return(enclose("[", name, paste(rows, collapse = "")))
  }
  if (length(x) == 1 && is_numbers(x) && !is.null(names(x))) return(enclose("(", name, write_elements(x, names(x))))
  if (length(x) == 1) return(write_elements(x, name))
  level <- attr(x, "conf.level")
  paste0(enclose("[", name, write_elements(x, names(x))), if (length(level) == 1) write_elements(level, "conf.level"))
}

# Writes a data frame or a matrix by columns, with the names of its rows.
write_table <- function(table, confidence) {
  names <- colnames(table)
  if (nrow(table) == 0) stop("the function returned a table without rows", call. = FALSE)
  columns <- if (is.matrix(table)) lapply(seq_along(names), function(j) unname(table[, j])) else unclass(table)
  # A lone row gets its name by accident where a table is put together by hand.
  rows <- if (!any(names %in% target_names) && (nrow(table) > 1 || !any(names %in% usual_names))) rownames(table)
  if (identical(rows, "1")) rows <- NULL
  paste(collapse = "", vapply(seq_along(names), function(j) {
    x <- columns[[j]]
    if (!is.atomic(x) || length(x) != nrow(table)) return(keys_of("?", names[j]))
    if (names[j] %in% target_names) x <- as.character(x)
    if (length(x) == 1 && is.null(rows)) write_elements(x, names[j]) else enclose("[", names[j], write_elements(x, rows))
  }, ""))
}
