package inputs

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"simstudy/sim"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// process stands for one process of the script m.R, in a study of its own.
type process struct {
	t       *testing.T
	ledger  *Ledger
	program *Program
	watch   *Watch
	journal *os.File
}

func start(t *testing.T, dir string) *process {
	script := sim.FileValue(filepath.Join(dir, "m.R"), []byte("script"))
	p := &process{t: t, ledger: NewLedger(dir, map[string]sim.Value{filepath.Join(dir, "m.R"): script})}
	p.ledger.began = time.Now().Add(time.Hour) // no file of a test is written during its run
	p.program = p.ledger.Follow(sim.NewWorker(t.Context())).Program(script, "", nil)
	return p.another()
}

// another starts a second process in the same study.
func (p *process) another() *process {
	other, scratch := *p, p.t.TempDir()
	var err error
	if other.journal, err = os.Create(filepath.Join(scratch, "journal")); err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { _ = other.journal.Close() })
	other.watch = p.program.Watch(other.journal, scratch, nil)
	return &other
}

func (p *process) opens(path string) {
	s := stampAt(path)
	fmt.Fprintf(p.journal, "read\t%x\t%d\t%.6f\n", path, s.Size, s.Modified)
}

// stored returns the basis of the work done so far.
func (p *process) stored() *Basis {
	p.t.Helper()
	if err := p.watch.Check(); err != nil {
		p.t.Fatal(err)
	}
	return p.ledger.Basis([]*Program{p.program}, nil, false)
}

// holds reports whether a later run may use work with the basis.
func (p *process) holds(b *Basis) bool {
	holding, _ := p.ledger.Load([]int64{b.Number()}, func(int) ([]byte, error) { return b.Encoded(), nil })
	return len(holding) == 1
}

func TestBasisFollowsContents(t *testing.T) {
	dir := t.TempDir()
	helper, optional := filepath.Join(dir, "h.R"), filepath.Join(dir, "optional.csv")
	write(t, helper, "a\n")
	p := start(t, dir)
	p.opens(helper)
	p.opens(optional)
	basis := p.stored()
	for text, want := range map[string]bool{"a\n": true, "\ufeffa\r\n": true, "b\n": false} {
		if write(t, helper, text); start(t, dir).holds(basis) != want {
			t.Errorf("with %q: holds is not %v", text, want)
		}
	}
	write(t, helper, "a\n")
	if write(t, optional, "1"); start(t, dir).holds(basis) {
		t.Error("a file that was looked for in vain has appeared, and the work still holds")
	}
}

func TestFileEditedBeforeItIsHashedIsNeverReused(t *testing.T) {
	dir := t.TempDir()
	helper := filepath.Join(dir, "h.R")
	write(t, helper, "old")
	p := start(t, dir)
	p.ledger.began = time.Time{}
	p.opens(helper)
	write(t, helper, "newer")
	if basis := p.stored(); !p.holds(basis) || start(t, dir).holds(basis) {
		t.Error("want the work to serve its own run, and no other")
	}
}

func TestOutsideFileMayMoveWithTheProjectOrStay(t *testing.T) {
	top := t.TempDir()
	write(t, filepath.Join(top, "lib/h.R"), "a")
	p := start(t, filepath.Join(top, "study"))
	p.opens(filepath.Join(top, "lib/h.R"))
	basis, copied := p.stored(), t.TempDir()
	if !start(t, filepath.Join(copied, "study")).holds(basis) {
		t.Error("the file has stayed, and the work does not hold")
	}
	if write(t, filepath.Join(copied, "lib/h.R"), "b"); start(t, filepath.Join(copied, "study")).holds(basis) {
		t.Error("the copy has another file, and the work holds")
	}
}

func TestSecondVersionIsRefusedUnlessTheScriptWroteIt(t *testing.T) {
	for _, wrote := range []bool{false, true} {
		dir := t.TempDir()
		data := filepath.Join(dir, "d.csv")
		write(t, data, "1")
		p := start(t, dir)
		p.opens(data)
		early := p.stored()
		if wrote { // in a process whose journal has not been read
			fmt.Fprintf(p.another().journal, "wrote\t%x\n", data)
		}
		write(t, data, "22")
		p.opens(data)
		if err := p.watch.Check(); (err == nil) != wrote {
			t.Fatalf("wrote %v: got %v", wrote, err)
		}
		if later := start(t, dir); wrote && (!later.holds(p.stored()) || !later.holds(early)) {
			t.Error("work is stale because of a file that the script writes")
		}
	}
}

func TestFrozenStudyRefusesOnlyOtherContents(t *testing.T) {
	for _, name := range []string{"h.R", "data/d.csv"} {
		for text, refused := range map[string]bool{"old": false, "new": true} {
			dir := t.TempDir()
			path := filepath.Join(dir, name)
			write(t, path, "old")
			snapshot := start(t, dir).ledger.Snapshot()
			write(t, path, text)
			if err := os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)); err != nil {
				t.Fatal(err)
			}
			p := start(t, dir)
			p.ledger.Freeze(snapshot, time.Now())
			p.opens(path)
			if err := p.watch.Check(); (err != nil && strings.Contains(err.Error(), "since the study was submitted")) != refused {
				t.Errorf("%s holds %s: got %v", name, text, err)
			}
		}
	}
}

func TestOwn(t *testing.T) {
	if filepath.Separator != '/' {
		t.Skip("the paths are those of Unix")
	}
	for _, c := range []struct {
		path, folder string
		want         bool
	}{
		{"/home/a/p/d.csv", "/home/a/p", true},
		{"/data/d.csv", "/home/a/p", true},
		{"/home/a/.work/p/d.csv", "/home/a/.work/p/R", true},
		{"/usr/src/app/d.csv", "/usr/src/app", true},
		{"/home/a/.cache/fonts.json", "/home/a/p", false},
		{"/home/a/p/.venv/lib/site-packages/x.py", "/home/a/p", false},
		{"/etc/localtime", "/home/a/p", false},
		{"/usr/share/zoneinfo/UTC", "/usr/src/app", false},
	} {
		if got := own(c.path, c.folder); got != c.want {
			t.Errorf("%s from %s: got %v", c.path, c.folder, got)
		}
	}
}
