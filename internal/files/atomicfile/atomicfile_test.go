package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// holdsOnly checks that path has the given contents and no neighbours.
func holdsOnly(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("contents = %q, %v; want %q", got, err, want)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v, want one file", entries)
	}
}

func TestMakesFolderAndReplaces(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b", "x.csv")
	if err := errors.Join(Write(path, text("the first")), Write(path, text("second"))); err != nil {
		t.Fatal(err)
	}
	holdsOnly(t, path, "second")
}

func TestFailureKeepsOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.csv")
	if err := Write(path, text("old")); err != nil {
		t.Fatal(err)
	}
	broken := errors.New("broken")
	err := Write(path, func(w io.Writer) error {
		return errors.Join(text(strings.Repeat("x", 100_000))(w), broken)
	})
	if !errors.Is(err, broken) || !strings.Contains(err.Error(), path) {
		t.Errorf("error = %v, want the cause and the path", err)
	}
	holdsOnly(t, path, "old")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) {
	return 0, &fs.PathError{Op: "write", Path: ".123.tmp", Err: syscall.ENOSPC}
}

func TestFullDiskIsReportedThoughIgnored(t *testing.T) {
	err := describe("x.csv", fill(fullDisk{}, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 100_000))
		return nil
	}))
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "x.csv") ||
		!strings.Contains(err.Error(), "free some space") || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("error = %v", err)
	}
}

func TestFileInPlaceOfFolder(t *testing.T) {
	blocker := filepath.Join(t.TempDir(), "results")
	if err := Write(blocker, text("")); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(blocker, "x.csv")
	if err := Write(path, text("")); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("error = %v, want one that names %s", err, path)
	}
}
