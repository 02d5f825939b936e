# Seeds R's generator.

# What the script draws while it loads is the same in every process.
seed_loading <- function() set.seed(1)

# Returns a column for each replicate that can be assigned to .Random.seed.
# 10407 selects L'Ecuyer-CMRG with R's default ways to make normals and samples.
read_seeds <- function(n) rbind(10407L, matrix(as.integer(read_doubles(6 * n)), 6))
