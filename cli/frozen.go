package cli

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"

	"simstudy/internal/simulate/inputs"
)

// frozen is a spec with every file that it names, as they were at submission.
type frozen struct {
	Spec  string
	Files map[string][]byte
	// Others is the state of the files that scripts may read in place.
	Others *inputs.Snapshot
}

const frozenSuffix = ".frozen.json"

func freeze(p *project) ([]byte, error) {
	f := frozen{Spec: p.Path, Files: map[string][]byte{}, Others: p.Inputs().Snapshot()}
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

func (a *app) loadFrozen(path string, flags *studyFlags) (*project, error) {
	var f frozen
	var contents []byte
	info, err := os.Stat(path)
	if err == nil {
		contents, err = os.ReadFile(path)
	}
	if err == nil {
		err = json.Unmarshal(contents, &f)
	}
	if err != nil {
		return nil, badInputf("%s: %w", path, err)
	}
	p, err := a.loadWith(f.Spec, path, flags, f.read)
	if err == nil && f.Others != nil {
		// The file system's clock dates both this file and the user's.
		p.Inputs().Freeze(f.Others, info.ModTime())
	}
	return p, err
}

func (f frozen) read(name string) ([]byte, error) {
	if contents, ok := f.Files[name]; ok {
		return contents, nil
	}
	return nil, fs.ErrNotExist
}
