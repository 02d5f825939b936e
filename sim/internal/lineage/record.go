package lineage

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
)

// Arithmetic tells apart the kinds of processor whose last bits differ. Those of
// one architecture do if only one of them fuses multiplications with additions.
var Arithmetic = func() uint64 {
	b := []byte(runtime.GOARCH)
	for x := 0.1; x < 20; x += 0.1 {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(math.Exp(x)))
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x*x-0.3))
	}
	return short(Extend(Key{}, string(b)))
}()

// entry is what a record holds of one recipe. The hashes named written say what
// the user asked for, and those named value what that came to, roughly.
type entry struct {
	written, writtenTruth, value, valueTruth uint64
	Origin
}

const entrySize = 4*8 + 2*len(Key{})

// Scenario is the recipe of a scenario's data, and then those of its methods.
type Scenario []Recipe

// RecordKey is the key under which the scenario's records are stored.
func (s Scenario) RecordKey() Key { return Extend(s[0].Written, "record") }

// Identity is equal for records with the same entries, and is not negative.
func (s Scenario) Identity() int64 {
	var sum uint64
	for i := range s {
		sum += (short(s[i].TruthKey) | 1) * (short(s[i].Written) ^ short(s[i].WrittenTruth))
	}
	return int64(sum >> 1)
}

func (s Scenario) entries() []entry {
	entries := make([]entry, len(s))
	var dataWritten, dataValue Key
	for i := range s {
		r := &s[i]
		asked := []string{string(r.Written[:])}
		for _, file := range r.Files {
			asked = append(asked, file.Digest)
		}
		// Stored outcomes can be read only with the targets that they were written for.
		written := coarse(Extend(dataWritten, asked...), r.Parts[len(r.Parts)-r.Targets:])
		value := coarse(dataValue, r.Parts)
		if i == 0 {
			dataWritten, dataValue = written, value
		}
		entries[i] = entry{short(written), short(r.WrittenTruth), short(value), short(coarse(Key{}, r.Truth)), r.Origin}
	}
	return entries
}

// Record is the stored form of the keys that one process made for a scenario.
type Record []byte

// Record returns the record of this process.
func (s Scenario) Record() Record {
	b := binary.LittleEndian.AppendUint64(make([]byte, 0, 8+len(s)*entrySize), Arithmetic)
	for _, e := range s.entries() {
		for _, hash := range [...]uint64{e.written, e.writtenTruth, e.value, e.valueTruth} {
			b = binary.LittleEndian.AppendUint64(b, hash)
		}
		b = append(append(b, e.Key[:]...), e.TruthKey[:]...)
	}
	return b
}

// Other is where work of the same written spec is stored under other keys.
type Other struct {
	Origin
	// Alike says that only the processor differs, so that the work is as good as
	// this one's. Otherwise it is that of an earlier release.
	Alike bool
}

// Others returns what the records know of each recipe, the latest record first.
func (s Scenario) Others(records []Record) [][]Other {
	entries, others := s.entries(), make([][]Other, len(s))
	asking := make(map[uint64][]int, len(s))
	for i, e := range entries {
		asking[e.written] = append(asking[e.written], i)
	}
	le := binary.LittleEndian
	for _, record := range slices.Backward(records) {
		if len(record)%entrySize != 8 {
			continue
		}
		foreign := le.Uint64(record) != Arithmetic
		for b := range slices.Chunk(record[8:], entrySize) {
			for _, i := range asking[le.Uint64(b)] {
				e := &entries[i]
				other := Other{Origin{Key(b[32:]), Key(b[64:])}, foreign && le.Uint64(b[16:]) == e.value}
				if le.Uint64(b[8:]) != e.writtenTruth { // the outcomes still serve
					other.TruthKey = Extend(other.Key, s[i].Truth...)
				} else if le.Uint64(b[24:]) != e.valueTruth {
					other.Alike = false
				}
				if other.Origin != e.Origin && !slices.Contains(others[i], other) {
					others[i] = append(others[i], other)
				}
			}
		}
	}
	return others
}
