// Package slurm submits the shards of a study as job arrays, and a job that
// merges them. It runs sbatch; scontrol, to learn the limit on arrays and to
// requeue a task; and scancel, to take back a submission that fails halfway.
package slurm

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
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
	Shards []int
	Count  int
	// MaxRunning, unless it is 0, bounds the shards that run at one time.
	MaxRunning int
	Options    Options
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

// mergeRecord is the file to which the merge job writes its exit code.
const mergeRecord = "merge.status"

// scripts returns the two batch scripts.
func (s *Submission) scripts() (shard, merge string) {
	const start = "#!/bin/sh\nexport GOMAXPROCS=\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"\n"
	shard = start + "shard=$(($1 + ${SLURM_ARRAY_TASK_ID:-0}))\n" +
		fmt.Sprintf("exec %s --shard \"$shard/%d\"\n", Command(s.Run...), s.Count)
	merge = start +
		fmt.Sprintf("%s >%s 2>%s\n", Command(s.Merge...), Command(s.path("merge.out")), Command(s.path("merge.err"))) +
		fmt.Sprintf("code=$?\necho $code >%s\nexit $code\n", Command(s.path(mergeRecord)))
	return shard, merge
}

func (s *Submission) path(name string) string { return filepath.Join(s.Dir, name) }

// options returns what both kinds of job pass to sbatch. The user's options come
// after the defaults, so that they win.
func (s *Submission) options(suffix, log string, defaults, after []string) []string {
	output := filepath.Join(strings.ReplaceAll(s.Dir, "%", "%%"), log)
	if strings.Contains(s.Dir, `\`) { // sbatch has no way to write one in this option
		output = os.DevNull
	}
	// A requeued job adds to its log.
	ours := []string{"--job-name=" + escape.FileName(s.Name) + suffix, "--output=" + output, "--open-mode=append"}
	// If the user's last option lacks its value, it takes --parsable, which can be spared.
	args := slices.Concat(ours, defaults, s.Options.Passed, []string{"--parsable"})
	if s.Options.TestOnly {
		return append(args, "--test-only")
	}
	if len(after) > 0 {
		args = append(args, "--dependency=afterany:"+strings.Join(after, ":"))
	}
	return args
}

// arrayArgs returns the arguments for an array that is submitted after the earlier ones.
func (s *Submission) arrayArgs(a array, limit int, earlier []string) []string {
	var defaults, after []string
	if !s.Options.NoRequeue {
		defaults = []string{"--requeue", warningOption}
	}
	// Slurm throttles each array by itself, so several take turns. Single jobs form MaxRunning lines.
	lines := 1
	if limit == 0 {
		lines = s.MaxRunning
	}
	if s.MaxRunning > 0 && s.MaxRunning < len(s.Shards) && len(earlier) >= lines {
		after = earlier[len(earlier)-lines:][:1]
	}
	script := []string{s.path("shard.sh"), strconv.Itoa(a.offset)}
	if limit == 0 { // the cluster has no arrays
		return append(s.options("", "shard-%j.log", defaults, after), script...)
	}
	tasks := make([]int, len(a.shards))
	for i, shard := range a.shards {
		tasks[i] = shard - a.offset
	}
	option := "--array=" + Ranges(tasks)
	if s.MaxRunning > 0 {
		option += "%" + strconv.Itoa(s.MaxRunning)
	}
	return slices.Concat(s.options("", "shard-%A_%a.log", defaults, after), []string{option}, script)
}

// mergeArgs makes the merge job run however the shards end: it then names the
// missing ones, where a job that waits for success would wait for ever.
func (s *Submission) mergeArgs(after []string) []string {
	args := s.options("-merge", "merge.log", nil, after)
	if s.Options.Wait && !s.Options.TestOnly {
		args = append(args, "--wait")
	}
	return append(args, s.path("merge.sh"))
}
