package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

func (s *Store) append(h header, payload []byte) error {
	if s.dir == "" || s.err != nil {
		return s.err
	}
	if s.own == nil {
		s.own = &segment{path: filepath.Join(s.dir, newFileName())}
		if err := s.create(); err != nil {
			return s.fail(err)
		}
	}
	if len(s.buffer) >= maxBuffered {
		if err := s.flush(); err != nil {
			return err
		}
	}
	s.buffer = append(h.append(s.buffer), payload...)
	return nil
}

func newFileName() string {
	return fmt.Sprintf("%s-%s%s", time.Now().UTC().Format("20060102T150405.000"), rand.Text()[:12], suffix)
}

func (s *Store) create() (err error) {
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return err
	}
	s.share(true)
	if s.own.handle, err = os.OpenFile(s.own.path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	ignore := filepath.Join(s.dir, ".gitignore")
	if _, err := os.Stat(ignore); err != nil {
		_ = os.WriteFile(ignore, []byte("*\n"), 0o666) // a courtesy, not worth failing for
	}
	return nil
}

func (s *Store) fail(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	s.err = fmt.Errorf("cannot store results in %s: %w", s.dir, err)
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		s.err = fmt.Errorf("%w; earlier work is safe: free some space and run again", s.err)
	}
	return s.err
}

func (s *Store) flush() error {
	if s.err != nil || len(s.buffer) == 0 {
		return s.err
	}
	if _, err := s.own.handle.Write(s.buffer); err != nil {
		return s.fail(err)
	}
	s.written, s.buffer = s.written+int64(len(s.buffer)), s.buffer[:0]
	return nil
}

// Sync makes the blocks put so far safe from a kill and from a power cut.
func (s *Store) Sync() error {
	s.mu.Lock()
	err := s.flush()
	own, pending := s.own, s.synced < s.written
	s.synced = s.written
	s.mu.Unlock()
	if err != nil || !pending {
		return err
	}
	// Outside the lock, so that a slow disk does not hold up the workers.
	if err := own.handle.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.fail(err)
	}
	return nil
}

// Flush makes the blocks put so far safe from a kill.
func (s *Store) Flush() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.flush()
}
