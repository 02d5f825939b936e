package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func payload(from int64) []byte { return bytes.Repeat([]byte{byte(from)}, int(from)*70) }

// sample returns a file of four blocks, some small enough to be held in the index.
func sample(t testing.TB) []byte {
	s := open(t, t.TempDir())
	for from := range int64(4) {
		check(t, s.Put(Key{1}, from, from+1, payload(from)))
	}
	check(t, s.Close())
	contents, err := os.ReadFile(s.own.path)
	check(t, err)
	return contents
}

func reopen(t testing.TB, dir string, contents []byte) *Store {
	check(t, os.WriteFile(filepath.Join(dir, "a"+suffix), contents, 0o600))
	return open(t, dir)
}

func ranges(t testing.TB, s *Store) (list string) {
	for _, b := range s.Blocks(Key{1}) {
		got, err := s.Read(b)
		if check(t, err); !bytes.Equal(got, payload(b.From)) {
			t.Errorf("block %d has the wrong payload", b.From)
		}
		list += fmt.Sprint(b.From)
	}
	return list
}

func TestDamageLosesOnlyItsOwnBlock(t *testing.T) {
	contents, dir, at := sample(t), t.TempDir(), 0
	for block := range 4 {
		for range headerSize + len(payload(int64(block))) {
			spoilt := bytes.Clone(contents)
			spoilt[at] ^= 1 << (at % 8)
			s := reopen(t, dir, spoilt)
			if got, want := ranges(t, s), strings.Replace("0123", fmt.Sprint(block), "", 1); got != want || len(s.Damage()) != 1 {
				t.Fatalf("byte %d: blocks %s, want %s; damage %v", at, got, want, s.Damage())
			}
			check(t, s.Close())
			at++
		}
	}
}

func TestDamageIsReportedUntilAcknowledged(t *testing.T) {
	contents, dir := sample(t), t.TempDir()
	s := reopen(t, dir, contents[:len(contents)-1])
	if d := s.Damage(); len(d) != 1 || !strings.Contains(d[0].String(), "torn") {
		t.Fatal(d)
	}
	check(t, s.Acknowledge())
	check(t, s.Close())
	if s = open(t, dir); len(s.Damage()) != 0 || ranges(t, s) != "012" {
		t.Error(s.Damage(), ranges(t, s))
	}
}

func TestShardsForgetOnlyTheirOwnRanges(t *testing.T) {
	dir := t.TempDir()
	first := reopen(t, dir, sample(t))
	check(t, first.Forget(Key{1}, 0, 2))
	check(t, first.Put(Key{1}, 0, 1, payload(0)))
	check(t, first.Close())
	second := open(t, dir)
	check(t, second.Forget(Key{1}, 2, 3))
	check(t, second.Close())
	if got := ranges(t, open(t, dir)); got != "03" {
		t.Errorf("blocks %s, want the new 0 and the untouched 3", got)
	}
}

func TestImportCountsRepeatsOnce(t *testing.T) {
	source, s := reopen(t, t.TempDir(), sample(t)), open(t, t.TempDir())
	for _, want := range []int{4, 0} {
		if copied, err := s.Import(source); copied != want || err != nil || ranges(t, s) != "0123" {
			t.Errorf("copied %d, want %d; %v", copied, want, err)
		}
	}
}

func TestLaterFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "a.v3.blocks"), nil, 0o600))
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "later release") {
		t.Error(err)
	}
}

func FuzzOpen(f *testing.F) {
	contents := sample(f)
	f.Add(contents)
	f.Add(append([]byte(magic), contents[30:400]...))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, contents []byte) {
		s := reopen(t, dir, contents)
		var accounted int64
		for _, blocks := range s.index {
			for _, b := range blocks {
				got, err := s.Read(b)
				check(t, err)
				accounted += headerSize + int64(len(got))
			}
		}
		for _, d := range s.Damage() {
			accounted += d.Length
		}
		if accounted != int64(len(contents)) {
			t.Errorf("blocks and damage hold %d of %d bytes", accounted, len(contents))
		}
	})
}
