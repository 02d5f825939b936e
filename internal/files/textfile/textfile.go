// Package textfile turns text, as editors and spreadsheets save it, into UTF-8
// with \n for line ends.
//
// A byte-order mark selects UTF-8, UTF-16 or UTF-32, and UTF-16 is also known
// by its zero bytes. In other files, bytes that are not UTF-8 are read as
// Windows-1252.
package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrBinary is matched by the errors about files that are not text.
var ErrBinary = errors.New("not a text file")

// Decode returns the text of a file.
func Decode(data []byte) (string, error) {
	r, err := NewReader(bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	var text strings.Builder
	if _, err := io.Copy(&text, r); err != nil {
		return "", err
	}
	return text.String(), nil
}

// NewReader decodes a file as it is read, in constant memory.
func NewReader(file io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(file, 1<<16)
	start, err := buffered.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, format := range binaryFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return nil, fmt.Errorf("%w: it looks like %s", ErrBinary, format.advice)
		}
	}
	var r io.Reader = buffered
	if wide := wideEncoding(start); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	return transform.NewReader(r, new(cleaner)), nil
}

var binaryFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "a workbook or zip archive; save it as CSV or plain text"},
	{"\xd0\xcf\x11\xe0", "an Excel or Word file; save it as CSV or plain text"},
	{"\x1f\x8b", "a compressed or R data file; unpack it, or write it as text"},
	{"PAR1\x15", "a Parquet file; write it as CSV"},
	{"%PDF-", "a PDF file"},
	{`{\rtf`, "rich text; save it as plain text"},
}

// wideEncoding returns the UTF-16 or UTF-32 encoding of a file that begins
// with start, or nil.
func wideEncoding(start []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(parity int) bool { return zeros[parity] > len(start)/4 && zeros[1-parity] <= zeros[parity]/8 }
	begins := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case begins("\xff\xfe"), begins("\xfe\xff"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// cleaner mends bytes that are not UTF-8, unifies line ends, and drops
// byte-order marks (joined files have several) and DOS's end-of-file mark.
type cleaner struct{ afterCR bool }

func (c *cleaner) Reset() { c.afterCR = false }

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if !c.afterCR && src[read] < utf8.RuneSelf {
			n := copy(dst[written:], plainStart(src[read:min(len(src), read+len(dst)-written)]))
			if written, read = written+n, read+n; read == len(src) {
				break
			}
		}
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		b, size := src[read], 1
		switch {
		case b >= utf8.RuneSelf:
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			var r rune
			if r, size = utf8.DecodeRune(src[read:]); size == 1 {
				r = charmap.Windows1252.DecodeByte(b)
			}
			if r != '\ufeff' {
				written += utf8.EncodeRune(dst[written:], r)
			}
		case b == 0:
			return written, read, fmt.Errorf("%w: it holds zero bytes", ErrBinary)
		case b == '\r':
			dst[written] = '\n'
			written++
		case b != 0x1a && (b != '\n' || !c.afterCR):
			dst[written] = b
			written++
		}
		c.afterCR = b == '\r'
		read += size
	}
	return written, read, nil
}

// plainStart returns as much of the start of text as needs no cleaning, looking at eight bytes at a time.
func plainStart(text []byte) []byte {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	n := 0
	for ; n+8 <= len(text); n += 8 {
		// Among ASCII bytes, subtracting one from each sets a top bit only if some byte is zero.
		w := binary.LittleEndian.Uint64(text[n:])
		if (w|(w-ones)|((w^'\r'*ones)-ones)|((w^0x1a*ones)-ones))&tops != 0 {
			break
		}
	}
	for n < len(text) && text[n] > 0x1a && text[n] < utf8.RuneSelf {
		n++
	}
	return text[:n]
}
