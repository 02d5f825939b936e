//go:build unix

package external

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

// A child and a grandchild write to a named pipe, which ends when both are dead.
func TestNothingOutlivesAKilledParent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "alive")
	if err := unix.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	parent := exec.Command(os.Args[0], "parent")
	parent.Env = append(os.Environ(), "ALIVE="+path)
	if err := parent.Start(); err != nil {
		t.Fatal(err)
	}
	pipe, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadFull(pipe, make([]byte, 2)); err != nil {
		t.Fatal(err)
	}
	if err := parent.Process.Kill(); err != nil || parent.Wait() == nil {
		t.Fatalf("the parent was not killed: %v", err)
	}
	if rest, err := io.ReadAll(pipe); len(rest) > 0 || err != nil {
		t.Errorf("read %q, %v", rest, err)
	}
}
