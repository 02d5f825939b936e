# The trial of bench/sequential.toml with rpact, whose simulation is C++ on one core.
# Usage: Rscript sequential.R [TRIALS]. Prints the power, and the seconds taken without loading rpact.
suppressMessages(library(rpact))
trials <- as.integer(c(commandArgs(TRUE), 30000)[1])
design <- getDesignGroupSequential(kMax = 3, alpha = 0.025, typeOfDesign = "asOF")
took <- system.time(result <- getSimulationSurvival(
  design, lambda2 = log(2) / 12, hazardRatio = 0.7, directionUpper = FALSE, accrualTime = c(0, 18),
  maxNumberOfSubjects = 400, plannedEvents = c(100, 200, 300), maxNumberOfIterations = trials, seed = 1
))
cat(result$overallReject, took[["user.self"]] + took[["sys.self"]], "\n")
