package cli

import (
	"io"
	"unicode/utf8"

	"simstudy/internal/text/escape"
)

// terminalWriter escapes control characters, which a CSV file must keep but
// which would steer a terminal.
type terminalWriter struct {
	to      io.Writer
	pending []byte // the start of a character that the next write completes
}

func (w *terminalWriter) Write(b []byte) (int, error) {
	text := append(w.pending, b...) //nolint:gocritic // pending is replaced below
	whole := len(text)
	for i := whole - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRune(text[i:]) {
				whole = i
			}
			break
		}
	}
	_, err := io.WriteString(w.to, escape.Visible(string(text[:whole])))
	w.pending = append(text[:0], text[whole:]...)
	return len(b), err
}
