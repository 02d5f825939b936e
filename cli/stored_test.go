package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/cli"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// Results stored by any release must open, whole, in every later one. A new
// format adds a folder here; none is ever changed.
func TestStoresOfEarlierReleasesOpen(t *testing.T) {
	fixtures, _ := filepath.Glob("testdata/store-v*")
	if len(fixtures) == 0 {
		t.Fatal("there is no fixture")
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
			if got, _ := os.ReadFile(filepath.Join(out, "results", "study", name)); string(got) != string(want) {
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
