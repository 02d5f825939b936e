# Writes to a journal which files and packages the script uses, so that stored
# work is not reused when they change. The package `inputs` describes its lines.

watch <- new.env()
watch$journal <- Sys.getenv("SIMSTUDY_JOURNAL")
watch$said <- new.env()
watch$start <- getwd() # where R has looked for .Rprofile
watch$packages <- c(
  "base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel", "splines",
  "stats", "stats4", "tcltk", "tools", "utils"
) # these have the version of R
watch$file <- file # as they are before they are watched
watch$write <- writeLines

# These open files without a connection of R's. Each takes it as its first argument, or as `file`.
watched_readers <- list(
  data.table = "fread", vroom = c("vroom", "vroom_lines", "vroom_fwf"), readxl = c("read_excel", "read_xlsx", "read_xls"),
  readr = c("datasource", "read_csv", "read_csv2", "read_tsv", "read_delim"), Rcpp = "sourceCpp",
  foreign = c("read.dta", "read.spss", "read.xport", "read.dbf"), arrow = c("read_parquet", "read_feather", "read_csv_arrow")
)

# The journal is opened for each line, since the script may close all connections or fork.
journal <- function(...) {
  line <- paste(..., sep = "\t")
  if (nchar(line) > 9000 || !is.null(watch$said[[line]])) return()
  watch$said[[line]] <- TRUE
  connection <- watch$file(watch$journal, "ab")
  watch$write(line, connection)
  close(connection)
}

# Writes a line of the given kind about a file or a folder.
journal_file <- function(path, kind) {
  if (!is.character(path) || length(path) != 1 || is.na(path) || nchar(path, "bytes") > 4000) return()
  if (grepl("^(stdin|clipboard.*|[a-z]{2,}://.*|)$|\n", path, useBytes = TRUE)) return()
  path <- enc2native(path.expand(path))
  if (!grepl("^([/\\\\]|[A-Za-z]:)", path, useBytes = TRUE)) path <- paste0(getwd(), "/", path)
  if (any(startsWith(path, watch$installed))) return()
  name <- paste(charToRaw(path), collapse = "")
  if (kind != "read") return(journal(kind, name))
  info <- file.info(path, extra_cols = FALSE)
  if (is.na(info$size)) return(journal("read", name, -1, 0))
  if (!info$isdir) journal("read", name, sprintf("%.0f", info$size), sprintf("%.6f", unclass(info$mtime)))
}

# Nothing that goes wrong in watching is the script's fault. Compiling the glue would cost more than it saves.
quietly <- function(work) {
  jit <- compiler::enableJIT(0)
  tryCatch(suppressWarnings(work), error = identity, finally = compiler::enableJIT(jit))
}

# Is called as a file is opened.
saw_file <- function(path, mode = "r") {
  force(path)
  # load makes its connection without a mode, and only reads.
  if (identical(mode, "") && !(sys.nframe() > 2 && identical(sys.function(-2), load))) quietly(watch_writers())
  quietly(journal_file(path, if (grepl("[wa+]", mode)) "wrote" else "read"))
}

# A script may source all the files of a folder, and so a new one too.
saw_folders <- function(path, recursive = FALSE) {
  force(path)
  if (isTRUE(recursive)) quietly(path <- c(path, list.dirs(path)))
  quietly(lapply(unique(path), journal_file, "listed"))
}

# Is called as a package is looked for.
saw_package <- function(package) {
  if (length(package) == 1 && !any(dir.exists(file.path(.libPaths(), package)))) quietly(journal("lacks", package))
}

# R has read .Rprofile before the glue, so what that has sourced is found in its text.
saw_sourced <- function(file, depth = 0) {
  path <- if (grepl("^([/~]|[A-Za-z]:)", file)) file else file.path(watch$start, file)
  if (depth > 10 || !file.exists(path)) return()
  journal_file(path, "read")
  if (endsWith(path, "renv/activate.R")) return() # it is long, and sources nothing of the user's
  visit <- function(code) {
    if (is.call(code) && length(code) > 1 && is.character(code[[2]]) && deparse(code[[1]])[1] %in% c("source", "sys.source")) {
      saw_sourced(code[[2]], depth + 1)
    } else if (is.call(code) || is.expression(code)) {
      lapply(code, function(part) if (!missing(part)) visit(part))
    }
  }
  visit(parse(path, keep.source = FALSE))
}

# Makes a function call `hook` with some of its arguments before it does anything else.
intercept <- function(name, namespace, hook, arguments) {
  f <- get0(name, namespace, mode = "function", inherits = FALSE)
  if (is.null(f)) return()
  if (!all(arguments %in% names(formals(f)))) return()
  first <- as.call(c(hook, lapply(arguments, as.name)))
  if (!identical(namespace, baseenv())) first <- bquote(if (!missing(.(first[[2]]))) .(first))
  body(f) <- call("{", first, body(f))
  unlockBinding(name, namespace)
  assign(name, f, namespace)
  lockBinding(name, namespace)
}

# A connection made without a mode may yet be written to. Few scripts make one,
# so the functions that write are slowed only in those that do.
watch_writers <- function() {
  if (isTRUE(watch$writers)) return()
  watch$writers <- TRUE
  saw_connection <- function(connection, mode = "w") {
    if (inherits(connection, c("file", "gzfile", "bzfile", "xzfile")) && !isOpen(connection)) {
      saw_file(summary(connection)$description, mode)
    }
  }
  intercept("open.connection", baseenv(), saw_connection, c("con", "open"))
  for (name in c("writeLines", "writeChar")) intercept(name, baseenv(), saw_connection, "con")
  for (name in c("cat", "sink", "dput", "saveRDS", "dump")) intercept(name, baseenv(), saw_connection, "file")
}

# Is called once, just before the script loads.
watch_start <- function() {
  jit <- compiler::enableJIT(0)
  watch_base()
  compiler::enableJIT(jit)
}

watch_base <- function() {
  watch$libraries <- normalizePath(.libPaths(), "/")
  watch$installed <- paste0(c(watch$libraries, R.home(), tempdir()), "/")
  journal("software", "R", as.character(getRversion()))
  quietly(saw_sourced(".Rprofile"))
  for (name in c("list.files", "dir")) intercept(name, baseenv(), saw_folders, c("path", "recursive"))
  intercept("Sys.glob", baseenv(), function(paths) if (is.character(paths)) saw_folders(dirname(paths)), "paths")
  for (name in c("file", "gzfile", "bzfile", "xzfile", "unz")) intercept(name, baseenv(), saw_file, c("description", "open"))
  intercept("dyn.load", baseenv(), saw_file, "x")
  intercept("find.package", baseenv(), saw_package, "package")
  saw_if_file <- function(path) if (is.character(path) && length(path) == 1 && isTRUE(file.exists(path))) saw_file(path)
  lapply(names(watched_readers), function(package) {
    loaded <- function(...) {
      namespace <- asNamespace(package)
      for (name in watched_readers[[package]]) quietly({
        first <- names(formals(namespace[[name]]))[1]
        for (argument in union(first, "file")) intercept(name, namespace, saw_if_file, argument)
      })
    }
    if (isNamespaceLoaded(package)) loaded() else setHook(packageEvent(package, "onLoad"), loaded)
  })
}

# Is called when the script has loaded, and before the reply to each request.
watch_packages <- function() {
  loaded <- loadedNamespaces()
  for (package in loaded[!loaded %in% watch$packages]) {
    watch$packages <- c(watch$packages, package)
    version <- getNamespaceVersion(package)
    path <- getNamespaceInfo(package, "path")
    usual <- normalizePath(file.path(watch$libraries, package), "/", mustWork = FALSE)
    journal("software", package, if (path %in% usual) version else paste(version, "(own library)"))
  }
}
