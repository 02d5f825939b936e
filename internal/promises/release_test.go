//go:build promises

package promises

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// scratch holds the programs that the tests build.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "promises"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// source is a tree of simstudy's code, whose programs are built when first needed.
type source struct {
	dir                string
	simstudy, extended func() (string, error)
}

func newSource(dir string) *source {
	build := func(folder string) func() (string, error) {
		return sync.OnceValues(func() (string, error) {
			out, err := os.MkdirTemp(scratch, "")
			if err != nil {
				return "", err
			}
			path := filepath.Join(out, "simstudy.exe")
			command := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, ".")
			command.Dir = filepath.Join(dir, folder)
			if printed, err := command.CombinedOutput(); err != nil {
				return "", fmt.Errorf("building %s: %w\n%s", folder, err, printed)
			}
			return path, nil
		})
	}
	return &source{dir, build("cmd/simstudy"), build("examples/own-method-go")}
}

var today = newSource("../..")

// call runs a command in a folder and returns its standard output. A few
// replications may well disagree with a published value, so that is no failure.
func (s *source) call(t *testing.T, dir string, args ...string) []byte {
	t.Helper()
	build := s.simstudy
	if slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, "own-method-go") }) {
		build = s.extended
	}
	program, err := build()
	must(t, err)
	var stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir, command.Stderr = dir, &stderr
	printed, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 3) {
		t.Fatalf("simstudy %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return printed
}

// release is what was recorded of a commit.
type release struct {
	fs.FS
	exceptions []*regexp.Regexp
}

func eachRelease(t *testing.T, test func(*testing.T, *release)) {
	t.Parallel()
	archives, _ := filepath.Glob("testdata/*.zip")
	if len(archives) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range archives {
		stem := strings.TrimSuffix(path, ".zip")
		t.Run(filepath.Base(stem), func(t *testing.T) {
			archive, err := zip.OpenReader(path)
			must(t, err)
			t.Cleanup(func() { _ = archive.Close() })
			text, err := os.ReadFile(stem + "-exceptions.txt")
			must(t, err)
			exceptions, err := parseExceptions(string(text))
			must(t, err)
			test(t, &release{archive, exceptions})
		})
	}
}

// parseExceptions reads paragraphs that each give a reason, in lines that start
// with #, and then patterns, each of which must match the start of a loss.
func parseExceptions(text string) ([]*regexp.Regexp, error) {
	var patterns []*regexp.Regexp
	reasoned := false
	for line := range strings.Lines(text) {
		switch line = strings.TrimSpace(line); {
		case line == "" || line[0] == '#':
			reasoned = line != ""
		case !reasoned:
			return nil, fmt.Errorf("the exception %q has no reason above it", line)
		default:
			pattern, err := regexp.Compile("^(?:" + line + ")")
			if err != nil {
				return nil, err
			}
			patterns = append(patterns, pattern)
		}
	}
	return patterns, nil
}

// unexcused returns the losses that no exception covers.
func (r *release) unexcused(losses []string) []string {
	return slices.DeleteFunc(slices.Clone(losses), func(loss string) bool {
		return slices.ContainsFunc(r.exceptions, func(e *regexp.Regexp) bool { return e.MatchString(loss) })
	})
}

func (r *release) judge(t *testing.T, losses []string) {
	t.Helper()
	const shown = 12
	if losses = r.unexcused(losses); len(losses) > 0 {
		t.Errorf("%d lost, of which the first are:\n%s", len(losses), strings.Join(losses[:min(len(losses), shown)], "\n"))
	}
}

func (r *release) read(t *testing.T, name string) []byte {
	t.Helper()
	contents, err := fs.ReadFile(r, name)
	must(t, err)
	return contents
}

// unpack copies a folder of the archive to the same place under dir.
func (r *release) unpack(t *testing.T, folder, dir string) {
	t.Helper()
	sub, err := fs.Sub(r, folder)
	must(t, err)
	must(t, os.CopyFS(filepath.Join(dir, folder), sub))
}

func TestAnExceptionNeedsAReasonAndCoversNoMore(t *testing.T) {
	if _, err := parseExceptions("# It was wrong.\nrun a\n\nrun b\n"); err == nil {
		t.Error("an exception without a reason was accepted")
	}
	exceptions, err := parseExceptions("# It was wrong.\nrun a|run b\n")
	must(t, err)
	left := (&release{exceptions: exceptions}).unexcused([]string{"run a: 1", "run c: 1", "report run b"})
	if !slices.Equal(left, []string{"run c: 1", "report run b"}) {
		t.Error(left)
	}
}
