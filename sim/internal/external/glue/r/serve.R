# Loads the script and serves its functions over the protocol of docs/protocol.md.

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
  seeds <- read_seeds(n)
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
  watch_packages()
  reply(lines)
}

load_script <- function(script) {
  text <- rawToChar(readBin(input, "raw", script$bytes))
  Encoding(text) <- "UTF-8"
  close(input)
  sink(stderr())
  seed_loading()
  watch_start()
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
watch_packages()
reply("\tready=1")
while (TRUE) serve(read_header())
