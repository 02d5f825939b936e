package store

import (
	"encoding/binary"
	"hash/crc32"
)

// Format is the version of the format that this release writes.
const Format = 2

// suffix ends the name of every file that this release writes.
const suffix = ".v2.blocks"

const (
	magic      = "\xa7SSB"
	headerSize = 4 + 1 + 4 + 32 + 8 + 8 + 4 + 4 + 4

	blockRecord byte = 'B'
	// A void record withdraws the blocks of earlier epochs that overlap it.
	voidRecord byte = 'V'
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// header precedes each payload. It has a checksum of its own, so that a reader
// can trust the length, and find the next record after damage.
type header struct {
	kind byte
	key  Key
	Block
}

func (h header) append(b []byte) []byte {
	le, start := binary.LittleEndian, len(b)
	if h.kind == blockRecord && h.Format < Format { // a copy, which has its format in place of a kind
		h.kind = byte(h.Format)
	}
	b = le.AppendUint32(append(append(b, magic...), h.kind), h.epoch)
	b = le.AppendUint64(le.AppendUint64(append(b, h.key[:]...), uint64(h.From)), uint64(h.To))
	b = le.AppendUint32(le.AppendUint32(b, h.size), h.checksum)
	return le.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

func parseHeader(b []byte) (h header, ok bool) {
	le := binary.LittleEndian
	if len(b) < headerSize || string(b[:4]) != magic || le.Uint32(b[65:]) != crc32.Checksum(b[:65], castagnoli) {
		return h, false
	}
	h.kind, h.epoch, h.key = b[4], le.Uint32(b[5:]), Key(b[9:])
	h.From, h.To = int64(le.Uint64(b[41:])), int64(le.Uint64(b[49:]))
	h.size, h.checksum = le.Uint32(b[57:]), le.Uint32(b[61:])
	if 1 <= h.kind && h.kind < Format {
		h.kind, h.Format = blockRecord, int(h.kind)
	}
	return h, (h.kind == blockRecord || h.kind == voidRecord) && 0 <= h.From && h.From <= h.To
}
