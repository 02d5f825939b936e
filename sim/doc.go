// Package sim is the vocabulary of a simulation study.
//
// A [Generator] draws a [Dataset]; a [Method] turns it into one [Outcome] for
// each of its targets; a [Registry] names them for specs. Each declares its
// parameters once, as [Param] values, and receives them checked, as a [Value].
//
// Both work in three stages:
//
//  1. Prepare runs once for a scenario. It checks what the declarations cannot
//     and computes what all replicates have in common. It may run on several
//     goroutines at once, starts no program and allocates no data set.
//  2. NewDraw or NewApply runs once for each [Worker] that takes part in the
//     scenario, and allocates scratch space.
//  3. The function that it returns runs once for each replicate, on that
//     worker's goroutine alone. Its result must depend on its arguments only,
//     never on the replicates that went before.
package sim
