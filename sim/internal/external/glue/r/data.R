# Data sets, on their way from a generator and to a method.

write_data <- function(data, confidence) {
  if (is.matrix(data)) data <- as.data.frame(data)
  if (is_numbers(data)) data <- list(y = data)
  if (!is.list(data) || is.null(names(data))) stop("the generator must return a data frame or a named list of columns")
  paste(collapse = "", mapply(names(data), data, FUN = function(name, x) {
    if (is.character(x)) x <- factor(x, sort(unique(x), method = "radix"))
    if (!is.factor(x) && !is_numbers(x)) stop("column \"", name, "\" must hold numbers, text or a factor")
    labels <- if (nlevels(x) > 0) fields("label", levels(x))
    paste0(fields("column", name), labels, "\tvalues=", paste(hex(x), collapse = " "))
  }))
}

read_doubles <- function(n) {
  x <- readBin(input, "double", n, endian = "little")
  if (length(x) < n) quit("no")
  x
}

pieces <- function(x, sizes) {
  index <- seq_along(sizes)
  split.default(x, structure(rep.int(index, sizes), levels = as.character(index), class = "factor"))
}

read_frames <- function(request) {
  rows <- request$rows
  sizes <- unique(rows)
  columns <- lapply(request$columns, function(name) {
    x <- read_doubles(sum(rows))
    if (anyNA(x)) x[is.na(x)] <- NA
    levels <- request$levels[[match(name, names(request$levels))]]
    if (is.null(levels)) return(pieces(x, rows))
    # Most designs give every data set the same groups, and one factor serves all.
    first <- x[seq_len(rows[1])]
    x <- if (length(sizes) == 1 && isTRUE(all(x == first))) list(as.integer(first)) else pieces(as.integer(x), rows)
    lapply(x, `attributes<-`, list(levels = levels, class = "factor"))
  })
  as_frame <- lapply(sizes, function(n) list(names = request$columns, class = "data.frame", row.names = .set_row_names(as.integer(n))))
  .mapply(`attributes<-`, list(.mapply(list, columns, NULL), as_frame[match(rows, sizes)]), NULL)
}
