package cli

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/report"
	"simstudy/sim/spec"
)

// FuzzCheck reads specs as `check` does, with every built-in generator and
// method. Whatever is wrong with one, the error has a place and is no panic.
func FuzzCheck(f *testing.F) {
	files := map[string][]byte{}
	for _, pattern := range []string{"../examples/*.*", "../studies/*/*.*"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			contents, err := os.ReadFile(path)
			if err != nil {
				f.Fatal(err)
			}
			if files[filepath.Base(path)] = contents; filepath.Ext(path) == ".toml" {
				f.Add(string(contents))
			}
		}
	}
	registry := Builtin()
	f.Fuzz(func(t *testing.T, source string) {
		study, err := spec.Load("s.toml", registry, spec.Options{
			ReadFile: func(path string) ([]byte, error) {
				if path == "s.toml" {
					return []byte(source), nil
				}
				if contents, ok := files[path]; ok {
					return contents, nil
				}
				return nil, fs.ErrNotExist
			},
			CheckSections: func(study *spec.Study) error {
				if study.Len() > 500 {
					return errors.New("too slow to fuzz")
				}
				return report.CheckKeys(study)
			},
		})
		if err == nil {
			_, err = report.New(study)
		}
		if fault, ok := errors.AsType[*spec.Error](err); err != nil && (!ok || fault.File != "s.toml" || strings.Contains(err.Error(), "it panicked")) {
			t.Errorf("an error without a place: %v", err)
		}
	})
}
