// Package wire holds the primitives of the stored format: varints,
// little-endian doubles, and strings after their length.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// ErrMalformed reports bytes that no writer produces.
var ErrMalformed = errors.New("malformed block")

// Int appends signed varints.
func Int[T int | int64](b []byte, xs ...T) []byte {
	for _, x := range xs {
		b = binary.AppendVarint(b, int64(x))
	}
	return b
}

// Float appends a double.
func Float(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
}

// String appends a string.
func String(b []byte, s string) []byte { return append(Int(b, len(s)), s...) }

// Reader takes values off the front of a block. After a fault it returns zeros.
type Reader struct {
	rest []byte
	bad  bool
}

// NewReader returns a reader of b.
func NewReader(b []byte) *Reader { return &Reader{rest: b} }

// Require records a fault unless ok.
func (r *Reader) Require(ok bool) {
	if !ok {
		r.rest, r.bad = nil, true
	}
}

// Err reports any fault so far.
func (r *Reader) Err() error {
	if r.bad {
		return ErrMalformed
	}
	return nil
}

// Close reports any fault, or bytes left over.
func (r *Reader) Close() error {
	r.Require(len(r.rest) == 0)
	return r.Err()
}

// Uint reads an unsigned varint.
func (r *Reader) Uint() uint64 {
	x, n := binary.Uvarint(r.rest)
	if r.Require(n > 0); r.bad {
		return 0
	}
	r.rest = r.rest[n:]
	return x
}

// Int reads a signed varint.
func (r *Reader) Int() int64 {
	x := r.Uint()
	return int64(x>>1) ^ -int64(x&1)
}

// Count reads an integer that is not negative.
func (r *Reader) Count() int64 {
	n := r.Int()
	r.Require(n >= 0)
	return max(n, 0)
}

// Len reads the number of items that follow, each of at least one byte.
func (r *Reader) Len() int {
	n := r.Count()
	if r.Require(n <= int64(len(r.rest))); r.bad {
		return 0
	}
	return int(n)
}

// Float reads a double.
func (r *Reader) Float() float64 {
	if r.Require(len(r.rest) >= 8); r.bad {
		return 0
	}
	x := math.Float64frombits(binary.LittleEndian.Uint64(r.rest))
	r.rest = r.rest[8:]
	return x
}

// Text reads a string.
func (r *Reader) Text() string {
	n := r.Len()
	s := string(r.rest[:n])
	r.rest = r.rest[n:]
	return s
}
