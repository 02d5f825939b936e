package cli_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const travelling = "testdata/processors/study.toml"

// sameButForLastDigits fails unless two CSV files have the same words, and the same numbers to 1e-9.
func sameButForLastDigits(t *testing.T, got, want string) {
	t.Helper()
	cells := func(text string) []string { return strings.Split(strings.ReplaceAll(text, "\n", ","), ",") }
	a, b := cells(got), cells(want)
	if len(a) != len(b) {
		t.Fatalf("got %d cells, want %d", len(a), len(b))
	}
	for i := range a {
		x, errX := strconv.ParseFloat(a[i], 64)
		y, errY := strconv.ParseFloat(b[i], 64)
		if a[i] != b[i] && (errX != nil || errY != nil || !(math.Abs(x-y) <= 1e-9*math.Abs(y)+1e-14)) {
			t.Fatalf("cell %d is %s, want %s", i, a[i], b[i])
		}
	}
}

// reportsReleasedStores tries a program on what release 008cf7f stored on each kind of processor.
func reportsReleasedStores(t *testing.T, call func(*testing.T, ...string) string) {
	for _, processor := range []string{"amd64", "arm64"} {
		out, fixture := t.TempDir(), filepath.Join("testdata", "processors", processor)
		must(t, os.CopyFS(filepath.Join(out, "shard", "results", "study", "store"), os.DirFS(fixture)))
		want, err := os.ReadFile("testdata/processors/summary.csv")
		must(t, err)
		printed := call(t, "merge", travelling, filepath.Join(out, "shard"), "--out", out)
		if !strings.Contains(printed, "earlier release") {
			t.Errorf("%s: there is no note in %s", processor, printed)
		}
		sameButForLastDigits(t, summary(t, out), string(want))
		call(t, "prune", travelling, "--out", out)
		if printed := call(t, "status", travelling, "--out", out); !strings.Contains(printed, "earlier  400,") {
			t.Errorf("%s: %s", processor, printed)
		}
		printed = call(t, "run", travelling, "--out", out)
		if strings.Contains(printed, "earlier release") || strings.Contains(printed, "reused") {
			t.Errorf("%s: the run did not bring it up to date: %s", processor, printed)
		}
	}
}

func TestReleasedStoresOfEveryProcessorOpen(t *testing.T) { reportsReleasedStores(t, call) }
