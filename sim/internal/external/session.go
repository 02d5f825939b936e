package external

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"simstudy/sim"
	"simstudy/sim/random"
)

// leastStartTime is how long a program may take to load, if its timeout is shorter.
const leastStartTime = time.Minute

// session is a worker's line to one program. It starts the process when it is
// needed, and again after a crash.
type session struct {
	ctx     context.Context
	program *program
	process *process
	watcher *watcher
	// refusal is set once a process has read a file that has changed.
	refusal error
}

func (c *call) open(w *sim.Worker) (*session, error) {
	return sim.Resource(w, c.program.key, func() (*session, error) {
		return &session{ctx: w.Context(), program: c.program, watcher: newWatcher(w, c.program)}, nil
	})
}

// Close lets the program finish, as it may have files to flush.
func (s *session) Close() error {
	s.stop(time.Second)
	return nil
}

func (s *session) stop(grace time.Duration) {
	if s.process != nil {
		s.process.stop(grace)
		s.refusal = cmp.Or(s.refusal, s.watcher.stop(s.process))
		s.process = nil
	}
}

// fatal ends the process and returns the error that ends the run.
func (s *session) fatal(err error) error {
	s.stop(0)
	if s.ctx.Err() != nil {
		return &sim.FatalError{Err: s.ctx.Err()}
	}
	return &sim.FatalError{Err: fmt.Errorf("%s: %w", filepath.Base(s.program.path), cmp.Or(s.refusal, err))}
}

func (s *session) start(timeout time.Duration) error {
	argv, err := s.program.argv()
	if err != nil {
		return err
	}
	folder, environment := s.program.place()
	p, err := startProcess(argv, environment, folder, s.program.startup(folder))
	if err != nil {
		return err
	}
	s.process = p
	s.watcher.start(p)
	p.send(s.program.greeting())
	reply, err := p.receive(s.ctx, timeout)
	switch {
	case errors.Is(err, errTimeout):
		err = fmt.Errorf("%s was not ready after %v; raise `timeout`, or do less on loading", argv[0], timeout)
	case err != nil:
		err = fmt.Errorf("%s ended before it was ready (%w)", argv[0], err)
	case reply == "ready=1":
		return nil
	default:
		if err := fatalIn(reply); err != nil {
			return err
		}
		return fmt.Errorf("the first reply must be ready=1, not %.40q", reply)
	}
	s.stop(0)
	if said := strings.TrimSpace(string(p.stderr)); said != "" {
		err = fmt.Errorf("%w:\n%s", err, said)
	}
	return err
}

// exchange sends a request and hands each of its n replies to take, whose
// error is a breach of the protocol. If the process crashes or hangs, it
// returns how many replies came and what the next replicate, if sent alone,
// has failed of. The error err ends the run.
//
// A lone replicate is blamed for a crash only if a new process crashes on it
// too, since the first may have been killed from outside, as by a scheduler
// that signals a job's processes one after another.
func (s *session) exchange(c *call, request []byte, n int, take func(i int, reply string) error) (answered int, failure, err error) {
	answered, failure, err = s.attempt(c, request, n, take)
	if _, crashed := errors.AsType[*exitError](failure); crashed && n == 1 {
		answered, failure, err = s.attempt(c, request, n, take)
	}
	if failure != nil && n == 1 {
		s.watcher.failed(failure)
	}
	if s.watcher.served(); s.process != nil {
		s.refusal = cmp.Or(s.refusal, s.watcher.watch.Check())
	}
	if err == nil && s.refusal != nil {
		return 0, nil, s.fatal(s.refusal)
	}
	return answered, failure, err
}

func (s *session) attempt(c *call, request []byte, n int, take func(i int, reply string) error) (answered int, failure, err error) {
	var warmUp time.Duration
	if s.process == nil {
		began := time.Now()
		if err := s.start(max(c.timeout, leastStartTime)); err != nil {
			return 0, nil, s.fatal(err)
		}
		// A first call also compiles and loads, which is not the replicate's fault.
		warmUp = 2 * time.Since(began)
	}
	if len(s.process.replies) > 0 {
		return 0, nil, s.fatal(errors.New("the program sent more replies than it was asked for"))
	}
	s.process.send(request)
	for i := range n {
		reply, err := s.process.receive(s.ctx, c.timeout+warmUp)
		if warmUp = 0; errors.Is(err, errTimeout) {
			s.stop(0)
			return i, fmt.Errorf("no answer within the timeout of %v", c.timeout), nil
		}
		if exit, ok := errors.AsType[*exitError](err); ok {
			s.stop(0)
			return i, fmt.Errorf("%s crashed or quit (%w)", s.program.language.title, exit), nil
		}
		if err == nil {
			if err = fatalIn(reply); err == nil {
				s.watcher.reply(reply)
				err = take(i, reply)
			}
		}
		if err != nil {
			return i, nil, s.fatal(err)
		}
	}
	return n, nil, nil
}

// seed is what a program seeds its own generator with: the state of R's
// L'Ecuyer-CMRG, which is wide enough that no two replicates share one.
type seed [6]float64

func newSeed(stream *random.Stream) (s seed) {
	for i := range s {
		s[i] = float64(stream.Uint64()%math.MaxInt32 + 1)
	}
	return s
}

// request is the part of a request that the call does not determine.
type request struct {
	task            string
	confidence      float64
	columns, groups []string
	levels          [][]string // of each column, if it is a factor
	types           []string   // of each column, if any has one
	rows            []int
	values          []float64 // all seeds, then each column of all data sets
}

func (c *call) encode(r request) []byte {
	texts := func(ss []string) sim.Value {
		values := make([]sim.Value, len(ss))
		for i, s := range ss {
			values[i] = sim.TextValue(s)
		}
		return sim.ListValue(values...)
	}
	rows := make([]sim.Value, len(r.rows))
	for i, n := range r.rows {
		rows[i] = sim.NumberValue(float64(n))
	}
	var factors []string
	var levels []sim.Value
	for i, labels := range r.levels {
		if len(labels) > 0 {
			factors, levels = append(factors, r.columns[i]), append(levels, texts(labels))
		}
	}
	var typed, types []string
	for i, given := range r.types {
		if given != "" {
			typed, types = append(typed, r.columns[i]), append(types, given)
		}
	}
	header := sim.TableValue(
		[]string{"task", "function", "args", "confidence", "columns", "groups", "levels", "types", "rows"},
		[]sim.Value{
			sim.TextValue(r.task), sim.TextValue(c.function), c.args, sim.NumberValue(r.confidence),
			texts(r.columns), texts(r.groups), sim.TableValue(factors, levels),
			sim.TableValue(typed, texts(types).List()), sim.ListValue(rows...),
		})
	b := make([]byte, 0, 512+8*len(rows)+8*len(r.values))
	b = append(appendValue(b, c.program.language.notation, header), '\n')
	for _, x := range r.values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
	}
	return b
}
