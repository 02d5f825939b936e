package random

import (
	"math/bits"
	"slices"
	"testing"
)

var engines = []Engine{Xoshiro, PCG}

func started(engine Engine, label string) *Stream {
	key := NewKey(1, label)
	s := New(engine)
	s.Reset(&key, 7)
	return s
}

// The answer is from the known-answer tests of Random123.
func TestThreefryKnownAnswer(t *testing.T) {
	var k schedule
	k.set(new(Key))
	a, b, c, d := k.threefry(0, 0)
	want := [4]uint64{0x09218ebde6c85537, 0x55941f5266d86105, 0x4bd25e16282434dc, 0xee29ec846bd2e40b}
	if got := [4]uint64{a, b, c, d}; got != want {
		t.Errorf("got %x, want %x", got, want)
	}
}

// nextXoshiro is one generator, step by step as its authors define it.
func nextXoshiro(s *[4]uint64) uint64 {
	word, shifted := bits.RotateLeft64(s[0]+s[3], 23)+s[0], s[1]<<17
	s[2] ^= s[0]
	s[3] ^= s[1]
	s[1] ^= s[2]
	s[0] ^= s[3]
	s[2] ^= shifted
	s[3] = bits.RotateLeft64(s[3], 45)
	return word
}

func TestXoshiroInterleavesFourGenerators(t *testing.T) {
	if state := [4]uint64{1, 2, 3, 4}; nextXoshiro(&state) != 41943041 || nextXoshiro(&state) != 58720359 {
		t.Fatal("the reference is not xoshiro256++")
	}
	for _, replicate := range []int64{0, 1, 1 << 40, -1} {
		key := NewKey(uint64(replicate), "lanes")
		var k schedule
		k.set(&key)
		var states [lanes][4]uint64
		for lane := range states {
			s := &states[lane]
			s[0], s[1], s[2], s[3] = k.threefry(uint64(replicate), uint64(lane))
		}
		var plain xoshiro
		inGo := make([]uint64, 1000)
		plain.seedInGo(&k, uint64(replicate))
		plain.fillInGo(inGo[:8])
		plain.fillInGo(inGo[8:])
		stream := New(Xoshiro)
		stream.Reset(&key, replicate)
		for i := range inGo {
			if got, want := stream.Uint64(), nextXoshiro(&states[i%lanes]); got != want || inGo[i] != want {
				t.Fatalf("replicate %d, word %d: %x, in Go %x, want %x", replicate, i, got, inGo[i], want)
			}
		}
	}
}

func TestEveryBitOfKeyAndReplicateMatters(t *testing.T) {
	for _, engine := range engines {
		s := New(engine)
		first := func(key Key, replicate int64) (words [8]uint64) {
			s.Reset(&key, replicate)
			key = Key{} // Reset must have copied it
			s.Uint64s(words[:])
			return words
		}
		base := first(Key{1}, 0)
		for bit := range 256 + 64 {
			key, replicate := Key{1}, int64(0)
			if bit < 256 {
				key[bit/8] ^= 1 << (bit % 8)
			} else {
				replicate = 1 << (bit - 256)
			}
			changed := 0
			for i, word := range first(key, replicate) {
				changed += bits.OnesCount64(word ^ base[i])
			}
			if changed < 256-57 || changed > 256+57 { // five standard deviations
				t.Errorf("%s: bit %d changes %d of 512 bits", engine, bit, changed)
			}
		}
		if first(Key{1}, 0) != base {
			t.Errorf("%s: a stream depends on those before it", engine)
		}
	}
}

func TestLabelsDoNotRunTogether(t *testing.T) {
	if NewKey(1, "ab", "c") == NewKey(1, "a", "bc") || NewKey(1) == NewKey(1, "") {
		t.Error("different labels give one key")
	}
}

func testBatch[T comparable](t *testing.T, one func(*Stream) T, many func(*Stream, []T)) {
	t.Helper()
	for _, engine := range engines {
		a, b := started(engine, "batch"), started(engine, "batch")
		for _, n := range []int{0, 130, 1, 3, 63, 64, 65, 1000, 7, 20000} {
			got, want := make([]T, n), make([]T, n)
			many(a, got)
			for i := range want {
				want[i] = one(b)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s: a batch of %d differs from single draws", engine, n)
			}
		}
	}
}

func TestBatchesEqualSingleDraws(t *testing.T) {
	testBatch(t, (*Stream).Uint64, (*Stream).Uint64s)
	testBatch(t, (*Stream).Float64, (*Stream).Float64s)
	testBatch(t, (*Stream).Exponential, (*Stream).Exponentials)
	testBatch(t, (*Stream).Normal, (*Stream).Normals)
}

func BenchmarkStream(b *testing.B) {
	key := NewKey(1)
	words, numbers := make([]uint64, 1000), make([]float64, 1000)
	s, other := started(Xoshiro, ""), started(PCG, "")
	var plain xoshiro
	var k schedule
	k.set(&key)
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"first word", func() { s.Reset(&key, 1); s.Uint64() }},
		{"seed in Go", func() { plain.seedInGo(&k, 1) }},
		{"1000 words", func() { s.Uint64s(words) }},
		{"1000 words in Go", func() { plain.fillInGo(words) }},
		{"1000 words of PCG", func() { other.Uint64s(words) }},
		{"1000 uniforms", func() { s.Float64s(numbers) }},
		{"1000 exponentials", func() { s.Exponentials(numbers) }},
		{"1000 normals", func() { s.Normals(numbers) }},
		{"binomial of mean 5", func() { s.Binomial(100, 0.05) }},
		{"binomial of mean 30", func() { s.Binomial(100, 0.3) }},
		{"binomial of mean 300", func() { s.Binomial(1000, 0.3) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.run()
			}
		})
	}
}
