package inputs

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"simstudy/sim"
)

// maxFiles bounds the data files that are followed for one program, since every basis lists them.
const maxFiles = 2000

// Program is a script or a command, with what its processes have used so far.
type Program struct {
	ledger *Ledger
	path   string
	folder alias

	// The ledger's lock guards these.
	usage    Usage
	lists    map[string]map[string]bool // of data, by their folders
	started  bool
	overflow bool // it has read more than maxFiles
	ask      Ask
}

// Ask starts a program's interpreter without its script, and returns the
// versions of the interpreter and of those of the packages that it has.
type Ask func(packages []string) map[string]string

// Trail collects the programs that serve one worker, however deep in other
// methods they are called. The runner empties it after each call of its own.
type Trail struct {
	ledger *Ledger
	// Programs have answered, and Retries counts the failures among their
	// answers that may not happen again.
	Programs []*Program
	Retries  int
}

// Close does nothing. It makes a Trail a resource of a worker.
func (*Trail) Close() error { return nil }

const trailKey = "inputs"

// Follow gives a worker a trail that leads to this ledger, or returns the one that it has.
func (l *Ledger) Follow(w *sim.Worker) *Trail {
	t, _ := sim.Resource(w, trailKey, func() (*Trail, error) { return &Trail{ledger: l}, nil }) // this cannot fail
	return t
}

// TrailOf returns a worker's trail. Outside a run, it leads to a ledger that nobody reads.
func TrailOf(w *sim.Worker) *Trail {
	t, _ := sim.Resource(w, trailKey, func() (*Trail, error) { return &Trail{ledger: NewLedger(".", nil)}, nil })
	return t
}

// Program returns the program that is a script, or the first file of a command.
// The interpreter is the one that the spec names, if any, and ask may be nil.
func (t *Trail) Program(script sim.Value, interpreter string, ask Ask) *Program {
	l := t.ledger
	l.mu.Lock()
	defer l.mu.Unlock()
	path, _ := script.File()
	id := identity{l.name(path), interpreter}
	if l.programs[id] == nil {
		l.programs[id] = &Program{ledger: l, path: path, folder: newAlias(filepath.Dir(path)), usage: Usage{
			Script: id.script, Digest: l.declared[path], Interpreter: interpreter,
			Files: map[string]string{}, Places: map[string]string{}, Made: map[string]bool{}, Software: map[string]string{},
		}, lists: map[string]map[string]bool{}}
	}
	l.programs[id].ask = ask
	return l.programs[id]
}

// Served records that a program has answered, with so many failures that are worth another try.
func (t *Trail) Served(p *Program, retries int) {
	if t.Retries += retries; !slices.Contains(t.Programs, p) {
		t.Programs = append(t.Programs, p)
	}
}

// Watch follows one process through its journal, to which the process appends
// lines of fields divided by tabs. A path is written in hexadecimal.
//
//	read PATH SIZE MODIFIED    before a file is opened; the size is -1 if it is missing
//	wrote PATH                 before a file is written
//	updates PATH               before a file is read that may also be written
//	listed PATH [PATTERN]      before a folder is listed; the shell's pattern is in hexadecimal too
//	sought PATH FOUND          when it is asked whether a path exists, which is 1 or 0
//	software NAME VERSION      for the interpreter and each package
//	lacks NAME                 for a package that was looked for in vain
type Watch struct {
	program *Program
	journal io.ReaderAt
	scratch alias // the process's temporary folder
	// unseen lists the files that the spec names for the program, and that the
	// journal has not shown. They may be read at any time.
	unseen []string
	lacks  []string // packages that the process has not found
	offset int64    // guarded by the ledger's lock
}

// Watch starts to follow a process. The spec names the files as the program's own.
func (p *Program) Watch(journal io.ReaderAt, scratch string, files []string) *Watch {
	w := &Watch{program: p, journal: journal, scratch: newAlias(scratch), unseen: slices.Clone(files)}
	p.ledger.mu.Lock()
	defer p.ledger.mu.Unlock()
	p.started, p.ledger.watches[w] = true, true
	return w
}

// Close ends the watch. The journal may then be closed.
func (w *Watch) Close() {
	l := w.program.ledger
	l.mu.Lock()
	defer l.mu.Unlock()
	w.noteWrites(w.unread())
	delete(l.watches, w)
}

// ReadJournal returns the fields of a journal's whole lines from an offset on, and the offset after them.
func ReadJournal(journal io.ReaderAt, offset int64) (lines [][]string, next int64) {
	text, _ := io.ReadAll(io.NewSectionReader(journal, offset, math.MaxInt64-offset)) // the rest is read next time
	text = text[:bytes.LastIndexByte(text, '\n')+1]
	for line := range strings.Lines(string(text)) {
		lines = append(lines, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return lines, offset + int64(len(text))
}

func (w *Watch) unread() [][]string {
	lines, _ := ReadJournal(w.journal, w.offset)
	return lines
}

// Check reads what the process has done since the last call. It fails if the
// process may have read another version of a file than the study uses; its
// answers since then must not be kept.
func (w *Watch) Check() error {
	p := w.program
	p.ledger.mu.Lock()
	defer p.ledger.mu.Unlock()
	var lines [][]string
	lines, w.offset = ReadJournal(w.journal, w.offset)
	w.noteWrites(lines)
	for _, f := range lines {
		switch {
		case f[0] == "software" && len(f) == 3:
			p.usage.Software[f[1]] = f[2]
		case f[0] == "lacks" && len(f) == 2:
			w.lacks = append(w.lacks, f[1])
		case f[0] == "listed" && len(f) >= 2:
			if err := w.listed(decode(f[1]), decode(strings.Join(f[2:], ""))); err != nil {
				return err
			}
		case f[0] == "sought" && len(f) == 3:
			path, ours := w.path(f[1])
			seen := map[bool]stamp{true: there.stamp, false: missing}[f[2] == "1"]
			if _, declared := p.ledger.declared[path]; !ours || declared {
				continue
			}
			if err := p.read(filepath.Join(path, presence), seen); err != nil {
				return err
			}
		case f[0] == "read" && len(f) == 4:
			path, ours := w.path(f[1])
			if !ours {
				continue
			}
			size, _ := strconv.ParseInt(f[2], 10, 64) // a stamp that is garbled matches no file
			modified, _ := strconv.ParseFloat(f[3], 64)
			w.unseen = slices.DeleteFunc(w.unseen, func(other string) bool { return other == path })
			if err := p.read(path, stamp{size, modified}); err != nil {
				return err
			}
		}
	}
	for _, path := range w.unseen {
		if err := p.read(path, stampAt(path)); err != nil {
			return err
		}
	}
	return nil
}

// Lacks returns the packages that the process has looked for in vain.
func (w *Watch) Lacks() []string {
	lacks := slices.Clone(w.lacks)
	for _, f := range w.unread() {
		if f[0] == "lacks" && len(f) == 2 {
			lacks = append(lacks, f[1])
		}
	}
	return lacks
}

// decode returns the text of a field, which is empty if the field is garbled.
func decode(field string) string {
	decoded, err := hex.DecodeString(field)
	if err != nil {
		return ""
	}
	return string(decoded)
}

// path decodes a path of the journal, and reports whether it is one of the user's files.
func (w *Watch) path(field string) (path string, ours bool) { return w.locate(decode(field)) }

func (w *Watch) locate(seen string) (path string, ours bool) {
	p, path := w.program, filepath.Clean(seen)
	if !filepath.IsAbs(path) || within(path, w.scratch.named) || within(path, w.scratch.real) {
		return "", false
	}
	for _, folder := range []alias{p.folder, p.ledger.root} {
		if renamed, ok := folder.rename(path); ok {
			path = renamed
			break
		}
	}
	return path, path != p.path && own(path, p.folder.named)
}

func (w *Watch) noteWrites(lines [][]string) {
	p := w.program
	for _, f := range lines {
		if f[0] != "wrote" && f[0] != "updates" || len(f) != 2 {
			continue
		}
		if path, ours := w.path(f[1]); ours && f[0] == "updates" {
			p.ledger.updated[path] = true
		} else if ours {
			p.ledger.written[path] = true
			p.unsettle(path)
			// Files with a new name for each replicate would make every basis a new one.
			if p.ledger.pins[path] != nil || len(p.usage.Made) < 100 {
				p.makes(path)
			}
		}
	}
}

// makes records that a file is not an input of the program, since the study's programs change it.
func (p *Program) makes(path string) {
	name := p.ledger.name(path)
	p.usage.Made[name], p.ledger.made[made{p.usage.Digest, name}] = true, true
	delete(p.usage.Files, name)
	delete(p.usage.Places, name)
}

// read records that a process has opened a file which then had the given stamp.
func (p *Program) read(path string, seen stamp) error {
	l, name := p.ledger, p.ledger.name(path)
	_, declared := l.declared[path]
	_, known := p.usage.Files[name]
	switch {
	case !known && l.isWritten(path), l.made[made{p.usage.Digest, name}]:
		return nil
	case !known && !declared && !isCode(path) && len(p.usage.Files) >= maxFiles:
		p.overflow = true
		return nil
	}
	if l.snapshot != nil {
		l.pin(path)
	}
	pinned := l.pins[path]
	if pinned == nil || !pinned.matches(seen) {
		found := l.versionSeen(path, seen, declared)
		switch fresh := !isCode(path) && (seen == missing || isAnswer(path) || seen.Modified >= seconds(l.began)); {
		case pinned == nil && fresh && seen != missing && stampAt(path) == missing:
			return nil // a temporary file
		case pinned == nil || !pinned.relied:
			pinned = &pin{version: found, fresh: fresh}
			l.pins[path] = pinned
		case found.Digest == pinned.Digest:
			pinned.stamp = seen
		default:
			return p.conflict(path, pinned)
		}
	}
	if pinned.relied = true; !declared { // else it is in the key
		p.usage.Files[name] = pinned.Digest
		if !within(path, l.root.named) {
			p.usage.Places[name] = path
		}
	}
	return nil
}

// versionSeen returns the version of a file that had the given stamp a moment ago.
func (l *Ledger) versionSeen(path string, seen stamp, declared bool) version {
	present, changed := inspect(path, declared)
	switch untouched := present.Digest != "" && changed.Before(l.began); {
	case seen == missing:
		return version{stamp: missing}
	case present.matches(seen) || untouched:
		return version{seen, present.Digest}
	case present.Digest == "" && stampAt(path).matches(seen): // it is there, and cannot be read
		return version{stamp: seen}
	}
	return version{seen, unknownDigest()}
}

// conflict deals with a second version of a file.
func (p *Program) conflict(path string, pinned *pin) error {
	l := p.ledger
	for _, w := range slices.Collect(maps.Keys(l.watches)) {
		w.noteWrites(w.unread())
	}
	if l.isWritten(path) || l.updated[path] || pinned.fresh {
		pinned.guessed = true
		p.makes(path)
		return nil
	}
	if l.snapshot != nil {
		return fmt.Errorf("%s has changed since the study was submitted; put it back, or submit again", shown(l.name(path)))
	}
	return fmt.Errorf("%s changed while the study ran, and the results would mix two versions of it; run again",
		shown(l.name(path)))
}
