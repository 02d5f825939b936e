package cli

import (
	"strings"
	"testing"
)

func TestTerminalGetsNoControlCharacters(t *testing.T) {
	const text, want = "α\x1b[31m\u009b,€\t\u202e\r\n", `α\x1b[31m\u009b,€` + "\t" + `\u202e\r` + "\n"
	for cut := range len(text) {
		var got strings.Builder
		w := &terminalWriter{to: &got}
		for _, part := range []string{text[:cut], text[cut:]} {
			if n, err := w.Write([]byte(part)); n != len(part) || err != nil {
				t.Fatal(n, err)
			}
		}
		if got.String() != want {
			t.Errorf("cut at %d: got %q", cut, got.String())
		}
	}
}
