// Package store keeps finished blocks of work on disk.
//
// A block is the result of one computation, named by a key, over a range of
// replicates. Each process appends blocks to a file of its own and no file is
// ever rewritten, so processes need no locks, and a kill or a full disk can
// spoil only the block being written. Checksums tell a spoilt block, which is
// then as good as absent. docs/store.md gives the format.
//
// A Store is safe for concurrent use. It does not see the blocks that other
// processes write after it is opened.
package store

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"
)

// Key names a computation.
type Key = [sha256.Size]byte

const (
	// Payloads this small are held in the index, which spares reading them again.
	maxInline   = 128
	maxBuffered = 256 << 10
	maxOpen     = 200
)

// Block is a stored result for the replicates From ≤ i < To.
type Block struct {
	From, To int64
	// Format is the version of the store's format in which the payload was written.
	Format int

	file     *segment // nil if the payload is inline
	offset   int64
	inline   string
	size     uint32
	checksum uint32
	epoch    uint32
}

type segment struct {
	path   string
	handle *os.File
}

// Store is a set of blocks.
type Store struct {
	dir  string // empty if nothing is written to disk
	base *Store // under an overlay

	mu      sync.Mutex
	index   map[Key][]Block
	damage  []Damage
	epoch   uint32
	renewed bool // the epoch is this process's own
	open    []*segment
	own     *segment
	buffer  []byte
	written int64
	synced  int64 // of the bytes written
	err     error // of the first failed write
}

// Memory returns an empty store that writes nothing to disk.
func Memory() *Store { return &Store{index: map[Key][]Block{}} }

// Overlay returns a store that has the blocks of s and keeps new ones in memory.
func (s *Store) Overlay() *Store { return &Store{base: s, index: map[Key][]Block{}} }

// Blocks returns the blocks of a key. They may overlap.
func (s *Store) Blocks(key Key) []Block {
	var blocks []Block
	if s.base != nil {
		blocks = s.base.Blocks(key)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return append(blocks, s.index[key]...)
}

// Empty reports whether the store has no block.
func (s *Store) Empty() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.index) == 0 && (s.base == nil || s.base.Empty())
}

// Put adds a block. It may stay in memory until [Store.Sync] or [Store.Close].
func (s *Store) Put(key Key, from, to int64, payload []byte) error {
	if len(payload) > math.MaxInt32 {
		return fmt.Errorf("a block of %d bytes is too large to store", len(payload))
	}
	block := Block{From: from, To: to, Format: version, size: uint32(len(payload)), checksum: crc32.Checksum(payload, castagnoli)}
	if s.dir == "" || len(payload) <= maxInline {
		block.inline = string(payload)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	block.epoch = s.epoch
	if err := s.append(header{blockRecord, key, block}, payload); err != nil {
		return err
	}
	if len(block.inline) < len(payload) {
		block.file, block.offset = s.own, s.written+int64(len(s.buffer)-len(payload))
	}
	s.index[key] = append(s.index[key], block)
	return nil
}

// Forget withdraws the blocks of a key that overlap a range, here and for
// whoever opens the store later. Blocks put afterwards are not affected.
func (s *Store) Forget(key Key, from, to int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.renewed {
		s.epoch, s.renewed = s.epoch+1, true
	}
	void := header{voidRecord, key, Block{From: from, To: to, epoch: s.epoch}}
	if !s.withdraw(void) {
		return nil
	}
	return s.append(void, nil)
}

func (s *Store) withdraw(void header) (found bool) {
	blocks := s.index[void.key]
	kept := slices.DeleteFunc(blocks, func(b Block) bool {
		return b.epoch < void.epoch && b.From < void.To && void.From < b.To
	})
	if s.index[void.key] = kept; len(kept) == 0 {
		delete(s.index, void.key)
	}
	return len(kept) < len(blocks)
}

func (s *Store) append(h header, payload []byte) error {
	if s.dir == "" || s.err != nil {
		return s.err
	}
	if s.own == nil {
		name := fmt.Sprintf("%s-%s%s", time.Now().UTC().Format("20060102T150405.000"), rand.Text()[:12], suffix)
		s.own = &segment{path: filepath.Join(s.dir, name)}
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

func (s *Store) create() (err error) {
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return err
	}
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

// Close flushes the store and releases its files.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.flush()
	if s.own != nil && s.own.handle != nil {
		if cause := s.own.handle.Close(); err == nil && cause != nil {
			err = s.fail(cause)
		}
		if info, cause := os.Stat(s.own.path); cause == nil && info.Size() == 0 {
			_ = os.Remove(s.own.path) // a full disk left it empty
		}
	}
	for _, file := range s.open {
		_ = file.handle.Close() // only read from
	}
	s.open, s.err = nil, fs.ErrClosed
	return err
}

// Read returns the payload of a block.
func (s *Store) Read(b Block) ([]byte, error) {
	if b.file == nil {
		return []byte(b.inline), nil
	}
	if s.base != nil {
		return s.base.Read(b)
	}
	handle, release, err := s.handle(b.file)
	if err != nil {
		return nil, err
	}
	defer release()
	payload := make([]byte, b.size)
	if _, err := handle.ReadAt(payload, b.offset); err != nil || crc32.Checksum(payload, castagnoli) != b.checksum {
		return nil, fmt.Errorf("%s changed while it was in use; run again to compute the lost blocks", b.file.path)
	}
	return payload, nil
}

func (s *Store) handle(file *segment) (handle *os.File, release func(), err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if file == s.own {
		err = s.flush()
	}
	if file.handle != nil {
		return file.handle, func() {}, err
	}
	if handle, err = os.Open(file.path); err != nil {
		return nil, nil, err
	}
	if len(s.open) >= maxOpen {
		return handle, func() { _ = handle.Close() }, nil
	}
	file.handle, s.open = handle, append(s.open, file)
	return handle, func() {}, nil
}

// Import copies the blocks of other that s does not have, and returns their number.
func (s *Store) Import(other *Store) (copied int, err error) {
	other.mu.Lock()
	keys := make([]Key, 0, len(other.index))
	for key := range other.index {
		keys = append(keys, key)
	}
	other.mu.Unlock()
	for _, key := range keys {
		have := map[[2]int64]bool{}
		identity := func(b Block) [2]int64 { return [2]int64{b.From, b.To} }
		for _, b := range s.Blocks(key) {
			have[identity(b)] = true
		}
		for _, b := range other.Blocks(key) {
			if have[identity(b)] {
				continue
			}
			payload, err := other.Read(b)
			if err == nil {
				err = s.Put(key, b.From, b.To, payload)
			}
			if err != nil {
				return copied, err
			}
			have[identity(b)], copied = true, copied+1
		}
	}
	return copied, s.Flush()
}
