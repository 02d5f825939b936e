package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

// used returns a store in which key 1 has a withdrawn block and two live ones, and key 2 has one.
func used(t *testing.T) string {
	dir := t.TempDir()
	s := open(t, dir)
	check(t, errors.Join(s.Put(Key{1}, 1, 2, payload(1)), s.Put(Key{1}, 2, 3, payload(2)), s.Put(Key{2}, 3, 4, payload(3)), s.Close()))
	s = open(t, dir)
	check(t, errors.Join(s.Forget(Key{1}, 1, 2), s.Put(Key{1}, 3, 4, payload(3)), s.Close()))
	check(t, os.Rename(s.own.path, filepath.Join(dir, "0"+suffix))) // as if its machine's clock were behind
	return dir
}

func useFirst(s *Store) error {
	s.Blocks(Key{1})
	return nil
}

// starts returns the replicates at which the blocks of a key start, as bits.
func starts(t *testing.T, dir string, key Key) (bits int) {
	s := open(t, dir)
	ranges(t, s)
	for _, b := range s.Blocks(key) {
		bits |= 1 << b.From
	}
	check(t, s.Close())
	return bits
}

func TestPruneIsSafeWhereverItStops(t *testing.T) {
	defer func() { remove = os.Remove }()
	for removals := range 3 {
		dir, left := used(t), removals
		remove = func(path string) error {
			if left--; left < 0 {
				return errors.New("killed")
			}
			return os.Remove(path)
		}
		if _, _, err := Prune(t.Context(), dir, false, useFirst); (err == nil) != (removals == 2) {
			t.Errorf("after %d removals: %v", removals, err)
		}
		if got := starts(t, dir, Key{1}); got != 0b1100 {
			t.Errorf("after %d removals the blocks are %b", removals, got)
		}
		remove = os.Remove
		check(t, os.WriteFile(filepath.Join(dir, draftName), []byte("half"), 0o600))
		_, after, err := Prune(t.Context(), dir, false, useFirst)
		check(t, err)
		if after != (Size{2, 2*headerSize + 5*70}) || starts(t, dir, Key{1}) != 0b1100 || starts(t, dir, Key{2}) != 0 {
			t.Errorf("the next prune left %v", after)
		}
		if _, err := os.Stat(filepath.Join(dir, draftName)); err == nil {
			t.Error("the draft is still there")
		}
	}
}

func TestPruneLeavesAStoreThatIsInUse(t *testing.T) {
	dir := used(t)
	s := open(t, dir)
	if _, _, err := Prune(t.Context(), dir, false, useFirst); !errors.Is(err, ErrBusy) {
		t.Errorf("beside a reader: %v", err)
	}
	if before, after, err := Prune(t.Context(), dir, true, useFirst); err != nil || before.Blocks != 3 || after.Blocks != 2 {
		t.Errorf("a dry run gave %v, %v, %v", before, after, err)
	}
	check(t, errors.Join(s.Put(Key{2}, 0, 1, nil), s.Flush(), s.lock.Unlock()))
	_, _, err := Prune(t.Context(), dir, false, func(*Store) error { return errors.Join(s.Put(Key{2}, 1, 2, nil), s.Flush()) })
	if !errors.Is(err, ErrBusy) || starts(t, dir, Key{2}) != 0b1011 {
		t.Errorf("beside a writer without a lock: %v", err)
	}
	check(t, os.Remove(s.own.path))
	if s.Close() == nil {
		t.Error("a writer did not notice that its file was removed")
	}
}

func TestCopiesKeepTheirFormat(t *testing.T) {
	old, dir := t.TempDir(), t.TempDir()
	check(t, os.WriteFile(filepath.Join(old, "a.v1.blocks"), sample(t), 0o600))
	s := open(t, dir)
	check(t, s.Put(Key{1}, 0, 1, nil))
	_, err := s.Import(open(t, old))
	check(t, errors.Join(err, s.Put(Key{2}, 0, 1, nil), s.Close()))
	count := func() [2]int {
		s := open(t, dir)
		defer func() { check(t, s.Close()) }()
		ranges(t, s)
		return [2]int{len(s.Blocks(Key{1})), len(s.Current(Key{1}))}
	}
	if _, _, err := Prune(t.Context(), dir, false, useFirst); err != nil || count() != [2]int{5, 1} {
		t.Errorf("with every format: %v, %v", count(), err)
	}
	_, _, err = Prune(t.Context(), dir, false, func(s *Store) error { s.Current(Key{1}); return nil })
	if err != nil || count() != [2]int{1, 1} {
		t.Errorf("with the current format: %v, %v", count(), err)
	}
}
