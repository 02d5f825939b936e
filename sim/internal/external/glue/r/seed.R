# Seeds R's generator.

# What the script draws while it loads is the same in every process.
seed_loading <- function() set.seed(1)

# Returns a column for each replicate that can be assigned to .Random.seed.
# 10407 selects L'Ecuyer-CMRG with R's default ways to make normals and samples.
read_seeds <- function(n) rbind(10407L, matrix(as.integer(read_doubles(6 * n)), 6))

# Under L'Ecuyer-CMRG the package parallel derives its children's streams from
# the parent's state and leaves that state alone, so a second mclapply would
# repeat the first, and mcparallel would go on from an earlier replicate. Under
# R's default generator, which the script was written for, neither happens. So
# the first children of a replicate start from its state, and later ones from a
# state that is drawn for them.
seed_children <- function(...) {
  parallel <- asNamespace("parallel")
  if (!exists("mc.reset.stream", parallel, inherits = FALSE)) return() # Windows does not fork
  reset <- parallel$mc.reset.stream
  advance <- parallel$mc.advance.stream
  set <- parallel$mc.set.stream
  started <- NULL
  in_child <- FALSE
  now <- function() c(serving$requests, serving$calls$i)
  start <- function() {
    reset()
    again <- (identical(started, now()) || in_child) && !serving$own_kind
    if (again && RNGkind()[1] == "L'Ecuyer-CMRG") {
      state <- c(globalenv()$.Random.seed[1], sample.int(.Machine$integer.max, 6, TRUE))
      assign("LEcuyer.seed", state, parallel$RNGenv)
    }
    started <<- now()
  }
  replace <- function(name, f) {
    unlockBinding(name, parallel)
    assign(name, f, parallel)
    lockBinding(name, parallel)
  }
  replace("mc.reset.stream", start)
  replace("mc.advance.stream", function(...) {
    if (!identical(started, now())) start()
    advance(...)
  })
  # The streams that follow a child's own are those of its siblings.
  replace("mc.set.stream", function() {
    started <<- NULL
    in_child <<- TRUE
    set()
  })
}

# A script that chooses L'Ecuyer-CMRG itself gets the streams that it expects.
watch_forks <- function(script) {
  serving$own_kind <- grepl("Ecuyer", script, fixed = TRUE, useBytes = TRUE)
  if (isNamespaceLoaded("parallel")) seed_children() else setHook(packageEvent("parallel", "onLoad"), seed_children)
}
