# The line to simstudy: replies, and the headers of requests in R's own notation.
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
