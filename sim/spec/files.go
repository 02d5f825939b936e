package spec

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"sync"

	"simstudy/sim"
)

// files reads what a spec names, once each, so that a file edited during a run
// cannot give two scenarios different contents.
type files struct {
	dir    string
	reader func(path string) ([]byte, error)
	mu     sync.Mutex
	seen   map[string]sim.Value
}

func (f *files) read(name string) (sim.Value, error) {
	path := filepath.FromSlash(name)
	if !filepath.IsAbs(path) {
		path = filepath.Join(f.dir, path)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if file, ok := f.seen[path]; ok {
		return file, nil
	}
	contents, err := f.contents(path, maxFileBytes)
	if err != nil {
		return sim.Value{}, fmt.Errorf("cannot read %s: %w", path, err)
	}
	if f.seen == nil {
		f.seen = map[string]sim.Value{}
	}
	f.seen[path] = sim.FileValue(path, contents)
	return f.seen[path], nil
}

func (f *files) contents(path string, limit int64) ([]byte, error) {
	reader := f.reader
	if reader == nil {
		reader = func(path string) ([]byte, error) {
			file, err := os.Open(path)
			if err != nil {
				return nil, err
			}
			contents, err := io.ReadAll(io.LimitReader(file, limit+1))
			return contents, errors.Join(err, file.Close())
		}
	}
	contents, err := reader(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if int64(len(contents)) > limit {
		return nil, fmt.Errorf("the file is over the limit of %d MiB", limit>>20)
	}
	return contents, err
}

// Files returns the files that the spec has named so far, by their paths.
func (s *Study) Files() map[string]sim.Value {
	s.files.mu.Lock()
	defer s.files.mu.Unlock()
	return maps.Clone(s.files.seen)
}
