// Package progress shows how far a run has come: as a bar on a terminal, and
// elsewhere as plain lines that grow rarer as time goes on.
package progress

import (
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"simstudy/internal/text/escape"
)

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Meter shows the progress of one run.
type Meter struct {
	to       io.Writer
	name     string
	terminal bool
	start    time.Time
	due      time.Duration // from the start, when there is next something to show
	bar      *progressbar.ProgressBar
}

// New returns a meter whose clock starts now. A short run shows nothing.
func New(to io.Writer, name string) *Meter {
	m := &Meter{to: to, name: escape.Line(name), start: time.Now(), due: 2 * time.Second}
	if m.terminal = IsTerminal(to) && os.Getenv("TERM") != "dumb"; m.terminal {
		m.due = 200 * time.Millisecond
	}
	return m
}

// Show reports that done of total units are finished.
func (m *Meter) Show(done, total int64) {
	elapsed := time.Since(m.start)
	if elapsed < m.due || done >= total {
		return
	}
	share, left := float64(done)/float64(total), "time left not yet known"
	if done > 0 {
		left = Duration(time.Duration(min(float64(elapsed)*(1-share)/share, math.MaxInt64/2)).Truncate(time.Second)+time.Second) + " left"
	}
	if !m.terminal {
		fmt.Fprintf(m.to, "%s: %d%%, %s\n", m.name, int(100*share), left)
		m.due = elapsed + min(max(elapsed/4, 5*time.Second), 10*time.Minute)
		return
	}
	const steps = 1000
	if m.bar == nil {
		m.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(m.to), progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	m.bar.Describe(left)
	_ = m.bar.Set(int(steps * share)) // a run does not stop for its progress bar
}

// Clear removes the bar.
func (m *Meter) Clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}

// Duration writes a time to the precision that a person wants.
func Duration(d time.Duration) string {
	switch s := d.Seconds(); {
	case s > 0 && s < 0.01:
		return "under 0.01 s"
	case s < 10:
		return fmt.Sprintf("%g s", math.Round(100*s)/100)
	case s < 120:
		return fmt.Sprintf("%.0f s", s)
	case s < 2*3600:
		return fmt.Sprintf("%.1f min", s/60)
	case s < 48*3600:
		return fmt.Sprintf("%.1f h", s/3600)
	default:
		return fmt.Sprintf("%.1f days", s/86400)
	}
}
