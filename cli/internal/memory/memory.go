// Package memory tells how much memory this process may use.
package memory

import "runtime/debug"

// Available returns the least of the machine's memory and the limits set on the
// process, GOMEMLIMIT among them, in bytes.
func Available() int64 { return min(system(), debug.SetMemoryLimit(-1)) }

// Respect makes the collector work harder as the process nears the memory that it
// may use. Otherwise the heap may grow to twice what is in use, and so past a limit.
func Respect() { debug.SetMemoryLimit(min(system()/10*9, debug.SetMemoryLimit(-1))) }
