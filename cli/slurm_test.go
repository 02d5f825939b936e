//go:build slurm

package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	printed, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, printed)
	}
	return string(printed)
}

// awkward writes files into a folder whose name needs quoting, and returns it.
func awkward(t *testing.T, files map[string]string) string {
	dir := filepath.Join(t.TempDir(), `it's "50%j" $HOME`)
	must(t, os.Mkdir(dir, 0o700))
	for name, text := range files {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(logs(t, dir))
		}
	})
	return dir
}

// await polls until done reports true.
func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(250 * time.Millisecond) {
		if time.Since(start) > 3*time.Minute {
			t.Fatalf("waited in vain for %s\n%s", what, slurm(t, "squeue"))
		}
	}
}

func slurm(t *testing.T, program string, args ...string) string {
	t.Helper()
	return output(t, exec.CommandContext(t.Context(), program, args...))
}

// submit returns a command whose jobs have the name of the test, so that tests can share the cluster.
func submit(t *testing.T, spec string, args ...string) *exec.Cmd {
	common := []string{"submit", spec, "--out", filepath.Dir(spec), "--cpus", "1", "--sbatch=--job-name=" + t.Name()}
	return process(t, append(common, args...)...)
}

// queue lists the test's tasks that are in the given states.
func queue(t *testing.T, states string) []string {
	return strings.Fields(slurm(t, "squeue", "-h", "--array", "-n", t.Name(), "-t", states, "-o", "%i"))
}

const unfinished = "pending,running,completing"

func awaitEnd(t *testing.T) {
	t.Helper()
	await(t, "the jobs to end", func() bool { return len(queue(t, unfinished)) == 0 })
}

// logs returns what the shards have printed.
func logs(t *testing.T, dir string) (texts []string) {
	paths, _ := filepath.Glob(filepath.Join(dir, "results/study/store/jobs/*/shard-*.log"))
	for _, path := range paths {
		text, err := os.ReadFile(path)
		must(t, err)
		texts = append(texts, string(text))
	}
	return texts
}

const quickStudy = `replications = 200
[data]
generator = "sample"
n = 3
distribution = { dist = "normal" }
[methods]
t = { use = "t-test" }
`

// gated writes a study of 200 replicates. While the file "slow" exists, each takes half a second.
// Another program looks for that file, as one that the script looked for would be among its inputs.
// It returns the spec, and the summary of an undisturbed run.
func gated(t *testing.T) (spec, want string) {
	dir := awkward(t, map[string]string{
		"study.toml": quickStudy + `slow = { use = "r", file = "slow.R", function = "f" }`,
		"slow.R": `f <- function(data) {
			if (system("test -e slow") == 0) { cat(paste0(data$y[1], "\n"), file = "calls", append = TRUE); Sys.sleep(0.5) }
			list(estimate = mean(data$y))
		}`,
	})
	spec, clean := filepath.Join(dir, "study.toml"), t.TempDir()
	call(t, "run", spec, "--out", clean, "--workers", "1")
	must(t, os.WriteFile(filepath.Join(dir, "slow"), nil, 0o600))
	return spec, summary(t, clean)
}

// begun counts the slow replicates that have been begun. A few are run twice, as a check of their seeds.
func begun(dir string) int {
	calls, _ := os.ReadFile(filepath.Join(dir, "calls")) // there are none at first
	return len(slices.Compact(slices.Sorted(strings.Lines(string(calls)))))
}

func awaitCalls(t *testing.T, dir string, n int) {
	t.Helper()
	await(t, "replicates", func() bool { return begun(dir) >= n })
}

func TestSlurmRunsTheFrozenSpec(t *testing.T) {
	t.Parallel()
	study, err := os.ReadFile("testdata/study.toml")
	must(t, err)
	dir := awkward(t, map[string]string{
		"study.toml": string(study) + `mine = { use = "r", file = "mine.R", function = "f" }`,
		"mine.R":     "f <- function(data) list(estimate = median(data$y) + runif(1))",
	})
	spec, clean := filepath.Join(dir, "study.toml"), t.TempDir()
	call(t, "run", spec, "--out", clean, "--reps", "200", "--seed", "5")

	printed := output(t, submit(t, spec, "--shards", "4", "--reps", "200", "--seed", "5",
		"--partition", "main", "--time", "5", "--mem", "500M", "--", "--begin=now+3"))
	must(t, os.WriteFile(spec, []byte("edited"), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "mine.R"), []byte("stop('edited')"), 0o600))
	if !strings.Contains(printed, "shards 1-3 of 4") || !strings.Contains(printed, "shards 4 of 4") {
		t.Errorf("the arrays ignore the cluster's limit of 3: %s", printed)
	}
	if awaitEnd(t); summary(t, dir) != summary(t, clean) {
		t.Error("the summary differs")
	}
	if all := logs(t, dir); len(all) != 4 || strings.Count(strings.Join(all, ""), "on 1 worker\n") != 4 {
		t.Errorf("want four tasks whose workers follow the CPUs granted: %q", all)
	}
}

func TestSlurmRefusesFilesEditedWhileJobsWait(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ script, files, edited string }{
		"found":    {`source("helper.R")`, "", "helper.R"},
		"declared": {`source("helper.R")`, `, files = ["helper.R"]`, "helper.R"},
		"data":     {`shift <- scan("shift.txt")`, "", "shift.txt"},
		"far":      {`source("../far.R")`, "", "../far.R"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := awkward(t, map[string]string{
				"study.toml": quickStudy + `m = { use = "r", file = "m.R", function = "f", truth = 0` + c.files + ` }`,
				"m.R":        c.script + "\nf <- function(data) c(estimate = mean(data$y) + shift)",
				"helper.R":   "shift <- 0\n", "shift.txt": "0\n", "../far.R": "shift <- 0\n",
			})
			spec, edited := filepath.Join(dir, "study.toml"), filepath.Join(dir, c.edited)
			before, err := os.ReadFile(edited)
			must(t, err)
			output(t, submit(t, spec, "--shards", "1", "--", "--hold"))
			must(t, os.WriteFile(edited, []byte(strings.Replace(string(before), "0", "9", 1)), 0o600))
			slurm(t, "scontrol", "release", strings.Join(queue(t, "pending"), ","))
			if awaitEnd(t); !strings.Contains(logs(t, dir)[0], c.edited+" has changed since the study was submitted") {
				t.Error("the task does not refuse")
			}
			must(t, os.WriteFile(edited, before, 0o600))
			if status := call(t, "status", spec, "--out", dir); !strings.Contains(status, "done     0 of") {
				t.Errorf("something was stored: %s", status)
			}
			clean := t.TempDir()
			call(t, "run", spec, "--out", clean, "--workers", "1")
			if output(t, submit(t, spec, "--shards", "1", "--wait")); summary(t, dir) != summary(t, clean) {
				t.Error("the summary differs")
			}
		})
	}
}

func TestSlurmResubmitsACancelledTask(t *testing.T) {
	t.Parallel()
	spec, want := gated(t)
	dir := filepath.Dir(spec)
	job := regexp.MustCompile(`job (\d+): shards 1-2`).FindStringSubmatch(output(t, submit(t, spec, "--shards", "2")))[1]
	await(t, "stored work of the second task", func() bool {
		stored, _ := filepath.Glob(filepath.Join(dir, "results/study/store/*.blocks"))
		return len(stored) == 2
	})
	awaitCalls(t, dir, 20)
	slurm(t, "scancel", job+"_2")
	await(t, "the task to end", func() bool { return !slices.Contains(queue(t, unfinished), job+"_2") })
	must(t, os.Remove(filepath.Join(dir, "slow")))
	awaitEnd(t)
	if status := call(t, "status", spec, "--out", dir); !strings.Contains(status, "Not finished: shard 2/2") {
		t.Fatal(status)
	}

	printed := output(t, submit(t, spec, "--shards", "2", "--wait"))
	if !strings.Contains(printed, "shards 2 of 2") || !strings.Contains(printed, "Empirical SE") || summary(t, dir) != want {
		t.Errorf("more was submitted than was missing, or the summary differs: %s", printed)
	}
	if all := logs(t, dir); !strings.Contains(all[len(all)-1], "reused") {
		t.Errorf("the cancelled task's work was lost: %q", all)
	}
}

// goesOn lets a task that is back in the queue start at once and finish, and checks that it lost nothing.
func goesOn(t *testing.T, dir, task, want string) {
	t.Helper()
	await(t, "the task to be requeued", func() bool { return slices.Contains(queue(t, "pending"), task) })
	must(t, os.Remove(filepath.Join(dir, "slow")))
	calls := begun(dir)
	// Slurm would wait for two minutes. A node refuses a job in the second in which it has ended it.
	slurm(t, "scontrol", "update", "JobId="+task, "StartTime=now+3")
	if awaitEnd(t); summary(t, dir) != want {
		t.Error("the summary differs")
	}
	log := logs(t, dir)[0]
	reused := regexp.MustCompile(`reused (\d+)`).FindStringSubmatch(log)
	if reused == nil || !strings.Contains(log, "interrupted") {
		t.Fatalf("the log does not show both starts: %s", log)
	}
	// There are two methods, and the replicate in hand is lost.
	if n, _ := strconv.Atoi(reused[1]); n/2 < calls-1 {
		t.Errorf("%d replicates were begun, and %d kept: %s", calls, n/2, log)
	}
}

func TestSlurmRequeuedTaskGoesOn(t *testing.T) {
	t.Parallel()
	spec, want := gated(t)
	output(t, submit(t, spec, "--shards", "1"))
	awaitCalls(t, filepath.Dir(spec), 4)
	task := queue(t, "running")[0]
	slurm(t, "scontrol", "requeue", task)
	goesOn(t, filepath.Dir(spec), task, want)
}

func TestSlurmTaskOutlivesItsTimeLimit(t *testing.T) {
	t.Parallel()
	spec, want := gated(t)
	output(t, submit(t, spec, "--shards", "1", "--time", "1"))
	awaitCalls(t, filepath.Dir(spec), 1)
	goesOn(t, filepath.Dir(spec), queue(t, "running")[0], want)
}

func quick(t *testing.T) (spec string) {
	return filepath.Join(awkward(t, map[string]string{"study.toml": quickStudy}), "study.toml")
}

func TestSlurmWaitFailsIfTheMergeNeverRuns(t *testing.T) {
	t.Parallel()
	command := submit(t, quick(t), "--shards", "1", "--wait", "--", "--hold")
	var printed strings.Builder
	command.Stdout, command.Stderr = &printed, &printed
	must(t, command.Start())
	await(t, "both jobs", func() bool { return len(queue(t, "pending")) == 2 })
	slurm(t, "scancel", "--name", t.Name())
	if _ = command.Wait(); command.ProcessState.ExitCode() != 1 || !strings.Contains(printed.String(), "did not run to its end") {
		t.Errorf("%v: %s", command.ProcessState, &printed)
	}
}

func TestSlurmMaxRunning(t *testing.T) {
	t.Parallel()
	spec, want := gated(t)
	dir := filepath.Dir(spec)
	output(t, submit(t, spec, "--shards", "5", "--max-running", "2")) // two arrays
	awaitCalls(t, dir, 16)
	if running := queue(t, "running"); len(running) != 2 {
		t.Errorf("running: %q", running)
	}
	must(t, os.Remove(filepath.Join(dir, "slow")))
	if awaitEnd(t); summary(t, dir) != want {
		t.Error("the summary differs")
	}
}

func TestSlurmOptionsLeaveTheJobsWhole(t *testing.T) {
	t.Parallel()
	spec := quick(t)
	for option, want := range map[string]string{
		"--array=1-2": "--max-running", "-a1-2": "--max-running", "--wrap=true": "cannot be used",
		"--partition=none": "invalid partition", "--test-only": "to start at",
	} {
		printed, err := submit(t, spec, "--shards", "2", "--", option).CombinedOutput()
		if (err == nil) != (option == "--test-only") || !strings.Contains(string(printed), want) || len(queue(t, "all")) != 0 {
			t.Errorf("%s: %v: %s; jobs %q", option, err, printed, queue(t, "all"))
		}
	}

	command := submit(t, spec, "--shards", "2", "--", "--quiet", "--hold")
	command.Env = append(command.Env, "SBATCH_ARRAY_INX=0-2", "SBATCH_WAIT=1")
	printed := output(t, command)
	jobs := queue(t, "pending")
	if len(jobs) != 3 || strings.Count(strings.Join(jobs, " "), "_") != 2 {
		t.Errorf("want two tasks and a plain job, got %q: %s", jobs, printed)
	}
	slurm(t, "scancel", "--name", t.Name())
}

func TestSlurmShowsWarnings(t *testing.T) {
	t.Parallel()
	printed := output(t, submit(t, quick(t), "--shards", "2", "--quiet", "--", "--hold", "--nodes=2", "--ntasks=1"))
	if slurm(t, "scancel", "--name", t.Name()); strings.Count(printed, "can't run 1 processes on 2 nodes") != 1 {
		t.Errorf("want sbatch's warning once: %s", printed)
	}
}

func TestSlurmTakesBackShardsWhoseMergeIsRefused(t *testing.T) {
	t.Parallel()
	sbatch, err := exec.LookPath("sbatch")
	must(t, err)
	site := t.TempDir()
	filter := "#!/bin/sh\ncase \"$*\" in *merge.sh) echo 'over the limit of jobs' >&2; exit 1;; esac\nexec " + sbatch + " \"$@\"\n"
	must(t, os.WriteFile(filepath.Join(site, "sbatch"), []byte(filter), 0o700))
	command := submit(t, quick(t), "--shards", "4", "--", "--hold")
	command.Env = append(command.Env, "PATH="+site+":"+os.Getenv("PATH"))
	printed, err := command.CombinedOutput()
	if err == nil || !strings.Contains(string(printed), "over the limit") ||
		len(queue(t, unfinished)) != 0 || len(queue(t, "cancelled")) == 0 {
		t.Errorf("%v: %s; jobs %q", err, printed, queue(t, unfinished))
	}
}
