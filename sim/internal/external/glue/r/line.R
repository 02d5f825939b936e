# The line to simstudy: replies, and the headers of requests in R's own notation.
# `input` is standard input.

# What the parts of the glue need to know of the work in hand.
serving <- list2env(list(requests = 0, told = FALSE, ascii = FALSE))

# Under the C locale R would write other letters than ASCII as codes such as <U+00E9>.
use_utf8 <- function() {
  is_ascii <- function() Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
  for (locale in c("C.UTF-8", "en_US.UTF-8")) if (is_ascii()) suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
  serving$ascii <- is_ascii()
}

escape <- function(text) {
  text <- as.character(text)
  # Where the locale knows only ASCII, other bytes are taken to be UTF-8 already.
  if (!serving$ascii) text <- enc2utf8(text)
  if (any(grepl("[\\\\\t\n\r]", text, perl = TRUE, useBytes = TRUE))) {
    for (swap in list(c("\\", "\\\\"), c("\t", "\\t"), c("\n", "\\n"), c("\r", "\\r"))) {
      text <- gsub(swap[1], swap[2], text, fixed = TRUE, useBytes = TRUE)
    }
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
