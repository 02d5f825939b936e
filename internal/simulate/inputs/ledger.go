package inputs

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"simstudy/sim"
)

// Ledger holds what one study knows of its programs' inputs. Like the files that
// a spec names, each file has one version for the life of the study. A Ledger is
// safe for concurrent use.
type Ledger struct {
	root     alias             // the spec's folder
	declared map[string]string // the digests of the files that the spec names, by their paths
	twins    map[string]bool   // digests of declared files that are in several folders
	began    time.Time

	mu       sync.Mutex
	snapshot *Snapshot       // if the study was frozen
	pins     map[string]*pin // by full path
	made     map[made]bool
	written  map[string]bool // full paths that a process was seen to write
	updated  map[string]bool // and to open for both reading and writing
	programs map[identity]*Program
	watches  map[*Watch]bool
	bases    map[int64]*Basis
	changes  map[*Basis][]Change // none for a basis that holds
}

// pin is the version of a file that the study uses.
type pin struct {
	version
	// relied is set once some work rests on this version.
	relied bool
	// fresh marks data that did not exist, or were written, when the run had
	// begun. If they change again, it is most likely the script that changes them.
	fresh bool
	// guessed is set when that has happened.
	guessed bool
}

// made is a file that a script with the given digest changes.
type made struct{ script, name string }

// Change is a reason why stored work cannot be used.
type Change struct {
	Script, File string
	How          string // "has changed", "is missing" or "is new"
}

// NewLedger returns the ledger of a spec in the given folder that names the given files, by their paths.
func NewLedger(folder string, declared map[string]sim.Value) *Ledger {
	if absolute, err := filepath.Abs(folder); err == nil {
		folder = absolute
	}
	l := &Ledger{
		root: newAlias(folder), declared: map[string]string{}, twins: map[string]bool{}, began: time.Now(),
		pins: map[string]*pin{}, made: map[made]bool{}, written: map[string]bool{}, programs: map[identity]*Program{},
		updated: map[string]bool{}, watches: map[*Watch]bool{}, bases: map[int64]*Basis{}, changes: map[*Basis][]Change{},
	}
	folders := map[string]string{}
	for path, file := range declared {
		_, contents := file.File()
		sum := digest(contents)
		l.declared[path], l.pins[path] = sum, &pin{version: version{Digest: sum}, relied: true}
		if other, seen := folders[sum]; seen && other != filepath.Dir(path) {
			l.twins[sum] = true
		}
		folders[sum] = filepath.Dir(path)
	}
	return l
}

// HasTwins reports whether [Ledger.Apart] can return anything.
func (l *Ledger) HasTwins() bool { return len(l.twins) > 0 }

// Apart returns what must be added to the key of work with these arguments. A key
// knows a script by its contents, but equal scripts in two folders have different
// neighbours; so if the study has such twins, their folders count too.
func (l *Ledger) Apart(arguments sim.Value) (folders []string) {
	if !l.HasTwins() {
		return nil
	}
	if arguments.Has("function") || arguments.Has("command") {
		for _, file := range append([]sim.Value{arguments.Get("file")}, arguments.Get("files").List()...) {
			if path, _ := file.File(); path != "" && l.twins[l.declared[path]] {
				folders = append(folders, l.name(filepath.Dir(path)))
			}
		}
	}
	for _, part := range arguments.List() {
		folders = append(folders, l.Apart(part)...)
	}
	return folders
}

// name returns the path of a file from the spec.
func (l *Ledger) name(path string) string {
	if relative, err := filepath.Rel(l.root.named, path); err == nil {
		path = relative
	}
	return filepath.ToSlash(path)
}

func (l *Ledger) path(name string) string {
	if path := filepath.FromSlash(name); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(l.root.named, name)
}

// locate returns where a file of a stored usage is now. One from outside the
// spec's folder may have moved with the project, or have stayed where it was.
func (l *Ledger) locate(u *Usage, name string) string {
	path := l.path(name)
	if place, outside := u.Places[name]; outside {
		if _, err := os.Stat(path); err != nil {
			return place
		}
	}
	return path
}

// pin returns the version of a file that the study uses, looking at it if need be.
func (l *Ledger) pin(path string) *pin {
	if l.pins[path] == nil {
		if l.snapshot != nil {
			l.pins[path] = l.snapshot.pin(path)
		} else {
			present, _ := inspect(path, false)
			l.pins[path] = &pin{version: present, fresh: (present.Digest == "" || isAnswer(path)) && !isCode(path)}
		}
	}
	return l.pins[path]
}

// Load returns the stored bases with the given numbers: those that hold, and
// those that do not. It calls read for the payload of each that is new to it.
func (l *Ledger) Load(numbers []int64, read func(i int) ([]byte, error)) (holding, stale []*Basis) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i, number := range numbers {
		if l.bases[number] != nil {
			continue
		}
		// A basis that cannot be read is like a damaged block: its work is missing.
		if payload, err := read(i); err == nil {
			if b, err := parseBasis(payload); err == nil {
				l.add(number, b)
			}
		}
	}
	seen := make(map[int64]bool, len(numbers))
	for _, number := range numbers {
		switch b := l.bases[number]; {
		case b == nil || seen[number]:
		case len(l.judge(b)) == 0:
			holding = append(holding, b)
		default:
			stale = append(stale, b)
		}
		seen[number] = true
	}
	return holding, stale
}

func (l *Ledger) add(number int64, b *Basis) {
	l.bases[number] = b
	for _, u := range b.Programs {
		for name := range u.Made {
			l.made[made{u.Digest, name}] = true
		}
	}
}

// Changes returns the reasons why a basis does not hold.
func (l *Ledger) Changes(b *Basis) []Change {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.judge(b)
}

func (l *Ledger) judge(b *Basis) []Change {
	changes, judged := l.changes[b]
	if judged {
		return changes
	}
	var used []*pin
	for i := range b.Programs {
		u := &b.Programs[i]
		if len(u.Files) > 0 && !l.hasScript(u) {
			changes = append(changes, Change{u.Script, u.Script, "is not where the spec has it"})
			continue
		}
		for _, name := range slices.Sorted(maps.Keys(u.Files)) {
			if l.made[made{u.Digest, name}] {
				continue
			}
			switch p := l.pin(l.locate(u, name)); {
			case p.Digest == u.Files[name]:
				used = append(used, p)
			case isAnswer(name) && !isPresence(name):
				changes = append(changes, Change{u.Script, shown(name), "has changed"})
			case p.Digest == "":
				changes = append(changes, Change{u.Script, shown(name), "is missing"})
			case u.Files[name] == "":
				changes = append(changes, Change{u.Script, shown(name), "is new"})
			default:
				changes = append(changes, Change{u.Script, name, "has changed"})
			}
		}
	}
	for _, p := range used {
		p.relied = p.relied || changes == nil
	}
	l.changes[b] = changes
	return changes
}

// hasScript reports whether the study has the script of a usage, in the same folder.
func (l *Ledger) hasScript(u *Usage) bool {
	for path, sum := range l.declared {
		if sum == u.Digest && filepath.Dir(path) == filepath.Dir(l.path(u.Script)) {
			return true
		}
	}
	return false
}

// Basis returns the basis of work that the programs have done, with the help of
// stored work that has the given bases. It is nil if there are none of either.
//
// A program is taken to depend on every file that any of its processes has read
// so far. That is never too little, as all of them use the same version.
func (l *Ledger) Basis(programs []*Program, stored []*Basis, retry bool) *Basis {
	if len(programs) == 0 && len(stored) == 0 {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	var usages []Usage
	for _, p := range programs {
		usages = append(usages, p.usage.clone())
	}
	for _, b := range stored {
		usages, retry = append(usages, b.Programs...), retry || b.Retry
	}
	b := newBasis(usages, retry)
	if l.bases[b.Number()] == nil {
		l.add(b.Number(), b)
	}
	b = l.bases[b.Number()]
	l.changes[b] = nil
	return b
}
