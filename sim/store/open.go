package store

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
)

// Damage is a stretch of a file that holds no readable block.
type Damage struct {
	Path           string
	Offset, Length int64
	// Torn says that the file ends within a block, as after a kill.
	Torn bool
}

func (d Damage) String() string {
	if d.Torn {
		return fmt.Sprintf("%s: the last block, at byte %d, is torn", d.Path, d.Offset)
	}
	return fmt.Sprintf("%s: %d damaged bytes from byte %d", d.Path, d.Length, d.Offset)
}

func (d Damage) key() Key {
	return sha256.Sum256(fmt.Appendf(nil, "damage %s %d %d", filepath.Base(d.Path), d.Offset, d.Length))
}

var fileName = regexp.MustCompile(`^[^.].*\.v(\d+)\.blocks$`)

// Open reads the store in a folder, which need not exist. Nothing is created
// until a block is put.
func Open(dir string) (*Store, error) {
	s := &Store{dir: dir, index: map[Key][]Block{}}
	s.share(false)
	if err := s.load(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) load() error {
	entries, err := os.ReadDir(s.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
		return err
	}
	var voids []header
	reader := bufio.NewReaderSize(nil, 64<<10)
	for _, entry := range entries {
		name := fileName.FindStringSubmatch(entry.Name())
		if name == nil {
			continue
		}
		path := filepath.Join(s.dir, entry.Name())
		format, err := strconv.Atoi(name[1])
		if err != nil || format < 1 || format > Format {
			return fmt.Errorf("%s has format version %s, which needs a later release of simstudy", path, name[1])
		}
		if voids, err = s.scan(path, format, reader, voids); err != nil {
			return err
		}
	}
	for _, void := range voids {
		s.withdraw(void)
	}
	s.damage = slices.DeleteFunc(s.damage, func(d Damage) bool { return s.index[d.key()] != nil })
	return nil
}

// scan indexes the blocks of a file, and appends its void records to voids.
func (s *Store) scan(path string, format int, r *bufio.Reader, voids []header) ([]header, error) {
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = handle.Close() }()
	r.Reset(handle)
	file := &segment{path: path}
	s.files = append(s.files, file)
	for offset := int64(0); ; {
		head, err := r.Peek(headerSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if len(head) == 0 {
			file.size = offset
			return voids, nil
		}
		h, ok := parseHeader(head)
		if !ok {
			s.spoil(Damage{path, offset, 1, len(head) < headerSize})
			_, _ = r.Discard(1) // it has been peeked at
			offset++
			continue
		}
		_, _ = r.Discard(headerSize)
		read, checksum, err := readPayload(r, &h)
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return nil, err
		case err != nil || checksum != h.checksum:
			s.spoil(Damage{path, offset, headerSize + read, err != nil})
		case h.kind == voidRecord:
			voids, file.voidEpoch = append(voids, h), max(file.voidEpoch, h.epoch)
		default:
			h.Format = cmp.Or(h.Format, format)
			s.formats[h.Format] = true
			if h.size > maxInline {
				h.file, h.offset = file, offset+headerSize
			}
			s.index[h.key] = append(s.index[h.key], h.Block)
		}
		s.epoch, offset = max(s.epoch, h.epoch), offset+headerSize+read
	}
}

func readPayload(r *bufio.Reader, h *header) (read int64, checksum uint32, err error) {
	for read < int64(h.size) && err == nil {
		var part []byte
		part, err = r.Peek(int(min(int64(h.size)-read, int64(r.Size()))))
		if h.size <= maxInline {
			h.inline = string(part)
		}
		read, checksum = read+int64(len(part)), crc32.Update(checksum, castagnoli, part)
		_, _ = r.Discard(len(part))
	}
	return read, checksum, err
}

func (s *Store) spoil(d Damage) {
	if n := len(s.damage); n > 0 {
		if last := &s.damage[n-1]; last.Path == d.Path && last.Offset+last.Length == d.Offset {
			last.Length += d.Length
			return
		}
	}
	s.damage = append(s.damage, d)
}

// Damage lists the damage found on opening that has not been acknowledged.
func (s *Store) Damage() []Damage { return slices.Clone(s.damage) }

// Acknowledge records that the damage has been reported, so that it is not
// listed when the store is next opened.
func (s *Store) Acknowledge() error {
	for _, d := range s.damage {
		if err := s.Put(d.key(), 0, 0, nil); err != nil {
			return err
		}
	}
	return nil
}
