package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"simstudy/internal/text/escape"
	"simstudy/report"
	"simstudy/sim/spec"
	"simstudy/studies"
)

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
	return a.loadFrozen(argument, flags)
}

func (a *app) loadBundled(file string, flags *studyFlags) (*project, error) {
	return a.loadWith(file, stem(file), flags, func(name string) ([]byte, error) { return studies.FS.ReadFile(filepath.ToSlash(name)) })
}

func (a *app) loadWith(file, argument string, flags *studyFlags, read func(string) ([]byte, error)) (*project, error) {
	study, err := spec.Load(file, a.registry, spec.Options{Seed: flags.seed.seed, Replications: flags.reps.n, ReadFile: read, CheckSections: report.CheckKeys})
	if err != nil {
		return nil, err
	}
	p := &project{Study: study, flags: flags, argument: argument, warned: map[string]bool{}}
	if study.Tables != nil || study.Plots != nil || study.Published != nil {
		if err := p.rowsFit(plannedRowBytes); err != nil {
			return nil, err
		}
	}
	if p.report, err = report.New(study); err != nil {
		return nil, err
	}
	if err := p.report.CheckOutputs(flags.out); err != nil {
		return nil, badInput(err)
	}
	return p, nil
}

// warn says what would mislead in the specs, even under --quiet.
func (a *app) warn(projects ...*project) {
	for _, p := range projects {
		for _, warning := range p.Warnings() {
			fmt.Fprintln(a.stderr, "warning:", escape.Line(warning.Error()))
		}
	}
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
