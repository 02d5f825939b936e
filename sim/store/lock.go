package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// ErrBusy reports that another process has the store open.
var ErrBusy = errors.New("another process is using the store")

// lockName is an empty file. Every process that has the store open holds a
// shared lock on it, and [Prune] needs it alone. The system releases a lock
// when its process ends, however that ends.
const lockName = ".lock"

// share takes the shared lock, and so waits for a prune to end. Only a process
// that writes creates the file. Where there are no locks it goes on without
// one, as nothing can be pruned there.
func (s *Store) share(create bool) {
	if s.lock != nil {
		return
	}
	flag := os.O_RDONLY
	if create {
		flag |= os.O_CREATE
	}
	if lock := flock.New(filepath.Join(s.dir, lockName), flock.SetFlag(flag), flock.SetPermissions(0o666)); lock.RLock() == nil {
		s.lock = lock
	}
}

// exclude takes the lock for this process alone, without waiting.
func (s *Store) exclude() error {
	lock := flock.New(filepath.Join(s.dir, lockName), flock.SetFlag(os.O_RDWR|os.O_CREATE), flock.SetPermissions(0o666))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return fmt.Errorf("cannot lock %s against other runs: %w", s.dir, err)
	case !locked:
		return ErrBusy
	}
	s.lock = lock
	return nil
}
