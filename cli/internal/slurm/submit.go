package slurm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// JobError reports that a merge job which was waited for ran and failed.
type JobError struct{ Code int }

func (e *JobError) Error() string {
	return fmt.Sprintf("the merge job ended with exit code %d", e.Code)
}

// Describe prints what Submit would do.
func (s *Submission) Describe(ctx context.Context, w io.Writer) error {
	shard, merge := s.scripts()
	text := fmt.Sprintf("# shard.sh\n%s\n# merge.sh\n%s\n", shard, merge)
	limit := arrayLimit(ctx)
	var ids []string
	for i, a := range s.arrays(limit) {
		text += "sbatch " + Command(s.arrayArgs(a, limit, ids)...) + "\n"
		ids = append(ids, "JOB"+strconv.Itoa(i+1))
	}
	_, err := io.WriteString(w, text+"sbatch "+Command(s.mergeArgs(ids)...)+"\n")
	return err
}

// Submit submits all the jobs or none. It calls submitted for each: with its
// shards, or with nil for the merge job. It passes each new line of sbatch's
// own, such as a warning, to say. With Options.TestOnly, Slurm only judges the
// jobs, and nothing is left behind.
func (s *Submission) Submit(ctx context.Context, submitted func(id string, shards []int), say func(line string)) error {
	if err := s.write(); err != nil {
		return err
	}
	c := newClient(s.Options.TestOnly, say)
	err := s.submit(ctx, c, submitted)
	if err != nil && !c.merging && len(c.jobs) > 0 {
		err = fmt.Errorf("%w\n%s", err, c.withdraw(context.WithoutCancel(ctx)))
	}
	if len(c.jobs) == 0 {
		err = errors.Join(err, os.RemoveAll(s.Dir))
	}
	if !c.merging || !s.Options.Wait || ctx.Err() != nil {
		return err
	}
	return s.mergeEnd(c.jobs[len(c.jobs)-1].id, err)
}

func (s *Submission) write() error {
	shard, merge := s.scripts()
	s.Files["shard.sh"], s.Files["merge.sh"] = []byte(shard), []byte(merge)
	if err := os.MkdirAll(s.Dir, 0o777); err != nil {
		return err
	}
	for name, contents := range s.Files {
		if err := os.WriteFile(s.path(name), contents, 0o777); err != nil {
			return err
		}
	}
	return nil
}

func (s *Submission) submit(ctx context.Context, c *client, submitted func(id string, shards []int)) error {
	limit := arrayLimit(ctx)
	var ids []string
	for _, a := range s.arrays(limit) {
		if err := ctx.Err(); err != nil {
			return err
		}
		// An sbatch that is cut short may have made a job whose number we would never learn.
		err := c.sbatch(context.WithoutCancel(ctx), s.arrayArgs(a, limit, ids), func(id string) {
			ids = append(ids, id)
			submitted(id, a.shards)
		})
		if err != nil {
			return err
		}
	}
	return c.sbatch(ctx, s.mergeArgs(ids), func(id string) {
		c.merging = true
		submitted(id, nil)
	})
}

// mergeEnd returns how the merge job has ended, by its own record. The exit code
// of sbatch does not tell: it is 0 for a job that was cancelled while pending.
func (s *Submission) mergeEnd(id string, waited error) error {
	for range 10 {
		_, _ = os.ReadDir(s.Dir) // makes a network file system look again
		record, _ := os.ReadFile(s.path(mergeRecord))
		if code, err := strconv.Atoi(strings.TrimSpace(string(record))); err == nil && code == 0 {
			return nil
		} else if err == nil {
			return &JobError{code}
		}
		time.Sleep(300 * time.Millisecond)
	}
	cause := "it was cancelled, or could not start"
	if waited != nil {
		cause = fmt.Sprintf("it was cancelled or killed, or sbatch stopped waiting (%v)", waited)
	}
	return fmt.Errorf("the merge job %s did not run to its end: %s; finished work is saved, so submit again", id, cause)
}

// MergeOutput returns what the merge job has printed.
func (s *Submission) MergeOutput() (stdout, stderr []byte) {
	stdout, _ = os.ReadFile(s.path("merge.out")) // there is none if the job never started
	stderr, _ = os.ReadFile(s.path("merge.err"))
	return stdout, stderr
}

// client runs sbatch for one submission, and remembers the jobs that it made.
type client struct {
	testOnly    bool
	environment []string
	say         func(line string)
	said        []string
	jobs        []job
	merging     bool // the last job is the merge
}

type job struct{ id, cluster string }

func newClient(testOnly bool, say func(line string)) *client {
	kept, ignored := environment()
	for _, name := range ignored {
		say("warning: the variable " + name + " is ignored; see --shards, --max-running and --wait")
	}
	return &client{testOnly: testOnly, environment: kept, say: say}
}

var jobID = regexp.MustCompile(`^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(.*))?$`)

func (c *client) sbatch(ctx context.Context, args []string, submitted func(id string)) error {
	command := exec.CommandContext(ctx, "sbatch", args...)
	output, err := command.StdoutPipe()
	// One pipe keeps the order, so a warning is shown before the wait for its job begins.
	command.Env, command.Stderr, command.WaitDelay = c.environment, command.Stdout, time.Second
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return fmt.Errorf("sbatch: %w", err)
	}
	var messages []string
	accepted := false
	for lines := bufio.NewScanner(output); lines.Scan(); {
		line := strings.TrimSpace(lines.Text())
		match := jobID.FindStringSubmatch(line)
		switch {
		case accepted:
			c.show(line)
		case match != nil && !c.testOnly:
			accepted, c.jobs = true, append(c.jobs, job{match[1], match[2]})
			c.show(messages...)
			submitted(match[1])
		default:
			messages = append(messages, line)
		}
	}
	switch err = command.Wait(); {
	case accepted:
		return err
	case c.testOnly && err == nil:
		c.show(messages...)
		return nil
	}
	return fmt.Errorf("sbatch did not accept the job: %s", strings.TrimSpace(strings.Join(messages, "\n")))
}

func (c *client) show(lines ...string) {
	for _, line := range lines {
		if line != "" && !slices.Contains(c.said, line) {
			c.said = append(c.said, line)
			c.say(line)
		}
	}
}

// withdraw cancels the jobs made so far, which would have no merge, and says how that went.
func (c *client) withdraw(ctx context.Context) string {
	var ids, left []string
	for _, j := range c.jobs {
		args := []string{j.id}
		if j.cluster != "" {
			args = []string{"--clusters=" + j.cluster, j.id}
		}
		if ids = append(ids, j.id); exec.CommandContext(ctx, "scancel", args...).Run() != nil {
			left = append(left, j.id)
		}
	}
	if left != nil {
		return "No job will merge the shards submitted so far; stop them with: scancel " + strings.Join(left, " ")
	}
	return "The shards submitted so far were cancelled: job " + strings.Join(ids, ", ")
}
