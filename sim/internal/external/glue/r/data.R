# Data sets, on their way from a generator and to a method.

# Returns the name of a column's type in the protocol, or NULL for plain numbers and factors.
type_of <- function(x) {
  if (is.ordered(x)) return("ordered")
  if (is.factor(x)) return(NULL)
  if (inherits(x, "Date")) return("date")
  if (inherits(x, "POSIXct")) return(paste("datetime", c(setdiff(attr(x, "tzone")[1], ""), "local")[1]))
  if (inherits(x, "difftime")) return(paste("duration", units(x)))
  switch(typeof(x), logical = "logical", integer = "integer", character = "text")
}

write_data <- function(data, confidence) {
  if (is.matrix(data)) data <- as.data.frame(data)
  if (is_numbers(data)) data <- list(y = data)
  if (!is.list(data) || is.null(names(data))) stop("the generator must return a data frame or a named list of columns")
  paste(collapse = "", mapply(names(data), data, FUN = function(name, x) {
    if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
    type <- type_of(x)
    if (is.character(x)) x <- factor(x, sort(unique(x), method = "radix"))
    if (!is.factor(x) && !is_numbers(x) && is.null(type)) {
      stop("column \"", name, "\" must hold numbers, logicals, text, dates or a factor")
    }
    lost <- if (!is.null(attr(x, "contrasts"))) {
      fields("warning", paste0("the contrasts of column \"", name, "\" do not reach the methods; set them there"))
    }
    labels <- if (nlevels(x) > 0) fields("label", levels(x))
    paste0(fields("column", name), if (!is.null(type)) fields("type", type), labels,
           "\tvalues=", paste(hex(x), collapse = " "), lost)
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

# Gives numbers their type. What follows its first word is a time zone or a unit.
as_type <- function(x, type) {
  detail <- sub("^[^ ]* ?", "", type)
  switch(sub(" .*", "", type),
    logical = as.logical(x),
    integer = if (all(abs(x) <= .Machine$integer.max, na.rm = TRUE)) as.integer(x) else x,
    date = .Date(x),
    datetime = .POSIXct(x, switch(detail, local = "", if (nzchar(detail)) detail else "UTC")),
    duration = .difftime(x, detail),
    x
  )
}

read_frames <- function(request) {
  rows <- request$rows
  sizes <- unique(rows)
  columns <- lapply(request$columns, function(name) {
    x <- read_doubles(sum(rows))
    if (anyNA(x)) x[is.na(x)] <- NA
    levels <- request$levels[[match(name, names(request$levels))]]
    type <- c(request$types[[match(name, names(request$types))]], "")[1]
    if (is.null(levels)) return(if (type == "") pieces(x, rows) else lapply(pieces(x, rows), as_type, type))
    if (type == "logical") return(pieces(levels[x] == "1", rows))
    if (type == "text" && name != "group") return(pieces(levels[x], rows))
    # Most designs give every data set the same groups, and one factor serves all.
    first <- x[seq_len(rows[1])]
    x <- if (length(sizes) == 1 && isTRUE(all(x == first))) list(as.integer(first)) else pieces(as.integer(x), rows)
    lapply(x, `attributes<-`, list(levels = levels, class = c(if (startsWith(type, "ordered")) "ordered", "factor")))
  })
  as_frame <- lapply(sizes, function(n) list(names = request$columns, class = "data.frame", row.names = .set_row_names(as.integer(n))))
  .mapply(`attributes<-`, list(.mapply(list, columns, NULL), as_frame[match(rows, sizes)]), NULL)
}
