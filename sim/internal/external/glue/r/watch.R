# Writes to a journal which files and packages the script uses, so that stored
# work is not reused when they change. The package `inputs` describes its lines.

watch <- new.env()
watch$busy <- watch$in_profile <- FALSE
watch$journal <- Sys.getenv("SIMSTUDY_JOURNAL")
watch$said <- new.env()
watch$start <- getwd() # where R has looked for .Rprofile
watch$packages <- c(
  "base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel", "splines",
  "stats", "stats4", "tcltk", "tools", "utils"
) # these have the version of R
watch$file <- file # as they are before they are watched
watch$write <- writeLines
watch <- getOption("simstudy.watch", watch) # see watch_profile
options(simstudy.watch = NULL)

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

# Writes a line of the given kind about a file or a folder, with any further fields.
journal_file <- function(path, kind, ...) {
  if (!is.character(path) || length(path) != 1 || is.na(path) || nchar(path, "bytes") > 4000) return()
  if (startsWith(path, "file://")) path <- sub("^file://(/(?=[A-Za-z]:))?", "", path, perl = TRUE)
  if (grepl("^(stdin|clipboard.*|[a-z]{2,}://.*|)$|\n", path, useBytes = TRUE)) return()
  path <- enc2native(path.expand(path))
  if (!is_absolute(path)) path <- paste0(getwd(), "/", path)
  if (any(startsWith(paste0(path, "/"), watch$installed))) return()
  name <- paste(charToRaw(path), collapse = "")
  if (kind == "sought") return(journal(kind, name, as.integer(file.exists(path))))
  if (kind != "read") return(journal(kind, name, ...))
  info <- file.info(path, extra_cols = FALSE)
  if (is.na(info$size)) return(journal("read", name, -1, 0))
  if (!info$isdir) journal("read", name, sprintf("%.0f", info$size), sprintf("%.6f", unclass(info$mtime)))
}

is_absolute <- function(paths) grepl("^([/\\\\~]|[A-Za-z]:)", paths, useBytes = TRUE)

# Nothing that goes wrong in watching is the script's fault, and what the watcher
# itself looks at is not watched. Compiling the glue would cost more than it saves.
quietly <- function(work) {
  if (watch$busy) return()
  watch$busy <- TRUE
  jit <- compiler::enableJIT(0)
  on.exit({
    watch$busy <- FALSE
    compiler::enableJIT(jit)
  })
  tryCatch(if (!watch$in_profile || follow_profile()) suppressWarnings(work), error = identity)
}

# Is called as a file is opened.
saw_file <- function(path, mode = "r") {
  force(path)
  # load makes its connection without a mode, and only reads.
  if (identical(mode, "") && !(sys.nframe() > 2 && identical(sys.function(-2), load))) quietly(watch_writers())
  quietly({
    if (grepl("^r.*[+]", mode)) journal_file(path, "updates")
    journal_file(path, if (grepl("[wa]", mode)) "wrote" else "read")
  })
}

# Is called as files, or whole folders, are read without a connection.
saw_files <- function(paths) {
  if (is.character(paths)) quietly({
    folders <- paths[dir.exists(paths)]
    if (length(folders)) journal_folders(folders, "*", TRUE)
    lapply(c(paths, list.files(folders, full.names = TRUE, recursive = TRUE)), journal_file, "read")
  })
}

saw_made <- function(paths) if (is.character(paths)) quietly(lapply(paths[!dir.exists(paths)], journal_file, "wrote"))

saw_copy <- function(from, to) {
  saw_files(from)
  if (is.character(to) && is.character(from)) {
    quietly(if (length(to) == 1 && dir.exists(to)) to <- file.path(to, basename(from)))
    saw_made(to)
  }
}

# Is called as it is asked whether paths exist. A package's questions count only within the project.
saw_sought <- function(...) {
  paths <- c(...)
  if (watch$busy || !is.character(paths)) return()
  for (folder in watch$installed) paths <- paths[!startsWith(paths, folder)]
  if (length(paths) == 0) return()
  if (isNamespace(topenv(parent.frame(2)))) paths <- paths[!is_absolute(paths) | startsWith(paths, watch$start)]
  if (length(paths)) quietly(lapply(paths, journal_file, "sought"))
}

journal_folders <- function(paths, pattern, recursive = FALSE) {
  if (isTRUE(recursive)) {
    paths <- c(paths, list.dirs(paths))
    pattern <- "*" # a new folder may have any name
  }
  lapply(unique(paths), journal_file, "listed", paste(charToRaw(enc2native(pattern)), collapse = ""))
}

# Returns a pattern of the shell that matches all the names that a regular expression does, by its plain ending.
as_glob <- function(pattern) {
  if (length(pattern) != 1 || grepl("|", pattern, fixed = TRUE)) return("*")
  pattern <- gsub("\\[([a-z])\\1]", "\\1", tolower(pattern), perl = TRUE) # as in [Rr]
  pattern <- gsub("\\\\[.]|\\[[.]]", "/", pattern) # no name has a slash, so it can stand for a dot
  pattern <- gsub("\\\\.", "?", pattern)
  ending <- chartr("/", ".", regmatches(pattern, regexpr("[a-z0-9_/]*[$]?$", pattern)))
  paste0("*", if (endsWith(ending, "$")) sub("$", "", ending, fixed = TRUE) else paste0(ending, "*"))
}

# A script may read all the files of a folder, and so a new one too.
saw_folders <- function(path, recursive = FALSE, pattern = NULL) {
  force(path)
  force(pattern)
  quietly(journal_folders(path, as_glob(pattern), recursive))
}

saw_glob <- function(patterns) {
  if (is.character(patterns)) quietly(for (pattern in patterns) {
    while (grepl("[*?[]", pattern)) {
      folders <- if (grepl("[*?[]", dirname(pattern))) Sys.glob(dirname(pattern)) else dirname(pattern)
      journal_folders(folders, basename(pattern))
      pattern <- dirname(pattern)
    }
    journal_file(pattern, "sought")
  })
}

# Is called as a package is looked for.
saw_package <- function(package) {
  if (length(package) == 1 && !any(dir.exists(file.path(.libPaths(), package)))) quietly(journal("lacks", package))
}

# Reports whether what R does while it reads .Rprofile is to be followed. The work of
# renv is not, as it looks through the whole project and decides only which packages are used.
follow_profile <- function() {
  find_libraries()
  in_renv <- function(frame) is.character(frame$ofile) && endsWith(frame$ofile, "renv/activate.R")
  !any(vapply(sys.frames(), in_renv, NA))
}

find_libraries <- function() {
  watch$libraries <- normalizePath(.libPaths(), "/")
  watch$installed <- paste0(c(watch$libraries, R.home(), tempdir()), "/")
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
  if (name %in% c("unzip", "untar") && "package:utils" %in% search()) { # it was attached before it was changed
    attached <- as.environment("package:utils")
    unlockBinding(name, attached)
    assign(name, f, attached)
    lockBinding(name, attached)
  }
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

# Is called before R reads a project's .Rprofile, by a copy of this file that runs ahead of the rest of the glue.
watch_profile <- function() {
  Sys.unsetenv("R_TESTS")
  options(simstudy.watch = watch)
  find_libraries()
  watch$in_profile <- TRUE
  watch_base()
  quietly(journal_file(".Rprofile", "read"))
}

# Is called once, just before the script loads.
watch_start <- function() {
  jit <- compiler::enableJIT(0)
  find_libraries()
  journal("software", "R", as.character(getRversion()))
  if (!watch$in_profile) watch_base()
  watch$in_profile <- FALSE
  for (name in c("unzip", "untar")) {
    intercept(name, asNamespace("utils"), saw_files, sub("un(...)", "\\1file", name))
  }
  compiler::enableJIT(jit)
}

watch_base <- function() {
  for (name in c("list.files", "dir")) intercept(name, baseenv(), saw_folders, c("path", "recursive", "pattern"))
  intercept("list.dirs", baseenv(), saw_folders, c("path", "recursive"))
  intercept("Sys.glob", baseenv(), saw_glob, "paths")
  for (name in c("file", "gzfile", "bzfile", "xzfile", "unz", "url")) {
    intercept(name, baseenv(), saw_file, c("description", "open"))
  }
  intercept("file.exists", baseenv(), saw_sought, "...")
  intercept("dir.exists", baseenv(), saw_sought, "paths")
  intercept("file.access", baseenv(), saw_sought, "names")
  intercept("readRenviron", baseenv(), saw_files, "path")
  intercept("file.copy", baseenv(), saw_copy, c("from", "to"))
  intercept("file.append", baseenv(), saw_copy, c("file2", "file1"))
  intercept("file.rename", baseenv(), saw_made, "to")
  intercept("file.create", baseenv(), function(...) saw_made(c(...)), "...")
  intercept("dir.create", baseenv(), saw_made, "path")
  intercept("dyn.load", baseenv(), saw_file, "x")
  intercept("find.package", baseenv(), saw_package, "package")
  saw_if_file <- function(path) if (is.character(path) && length(path) == 1 && isTRUE(file.exists(path))) saw_file(path)
  lapply(names(watched_readers), function(package) {
    loaded <- function(...) {
      namespace <- asNamespace(package)
      for (name in watched_readers[[package]]) try(silent = TRUE, {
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
  if (identical(loaded, watch$loaded)) return()
  watch$loaded <- loaded
  for (package in loaded[!loaded %in% watch$packages]) {
    watch$packages <- c(watch$packages, package)
    version <- getNamespaceVersion(package)
    path <- getNamespaceInfo(package, "path")
    usual <- normalizePath(file.path(watch$libraries, package), "/", mustWork = FALSE)
    journal("software", package, if (path %in% usual) version else paste(version, "(own library)"))
  }
}
