// Package inputs keeps track of what outside programs use beyond what a spec
// names: the files that a script sources, imports or opens, and the versions of
// its interpreter and packages.
//
// None of that can be known before a script runs, so it cannot be in the key of
// a cell. Each block of work is instead stored under a variant of its key that
// names its [Basis], and is used for as long as the files of that basis are
// unchanged. Random numbers depend on the key alone.
//
// A study has one [Ledger], which holds the one version of each file that the
// study may use. A [Watch] reads what one process reports into the ledger, and
// a worker's [Trail] tells the runner which programs have served it.
package inputs

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"encoding/json"
	"maps"
	"slices"
)

// BasesKey is the key under which a store holds its bases, one in each block.
var BasesKey = sha256.Sum256([]byte("bases"))

// Basis is what some work rests on. It does not change once it is made.
type Basis struct {
	Programs []Usage `json:"programs"`
	// Retry says that the work holds a failure which may not happen again.
	Retry bool `json:"retry,omitempty"`

	encoded []byte
	hash    [sha256.Size]byte
}

// Usage is what one program is known to use. Files are named by their paths
// from the spec, with slashes.
type Usage struct {
	Script      string `json:"script"`
	Digest      string `json:"digest"` // of the script
	Interpreter string `json:"interpreter,omitempty"`
	// Files holds the digest of each file read, which is empty if the file was missing.
	Files map[string]string `json:"files,omitempty"`
	// Places holds the full paths of the files that lie outside the spec's folder.
	Places map[string]string `json:"places,omitempty"`
	// Made holds the files that the program changes, which are not among its inputs.
	Made map[string]bool `json:"made,omitempty"`
	// Software holds the versions of the interpreter and its packages.
	Software map[string]string `json:"software,omitempty"`
}

// identity tells programs apart within a study.
type identity struct{ script, interpreter string }

func (u *Usage) identity() identity { return identity{u.Script, u.Interpreter} }

func (u Usage) clone() Usage {
	u.Files, u.Places, u.Made, u.Software = maps.Clone(u.Files), maps.Clone(u.Places), maps.Clone(u.Made), maps.Clone(u.Software)
	return u
}

func newBasis(programs []Usage, retry bool) *Basis {
	b := &Basis{Retry: retry}
	// A program may be listed twice, as it was for stored outcomes and as it is now.
	texts := map[string]Usage{}
	for _, u := range programs {
		text, _ := json.Marshal(u) // its types cannot fail
		texts[string(text)] = u
	}
	for _, text := range slices.Sorted(maps.Keys(texts)) {
		b.Programs = append(b.Programs, texts[text])
	}
	b.encoded, _ = json.Marshal(b)
	b.hash = sha256.Sum256(b.encoded)
	return b
}

func parseBasis(encoded []byte) (*Basis, error) {
	b := &Basis{encoded: encoded, hash: sha256.Sum256(encoded)}
	return b, json.Unmarshal(encoded, b)
}

// Encoded returns the payload of the block that holds b.
func (b *Basis) Encoded() []byte { return b.encoded }

// Number returns where the block that holds b starts and ends. Blocks with the
// same key and range count as the same when stores are merged, so it comes from
// the contents.
func (b *Basis) Number() int64 { return int64(binary.LittleEndian.Uint64(b.hash[:]) >> 2) }

// Variant returns the key of the work that rests on b. For a nil basis it is the key itself.
func (b *Basis) Variant(key [sha256.Size]byte) [sha256.Size]byte {
	if b != nil {
		subtle.XORBytes(key[:], key[:], b.hash[:])
	}
	return key
}
