package spec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"sync"

	"simstudy/internal/files/textfile"
	"simstudy/internal/simulate/inputs"
	"simstudy/sim"
)

// files reads what a spec names, once each, so that a file edited during a run
// cannot give two scenarios different contents.
type files struct {
	dir    string
	reader func(path string) ([]byte, error)
	mu     sync.Mutex
	seen   map[string]sim.Value
	// digests maps the digest of a file's exact bytes to the one that keys use.
	digests map[string]string

	once   sync.Once
	ledger *inputs.Ledger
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

// digest returns what stands for a file in keys: the SHA-256 digest of its
// canonical bytes, so that line ends and a byte-order mark change no random number.
func (f *files) digest(file sim.Value) string {
	f.mu.Lock()
	defer f.mu.Unlock()
	digest, ok := f.digests[file.Text()]
	if !ok {
		_, contents := file.File()
		digest = file.Text()
		if canonical := textfile.Canonical(contents); !bytes.Equal(canonical, contents) {
			digest = sim.FileValue("", canonical).Text()
		}
		if f.digests == nil {
			f.digests = map[string]string{}
		}
		f.digests[file.Text()] = digest
	}
	return digest
}

func (f *files) contents(path string, limit int64) (contents []byte, err error) {
	if f.reader == nil {
		contents, err = readAtMost(path, limit)
	} else if contents, err = f.reader(path); int64(len(contents)) > limit {
		return nil, overLimit(limit)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return contents, err
}

func overLimit(limit int64) error {
	return fmt.Errorf("the file is over the limit of %d MiB", limit>>20)
}

// readAtMost refuses a large file by its size, unread. A pipe or a device has no
// size and may have no end, so it gets a lower limit.
func readAtMost(path string, limit int64) ([]byte, error) {
	const maxPipeBytes = 128 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		limit = min(limit, maxPipeBytes)
	case info.Size() > limit:
		return nil, overLimit(limit)
	}
	contents := bytes.NewBuffer(make([]byte, 0, min(info.Size(), limit)+bytes.MinRead))
	if _, err = contents.ReadFrom(io.LimitReader(file, limit+1)); int64(contents.Len()) > limit {
		return nil, overLimit(limit)
	}
	return contents.Bytes(), err
}

// Files returns the files that the spec has named so far, by their paths.
func (s *Study) Files() map[string]sim.Value {
	s.files.mu.Lock()
	defer s.files.mu.Unlock()
	return maps.Clone(s.files.seen)
}

// Inputs returns what the study knows of the further files that its scripts read.
// It serves the runner.
func (s *Study) Inputs() *inputs.Ledger {
	s.files.once.Do(func() { s.files.ledger = inputs.NewLedger(s.files.dir, s.Files()) })
	return s.files.ledger
}
