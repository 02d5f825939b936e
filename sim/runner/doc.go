// Package runner computes the blocks of a study that a store lacks, on every
// core, and reads results back from the store. It knows no particular method.
//
// What it stores depends on the timing of the run, but what is read back does
// not: a summary is the same for any number of workers, shards or interruptions.
//
// # Glossary
//
// What is to be stored:
//
//   - A producer gives one result for each data set: a method in a scenario, or
//     the facts that the generator observes.
//   - A sink makes one kind of block from a producer's results: a tally, a pair
//     with the reference method, evidence for adjusted power, or the outcomes
//     themselves. It has the key of those blocks.
//   - An origin is the keys of a producer on one kind of processor in one
//     release. A sink reads the blocks of every origin, and writes under its own.
//   - A view is a scenario as the store sees it: its producers, and so its sinks.
//
// How the work is divided, from large to small:
//
//   - A task asks for the sinks of scenarios that have equal data, over a range
//     of replicates. It is a few numbers, so a run lists all its tasks at once.
//   - A job is what the store lacks of a task. It holds prepared scenarios, so
//     it is planned only when a worker is free to take it.
//   - A span is a range of a job's replicates over which the same sinks are
//     missing. No block crosses the end of a span.
//   - A piece is a finished range of a span, with the content of each sink.
//     Neighbouring pieces are joined, and then stored as one block for each sink.
//
// The executor hands tasks to the workers, and saves their pieces every two
// seconds. A worker claims replicates of a span, draws each data set once,
// applies every producer to it, and adds the results to its piece.
package runner
