package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/sim"
	"simstudy/sim/runner"
)

const (
	maxReplications = 1e12
	maxWorkers      = 4096
	maxShards       = 1e6
)

// count is a flag that holds a whole number from 1 to a limit, or 0 if it is not
// given. It may be written 10000, 10_000 or 1e4.
type count struct {
	n     int64
	limit float64
}

func (c *count) Set(s string) error {
	x, err := strconv.ParseFloat(strings.ReplaceAll(s, "_", ""), 64)
	if err != nil || !sim.Integer(1, int64(c.limit)).Contains(x) {
		return fmt.Errorf("expected a whole number from 1 to the limit of %v", sim.NumberValue(c.limit))
	}
	c.n = int64(x)
	return nil
}

func (c *count) String() string { return strconv.FormatInt(c.n, 10) }
func (c *count) Type() string   { return "N" }

// addCount adds a flag for a whole number from 1 to limit.
func addCount(command *cobra.Command, c *count, name string, limit float64, help string) {
	c.limit = limit
	command.Flags().Var(c, name, help)
}

type seedFlag struct{ seed *int64 }

func (f *seedFlag) Set(s string) error {
	seed, err := strconv.ParseInt(s, 10, 64)
	if err != nil {
		return errors.New("expected a whole number")
	}
	f.seed = &seed
	return nil
}

func (f *seedFlag) String() string { return "" }
func (f *seedFlag) Type() string   { return "N" }

type shardFlag struct{ runner.Shard }

func (f *shardFlag) Set(s string) error {
	index, total, _ := strings.Cut(s, "/")
	f.Index, _ = strconv.Atoi(index)
	f.Count, _ = strconv.Atoi(total)
	if f.Index < 1 || f.Index > f.Count || f.Count > maxShards {
		return errors.New("expected I/N with 1 ≤ I ≤ N ≤ 1000000, as in 2/8")
	}
	return nil
}

func (f *shardFlag) String() string { return "" }
func (f *shardFlag) Type() string   { return "I/N" }

// choice is a flag that holds one of some words.
type choice struct {
	value string
	words []string
}

func (c *choice) Set(s string) error {
	if !slices.Contains(c.words, s) {
		return errors.New("expected " + strings.Join(c.words, " or "))
	}
	c.value = s
	return nil
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "FORMAT" }

// addFormat adds --format, whose default is the first word.
func addFormat(command *cobra.Command, words ...string) *choice {
	c := &choice{words[0], words}
	command.Flags().Var(c, "format", strings.Join(words, " or "))
	_ = command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	return c
}

// studyFlags say which run of a spec is meant.
type studyFlags struct {
	out  string
	reps count
	seed seedFlag
}

func (f *studyFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&f.out, "out", ".", "the `DIR` that holds results/ and plots/")
	_ = command.MarkFlagDirname("out")
	addCount(command, &f.reps, "reps", maxReplications, "replications for each scenario, in place of the spec's")
	command.Flags().Var(&f.seed, "seed", "seed, in place of the spec's")
	if command.ValidArgsFunction == nil {
		command.ValidArgsFunction = completeSpecs
	}
}

// words returns the flags that another command needs to mean the same run.
func (f *studyFlags) words() []string {
	var words []string
	if f.out != "." {
		words = append(words, "--out", f.out)
	}
	if f.reps.n > 0 {
		words = append(words, "--reps", f.reps.String())
	}
	return append(words, f.seedWords()...)
}

func (f *studyFlags) seedWords() []string {
	if f.seed.seed == nil {
		return nil
	}
	return []string{"--seed", strconv.FormatInt(*f.seed.seed, 10)}
}

var completeSpecs = cobra.FixedCompletions([]string{"toml"}, cobra.ShellCompDirectiveFilterFileExt)

// workersFlag is --workers.
type workersFlag struct{ count }

func (f *workersFlag) add(command *cobra.Command) {
	addCount(command, &f.count, "workers", maxWorkers, "goroutines to simulate on (default: every core, or those that Slurm grants)")
}

func (f *workersFlag) get() int {
	if f.n > 0 {
		return int(f.n)
	}
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if granted, err := strconv.Atoi(os.Getenv(name)); err == nil && granted > 0 {
			return min(granted, runtime.GOMAXPROCS(0))
		}
	}
	return runtime.GOMAXPROCS(0)
}

func (a *app) addQuiet(command *cobra.Command) {
	command.Flags().BoolVarP(&a.quiet, "quiet", "q", false, "print no progress or messages, only results and errors")
}

// arguments checks the number of arguments, and names them if it is wrong.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("got %d argument(s); the usage is: simstudy %s", len(args), command.Use)
		}
		return nil
	}
}

// replicateFlags pick one replicate of a study.
type replicateFlags struct{ scenario, replicate count }

func (f *replicateFlags) add(command *cobra.Command) {
	f.scenario.n, f.replicate.n = 1, 1
	addCount(command, &f.scenario, "scenario", 1e6, "the scenario, from 1, as check lists them")
	addCount(command, &f.replicate, "replicate", maxReplications, "the replicate, from 1")
}
