package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/cli"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// call runs a command that must succeed in this process, and returns both of its outputs.
func call(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if code := cli.Run(t.Context(), cli.Builtin(), args, &stdout, &stderr); code != 0 {
		t.Fatalf("%q: exit code %d\n%s", args, code, &stderr)
	}
	return stdout.String() + stderr.String()
}

// process returns a command that runs as a process of its own.
func process(t *testing.T, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), "simstudy", args...)
	command.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return command
}

// summary returns the summary of the study named "study".
func summary(t *testing.T, out string) string {
	t.Helper()
	contents, err := os.ReadFile(filepath.Join(out, "results", "study", "summary.csv"))
	must(t, err)
	return string(contents)
}
