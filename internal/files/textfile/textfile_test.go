package textfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestDecode(t *testing.T) {
	const want = "é€\na,b\n"
	for name, data := range map[string]string{
		"UTF-8":        want,
		"BOM, CRLF":    "\ufeffé€\r\na,b\r\n",
		"CR, DOS end":  "é€\ra,b\r\x1a",
		"Windows-1252": "\xe9\x80\na,b\n",
		"UTF-16LE":     "\xff\xfe\xe9\x00\xac\x20\r\x00\n\x00a\x00,\x00b\x00\n\x00",
		"bare LE":      "\xe9\x00\xac\x20\n\x00a\x00,\x00b\x00\n\x00",
		"bare BE":      "\x00\xe9\x20\xac\x00\n\x00a\x00,\x00b\x00\n",
	} {
		if got, err := Decode([]byte(data)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestReadsAcrossBuffers(t *testing.T) {
	r, err := NewReader(iotest.OneByteReader(strings.NewReader(strings.Repeat("€\r\n", 5000))))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(r); string(got) != strings.Repeat("€\n", 5000) || err != nil {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

func TestRefusesBinaryFiles(t *testing.T) {
	for _, data := range []string{"PK\x03\x04abc", "\x7fELF\x02\x01\x01\x00\x00\x00\x00", strings.Repeat("a", 5000) + "\x00"} {
		if _, err := Decode([]byte(data)); !errors.Is(err, ErrBinary) {
			t.Errorf("%.10q: got %v", data, err)
		}
	}
}

func TestEveryPlaceOfAWordIsCleaned(t *testing.T) {
	for odd, want := range map[string]string{"\r": "\n", "\r\n": "\n", "\x1a": "", "\xe9": "é", "\ufeff": "", "\t": "\t"} {
		for i := range 20 {
			before, after := "a,b\n"+strings.Repeat("1", i), strings.Repeat("2\n", 9)
			if got, err := Decode([]byte(before + odd + after)); got != before+want+after {
				t.Errorf("%q after %d bytes: got %q, %v", odd, len(before), got, err)
			}
		}
	}
}
