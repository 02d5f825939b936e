package cli_test

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"simstudy/cli"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

var rewriteStore = flag.Bool("rewrite-store", false, "write the fixture of the newest store format again")

// rewriteFixture runs a fixture's study, and keeps its store and what that gives.
func rewriteFixture(t *testing.T, fixture string) {
	t.Helper()
	out, path := t.TempDir(), filepath.Join(fixture, "study.toml")
	results := filepath.Join(out, "results", "study")
	call(t, "run", path, "--out", out, "--shard", "1/2")
	call(t, "run", path, "--out", out, "--shard", "1/2", "--fresh")
	call(t, "run", path, "--out", out, "--no-plots")
	call(t, "export", path, "--out", out, "--file", filepath.Join(fixture, "outcomes.csv"))
	summary, err := os.ReadFile(filepath.Join(results, "summary.csv"))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(fixture, "summary.csv"), summary, 0o600))
	must(t, os.RemoveAll(filepath.Join(fixture, "blocks")))
	for _, name := range []string{".gitignore", ".lock"} {
		must(t, os.RemoveAll(filepath.Join(results, "store", name)))
	}
	must(t, os.CopyFS(filepath.Join(fixture, "blocks"), os.DirFS(filepath.Join(results, "store"))))
}

// sameButLastBits compares CSV texts, with numbers to the 1e-9 that releases keep.
// A p-value that follows from a stored statistic is computed afresh on export.
func sameButLastBits(got, want string) bool {
	return slices.EqualFunc(strings.Split(got, ","), strings.Split(want, ","), func(a, b string) bool {
		x, errX := strconv.ParseFloat(a, 64)
		y, errY := strconv.ParseFloat(b, 64)
		return a == b || errX == nil && errY == nil && math.Abs(x-y) <= 1e-9*math.Abs(y)
	})
}

// Results stored by any release must open, whole, in every later one. A new
// format adds a folder here; none is changed once a release has written its format.
func TestStoresOfEarlierReleasesOpen(t *testing.T) {
	fixtures, _ := filepath.Glob("testdata/store-v*")
	if len(fixtures) == 0 {
		t.Fatal("there is no fixture")
	}
	if *rewriteStore {
		rewriteFixture(t, fixtures[len(fixtures)-1])
	}
	for _, fixture := range fixtures {
		out, path := t.TempDir(), filepath.Join(fixture, "study.toml")
		must(t, os.CopyFS(filepath.Join(out, "results", "study", "store"), os.DirFS(filepath.Join(fixture, "blocks"))))
		call(t, "report", path, "--out", out)
		if printed := call(t, "export", path, "--out", out, "--file", filepath.Join(out, "results", "study", "outcomes.csv")); !strings.Contains(printed, "computed 0 again") {
			t.Errorf("%s: %s", fixture, printed)
		}
		for _, name := range []string{"summary.csv", "outcomes.csv"} {
			want, err := os.ReadFile(filepath.Join(fixture, name))
			must(t, err)
			got, _ := os.ReadFile(filepath.Join(out, "results", "study", name))
			if string(got) != string(want) && (name == "summary.csv" || !sameButLastBits(string(got), string(want))) {
				t.Errorf("%s: %s differs:\n%s", fixture, name, got)
			}
		}
		// This one reads the stored tallies alone, where report could rebuild them from the outcomes.
		study, err := spec.Load(path, cli.Builtin(), spec.Options{})
		must(t, err)
		st, err := store.Open(filepath.Join(fixture, "blocks"))
		must(t, err)
		if _, err := runner.Summarize(study, st); err != nil || len(st.Damage()) > 0 {
			t.Errorf("%s: %v %v", fixture, err, st.Damage())
		}
		must(t, st.Close())
	}
}
