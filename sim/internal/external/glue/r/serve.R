# Loads the script and serves its functions over the protocol of docs/protocol.md.

# Returns the calls from the user's function to an error, outermost first.
write_trace <- function(calls) {
  heads <- vapply(calls, function(call) deparse(call[[1]], nlines = 1), "")
  first <- match("caller", heads, 0) + 1
  last <- min(match(".handleSimpleError", heads, length(calls)), length(calls)) - 1
  if (first == 1 || last < first) return("")
  text <- vapply(calls[first:last], function(call) substr(deparse(call, 200L, nlines = 1), 1, 200), "")
  fields("trace", paste(utils::tail(paste0(seq_along(text), ": ", text), 30), collapse = "\n"))
}

# Calls the function for each replicate, and returns its values or else its lines.
# Handlers are set up once for all replicates, and again only after an error,
# because that is slow. Plain numbers and tests are kept, to be written together.
# A test with all the usual parts is cut down to its numbers at once, since
# holding many whole ones makes the garbage collector slow. Any other value is
# written here, as reading a fit may warn, fail or draw random numbers.
call_each <- compiler::cmpfun(function(call, seeds, frames, confidence) {
  n <- ncol(seeds)
  values <- vector("list", n)
  usual <- c("statistic", "p.value", "stderr", "conf.int", "estimate")
  keys <- short_test_keys
  sizes <- c(1L, 1L, 1L, 2L)
  lines <- rep.int(NA_character_, n)
  trace <- ""
  warnings <- vector("list", n)
  global <- globalenv()
  caller <- as.function(c(alist(data = ), call), global)
  applying <- !is.null(confidence)
  serving$calls <- environment()
  on.exit({
    serving$calls <- NULL # or the data of this request would outlive it
    compiler::enableJIT(0)
  })
  i <- 0L
  while (i < n) {
    compiler::enableJIT(jit)
    tryCatch(
      withCallingHandlers(while (i < n) {
        i <- i + 1L
        global$.Random.seed <- seeds[, i]
        data <- frames[[i]]
        value <- caller(data)
        kept <- !applying || !is.object(value)
        if (!kept && is.list(value) && oldClass(value)[1L] == "htest") {
          kept <- TRUE
          parts <- .subset(value, usual)
          size <- lengths(parts, FALSE)
          level <- attr(parts[[4L]], "conf.level")
          x <- c(parts, recursive = TRUE, use.names = FALSE)
          if (is.double(x) && all(size[1:4] == sizes) && any(size[5L] == 1:2) &&
                length(level) == 1L && any(level == confidence, na.rm = TRUE)) {
            value <- if (size[5L] == 2L) c(x[1:5], x[6L] - x[7L]) else x
            names(value) <- keys
          }
        } else if (kept && applying && is.list(value)) {
          for (part in value) if (is.object(part) || is.list(part)) kept <- FALSE
        }
        if (kept) {
          values[i] <- list(value)
        } else {
          compiler::enableJIT(0)
          lines[i] <- write_result(value, confidence)
          compiler::enableJIT(jit)
        }
      }, warning = function(w) {
        if (length(warnings[[i]]) < 10) warnings[[i]] <<- union(warnings[[i]], conditionMessage(w))
        if (!is.null(findRestart("muffleWarning"))) invokeRestart("muffleWarning")
      }, error = function(e) if (n == 1L) trace <<- write_trace(sys.calls())),
      error = function(e) lines[i] <<- paste0(fields("error", paste(conditionMessage(e), collapse = " ")), trace)
    )
  }
  list(values = values, lines = lines, warnings = warnings)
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
  serving$requests <- serving$requests + 1
  serving$told <- any(c("confidence", "conf.level") %in% takes)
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

  lines <- done$lines
  left <- is.na(lines)
  alike <- if (applying && any(left)) write_alike(done$values[left], request$confidence)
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
  watch_forks(text)
  watch_start()
  # R has started where the project's .Rprofile is.
  if (nzchar(Sys.getenv("SIMSTUDY_FOLDER"))) setwd(Sys.getenv("SIMSTUDY_FOLDER"))
  Sys.unsetenv("SIMSTUDY_FOLDER")
  tryCatch(
    eval(parse(text = text, srcfile = script$file, keep.source = FALSE, encoding = "UTF-8"), globalenv()),
    error = function(e) fatal(conditionMessage(e))
  )
}

use_utf8()
script <- read_header()
load_script(script)
# Compiling the glue would cost more than it saves, so only the script's calls are compiled.
jit <- compiler::enableJIT(0)
input <- file("stdin", "rb") # anew, since the script may have closed all connections
watch_packages()
reply("\tready=1")
while (TRUE) serve(read_header())
