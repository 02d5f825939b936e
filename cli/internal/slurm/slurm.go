// Package slurm submits the shards of a study as job arrays, and a job that
// merges them. It needs sbatch, and asks scontrol for the limit on arrays.
package slurm

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"simstudy/internal/text/escape"
)

// Submission is the jobs for one study.
type Submission struct {
	Name string
	// Dir receives the scripts, the logs and Files.
	Dir   string
	Files map[string][]byte
	// Run, followed by --shard I/N, computes a shard, and Merge joins them.
	Run, Merge []string
	// Shards lists those of the Count, from 1, that are to be run.
	Shards  []int
	Count   int
	Options []string // for sbatch
	Wait    bool
}

// JobError reports how a merge job that was waited for has ended.
type JobError struct{ Code int }

func (e *JobError) Error() string {
	return fmt.Sprintf("the merge job ended with exit code %d", e.Code)
}

// Installed reports whether jobs can be submitted.
func Installed() bool {
	_, err := exec.LookPath("sbatch")
	return err == nil
}

// NewDir returns a folder within parent that no other submission has.
func NewDir(parent string) string {
	return filepath.Join(parent, time.Now().UTC().Format("20060102T150405")+"-"+rand.Text()[:6])
}

// array is one job array. Its task t computes the shard offset + t.
type array struct {
	offset int
	shards []int
}

// arrayLimit returns the number of task indices, from 0, that an array may use.
func arrayLimit(ctx context.Context) int {
	limit := 1001 // Slurm's default
	config, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	for i, setting := range []string{`MaxArraySize\s*=\s*(\d+)`, `max_array_tasks=(\d+)`} {
		if match := regexp.MustCompile(setting).FindSubmatch(config); match != nil {
			if n, err := strconv.Atoi(string(match[1])); err == nil && (i == 0 || n < limit) {
				limit = n
			}
		}
	}
	return limit
}

// arrays divides the shards. Where the limit allows, a task's index is its shard.
func (s *Submission) arrays(limit int) []array {
	var all []array
	for _, shard := range s.Shards {
		if len(all) == 0 || shard-all[len(all)-1].offset >= limit {
			if all = append(all, array{offset: shard}); s.Count < limit {
				all[0].offset = 0
			}
		}
		last := &all[len(all)-1]
		last.shards = append(last.shards, shard)
	}
	return all
}

// scripts returns the two batch scripts.
func (s *Submission) scripts() (shard, merge string) {
	const start = "#!/bin/sh\nexport GOMAXPROCS=\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"\n"
	shard = start + "shard=$(($1 + ${SLURM_ARRAY_TASK_ID:-0}))\n" +
		fmt.Sprintf("exec %s --shard \"$shard/%d\"\n", Command(s.Run...), s.Count)
	merge = start + fmt.Sprintf("exec %s >%s 2>%s\n", Command(s.Merge...), Command(s.path("merge.out")), Command(s.path("merge.err")))
	return shard, merge
}

func (s *Submission) path(name string) string { return filepath.Join(s.Dir, name) }

// options returns what both kinds of job pass to sbatch. The user's options come
// later, so that they win.
func (s *Submission) options(suffix, log string) []string {
	output := filepath.Join(strings.ReplaceAll(s.Dir, "%", "%%"), log)
	if strings.Contains(s.Dir, `\`) { // sbatch has no way to write one in this option
		output = os.DevNull
	}
	return append([]string{"--parsable", "--job-name=" + escape.FileName(s.Name) + suffix, "--output=" + output}, s.Options...)
}

func (s *Submission) arrayArgs(a array, limit int) []string {
	if limit == 0 { // the cluster has no arrays
		return append(s.options("", "shard-%j.log"), s.path("shard.sh"), strconv.Itoa(a.offset))
	}
	tasks := make([]int, len(a.shards))
	for i, shard := range a.shards {
		tasks[i] = shard - a.offset
	}
	return append(s.options("", "shard-%A_%a.log"), "--array="+Ranges(tasks), s.path("shard.sh"), strconv.Itoa(a.offset))
}

// mergeArgs makes the merge job run however the shards end: it then names the
// missing ones, where a job that waits for success would wait for ever.
func (s *Submission) mergeArgs(after []string) []string {
	args := s.options("-merge", "merge.log")
	if len(after) > 0 {
		args = append(args, "--dependency=afterany:"+strings.Join(after, ":"))
	}
	if s.Wait {
		args = append(args, "--wait")
	}
	return append(args, s.path("merge.sh"))
}

// Describe prints what Submit would do.
func (s *Submission) Describe(ctx context.Context, w io.Writer) error {
	shard, merge := s.scripts()
	text := fmt.Sprintf("# shard.sh\n%s\n# merge.sh\n%s\n", shard, merge)
	limit := arrayLimit(ctx)
	var ids []string
	for i, a := range s.arrays(limit) {
		text, ids = text+"sbatch "+Command(s.arrayArgs(a, limit)...)+"\n", append(ids, "JOB"+strconv.Itoa(i+1))
	}
	_, err := io.WriteString(w, text+"sbatch "+Command(s.mergeArgs(ids)...)+"\n")
	return err
}

// Submit submits the jobs, calling submitted for each: with its shards, or with
// nil for the merge job.
func (s *Submission) Submit(ctx context.Context, submitted func(id string, shards []int)) error {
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
	limit := arrayLimit(ctx)
	var ids []string
	for _, a := range s.arrays(limit) {
		err := sbatch(ctx, s.arrayArgs(a, limit), func(id string) {
			ids = append(ids, id)
			submitted(id, a.shards)
		})
		if err != nil {
			return err
		}
	}
	return sbatch(ctx, s.mergeArgs(ids), func(id string) { submitted(id, nil) })
}

// MergeOutput returns what the merge job has printed.
func (s *Submission) MergeOutput() (stdout, stderr []byte) {
	stdout, _ = os.ReadFile(s.path("merge.out")) // there is none if the job never started
	stderr, _ = os.ReadFile(s.path("merge.err"))
	return stdout, stderr
}

var jobID = regexp.MustCompile(`^(?:Submitted batch job )?(\d+)(;.*)?$`)

func sbatch(ctx context.Context, args []string, submitted func(id string)) error {
	var messages strings.Builder
	command := exec.CommandContext(ctx, "sbatch", args...)
	command.Stderr, command.WaitDelay = &messages, time.Second
	output, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return fmt.Errorf("sbatch: %w", err)
	}
	accepted := false
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if match := jobID.FindStringSubmatch(strings.TrimSpace(lines.Text())); match != nil && !accepted {
			accepted = true
			submitted(match[1])
		}
	}
	err = command.Wait()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && accepted {
		return &JobError{exit.ExitCode()}
	}
	if !accepted {
		return fmt.Errorf("sbatch did not accept the job: %s", strings.TrimSpace(messages.String()))
	}
	return err
}
