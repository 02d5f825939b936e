package cli

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
)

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
