package store

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// Size is an amount of stored work.
type Size struct{ Blocks, Bytes int64 }

// draftName is the file that a prune writes. Readers ignore it until it is renamed.
const draftName = ".pruning"

// Prune rewrites the store in a folder so that it holds only the blocks that
// use is given by [Store.Blocks] and [Store.Current]; use must put none. It
// returns the size of the store before and after, and with dryRun changes
// nothing. It returns [ErrBusy] if another process has the store open.
//
// The blocks are safe in a new file before any old one is removed, so whenever
// it is killed the store still has all that is to be kept.
func Prune(ctx context.Context, dir string, dryRun bool, use func(*Store) error) (before, after Size, err error) {
	s := &Store{dir: dir, index: map[Key][]Block{}, asked: map[Key]int{}}
	defer func() { err = cmp.Or(err, s.Close()) }()
	if _, err := os.Stat(dir); err != nil || dryRun {
		s.share(false)
	} else if err := s.exclude(); err != nil {
		return before, after, err
	}
	if err := s.load(); err != nil {
		return before, after, err
	}
	if err := use(s); err != nil {
		return before, after, err
	}
	for _, file := range s.files {
		before.Bytes += file.size
	}
	for range s.All() {
		before.Blocks++
	}
	kept := s.kept()
	for _, h := range kept {
		after.Blocks, after.Bytes = after.Blocks+1, after.Bytes+headerSize+int64(h.size)
	}
	if dryRun {
		return before, after, nil
	}
	draft := filepath.Join(dir, draftName)
	defer func() { _ = os.Remove(draft) }() // this one's, or one that a kill has left
	if after == before {
		return before, after, nil
	}
	if err := s.writeDraft(ctx, draft, kept); err != nil {
		return before, after, fmt.Errorf("cannot rewrite %s, which is as it was: %w", dir, err)
	}
	return before, after, s.replaceBy(draft)
}

// kept returns the blocks that were asked for, each once and in their order.
func (s *Store) kept() []header {
	var kept []header
	for _, key := range slices.SortedFunc(maps.Keys(s.asked), func(a, b Key) int { return bytes.Compare(a[:], b[:]) }) {
		first, seen := len(kept), map[identity]bool{}
		for _, b := range slices.Backward(s.index[key]) {
			if b.Format >= s.asked[key] && !seen[b.identity()] {
				seen[b.identity()], kept = true, append(kept, header{blockRecord, key, b})
			}
		}
		slices.Reverse(kept[first:])
	}
	return kept
}

func (s *Store) writeDraft(ctx context.Context, path string, kept []header) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, file.Close()) }()
	w := bufio.NewWriterSize(file, maxBuffered)
	for _, h := range kept {
		payload, err := s.Read(h.Block)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if _, err := w.Write(append(h.append(w.AvailableBuffer()), payload...)); err != nil {
			return err
		}
	}
	if err := w.Flush(); err != nil {
		return err
	}
	if err := file.Sync(); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// remove is replaced by the tests that stop a prune halfway.
var remove = os.Remove

// replaceBy makes the draft a file of the store, and removes those that were read.
func (s *Store) replaceBy(draft string) error {
	// An earlier release takes no lock, and some network file systems lock only within one machine.
	for _, file := range s.files {
		if info, err := os.Stat(file.path); err != nil || info.Size() != file.size {
			return ErrBusy
		}
	}
	if err := os.Rename(draft, filepath.Join(s.dir, newFileName())); err != nil {
		return err
	}
	if folder, err := os.Open(s.dir); err == nil {
		_, _ = folder.Sync(), folder.Close() // not every system can sync a folder
	}
	s.closeReaders()
	// Voids go after the blocks that they withdraw, which a kill would otherwise bring back.
	slices.SortStableFunc(s.files, func(a, b *segment) int { return cmp.Compare(a.voidEpoch, b.voidEpoch) })
	for _, file := range s.files {
		if err := remove(file.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
