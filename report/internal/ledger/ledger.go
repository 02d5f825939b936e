// Package ledger keeps track of the files that runs have written for a study, so
// that a run can replace or remove those, and never loses any other.
package ledger

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// The folders under the output folder, each of which has one for every study.
const (
	Results = "results"
	Plots   = "plots"
)

// Entry is what is known of a written file.
type Entry struct {
	// SHA256 is the digest of what was written. It is empty if the file may have been edited before it was recorded.
	SHA256 string `json:"sha256"`
	// Found is the digest of a file that seemed a run's own but had no record. It may be replaced, but not removed.
	Found string `json:"found,omitempty"`
	// From stands for all that a figure was drawn from.
	From string `json:"from,omitempty"`
	// Spec is the path of the spec that asked for the file, from the study's results.
	Spec string `json:"spec,omitempty"`

	unsure bool // the digest is of the file as it was found, in a copy of a folder
}

// Entries holds files by their folder and name, as in "plots/power.svg". They are kept in manifest.json.
type Entries map[string]Entry

// Ledger writes the files of one run. Its Write is safe for concurrent use.
type Ledger struct {
	out, study string
	spec       string // as in an Entry; empty if the spec is not on disk
	before     Entries
	inherited  *inheritance // nil if an earlier run has left entries
	inputs     Inputs
	// found holds the digests of the files that seem a run's own, though no entry says so.
	found map[string]string

	mu    sync.Mutex
	now   Entries
	aside []string // the new paths of the files that were in the way
}

// Open reads what earlier runs of the study have left under out. It must be called before any file is written.
func Open(out, study, specPath string, inputs Inputs) *Ledger {
	l := &Ledger{out: out, study: study, inputs: inputs, now: Entries{}, found: map[string]string{}}
	if _, err := os.Stat(specPath); err == nil {
		l.spec = relative(l.Path(Results, ""), specPath)
	}
	m := readManifest(l.Path(Results, "manifest.json"))
	if m.Key != "" {
		l.found[Results+"/manifest.json"] = digestOf(l.Path(Results, "manifest.json"))
	}
	if l.before = m.Outputs; l.before == nil {
		l.inherit(m)
	}
	// A manifest is a file like any other, and must not lead outside the study's folders.
	maps.DeleteFunc(l.before, func(key string, _ Entry) bool {
		folder, name, _ := strings.Cut(key, "/")
		return folder != Results && folder != Plots || !filepath.IsLocal(name) || name != filepath.Base(name)
	})
	return l
}

// relative returns the way from a folder to a file, or the file's own path if there is none.
func relative(folder, file string) string {
	folder, _ = filepath.Abs(folder)
	file, _ = filepath.Abs(file)
	if way, err := filepath.Rel(folder, file); err == nil {
		file = way
	}
	return filepath.ToSlash(file)
}

// Path returns where a file of the study is.
func (l *Ledger) Path(folder, name string) string { return filepath.Join(l.out, folder, l.study, name) }

func (l *Ledger) pathOf(key string) string {
	folder, name, _ := strings.Cut(key, "/")
	return l.Path(folder, name)
}

// Write replaces a file, whole or not at all, and records it. From is that of its [Entry].
func (l *Ledger) Write(folder, name, from string, write func(io.Writer) error) error {
	key := folder + "/" + name
	digest, err := l.replace(l.pathOf(key), write, func(present string) bool { return l.wrote(key, present) })
	if err == nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.now[key] = Entry{SHA256: digest, From: from, Spec: l.spec}
	}
	return err
}

// Digest returns that of a file that this run has written, or "".
func (l *Ledger) Digest(folder, name string) string { return l.now[folder+"/"+name].SHA256 }

// Freshness says how a figure that was left in place stands to the present results.
type Freshness int

// The kinds of freshness. A figure that does not exist is Current.
const (
	Current Freshness = iota
	Outdated
	Unknown
)

// Keep leaves a figure that the spec asks for and this run has not drawn, and would draw from from.
func (l *Ledger) Keep(name, from string) Freshness {
	key := Plots + "/" + name
	if _, err := os.Stat(l.pathOf(key)); err != nil {
		return Current
	}
	entry, known := l.before[key]
	if known || l.found[key] != "" {
		l.carry(key, entry)
	}
	switch entry.From {
	case from:
		return Current
	case "", lastRun:
		return Unknown
	}
	return Outdated
}

// carry hands the entry of a file that stays on to the next run.
func (l *Ledger) carry(key string, entry Entry) {
	if entry.unsure {
		entry.SHA256, entry.Found = "", entry.SHA256
	}
	if entry.SHA256 == "" && entry.Found == "" {
		entry.Found = l.found[key]
	}
	l.now[key] = entry
}

// Close removes the files of earlier runs that this one has neither written nor kept. It returns
// the entries for the next run, and a sentence on each kind of thing that it did or left undone.
func (l *Ledger) Close() (Entries, []string) {
	var removed, renamed, edited, foreign, notices []string
	current := map[string]string{}
	for key := range l.now {
		current[strings.ToLower(key)] = key
	}
	for _, key := range slices.Sorted(maps.Keys(l.before)) {
		entry, path := l.before[key], l.pathOf(key)
		if _, written := l.now[key]; written || l.inputs.has(path) {
			continue
		}
		info, err := os.Lstat(path)
		// Where names ignore case, "power.tex" may be the "Power.tex" that was just written.
		if twin, found := current[strings.ToLower(key)]; errors.Is(err, fs.ErrNotExist) || found && sameFile(path, l.pathOf(twin)) {
			continue
		}
		switch {
		case l.isForeign(entry):
			foreign = append(foreign, path)
		case err != nil || !info.Mode().IsRegular() || entry.SHA256 == "" || digestOf(path) != entry.SHA256:
			edited = append(edited, path)
		case entry.unsure:
			if _, err := os.Lstat(path + ".old"); err != nil && os.Rename(path, path+".old") == nil {
				renamed = append(renamed, path)
				continue
			}
			edited = append(edited, path)
		default:
			if err = os.Remove(path); err == nil {
				removed = append(removed, path)
				continue
			}
			notices = append(notices, fmt.Sprintf("cannot remove what the spec no longer gives: %v", err))
		}
		l.carry(key, entry)
	}
	if info, err := os.Lstat(l.Path(Plots, "")); err == nil && info.IsDir() && removed != nil {
		_ = os.Remove(l.Path(Plots, "")) // which succeeds only if it is empty
	}
	for _, kind := range []struct {
		format string
		paths  []string
	}{
		{"removed what the spec no longer gives: %s", removed},
		{"added .old to the names of what the spec no longer gives, as it may have been edited: %s", renamed},
		{"kept what the spec no longer gives, as it may have been edited; its numbers are old, so remove or rename it: %s", edited},
		{"kept what another spec of the same name wrote; give one of them another `name`: %s", foreign},
		{"these look like the output of an earlier spec, and may hold old numbers; remove them if so: %s", l.strays()},
	} {
		if kind.paths != nil {
			notices = append(notices, fmt.Sprintf(kind.format, List(kind.paths)))
		}
	}
	return l.now, notices
}

// isForeign reports whether a file is the output of another spec that still exists.
func (l *Ledger) isForeign(entry Entry) bool {
	if entry.Spec == "" || entry.Spec == l.spec {
		return false
	}
	locate := func(spec string) string {
		if spec = filepath.FromSlash(spec); filepath.IsAbs(spec) {
			return spec
		}
		return l.Path(Results, spec)
	}
	_, err := os.Stat(locate(entry.Spec))
	return err == nil && !sameFile(locate(entry.Spec), locate(l.spec))
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// digestOf returns the digest of a file, or "" if it cannot be read.
func digestOf(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close() //nolint:errcheck // it is only read
	digest := sha256.New()
	if _, err := io.Copy(digest, file); err != nil {
		return ""
	}
	return hex.EncodeToString(digest.Sum(nil))
}

// List writes paths for a message, naming each folder once.
func List(paths []string) string {
	const most = 30
	var names []string
	for i, path := range paths[:min(len(paths), most)] {
		if i > 0 && filepath.Dir(path) == filepath.Dir(paths[i-1]) {
			path = filepath.Base(path)
		}
		names = append(names, path)
	}
	if len(paths) > most {
		names = append(names, fmt.Sprintf("and %d more", len(paths)-most))
	}
	return strings.Join(names, ", ")
}
