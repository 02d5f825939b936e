// Package random provides keyed streams of random words and exact samplers.
//
// A [Stream] belongs to one goroutine. What it yields depends only on its
// engine, its [Key] and the replicate given to [Stream.Reset], so any replicate
// can be drawn alone and in any order.
//
// Streams are a frozen contract: the words of each engine, and what each
// sampler makes of them, do not change between releases. A sampler that fills
// a slice gives the same values as that many single draws.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
)

// Engine names a generator of random words.
type Engine string

// The engines.
const (
	// Xoshiro interleaves four xoshiro256++ generators (Blackman and Vigna).
	Xoshiro Engine = "xoshiro256++"
	// PCG is O'Neill's PCG XSL RR 128/64, to confirm a result on an unrelated engine.
	PCG Engine = "pcg"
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

// An engine's words do not depend on how they are divided among calls to fill.
type engine interface {
	seed(key *Key, replicate uint64)
	// fill takes a length that is a positive multiple of lanes.
	fill(dst []uint64)
}

const buffered = 64

// Stream is a source of random words. It is not safe for concurrent use.
type Stream struct {
	next      uint // the first unused word of buffer
	seeded    bool
	replicate int64
	key       Key
	engine    engine
	buffer    [buffered]uint64
}

// New returns a stream that is ready once Reset has been called. The empty
// name stands for [Xoshiro]. It panics if the engine is unknown.
func New(name Engine) *Stream {
	switch name {
	case Xoshiro, "":
		return &Stream{next: buffered, engine: new(xoshiro)}
	case PCG:
		return &Stream{next: buffered, engine: new(pcg)}
	}
	panic("random: unknown engine " + string(name))
}

// Reset moves to the start of one replicate's stream. It costs next to
// nothing: the engine is seeded at the first draw.
func (s *Stream) Reset(key *Key, replicate int64) {
	s.next, s.seeded, s.replicate, s.key = buffered, false, replicate, *key
}

// Fork returns a stream with the same engine, keyed by the next four words, so that
// what is drawn from it moves no other stream. It reuses dst, which may be nil.
func (s *Stream) Fork(dst *Stream) *Stream {
	if dst == nil {
		name := Xoshiro
		if _, is := s.engine.(*pcg); is {
			name = PCG
		}
		dst = New(name)
	}
	var key Key
	for i := 0; i < len(key); i += 8 {
		binary.LittleEndian.PutUint64(key[i:], s.Uint64())
	}
	dst.Reset(&key, 0)
	return dst
}

func (s *Stream) generate(dst []uint64) {
	if !s.seeded {
		s.engine.seed(&s.key, uint64(s.replicate))
		s.seeded = true
	}
	s.engine.fill(dst)
}

//go:noinline
func (s *Stream) refill() {
	s.generate(s.buffer[:])
	s.next = 0
}

// Uint64 returns the next word.
func (s *Stream) Uint64() uint64 {
	if s.next == buffered {
		s.refill()
	}
	s.next++
	return s.buffer[s.next-1]
}

// Uint64s fills dst with the next words.
func (s *Stream) Uint64s(dst []uint64) {
	for len(dst) > 0 {
		if s.next == buffered {
			if direct := len(dst) &^ (lanes - 1); direct >= buffered/4 {
				s.generate(dst[:direct])
				dst = dst[direct:]
				continue
			}
			s.refill()
		}
		n := copy(dst, s.buffer[s.next:])
		s.next += uint(n)
		dst = dst[n:]
	}
}

// unused returns between 1 and most of the next words, without taking them.
func (s *Stream) unused(most int) []uint64 {
	if s.next == buffered {
		s.refill()
	}
	return s.buffer[s.next:min(s.next+uint(most), buffered)]
}

// unit maps a word to an odd multiple of 2⁻⁵³.
func unit(word uint64) float64 { return float64(float64(int64(word>>11|1)) * 0x1p-53) }

// Float64 returns a uniform number in the open interval (0, 1).
func (s *Stream) Float64() float64 { return unit(s.Uint64()) }

// Float64s fills dst with uniform numbers in (0, 1).
func (s *Stream) Float64s(dst []float64) {
	for len(dst) > 0 {
		words := s.unused(len(dst))
		part := dst[:len(words)]
		for i, word := range words {
			part[i] = unit(word)
		}
		s.next += uint(len(words))
		dst = dst[len(words):]
	}
}

// IntN returns an exactly uniform integer in [0, n), by Lemire's multiplication
// with rejection. It panics if n < 1.
func (s *Stream) IntN(n int) int {
	if n < 1 {
		panic("random: IntN needs n ≥ 1")
	}
	bound := uint64(n)
	for {
		high, low := bits.Mul64(s.Uint64(), bound)
		if low >= bound || low >= -bound%bound {
			return int(high)
		}
	}
}

// Shuffle puts n elements in a uniformly random order. Swap exchanges two of them.
func (s *Stream) Shuffle(n int, swap func(i, j int)) {
	for i := n - 1; i > 0; i-- {
		swap(i, s.IntN(i+1))
	}
}
