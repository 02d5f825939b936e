package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"simstudy/cli/internal/slurm"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

// compute runs a study. A task of submit that nears its time limit stops there,
// saves its work and goes back into the queue.
func (a *app) compute(ctx context.Context, p *project, st *store.Store, options runner.Options) (runner.Work, error) {
	if !strings.HasSuffix(p.argument, frozenSuffix) {
		return runner.Run(ctx, p.Study, st, options)
	}
	limited, release := slurm.UntilTimeLimit(ctx)
	defer release()
	advanced, show := false, options.Progress
	options.Progress = func(done, total int64) {
		if advanced = done > 0; show != nil {
			show(done, total)
		}
	}
	work, err := runner.Run(limited, p.Study, st, options)
	if err == nil || ctx.Err() != nil || !errors.Is(context.Cause(limited), slurm.ErrTimeLimit) {
		return work, err
	}
	if !advanced {
		return work, fmt.Errorf("%w, and has not finished one replicate; submit again with a longer --time", slurm.ErrTimeLimit)
	}
	if err := st.Sync(); err != nil {
		return work, err
	}
	a.say("%s: %v; its work is saved, and it goes back into the queue", p.Name, slurm.ErrTimeLimit)
	a.resume.Store(new("The task goes on when Slurm starts it again."))
	err = slurm.Requeue(ctx)
	select {
	case <-ctx.Done():
		return work, ctx.Err()
	case <-time.After(5 * time.Second):
	}
	if err != nil {
		return work, fmt.Errorf("the task was not requeued: %w; submit again to go on", err)
	}
	return work, slurm.ErrTimeLimit
}
