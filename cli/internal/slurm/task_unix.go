//go:build unix

package slurm

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilTimeLimit returns a context that ends, with the cause [ErrTimeLimit],
// when Slurm warns that the job which runs this process is near its time limit.
func UntilTimeLimit(parent context.Context) (ctx context.Context, release func()) {
	if os.Getenv("SLURM_JOB_ID") == "" {
		return parent, func() {}
	}
	ctx, cancel := context.WithCancelCause(parent)
	warning := make(chan os.Signal, 1)
	signal.Notify(warning, syscall.SIGUSR1)
	go func() {
		select {
		case <-warning:
			cancel(ErrTimeLimit)
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(warning)
		cancel(nil)
	}
}
