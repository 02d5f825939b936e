# Size of R's one-sample t test in a plain loop on every core: 30 standard normal observations.
# Usage: Rscript ttest.R [REPLICATIONS]. Prints the rejection rate at 5%.
reps <- as.integer(c(commandArgs(TRUE), 200000)[1])
RNGkind("L'Ecuyer-CMRG"); set.seed(1)
reject <- parallel::mclapply(seq_len(reps), function(i) {
  y <- rnorm(30)
  t.test(y)$p.value <= 0.05
}, mc.cores = parallel::detectCores())
cat(mean(unlist(reject)), "\n")
