//go:build promises

package promises

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// Each study is run with few replications, of which the first is exported too:
// a rate among so few would hide a small change in a p-value.
const replications, exported = "10", "1"

// specsIn lists the specs under specs/.
func specsIn(t *testing.T, files fs.FS) []string {
	var specs []string
	must(t, fs.WalkDir(files, "specs", func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == ".toml" {
			specs = append(specs, name)
		}
		return err
	}))
	if len(specs) == 0 {
		t.Fatal("there are no specs")
	}
	return specs
}

func studyName(spec string) string { return strings.TrimSuffix(path.Base(spec), ".toml") }

// produce runs or reports a spec in dir, and exports its first replicate.
func (s *source) produce(t *testing.T, dir, verb, spec string, flags ...string) {
	s.call(t, dir, append([]string{verb, spec, "--reps", replications}, flags...)...)
	s.call(t, dir, "export", spec, "--reps", exported, "--file", path.Join("results", studyName(spec), "export.csv"))
}

// eachStudy calls test in a folder that holds the released specs, and then
// compares the study's outputs there with the released ones.
func eachStudy(t *testing.T, verb string, slow []string, test func(t *testing.T, r *release, dir, spec string)) {
	eachRelease(t, func(t *testing.T, r *release) {
		dir := t.TempDir()
		r.unpack(t, "specs", dir)
		for _, spec := range specsIn(t, r) {
			t.Run(studyName(spec), func(t *testing.T) {
				for _, word := range slow {
					if testing.Short() && strings.Contains(spec, word) {
						t.Skip("it needs another program")
					}
				}
				test(t, r, dir, spec)
				r.compare(t, verb, dir, path.Join("results", studyName(spec), "*.*"))
			})
		}
	})
}

// compare judges the files in dir by those of the archive that match a pattern.
func (r *release) compare(t *testing.T, verb, dir, pattern string) {
	names, _ := fs.Glob(r, pattern)
	if len(names) == 0 {
		t.Fatalf("nothing is recorded as %s", pattern)
	}
	var losses []string
	for _, name := range names {
		current, _ := os.ReadFile(filepath.Join(dir, name)) // a missing file is a loss
		for _, loss := range lostIn(name, r.read(t, name), current) {
			losses = append(losses, verb+" "+loss)
		}
	}
	r.judge(t, losses)
}

func TestValues(t *testing.T) {
	eachStudy(t, "run", []string{"own-method"}, func(t *testing.T, _ *release, dir, spec string) {
		today.produce(t, dir, "run", spec, "--no-plots")
	})
}

// The command report never simulates, and fails if the store lacks anything.
func TestStores(t *testing.T) {
	eachStudy(t, "report", []string{"own-method-go"}, func(t *testing.T, r *release, dir, spec string) {
		r.unpack(t, path.Join("results", studyName(spec), "store"), dir)
		if testing.Short() {
			today.produce(t, dir, "report", spec, "--no-plots")
		} else {
			today.produce(t, dir, "report", spec)
		}
	})
}

// printAll writes what the commands on data files print to printed/ in dir.
func (s *source) printAll(t *testing.T, dir string) {
	must(t, os.Mkdir(filepath.Join(dir, "printed"), 0o777))
	for _, command := range [][2]string{
		{"sample", "sample specs/examples/logrank.toml --scenario 1 --replicate 3"},
		{"apply", "apply logrank printed/sample.csv --format csv"},
		{"estimates", "export specs/examples/jackknife.toml --reps 3"},
		{"summarize", "summarize printed/estimates.csv --estimate estimate --se se --truth 1 --method method --format csv"},
	} {
		printed := s.call(t, dir, strings.Fields(command[1])...)
		must(t, os.WriteFile(filepath.Join(dir, "printed", command[0]+".csv"), printed, 0o666))
	}
}

func TestDataFiles(t *testing.T) {
	eachRelease(t, func(t *testing.T, r *release) {
		dir := t.TempDir()
		r.unpack(t, "specs", dir)
		today.printAll(t, dir)
		r.compare(t, "print", dir, "printed/*")
	})
}
