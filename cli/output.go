package cli

import (
	"cmp"
	"fmt"
	"io"

	"simstudy/cli/internal/progress"
	"simstudy/internal/text/escape"
)

// checkedWriter remembers a failed write, so that results sent to a full disk
// do not end in success.
type checkedWriter struct {
	to io.Writer
	// terminal, if set, stands in front of to.
	terminal io.Writer
	err      error
}

func newCheckedWriter(to io.Writer) *checkedWriter {
	if progress.IsTerminal(to) {
		return &checkedWriter{to: to, terminal: &terminalWriter{to: to}}
	}
	return &checkedWriter{to: to}
}

func (w *checkedWriter) Write(b []byte) (int, error) {
	n, err := cmp.Or(w.terminal, w.to).Write(b)
	if w.err == nil {
		w.err = err
	}
	return n, err
}

// say prints a line to standard error unless --quiet was given.
func (a *app) say(format string, args ...any) {
	if !a.quiet {
		fmt.Fprintln(a.stderr, escape.Visible(fmt.Sprintf(format, args...)))
	}
}
