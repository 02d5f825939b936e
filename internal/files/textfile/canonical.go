package textfile

import (
	"bytes"
	"strings"
)

// Canonical returns the bytes that identify a file, however an editor saved it:
// text without its byte-order mark and with \n for line ends, in UTF-8 if it
// was in UTF-16 or UTF-32. Any other byte stays, and so does a file that is not
// text. If nothing changes, the result is data itself.
func Canonical(data []byte) []byte {
	if mark := data[:min(len(data), 4)]; bytes.HasPrefix(mark, []byte("\xff\xfe")) ||
		bytes.HasPrefix(mark, []byte("\xfe\xff")) || string(mark) == "\x00\x00\xfe\xff" {
		// Bytes that are no valid text would all be decoded alike.
		if text, err := Decode(data); err == nil && !strings.ContainsRune(text, '\ufffd') {
			return []byte(text)
		}
		return data
	}
	text := bytes.TrimPrefix(data, []byte("\ufeff"))
	if bytes.IndexByte(text, 0) >= 0 {
		return data
	}
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	for i, b := range text {
		if b == '\r' {
			text[i] = '\n'
		}
	}
	return text
}
