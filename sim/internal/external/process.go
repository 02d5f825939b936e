package external

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	// marker begins every reply. All other output is the user's printing.
	marker = "@simstudy\t"
	// maxReply bounds the bytes of a reply, which may hold a whole data set.
	maxReply = 1 << 30
	// echoVariable, if set, sends what programs print to standard error.
	echoVariable = "SIMSTUDY_ECHO"
)

var errTimeout = errors.New("no reply in time")

// exitError says how a process ended. It holds nothing that varies between
// runs, so that it can be the text of a failure.
type exitError struct{ state *os.ProcessState }

func (e *exitError) Error() string { return strings.TrimSuffix(e.state.String(), " (core dumped)") }

// process is a running program, with whatever it starts.
type process struct {
	cmd     *exec.Cmd
	input   io.WriteCloser
	replies chan string   // closed when the process has ended
	unheard chan struct{} // closed when replies are no longer wanted
	ended   chan struct{}
	stderr  tail     // to be read once the process has ended
	journal *os.File // to be closed by whoever started the process
}

// oneThread is for numerical libraries, as there is a process for each core.
var oneThread = []string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "VECLIB_MAXIMUM_THREADS=1"}

// startProcess starts a program, with defaults for what the environment does not set.
// The startup is code that R is to run before anything else, if any.
func startProcess(argv, defaults []string, folder, startup string) (*process, error) {
	scratch, err := os.MkdirTemp("", "simstudy-")
	if err != nil {
		return nil, err
	}
	p := &process{
		cmd:     exec.Command(argv[0], argv[1:]...),
		replies: make(chan string, maxBatch), unheard: make(chan struct{}), ended: make(chan struct{}),
	}
	if p.journal, err = os.Create(filepath.Join(scratch, "simstudy-journal")); err != nil {
		return nil, errors.Join(err, os.RemoveAll(scratch))
	}
	echo := io.Discard
	if os.Getenv(echoVariable) != "" {
		echo = os.Stderr
	}
	p.cmd.Dir = folder
	p.cmd.Env = slices.Concat(oneThread, defaults, p.cmd.Environ(), []string{"TMPDIR=" + scratch, journalVariable + "=" + p.journal.Name()})
	if startup != "" {
		path := filepath.Join(scratch, "simstudy-startup.R")
		if err := os.WriteFile(path, []byte(startup), 0o600); err != nil {
			p.closeJournal()
			return nil, err
		}
		p.cmd.Env = append(p.cmd.Env, "R_TESTS="+path)
	}
	p.cmd.Stdout = &sieve{echo: echo, reply: func(reply string) {
		select {
		case p.replies <- reply:
		case <-p.unheard:
		}
	}}
	p.cmd.Stderr = io.MultiWriter(&p.stderr, echo)
	p.cmd.WaitDelay = time.Second // a grandchild may hold the pipes open
	var killAll func()
	if p.input, err = p.cmd.StdinPipe(); err == nil {
		killAll, err = startGuarded(p.cmd, scratch)
	}
	if err != nil {
		p.closeJournal()
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState tells how it ended
		killAll()
		_ = os.RemoveAll(scratch) // the system's temporary folder is no worse for a leftover
		close(p.replies)
		close(p.ended)
	}()
	return p, nil
}

// send writes a request without waiting, since a program that hangs does not
// read. A failed write shows as the end of the process or as a timeout.
func (p *process) send(request []byte) {
	go p.input.Write(request) //nolint:errcheck // see above
}

// receive returns the next reply, or errTimeout, an *exitError or the error of ctx.
func (p *process) receive(ctx context.Context, timeout time.Duration) (string, error) {
	select {
	case reply, ok := <-p.replies:
		if ok {
			return reply, nil
		}
	default:
	}
	// The second, short wait lets a reply through when both ends were suspended.
	for _, wait := range []time.Duration{timeout, 20 * time.Millisecond} {
		select {
		case <-ctx.Done():
			return "", ctx.Err()
		case <-time.After(wait):
		case reply, ok := <-p.replies:
			if ok {
				return reply, nil
			}
			return "", p.exit(ctx)
		}
	}
	return "", errTimeout
}

func (p *process) exit(ctx context.Context) error {
	// A scheduler signals all processes of a job. If ours is about to hear the
	// same signal, this is an interruption and no failure of the replicate.
	if code := p.cmd.ProcessState.ExitCode(); code == -1 || code > 128 {
		select {
		case <-ctx.Done():
		case <-time.After(50 * time.Millisecond):
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return &exitError{p.cmd.ProcessState}
}

// stop ends the process, after giving it some time to leave by itself.
func (p *process) stop(grace time.Duration) {
	close(p.unheard)
	_ = p.input.Close() // it is closed already if the process has ended
	select {
	case <-p.ended:
	case <-time.After(grace):
		_ = p.cmd.Process.Kill() // likewise
		<-p.ended
	}
}

// sieve picks the replies out of a program's standard output. It holds on to
// no more of the rest than could be the start of a marker.
type sieve struct {
	reply   func(string)
	echo    io.Writer
	line    []byte
	passing bool // through a line that is no reply
}

func (s *sieve) Write(b []byte) (int, error) {
	for part := range bytes.Lines(b) {
		complete := part[len(part)-1] == '\n'
		s.line = append(s.line, part...)
		if n := min(len(s.line), len(marker)); s.passing || string(s.line[:n]) != marker[:n] {
			if s.passing || len(s.line) > 1 || !complete {
				fmt.Fprintf(s.echo, "%s", s.line)
			}
			s.line, s.passing = s.line[:0], !complete
		} else if len(s.line) > maxReply {
			s.reply("fatal=a reply is longer than 1 GiB")
			s.line, s.passing = nil, !complete
		} else if complete {
			s.reply(string(bytes.TrimRight(s.line[len(marker):], "\t\r\n")))
			s.line = s.line[:0]
		}
	}
	return len(b), nil
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(b []byte) (int, error) {
	const kept = 2000
	*t = append(*t, b...)
	if len(*t) > kept {
		*t = (*t)[:copy(*t, (*t)[len(*t)-kept:])]
	}
	return len(b), nil
}
