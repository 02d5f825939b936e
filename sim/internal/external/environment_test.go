//go:build unix

package external

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestStoreStubIsPassedOver(t *testing.T) {
	const stub, works = "#!/bin/sh\necho Python was not found; exit 49\n", "#!/bin/sh\n"
	t.Setenv("SIMSTUDY_PYTHON", "")
	for want, files := range map[string]map[string]string{
		"/bin/python":          {"WindowsApps/python3": stub, "bin/python": works, "bin/py": works},
		"/bin/py":              {"WindowsApps/python3": stub, "WindowsApps/python": stub, "bin/py": works},
		"/WindowsApps/python3": {"WindowsApps/python3": works, "bin/python": works},
		"/WindowsApps/python3 only offers to install Python from the Microsoft Store...": {"WindowsApps/python3": stub},
	} {
		folder := t.TempDir()
		writeFiles(t, folder, files)
		t.Setenv("PATH", filepath.Join(folder, "WindowsApps")+":"+filepath.Join(folder, "bin"))
		argv, err := (&program{language: language("python")}).argv()
		if err != nil {
			argv = []string{err.Error()}
		}
		if got := strings.TrimPrefix(argv[0], folder); !matches(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestProjectOf(t *testing.T) {
	top := t.TempDir()
	writeFiles(t, top, map[string]string{
		".Rprofile": "", "a/b/m.R": "", "own/.Rprofile": "", "repository/.git/HEAD": "", "repository/R/m.R": "",
		"home/.Rprofile": "", "home/R/m.R": "", "open/.Rprofile": "", "open/mine/m.R": "",
	})
	t.Setenv("HOME", filepath.Join(top, "home"))
	if err := os.Chmod(filepath.Join(top, "open"), 0o777); err != nil {
		t.Fatal(err)
	}
	for folder, want := range map[string]string{
		"a/b": "", "own": "own", "repository/R": "repository/R", "home/R": "home/R", "open/mine": "open/mine",
	} {
		if got := projectOf(filepath.Join(top, folder)); got != filepath.Join(top, want) {
			t.Errorf("%s: got %s", folder, got)
		}
	}
}
