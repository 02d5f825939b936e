package random

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"path/filepath"
	"strings"
	"testing"
)

// golden pins each sampler on both engines. A digest here must never change:
// published results depend on it. Samplers get the same bits on every processor
// by using package portable in place of math.Exp, math.Log and x*y + z.
var golden = map[string]struct {
	digest string
	draw   func(s *Stream, i int) float64
}{
	"Reset":        {"6765a1dbafecf485", func(s *Stream, i int) float64 { s.Reset(&Key{1, 31: 2}, int64(i)<<20); return s.Float64() }},
	"Fork":         {"638d68c41185fd5b", func(s *Stream, _ int) float64 { return s.Fork(nil).Float64() }},
	"Uint64":       {"352dc4e10ba522d8", func(s *Stream, _ int) float64 { return fold(s.Uint64()) }},
	"Uint64s":      {"59c7e3000db7a657", func(s *Stream, i int) float64 { return fold(last(s.Uint64s, i)) }},
	"Float64":      {"beedbec207c98bd9", func(s *Stream, _ int) float64 { return s.Float64() }},
	"Float64s":     {"9a085de7af4f63b7", func(s *Stream, i int) float64 { return last(s.Float64s, i) }},
	"IntN":         {"4ecd031671e26068", func(s *Stream, i int) float64 { return fold(uint64(s.IntN(3 << (i % 62)))) }},
	"Exponential":  {"dce13d1e11b9df8d", func(s *Stream, _ int) float64 { return s.Exponential() }},
	"Exponentials": {"42884ef48741b4c7", func(s *Stream, i int) float64 { return last(s.Exponentials, i) }},
	"Normal":       {"8886347750c6f02f", func(s *Stream, _ int) float64 { return s.Normal() }},
	"Normals":      {"8101ef5099428830", func(s *Stream, i int) float64 { return last(s.Normals, i) }},
	"Binomial":     {"2ceb137fbe8b36a9", func(s *Stream, i int) float64 { return float64(s.Binomial(3<<(i%50), float64(i%101)/100)) }},
	"Shuffle": {"edb42e2f06a76c9c", func(s *Stream, _ int) float64 {
		x := []float64{1, 2, 3, 4, 5}
		s.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] })
		return x[0]
	}},
}

// fold makes a number that depends on every bit of word.
func fold(word uint64) float64 { return float64(word>>32 ^ word&math.MaxUint32) }

// last returns the last value of a batch whose length varies with i.
func last[T any](fill func([]T), i int) T {
	batch := make([]T, 1+i%100)
	fill(batch)
	return batch[len(batch)-1]
}

func TestGolden(t *testing.T) {
	defer func(avx2, avx512 bool) { useAVX2, useAVX512 = avx2, avx512 }(useAVX2, useAVX512)
	t.Run("as chosen", checkDigests)
	useAVX512 = false
	t.Run("without AVX-512", checkDigests)
	useAVX2 = false
	t.Run("in Go", checkDigests)
}

func checkDigests(t *testing.T) {
	for name, c := range golden {
		var drawn []byte
		for _, engine := range engines {
			s := started(engine, name)
			for i := range 20000 {
				drawn = binary.LittleEndian.AppendUint64(drawn, math.Float64bits(c.draw(s, i)))
			}
		}
		if got := fmt.Sprintf("%.8x", sha256.Sum256(drawn)); got != c.digest {
			t.Errorf("%s: digest %s, want %s", name, got, c.digest)
		}
	}
}

func TestAForkIsKeyedByTheNextFourWords(t *testing.T) {
	for _, engine := range engines {
		parent, twin, want := started(engine, "fork"), started(engine, "fork"), New(engine)
		var key Key
		for i := 0; i < len(key); i += 8 {
			binary.LittleEndian.PutUint64(key[i:], twin.Uint64())
		}
		want.Reset(&key, 0)
		if parent.Fork(nil).Uint64() != want.Uint64() || parent.Uint64() != twin.Uint64() {
			t.Errorf("%s: the fork or its parent has other words", engine)
		}
	}
}

// Whatever is exported and takes a Stream, as receiver or argument, is a sampler.
func TestEverySamplerIsPinned(t *testing.T) {
	files, err := filepath.Glob("*.go")
	if err != nil || len(files) == 0 {
		t.Fatal("no source files: ", err)
	}
	for _, name := range files {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range file.Decls {
			f, ok := declaration.(*ast.FuncDecl)
			if !ok || !f.Name.IsExported() || !hasStream(f.Recv) && !hasStream(f.Type.Params) {
				continue
			}
			if _, ok := golden[f.Name.Name]; !ok {
				t.Errorf("%s: %s has no entry in golden", name, f.Name)
			}
		}
	}
}

func hasStream(fields *ast.FieldList) bool {
	if fields == nil {
		return false
	}
	for node := range ast.Preorder(fields) {
		if id, ok := node.(*ast.Ident); ok && id.Name == "Stream" {
			return true
		}
	}
	return false
}
