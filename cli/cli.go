// Package cli is the simstudy command line. A program that adds its own
// generators and methods to [Builtin] and calls [Main] has every command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"simstudy/cli/internal/memory"
	"simstudy/internal/text/escape"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/spec"
)

// Builtin returns a new registry of the built-in generators and methods.
func Builtin() *sim.Registry {
	r := new(sim.Registry)
	generators.Register(r)
	methods.Register(r)
	return r
}

// Main runs the command in os.Args and exits. An interrupt or SIGTERM makes a
// run save its work and stop; a second one ends the process at once.
func Main(registry *sim.Registry) {
	memory.Respect()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	a := newApp(registry, os.Stdout, os.Stderr)
	context.AfterFunc(ctx, func() {
		stop()
		// Not all work looks at the context: checking a million scenarios does not.
		time.Sleep(300 * time.Millisecond)
		a.unsaved.Lock()
		os.Exit(a.interrupted())
	})
	os.Exit(a.run(ctx, os.Args[1:]))
}

// Run runs one command and returns its exit code: 0 done, 1 failed, 2 bad spec,
// data or flags, 3 a published value disagrees, 130 interrupted.
func Run(ctx context.Context, registry *sim.Registry, args []string, stdout, stderr io.Writer) int {
	return newApp(registry, stdout, stderr).run(ctx, args)
}

func newApp(registry *sim.Registry, stdout, stderr io.Writer) *app {
	return &app{registry: registry, stdout: newCheckedWriter(stdout), stderr: stderr}
}

// interrupted says, once, how to go on.
func (a *app) interrupted() int {
	a.farewell.Do(func() {
		message := "simstudy: interrupted."
		if resume := a.resume.Load(); resume != nil {
			message += " " + *resume
		}
		fmt.Fprintln(a.stderr, escape.Visible(message))
	})
	return exitInterrupted
}

func (a *app) run(ctx context.Context, args []string) int {
	root := a.root()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args if they are nil
	command, err := root.ExecuteContextC(ctx)
	if err == nil && a.stdout.err != nil {
		err = fmt.Errorf("cannot write to standard output: %w", a.stdout.err)
	}
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		return a.interrupted()
	case !a.started:
		fmt.Fprintf(a.stderr, "simstudy: %s\nSee '%s --help'.\n", escape.Visible(strings.TrimSpace(err.Error())), command.CommandPath())
		return exitBadInput
	}
	if fault, ok := errors.AsType[*spec.Error](err); ok && fault.File != "" {
		fmt.Fprintln(a.stderr, escape.Visible(err.Error()))
		return exitBadInput
	}
	fmt.Fprintln(a.stderr, "simstudy:", escape.Visible(err.Error()))
	return exitCode(err)
}

// app is what the commands have in common.
type app struct {
	registry *sim.Registry
	stdout   *checkedWriter
	stderr   io.Writer
	quiet    bool
	started  bool // the flags and arguments have been accepted

	resume   atomic.Pointer[string] // how to go on after an interruption
	unsaved  sync.Mutex             // held while ending the process would lose work
	farewell sync.Once
}
