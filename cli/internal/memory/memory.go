// Package memory tells how much memory this process may use.
package memory

import "runtime/debug"

// Available returns the least of the machine's memory and the limits set on the
// process, GOMEMLIMIT among them, in bytes.
func Available() int64 { return min(system(), debug.SetMemoryLimit(-1)) }
