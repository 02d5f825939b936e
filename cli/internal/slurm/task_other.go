//go:build !unix

package slurm

import "context"

// UntilTimeLimit returns its context, as Slurm does not run on this system.
func UntilTimeLimit(parent context.Context) (ctx context.Context, release func()) {
	return parent, func() {}
}
