# Data sets, on their way from a generator and to a method.

write_data <- function(data, confidence) {
  if (is.matrix(data)) data <- as.data.frame(data)
  if (is.numeric(data)) data <- list(y = data)
  if (!is.list(data) || is.null(names(data))) stop("the generator must return a data frame or a named list of columns")
  paste(collapse = "", mapply(names(data), data, FUN = function(name, x) {
    labels <- ""
    if (name == "group" && (is.character(x) || is.factor(x))) {
      if (is.character(x)) x <- factor(x, sort(unique(x), method = "radix"))
      labels <- fields("label", levels(x))
    } else if (!is_numbers(x)) {
      stop("column \"", name, "\" must hold numbers; only group may hold text")
    }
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
    if (name != "group") return(pieces(x, rows))
    # Most designs give every data set the same groups, and one factor serves all.
    first <- x[seq_len(rows[1])]
    x <- if (length(sizes) == 1 && all(x == first)) list(as.integer(first)) else pieces(as.integer(x), rows)
    lapply(x, `attributes<-`, list(levels = request$groups, class = "factor"))
  })
  as_frame <- lapply(sizes, function(n) list(names = request$columns, class = "data.frame", row.names = .set_row_names(as.integer(n))))
  .mapply(`attributes<-`, list(.mapply(list, columns, NULL), as_frame[match(rows, sizes)]), NULL)
}
