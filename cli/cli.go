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
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/spec"
)

// The exit codes.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitDisagrees   = 3
	exitInterrupted = 130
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
	return &app{registry: registry, stdout: &checkedWriter{to: stdout}, stderr: stderr}
}

// interrupted says, once, how to go on.
func (a *app) interrupted() int {
	a.farewell.Do(func() {
		message := "simstudy: interrupted."
		if resume := a.resume.Load(); resume != nil {
			message += " " + *resume
		}
		fmt.Fprintln(a.stderr, message)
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
		fmt.Fprintf(a.stderr, "simstudy: %s\nSee '%s --help'.\n", strings.TrimSpace(err.Error()), command.CommandPath())
		return exitBadInput
	}
	if fault, ok := errors.AsType[*spec.Error](err); ok && fault.File != "" {
		fmt.Fprintln(a.stderr, err)
		return exitBadInput
	}
	fmt.Fprintln(a.stderr, "simstudy:", err)
	return exitCode(err)
}

func exitCode(err error) int {
	if coded, ok := errors.AsType[*codedError](err); ok {
		return coded.code
	}
	if _, ok := errors.AsType[*spec.Error](err); ok {
		return exitBadInput
	}
	return exitFailed
}

type codedError struct {
	error
	code int
}

func (e *codedError) Unwrap() error { return e.error }

// badInput marks err, if it is not nil, as a fault in the user's data or flags.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return &codedError{err, exitBadInput}
}

func badInputf(format string, args ...any) error { return badInput(fmt.Errorf(format, args...)) }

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

// checkedWriter remembers a failed write, so that results sent to a full disk
// do not end in success.
type checkedWriter struct {
	to  io.Writer
	err error
}

func (w *checkedWriter) Write(b []byte) (int, error) {
	n, err := w.to.Write(b)
	if w.err == nil {
		w.err = err
	}
	return n, err
}

// say prints a line to standard error unless --quiet was given.
func (a *app) say(format string, args ...any) {
	if !a.quiet {
		fmt.Fprintf(a.stderr, format+"\n", args...)
	}
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "simstudy",
		Short: "Monte Carlo simulation studies, declared in TOML and run on every core",
		Example: `  simstudy reproduce                 regenerate the bundled papers
  simstudy new power                 write power.toml
  simstudy run power.toml            run it, and write results/ and plots/`,
		Version:      version(),
		SilenceUsage: true, SilenceErrors: true,
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Studies:", []*cobra.Command{a.newCommand(), a.checkCommand(), a.runCommand(), a.reproduceCommand(), a.solveCommand(), a.listCommand()}},
		{"Stored results:", []*cobra.Command{a.statusCommand(), a.reportCommand(), a.replayCommand(), a.exportCommand()}},
		{"Clusters:", []*cobra.Command{a.submitCommand(), a.mergeCommand()}},
		{"Data files:", []*cobra.Command{a.applyCommand(), a.sampleCommand(), a.summarizeCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			run := command.RunE
			command.GroupID, command.RunE = group.title, func(c *cobra.Command, args []string) error {
				a.started = true
				return run(c, args)
			}
			root.AddCommand(command)
		}
	}
	return root
}

// release is set by the linker in `make dist`.
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "simstudy" && strings.HasPrefix(module.Version, "v") {
				return module.Version
			}
		}
	}
	return "devel"
}
