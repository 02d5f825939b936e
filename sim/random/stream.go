// Package random provides keyed streams of random words and exact samplers.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Engine names a generator of random words.
type Engine string

// The engines.
const (
	Xoshiro Engine = "xoshiro256++"
	PCG     Engine = "pcg"
)

// Key identifies a family of streams, one for each replicate.
type Key [32]byte

// NewKey hashes a seed and labels into a key.
func NewKey(seed uint64, labels ...string) Key {
	b := binary.LittleEndian.AppendUint64(nil, seed)
	for _, label := range labels {
		b = append(binary.LittleEndian.AppendUint64(b, uint64(len(label))), label...)
	}
	return sha256.Sum256(b)
}

// Stream is a source of random words. It is not safe for concurrent use.
type Stream struct{ source rand.PCG }

// New returns a stream that is ready once Reset has been called.
func New(Engine) *Stream { return new(Stream) }

// Reset moves to the start of one replicate's stream.
func (s *Stream) Reset(key *Key, replicate int64) {
	k := NewKey(uint64(replicate), string(key[:]))
	s.source.Seed(binary.LittleEndian.Uint64(k[:]), binary.LittleEndian.Uint64(k[8:]))
}

// Uint64 returns the next word.
func (s *Stream) Uint64() uint64 { return s.source.Uint64() }

// Float64 returns a uniform number in the open interval (0, 1).
func (s *Stream) Float64() float64 { return (float64(s.Uint64()>>12) + 0.5) / (1 << 52) }

// IntN returns a uniform integer in [0, n).
func (s *Stream) IntN(n int) int { return rand.New(s).IntN(n) }

// Exponential returns a draw with rate 1.
func (s *Stream) Exponential() float64 { return rand.New(s).ExpFloat64() }

// Normal returns a standard normal draw.
func (s *Stream) Normal() float64 { return rand.New(s).NormFloat64() }

// Exponentials fills dst with draws with rate 1.
func (s *Stream) Exponentials(dst []float64) {
	for i := range dst {
		dst[i] = s.Exponential()
	}
}

// Normals fills dst with standard normal draws.
func (s *Stream) Normals(dst []float64) {
	for i := range dst {
		dst[i] = s.Normal()
	}
}

// Float64s fills dst with uniform numbers in (0, 1).
func (s *Stream) Float64s(dst []float64) {
	for i := range dst {
		dst[i] = s.Float64()
	}
}
