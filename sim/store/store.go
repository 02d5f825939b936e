// Package store keeps finished blocks of work on disk.
//
// A block is the result of one computation, named by a key, over a range of
// replicates. Each process appends blocks to a file of its own and no file is
// ever changed, so processes need not wait for each other, and a kill or a full
// disk can spoil only the block being written. Checksums tell a spoilt block,
// which is then as good as absent. Only [Prune] removes files. docs/store.md
// gives the format.
//
// A Store is safe for concurrent use. It does not see the blocks that other
// processes write after it is opened.
package store

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"iter"
	"maps"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/gofrs/flock"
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
	// These are as they were when the file was read.
	size      int64
	voidEpoch uint32 // the latest of its voids
}

// identity is equal for blocks of one key that hold the same work.
type identity struct {
	from, to int64
	format   int
}

func (b Block) identity() identity { return identity{b.From, b.To, b.Format} }

// Store is a set of blocks.
type Store struct {
	dir  string // empty if nothing is written to disk
	base *Store // under an overlay

	mu      sync.Mutex
	index   map[Key][]Block
	formats [Format + 1]bool // those that have been met
	asked   map[Key]int      // during a prune, the keys that were looked up and the earliest format wanted
	lock    *flock.Flock
	files   []*segment // found on opening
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
func (s *Store) Blocks(key Key) []Block { return s.since(1, key) }

// Current returns those of a key's blocks that have this release's format.
func (s *Store) Current(key Key) []Block { return s.since(Format, key) }

func (s *Store) since(format int, key Key) []Block {
	var blocks []Block
	if s.base != nil {
		blocks = s.base.since(format, key)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	own := s.index[key]
	if s.asked != nil && own != nil {
		s.asked[key] = min(format, cmp.Or(s.asked[key], format))
	}
	return slices.DeleteFunc(append(blocks, own...), func(b Block) bool { return b.Format < format })
}

// All yields every block with its key, in no particular order.
func (s *Store) All() iter.Seq2[Key, Block] {
	return func(yield func(Key, Block) bool) {
		for layer := s; layer != nil; layer = layer.base {
			layer.mu.Lock()
			keys := slices.Collect(maps.Keys(layer.index))
			layer.mu.Unlock()
			for _, key := range keys {
				layer.mu.Lock()
				blocks := slices.Clone(layer.index[key])
				layer.mu.Unlock()
				for _, b := range blocks {
					if !yield(key, b) {
						return
					}
				}
			}
		}
	}
}

// HasFormat reports whether the store has held any block of a format.
func (s *Store) HasFormat(format int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return 0 <= format && format <= Format && s.formats[format] || s.base != nil && s.base.HasFormat(format)
}

// Empty reports whether the store has no block.
func (s *Store) Empty() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.index) == 0 && (s.base == nil || s.base.Empty())
}

// Put adds a block. It may stay in memory until [Store.Sync] or [Store.Close].
func (s *Store) Put(key Key, from, to int64, payload []byte) error {
	return s.put(key, identity{from, to, Format}, payload)
}

func (s *Store) put(key Key, id identity, payload []byte) error {
	if len(payload) > math.MaxInt32 {
		return fmt.Errorf("a block of %d bytes is too large to store", len(payload))
	}
	block := Block{From: id.from, To: id.to, Format: id.format, size: uint32(len(payload)), checksum: crc32.Checksum(payload, castagnoli)}
	if s.dir == "" || len(payload) <= maxInline {
		block.inline = string(payload)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	block.epoch, s.formats[id.format] = s.epoch, true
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

// Close flushes the store and releases its files.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.flush()
	if s.own != nil && s.own.handle != nil {
		if cause := s.own.handle.Close(); err == nil && cause != nil {
			err = s.fail(cause)
		}
		switch info, cause := os.Stat(s.own.path); {
		case cause == nil && info.Size() == 0:
			_ = os.Remove(s.own.path) // a full disk left it empty
		case err == nil && s.written > 0 && errors.Is(cause, fs.ErrNotExist):
			err = fmt.Errorf("%s was removed while it was in use; run again to compute the lost blocks", s.own.path)
		}
	}
	if s.closeReaders(); s.lock != nil {
		_ = s.lock.Close() // at worst it is held until the process ends
	}
	s.lock, s.err = nil, fs.ErrClosed
	return err
}

func (s *Store) closeReaders() {
	for _, file := range s.open {
		_ = file.handle.Close() // only read from
	}
	s.open = nil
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
	var last Key
	var have map[identity]bool // of that key
	for key, b := range other.All() {
		if have == nil || key != last {
			last, have = key, map[identity]bool{}
			for _, own := range s.Blocks(key) {
				have[own.identity()] = true
			}
		}
		if have[b.identity()] {
			continue
		}
		payload, err := other.Read(b)
		if err == nil {
			err = s.put(key, b.identity(), payload)
		}
		if err != nil {
			return copied, err
		}
		have[b.identity()], copied = true, copied+1
	}
	return copied, s.Flush()
}
