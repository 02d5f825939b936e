package external

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// folderVariable tells R's glue the script's folder, when R starts in another.
const folderVariable = "SIMSTUDY_FOLDER"

// place returns the folder in which the program starts, and the defaults for its environment.
//
// R reads .Rprofile, and with it renv, only from the folder in which it starts.
// So it starts in the project's folder, and moves to the script's afterwards.
func (p *program) place() (folder string, environment []string) {
	if p.language.name == "r" {
		if project := projectOf(p.folder()); project != p.folder() {
			return project, append(slices.Clone(p.language.environment), folderVariable+"="+p.folder())
		}
	}
	return p.folder(), p.language.environment
}

// startup returns the code that runs before the profile in the folder in which the program starts, if there is one.
func (p *program) startup(folder string) string {
	if _, err := os.Stat(filepath.Join(folder, ".Rprofile")); err != nil || p.language.name != "r" {
		return ""
	}
	return startupR
}

// projectOf returns the nearest folder at or above the given one that has an
// .Rprofile, or else the given one. The search ends at the top of a repository,
// before the home folder, whose profile R finds by itself, and before a folder
// such as /tmp, in which anyone could have left one.
func projectOf(folder string) string {
	exists := func(parts ...string) bool {
		_, err := os.Stat(filepath.Join(parts...))
		return err == nil
	}
	home, _ := os.UserHomeDir() // without one, the other limits remain
	for at := folder; ; {
		if exists(at, ".Rprofile") {
			return at
		}
		above := filepath.Dir(at)
		info, err := os.Stat(above)
		if err != nil || above == at || above == home || exists(at, ".git") || info.Mode()&os.ModeSticky != 0 ||
			runtime.GOOS != "windows" && info.Mode().Perm()&0o002 != 0 {
			return folder
		}
		at = above
	}
}

// isStoreStub reports whether a program is the stand-in for Python that Windows
// keeps in its folder WindowsApps, which only offers to open the Store. A Python
// from the Store has the same path, so the program has to be tried.
func isStoreStub(path string) bool {
	if !strings.EqualFold(filepath.Base(filepath.Dir(path)), "WindowsApps") {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	return exec.CommandContext(ctx, path, "--version").Run() != nil
}
