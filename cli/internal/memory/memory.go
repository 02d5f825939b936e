// Package memory tells how much memory this process may use.
package memory

import "runtime/debug"

// Available returns the least of the machine's memory and the limits set on the
// process, GOMEMLIMIT among them, in bytes.
func Available() int64 { return min(system(), debug.SetMemoryLimit(-1)) }

// Respect makes the collector work harder as the process nears the memory that it
// may use. Otherwise the heap may grow to twice what is in use, and so past a limit.
//
// It also spares a small heap most of its collections, which take a sixth of a short run.
func Respect() {
	debug.SetMemoryLimit(min(system()/10*9, debug.SetMemoryLimit(-1)))
	ballast = make([]byte, 8<<20)
}

// ballast counts as heap in use, and so delays the collector. It is never touched, so it takes no pages.
var ballast []byte //nolint:unused // only the collector reads it
