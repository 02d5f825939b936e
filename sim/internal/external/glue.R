# Serves the functions of a user's script over the protocol of docs/protocol.md,
# with headers in R's own notation. It runs in an environment that sees only
# base R, so nothing that the script defines or attaches can disturb it.
# `input` is standard input.

escape <- function(text) {
  text <- enc2utf8(as.character(text))
  for (swap in list(c("\\", "\\\\"), c("\t", "\\t"), c("\n", "\\n"), c("\r", "\\r"))) {
    text <- gsub(swap[1], swap[2], text, fixed = TRUE, useBytes = TRUE)
  }
  Encoding(text) <- "unknown"
  text
}

fields <- function(key, text) paste0("\t", key, "=", escape(text), collapse = "")

hex <- function(x) sprintf("%a", as.double(x))

# What the script prints goes to standard error, which is shown only on request.
reply <- function(lines) {
  while (sink.number() > 0) sink()
  writeLines(c("\n@simstudy", paste(lines, collapse = "\t\n@simstudy"), "\t\n"), stdout(), sep = "", useBytes = TRUE)
  flush(stdout())
  sink(stderr())
}

fatal <- function(text) {
  reply(fields("fatal", text))
  quit("no", 1)
}

read_header <- function() {
  line <- readLines(input, 1)
  if (length(line) == 0) quit("no")
  eval(parse(text = line, keep.source = FALSE))
}

# Results ---------------------------------------------------------------------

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

# Requests --------------------------------------------------------------------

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

# Calls the function for each replicate. Handlers are set up once for all of
# them, and again only after an error, because that is slow.
# A test with all the usual parts is cut down to its numbers at once, since
# holding many whole ones makes the garbage collector slow.
call_each <- compiler::cmpfun(function(call, seeds, frames, confidence) {
  n <- ncol(seeds)
  values <- vector("list", n)
  usual <- c("statistic", "p.value", "stderr", "conf.int", "estimate")
  keys <- c("statistic", "p", "se", "lower", "upper", "estimate")
  sizes <- c(1L, 1L, 1L, 2L)
  errors <- character(n)
  warnings <- vector("list", n)
  global <- globalenv()
  caller <- as.function(c(alist(data = ), call), global)
  compiler::enableJIT(jit)
  on.exit(compiler::enableJIT(0))
  i <- 0L
  while (i < n) {
    tryCatch(
      withCallingHandlers(while (i < n) {
        i <- i + 1L
        global$.Random.seed <- seeds[, i]
        data <- frames[[i]]
        value <- caller(data)
        if (is.object(value) && is.list(value) && oldClass(value)[1L] == "htest") {
          parts <- .subset(value, usual)
          size <- lengths(parts, FALSE)
          level <- attr(parts[[4L]], "conf.level")
          x <- c(parts, recursive = TRUE, use.names = FALSE)
          if (is.double(x) && all(size[1:4] == sizes) && any(size[5L] == 1:2) && length(level) == 1L && any(level == confidence, na.rm = TRUE)) {
            value <- if (size[5L] == 2L) c(x[1:5], x[6L] - x[7L]) else x
            names(value) <- keys
          }
        }
        values[i] <- list(value)
      }, warning = function(w) {
        if (length(warnings[[i]]) < 10) warnings[[i]] <<- union(warnings[[i]], conditionMessage(w))
        if (!is.null(findRestart("muffleWarning"))) invokeRestart("muffleWarning")
      }),
      error = function(e) errors[i] <<- fields("error", paste(conditionMessage(e), collapse = " "))
    )
  }
  list(values = values, errors = errors, warnings = warnings)
})

serve <- function(request) {
  name <- request[["function"]]
  f <- get0(name, globalenv(), mode = "function", inherits = FALSE)
  if (is.null(f)) {
    defined <- Filter(function(x) is.function(globalenv()[[x]]), ls(globalenv()))
    fatal(paste0("no function \"", name, "\"; the script defines: ", if (length(defined)) toString(defined) else "none"))
  }
  applying <- request$task == "apply"
  args <- request$args
  takes <- names(formals(f))
  if (applying) {
    args[setdiff(intersect(c("confidence", "conf.level"), takes), names(args))] <- request$confidence
    args <- c(list(quote(data)), args)
  }
  call <- as.call(c(as.name(name), args))
  if (!is.primitive(f)) tryCatch(match.call(f, call), error = function(e) fatal(paste0(name, ": ", conditionMessage(e))))

  n <- length(request$rows)
  # 10407 selects L'Ecuyer-CMRG with R's default ways to make normals and samples.
  seeds <- rbind(10407L, matrix(as.integer(read_doubles(6 * n)), 6))
  frames <- if (applying) read_frames(request)
  done <- call_each(call, seeds, frames, if (applying) request$confidence)

  lines <- done$errors
  left <- lines == ""
  alike <- if (applying && any(left)) write_alike(done$values[left])
  if (!is.null(alike)) {
    lines[left] <- alike
    left[] <- FALSE
  }
  tests <- left & applying
  tests[tests] <- are_tests(done$values[tests])
  if (any(tests)) try(silent = TRUE, {
    lines[tests] <- write_tests(done$values[tests], request$confidence)
    left <- left & !tests
  })
  write <- if (applying) write_result else write_data
  lines[left] <- tryCatch(vapply(done$values[left], write, "", request$confidence), error = function(e) {
    vapply(done$values[left], function(value) {
      tryCatch(write(value, request$confidence), error = function(e) fields("error", conditionMessage(e)))
    }, "")
  })
  warned <- lengths(done$warnings) > 0
  lines[warned] <- paste0(lines[warned], vapply(done$warnings[warned], fields, "", key = "warning"))
  reply(lines)
}

load_script <- function(script) {
  text <- rawToChar(readBin(input, "raw", script$bytes))
  Encoding(text) <- "UTF-8"
  close(input)
  sink(stderr())
  # What the script draws while it loads is the same in every process.
  set.seed(1)
  tryCatch(
    eval(parse(text = text, srcfile = script$file, keep.source = FALSE, encoding = "UTF-8"), globalenv()),
    error = function(e) fatal(conditionMessage(e))
  )
}

script <- read_header()
load_script(script)
# Compiling the glue would cost more than it saves, so only the script's calls are compiled.
jit <- compiler::enableJIT(0)
input <- file("stdin", "rb") # anew, since the script may have closed all connections
reply("\tready=1")
while (TRUE) serve(read_header())
