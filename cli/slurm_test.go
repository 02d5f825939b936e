//go:build slurm

package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
	return dir
}

func awaitEmptyQueue(t *testing.T) {
	for start := time.Now(); output(t, exec.CommandContext(t.Context(), "squeue", "-h")) != ""; time.Sleep(200 * time.Millisecond) {
		if time.Since(start) > 3*time.Minute {
			t.Fatal("the jobs do not end")
		}
	}
}

func TestSlurmRunsTheFrozenSpec(t *testing.T) {
	study, err := os.ReadFile("testdata/study.toml")
	must(t, err)
	dir := awkward(t, map[string]string{
		"study.toml": string(study) + `mine = { use = "r", file = "mine.R", function = "f" }`,
		"mine.R":     "f <- function(data) list(estimate = median(data$y) + runif(1))",
	})
	spec, clean := filepath.Join(dir, "study.toml"), t.TempDir()
	call(t, "run", spec, "--out", clean, "--reps", "200", "--seed", "5")

	args := []string{"submit", spec, "--shards", "4", "--out", dir, "--reps", "200", "--seed", "5", "--partition", "main", "--time", "5", "--mem", "500M", "--cpus", "1"}
	printed := output(t, process(t, append(args, "--", "--begin=now+3")...))
	must(t, os.WriteFile(spec, []byte("edited"), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "mine.R"), []byte("stop('edited')"), 0o600))
	if !strings.Contains(printed, "shards 1-3 of 4") || !strings.Contains(printed, "shards 4 of 4") {
		t.Errorf("the arrays ignore the cluster's limit of 3: %s", printed)
	}
	if awaitEmptyQueue(t); summary(t, dir) != summary(t, clean) {
		t.Error("the summary differs")
	}
	logs, _ := filepath.Glob(filepath.Join(dir, "results/study/store/jobs/*/shard-*.log"))
	for _, log := range logs {
		if text, _ := os.ReadFile(log); !strings.Contains(string(text), "on 1 worker\n") {
			t.Errorf("the workers do not follow the CPUs granted: %s", text)
		}
	}
	if len(logs) != 4 {
		t.Errorf("logs: %q", logs)
	}
}

func TestSlurmResubmitsACancelledTask(t *testing.T) {
	// Each of the two shards sleeps for ten seconds.
	dir := awkward(t, map[string]string{
		"study.toml": `replications = 200
[data]
generator = "sample"
n = 3
distribution = { dist = "normal" }
[methods]
slow = { use = "r", file = "slow.R", function = "f" }`,
		"slow.R": "f <- function(data) { Sys.sleep(0.1); list(estimate = mean(data$y)) }",
	})
	spec, clean := filepath.Join(dir, "study.toml"), t.TempDir()
	call(t, "run", spec, "--out", clean, "--workers", "8")

	submit := []string{"submit", spec, "--shards", "2", "--out", dir, "--cpus", "1"}
	job := regexp.MustCompile(`job (\d+): shards 1-2`).FindStringSubmatch(output(t, process(t, submit...)))[1]
	for start := time.Now(); output(t, exec.CommandContext(t.Context(), "squeue", "-h", "-t", "running", "-j", job+"_2")) == ""; {
		if time.Sleep(100 * time.Millisecond); time.Since(start) > time.Minute {
			t.Fatal("the task does not start")
		}
	}
	time.Sleep(4 * time.Second)
	output(t, exec.CommandContext(t.Context(), "scancel", job+"_2"))
	awaitEmptyQueue(t)
	if status := call(t, "status", spec, "--out", dir); !strings.Contains(status, "Not finished: shard 2/2") {
		t.Fatal(status)
	}

	printed := output(t, process(t, append(submit, "--wait")...))
	if !strings.Contains(printed, "shards 2 of 2") || !strings.Contains(printed, "Empirical SE") || summary(t, dir) != summary(t, clean) {
		t.Errorf("more was submitted than was missing, or the summary differs: %s", printed)
	}
	logs, _ := filepath.Glob(filepath.Join(dir, "results/study/store/jobs/*/shard-*_2.log"))
	if text, _ := os.ReadFile(logs[len(logs)-1]); !strings.Contains(string(text), "reused") {
		t.Errorf("the cancelled task's work was lost: %s", text)
	}
}
