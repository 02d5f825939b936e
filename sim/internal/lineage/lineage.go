// Package lineage finds the keys under which other processors and earlier
// releases have stored the work of a spec.
//
// A key hashes numbers to their last bit, versions, and digests of files, so
// it changes with the arithmetic of the processor and from release to release.
// What the user wrote does not. So each run leaves a [Record] that leads from
// the written spec to its keys. Stores of format 1 have no records, and there
// [Search] tries the keys that their release could have made.
package lineage

import (
	"crypto/sha256"
	"encoding/binary"
	"iter"
	"math"
	"strconv"
	"strings"
)

// Key is a hash of all that some work depends on.
type Key = [sha256.Size]byte

// Extend returns the key of work that depends on more.
func Extend(k Key, parts ...string) Key {
	b := append(make([]byte, 0, 256), k[:]...)
	for _, part := range parts {
		b = append(append(strconv.AppendInt(b, int64(len(part)), 10), ':'), part...)
	}
	return sha256.Sum256(b)
}

// Origin holds the keys of a scenario's data sets, or of a method's outcomes on
// them without and with the true values.
type Origin struct{ Key, TruthKey Key }

// Recipe says how the keys of a scenario's data, or of one of its methods, are made.
type Recipe struct {
	Origin
	// Parts extend the key of the data, or for the data the zero key, to Key.
	Parts []string
	// Versions are the positions of versions among the parts, and the last Targets parts name targets.
	Versions []int
	Targets  int
	// Truth extends Key to TruthKey.
	Truth []string
	// Files are those that the parts name.
	Files []File
	// Written and WrittenTruth are hashes of the spec's own words.
	Written, WrittenTruth Key
}

// File holds the digest of a file that keys use, and that of its exact bytes.
type File struct{ Digest, Raw string }

func short(k Key) uint64 { return binary.LittleEndian.Uint64(k[:]) }

// numbers yields the start and end of each number in a text, without its sign.
// Digits within a word, such as x1 or a digest, are no number.
func numbers(text string) iter.Seq2[int, int] {
	digit := func(i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }
	inWord := func(i int) bool {
		return i < len(text) && (digit(i) || text[i] == '.' || text[i] == '_' || 'a' <= text[i]|0x20 && text[i]|0x20 <= 'z')
	}
	return func(yield func(int, int) bool) {
		for i := 0; i < len(text); i++ {
			start := i
			for inWord(i) || digit(start) && i > start && text[i-1] == 'e' && digit(i+1) && (text[i] == '-' || text[i] == '+') {
				i++
			}
			if digit(start) && strings.Trim(text[start:i], "0123456789.e+-") == "" && !yield(start, i) {
				return
			}
		}
	}
}

// coarse hashes parts with their numbers cut to about six digits, and those
// that are 0 but for rounding taken as 0.
func coarse(k Key, parts []string) Key {
	b := append(make([]byte, 0, 256), k[:]...)
	for _, part := range parts {
		done := 0
		for start, end := range numbers(part) {
			x, _ := strconv.ParseFloat(part[start:end], 64)
			before := part[done:start]
			if x < 1e-12 {
				x, before = 0, strings.TrimSuffix(before, "-")
			}
			// The offset keeps the places at which the result steps away from all round numbers.
			b, done = binary.LittleEndian.AppendUint32(append(b, before...), uint32((math.Float64bits(x)+0x6a09e667)>>32)), end
		}
		b = append(append(b, part[done:]...), 0)
	}
	return sha256.Sum256(b)
}
