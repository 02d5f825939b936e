package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

const (
	// warningOption asks for a signal shortly before a task's time limit. Slurm
	// looks at the clock twice a minute, so it comes 10 to 40 seconds before.
	warningOption = "--signal=B:USR1@10"
	// maxRequeues bounds the time that a task can take in all.
	maxRequeues = 20
)

// ErrTimeLimit is the cause with which the context of [UntilTimeLimit] ends.
var ErrTimeLimit = errors.New("the task is about to reach its time limit")

// Requeue puts the task that runs this process back in the queue. Slurm then
// ends the process with SIGTERM.
func Requeue(ctx context.Context) error {
	if restarts, _ := strconv.Atoi(os.Getenv("SLURM_RESTART_COUNT")); restarts >= maxRequeues {
		return fmt.Errorf("it has been requeued %d times", restarts)
	}
	id := os.Getenv("SLURM_JOB_ID")
	if array := os.Getenv("SLURM_ARRAY_JOB_ID"); array != "" {
		// The last task's own number is also that of the whole array.
		id = array + "_" + os.Getenv("SLURM_ARRAY_TASK_ID")
	}
	// The same SIGTERM may end scontrol before it answers.
	output, err := exec.CommandContext(context.WithoutCancel(ctx), "scontrol", "requeue", id).CombinedOutput()
	if err != nil {
		return fmt.Errorf("scontrol requeue %s: %w: %s", id, err, strings.TrimSpace(string(output)))
	}
	return nil
}
