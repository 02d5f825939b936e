//go:build unix

package cli_test

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// keptStudy writes to its store all the time.
func keptStudy(t *testing.T) string {
	text, err := os.ReadFile("testdata/study.toml")
	must(t, err)
	path := filepath.Join(t.TempDir(), "study.toml")
	must(t, os.WriteFile(path, append([]byte("keep_replicates = true\n"), text...), 0o600))
	return path
}

func TestHundredKills(t *testing.T) {
	t.Parallel()
	spec, clean := keptStudy(t), t.TempDir()
	args := func(out string) []string { return []string{"run", spec, "--reps", "6000", "--out", out} }
	start := time.Now()
	must(t, process(t, args(clean)...).Run())
	length, rng := time.Since(start), rand.New(rand.NewPCG(1, 1))
	for kills := 0; kills < 100; {
		out, before := t.TempDir(), kills
		for range 5 {
			run := process(t, args(out)...)
			must(t, run.Start())
			time.Sleep(time.Duration(rng.Float64() * float64(length)))
			_ = run.Process.Kill() // it may have finished
			if err := run.Wait(); run.ProcessState.Exited() {
				must(t, err)
				break
			}
			kills++
		}
		if kills == before { // the clean run was timed on a busier machine
			length = length * 3 / 4
		}
		if call(t, args(out)...); summary(t, out) != summary(t, clean) {
			t.Fatalf("after %d kills the summary differs", kills)
		}
	}
}

// awaitProgress waits until status shows stored work.
func awaitProgress(t *testing.T, args ...string) {
	for start := time.Now(); !regexp.MustCompile(`done +[1-9]`).MatchString(call(t, append([]string{"status"}, args...)...)); {
		if time.Sleep(100 * time.Millisecond); time.Since(start) > 2*time.Minute {
			t.Fatal("nothing is being stored")
		}
	}
}

func TestLongScenarioIsSavedAsItGoes(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		args := []string{"testdata/study.toml", "--reps", "1e12", "--out", t.TempDir()}
		var messages strings.Builder
		run := process(t, append([]string{"run", "--workers", "1"}, args...)...)
		run.Stderr = &messages
		must(t, run.Start())
		awaitProgress(t, args...)
		must(t, run.Process.Signal(signal))
		_ = run.Wait() // judged by its state
		if signal != syscall.SIGKILL && (run.ProcessState.ExitCode() != 130 || !strings.Contains(messages.String(), "run the same command again")) {
			t.Errorf("%v: %v, %s", signal, run.ProcessState, &messages)
		}
		awaitProgress(t, args...)
	}
}

// A limit on the size of files stands in for a full disk, which needs root to make.
func TestFullDiskLosesNoEarlierBlock(t *testing.T) {
	spec, clean, out := keptStudy(t), t.TempDir(), t.TempDir()
	call(t, "run", spec, "--out", clean)
	call(t, "run", spec, "--out", out, "--reps", "500")
	before := summary(t, out)
	run := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f 100; exec simstudy "$@"`, "sh", "run", spec, "--out", out)
	messages, _ := run.CombinedOutput()
	if run.ProcessState.ExitCode() != 1 || !strings.Contains(string(messages), "cannot store results in "+out) || summary(t, out) != before {
		t.Errorf("%v: %s", run.ProcessState, messages)
	}
	if call(t, "report", spec, "--out", out, "--reps", "500"); summary(t, out) != before {
		t.Error("the earlier work has changed")
	}
	if printed := call(t, "run", spec, "--out", out); !strings.Contains(printed, "torn") || summary(t, out) != summary(t, clean) {
		t.Errorf("the torn block is not reported, or the summary differs: %s", printed)
	}
}
