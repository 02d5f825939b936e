package inputs

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"simstudy/internal/files/textfile"
)

// stamp is a cheap sign of a file's version. Its zero value matches no file.
type stamp struct {
	Size     int64   // -1 if the file is missing
	Modified float64 // seconds since 1970
}

var missing = stamp{Size: -1}

func seconds(t time.Time) float64 { return float64(t.UnixMicro()) / 1e6 }

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), seconds(info.ModTime())} }

func stampAt(path string) stamp {
	if isAnswer(path) {
		answer, _ := inspectAnswer(path)
		return answer.stamp
	}
	info, err := os.Stat(path)
	if err != nil {
		return missing
	}
	return stampOf(info)
}

// matches allows for the rounding of a time that an interpreter has written down.
func (s stamp) matches(other stamp) bool {
	return s.Size == other.Size && math.Abs(s.Modified-other.Modified) < 3e-6
}

// version is a file as it was at one time.
type version struct {
	stamp
	Digest string `json:",omitempty"` // empty if the file is missing
}

// unknownDigest stands for contents that are lost. It equals no other digest.
func unknownDigest() string { return "unknown-" + rand.Text() }

// inspect returns the present version of a file, and when it was last changed
// or put in its place. What is not a readable, regular file counts as missing.
func inspect(path string, declared bool) (version, time.Time) {
	// A larger file is not held in memory, and counts by its exact bytes.
	const small = 16 << 20
	if isAnswer(path) {
		return inspectAnswer(path)
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return version{stamp: missing}, time.Time{}
	}
	v := version{stamp: stampOf(info)}
	if declared || v.Size <= small {
		var contents []byte
		contents, err = os.ReadFile(path)
		v.Digest = digest(contents)
	} else {
		v.Digest, err = streamDigest(path)
	}
	if err != nil {
		return version{stamp: missing}, time.Time{}
	}
	if !stampAt(path).matches(v.stamp) { // it is being written
		return version{Digest: unknownDigest()}, time.Now()
	}
	return v, changed(info)
}

// digest does not depend on line ends or a byte-order mark, which a copy to another system may change.
func digest(contents []byte) string {
	sum := sha256.Sum256(textfile.Canonical(contents))
	return hex.EncodeToString(sum[:])
}

func streamDigest(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // only read from
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

func isCode(path string) bool {
	if isDataList(path) {
		return false
	}
	path = subject(path)
	return filepath.Base(path) == allCode ||
		slices.Contains([]string{".r", ".py", ".rprofile", ".c", ".cpp"}, strings.ToLower(filepath.Ext(path)))
}

// within reports whether a path lies in a folder.
func within(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

var (
	systemFolders = []string{
		"/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/lib64", "/usr/share", "/usr/bin", "/usr/local/lib",
		"/usr/local/share", "/lib", "/lib64", "/run", "/var/lib", "/var/cache", "/System",
	}
	// toolFolders hold what programs keep for themselves, wherever they are.
	toolFolders = []string{"__pycache__", "site-packages", "dist-packages", "node_modules", "Caches", "AppData"}
)

// own reports whether a file is the user's, and not the system's or a tool's.
// Only the part of its path that it does not share with the script counts, so a
// project may lie anywhere.
func own(path, scriptFolder string) bool {
	if slices.ContainsFunc(systemFolders, func(f string) bool { return within(path, f) && !within(scriptFolder, f) }) {
		return false
	}
	path = subject(path)
	relative, err := filepath.Rel(scriptFolder, filepath.Dir(path))
	if err != nil {
		relative = filepath.Dir(path)
	}
	return !slices.ContainsFunc(strings.Split(relative, string(filepath.Separator)), func(name string) bool {
		return slices.Contains(toolFolders, name) || hidden(name) && !isCode(path)
	})
}

func hidden(name string) bool { return strings.HasPrefix(name, ".") && name != "." && name != ".." }

// alias is a folder as the spec names it, and as a process sees it, with links resolved.
type alias struct{ named, real string }

func newAlias(folder string) alias {
	resolved, err := filepath.EvalSymlinks(folder)
	if err != nil {
		resolved = folder
	}
	return alias{folder, resolved}
}

// rename returns the path by way of the named folder, if that leads to the same file.
func (a alias) rename(path string) (string, bool) {
	relative, err := filepath.Rel(a.real, path)
	if err != nil || a.named == a.real {
		return path, err == nil && filepath.IsLocal(relative)
	}
	renamed := filepath.Join(a.named, relative)
	if filepath.IsLocal(relative) {
		return renamed, true
	}
	one, err := os.Stat(path)
	other, otherErr := os.Stat(renamed)
	return renamed, err == nil && otherErr == nil && os.SameFile(one, other)
}
