package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"simstudy/internal/memory"
	"simstudy/internal/slurm"
	"simstudy/report"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
	"simstudy/studies"
)

// project is a checked study with its place on disk.
type project struct {
	*spec.Study
	report *report.Report
	flags  *studyFlags
	// argument names the spec in the commands that are suggested to the user.
	argument string
}

// load checks a spec: a file, a frozen copy of one, or a bundled study by its name.
func (a *app) load(argument string, flags *studyFlags) (*project, error) {
	if _, err := os.Stat(argument); errors.Is(err, fs.ErrNotExist) {
		for _, file := range bundled("*") {
			if stem(file) == argument {
				return a.loadBundled(file, flags)
			}
		}
	}
	if !strings.HasSuffix(argument, frozenSuffix) {
		return a.loadWith(argument, argument, flags, nil)
	}
	var f frozen
	contents, err := os.ReadFile(argument)
	if err == nil {
		err = json.Unmarshal(contents, &f)
	}
	if err != nil {
		return nil, badInputf("%s: %w", argument, err)
	}
	return a.loadWith(f.Spec, argument, flags, f.read)
}

func (a *app) loadBundled(file string, flags *studyFlags) (*project, error) {
	return a.loadWith(file, stem(file), flags, func(name string) ([]byte, error) { return studies.FS.ReadFile(filepath.ToSlash(name)) })
}

func (a *app) loadWith(file, argument string, flags *studyFlags, read func(string) ([]byte, error)) (*project, error) {
	study, err := spec.Load(file, a.registry, spec.Options{Seed: flags.seed.seed, Replications: flags.reps.n, ReadFile: read, CheckSections: report.CheckKeys})
	if err != nil {
		return nil, err
	}
	p := &project{Study: study, flags: flags, argument: argument}
	if study.Tables != nil || study.Plots != nil || study.Published != nil {
		if err := p.rowsFit(plannedRowBytes); err != nil {
			return nil, err
		}
	}
	p.report, err = report.New(study)
	return p, err
}

// bundled lists the specs of the papers that match a pattern.
func bundled(paper string) []string {
	files, _ := fs.Glob(studies.FS, paper+"/*.toml") // the patterns are our own
	return files
}

func stem(file string) string { return strings.TrimSuffix(path.Base(file), ".toml") }

// loadAll checks specs and folders of them.
func (a *app) loadAll(arguments []string, flags *studyFlags) ([]*project, error) {
	var projects []*project
	owners := map[string]string{}
	for _, argument := range arguments {
		files, err := specsIn(argument)
		if err != nil {
			return nil, badInput(err)
		}
		for _, file := range files {
			p, err := a.load(file, flags)
			if err != nil {
				return nil, err
			}
			if owner, taken := owners[strings.ToLower(p.Name)]; taken {
				return nil, badInputf("%s and %s would both write results/%s; give one another name", owner, file, p.Name)
			}
			owners[strings.ToLower(p.Name)], projects = file, append(projects, p)
		}
	}
	return projects, nil
}

// specsIn returns the argument itself, or if it is a folder its specs, or if it
// has none those of the folders in it.
func specsIn(argument string) ([]string, error) {
	if info, err := os.Stat(argument); err != nil || !info.IsDir() {
		return []string{argument}, nil
	}
	for _, pattern := range []string{"[^.]*.toml", "[^.]*/[^.]*.toml"} {
		if files, _ := fs.Glob(os.DirFS(argument), pattern); files != nil {
			for i := range files {
				files[i] = filepath.Join(argument, files[i])
			}
			return files, nil
		}
	}
	return nil, fmt.Errorf("%s: the folder has no .toml file", argument)
}

// frozen is a spec with every file that it names, as they were at submission.
type frozen struct {
	Spec  string
	Files map[string][]byte
}

const frozenSuffix = ".frozen.json"

func freeze(p *project) ([]byte, error) {
	f := frozen{Spec: p.Path, Files: map[string][]byte{}}
	if _, err := os.Stat(p.Path); err == nil && p.argument == p.Path {
		if f.Spec, err = filepath.Abs(p.Path); err != nil {
			return nil, err
		}
	}
	f.Files[f.Spec] = []byte(p.Text)
	for name, file := range p.Files() {
		_, f.Files[name] = file.File()
	}
	return json.Marshal(f)
}

func (f frozen) read(name string) ([]byte, error) {
	if contents, ok := f.Files[name]; ok {
		return contents, nil
	}
	return nil, fs.ErrNotExist
}

func storeDir(out, study string) string { return filepath.Join(out, "results", study, "store") }

// withStore calls f with the project's store, and reports any damage in it.
func (a *app) withStore(p *project, f func(*store.Store) error) error {
	st, err := a.openStore(storeDir(p.flags.out, p.Name))
	if err != nil {
		return err
	}
	err = f(st)
	if closeErr := st.Close(); err == nil {
		err = closeErr
	}
	return err
}

func (a *app) openStore(dir string) (*store.Store, error) {
	st, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	const shown = 5
	for i, damage := range st.Damage() {
		if i == shown {
			fmt.Fprintf(a.stderr, "warning: and %d more damaged blocks\n", len(st.Damage())-shown)
			break
		}
		fmt.Fprintf(a.stderr, "warning: %s; `run` computes that work again\n", damage)
	}
	return st, nil
}

// command returns a command about the same run of the project, for a shell.
func (p *project) command(verb string, more ...string) string {
	return slurm.Command(append(append([]string{"simstudy", verb, p.argument}, more...), p.flags.words()...)...)
}

func (p *project) replayCommand(scenario int, replicate int64) string {
	words := []string{"simstudy", "replay", p.argument, "--scenario", strconv.Itoa(scenario + 1), "--replicate", strconv.FormatInt(replicate+1, 10)}
	return slurm.Command(append(words, p.flags.seedWords()...)...)
}

// cell names a method in a scenario for a message.
func (p *project) cell(scenario int, method string) string {
	if len(p.Factors) == 0 {
		return method
	}
	return fmt.Sprintf("scenario %d (%s), %s", scenario+1, p.Describe(scenario), method)
}

// pick prepares the scenario that the flags name.
func (p *project) pick(f *replicateFlags) (*spec.Scenario, error) {
	if f.scenario.n > int64(p.Len()) {
		return nil, badInputf("--scenario %d: %s has %s; `simstudy check` lists them", f.scenario.n, p.Path, plural(int64(p.Len()), "scenario"))
	}
	if err := p.fits(1); err != nil {
		return nil, err
	}
	return p.Scenario(int(f.scenario.n - 1))
}

const (
	mib = 1 << 20
	// The memory that a row of the summary takes while tables are checked, and while they are written.
	plannedRowBytes = 150
	writtenRowBytes = 400
)

// rowsFit refuses a study whose summary cannot be held.
func (p *project) rowsFit(rowBytes int64) error {
	rows := measures.SkeletonLen(p.Study)
	if rows*rowBytes < 32*mib {
		return nil
	}
	if available := memory.Available(); rows*rowBytes+p.Bytes() > available {
		return badInputf("%s: its summary has %s and needs about %d MiB, over the memory limit of %d MiB; use fewer scenarios, methods, targets or alphas",
			p.Path, plural(rows, "row"), (rows*writtenRowBytes+p.Bytes())/mib, available/mib)
	}
	return nil
}

// fits refuses a study whose data sets cannot be held on that many workers.
func (p *project) fits(workers int) error {
	workers = int(min(int64(workers), p.Replications*int64(p.Len())))
	if p.Bytes()*int64(workers) < 32*mib {
		return nil
	}
	available := memory.Available()
	if p.Bytes()*int64(workers) <= available {
		return nil
	}
	remedy := "make the data sets smaller"
	if fewer := available / p.Bytes(); fewer > 0 {
		remedy = fmt.Sprintf("use --workers %d", fewer)
	}
	return badInputf("%s: data: a data set and its methods need about %d MiB on each of %s, over the memory limit of %d MiB; %s",
		p.Path, p.Bytes()/mib, plural(int64(workers), "worker"), available/mib, remedy)
}

// grouped writes a count with commas between its thousands.
func grouped(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

// size describes how large the study is.
func (p *project) size() string {
	replications := plural(p.Replications, "replication")
	if p.TargetMCSE != nil {
		replications = grouped(p.MinReplications) + " to " + replications
	}
	return fmt.Sprintf("%s × %s × %s", plural(int64(p.Len()), "scenario"), plural(int64(len(p.Methods)), "method"), replications)
}
