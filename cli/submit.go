package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/slurm"
	"simstudy/internal/text/escape"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

type submitFlags struct {
	studyFlags
	shards, cpus, maxRunning count
	partition, time, memory  string
	options                  []string
	wait, dryRun, noPlots    bool
}

func (a *app) submitCommand() *cobra.Command {
	var f submitFlags
	command := &cobra.Command{
		Use:   "submit SPEC --shards N [-- SBATCH-OPTION...]",
		Short: "Run a study on Slurm, as an array of shards and a job that merges them",
		Long: `Run a study on Slurm, as an array of shards and a job that merges them.

The spec and its scripts are frozen at submission, so they may be edited while
the jobs wait. A job refuses to use any other file that has changed since. The
nodes must see this program and --out at the same paths. A task that reaches its
time limit goes back into the queue. Submitting again runs only what is missing.`,
		Example: `  simstudy submit power.toml --shards 50 --cpus 8 --time 2:00:00 --partition short
  simstudy submit power.toml --shards 4 --wait -- --account=stats --qos=long
  simstudy submit power.toml --shards 4 --dry-run`,
		Args: arguments(1, math.MaxInt),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 1 && command.ArgsLenAtDash() != 1 {
				return badInputf("submit takes one spec; further options for sbatch go after --")
			}
			f.options = append(f.options, args[1:]...)
			p, err := a.load(args[0], &f.studyFlags)
			if err != nil {
				return err
			}
			a.warn(p)
			return a.submit(command.Context(), p, &f)
		},
	}
	f.add(command)
	a.addQuiet(command)
	addNoPlots(command, &f.noPlots)
	addCount(command, &f.shards, "shards", maxShards, "number of array tasks to divide the study among")
	addCount(command, &f.cpus, "cpus", maxWorkers, "CPUs, and so workers, for each task")
	addCount(command, &f.maxRunning, "max-running", maxShards, "most tasks to run at one time")
	flags := command.Flags()
	flags.StringVar(&f.partition, "partition", "", "the `NAME` of the partition")
	flags.StringVar(&f.time, "time", "", "time `LIMIT` of each task, as sbatch writes it")
	flags.StringVar(&f.memory, "mem", "", "memory `SIZE` of each task, as sbatch writes it")
	flags.StringArrayVar(&f.options, "sbatch", nil, "a further `OPTION` for sbatch; may be repeated")
	flags.BoolVar(&f.wait, "wait", false, "wait for the merge job, print its tables and exit as it does")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the scripts and commands, and submit nothing")
	_ = command.MarkFlagRequired("shards")
	return command
}

func (f *submitFlags) sbatchOptions() []string {
	var options []string
	for _, option := range [][2]string{{"partition", f.partition}, {"time", f.time}, {"mem", f.memory}} {
		if option[1] != "" {
			options = append(options, "--"+option[0]+"="+option[1])
		}
	}
	if f.cpus.n > 0 {
		options = append(options, "--cpus-per-task="+f.cpus.String())
	}
	return append(options, f.options...)
}

func (a *app) submit(ctx context.Context, p *project, f *submitFlags) error {
	options, err := slurm.ReadOptions(f.sbatchOptions())
	if err != nil {
		return badInput(err)
	}
	options.Wait, a.quiet = options.Wait || f.wait, a.quiet || options.Quiet
	if !f.dryRun && !slurm.Installed() {
		return fmt.Errorf("sbatch is not on PATH, so Slurm cannot be used from here; "+
			"run `%s` and the other shards on any machines, then join them with `simstudy merge`",
			p.command("run", "--shard", fmt.Sprintf("1/%d", f.shards.n)))
	}
	s, err := a.submission(p, f, options)
	if err != nil {
		return err
	}
	if f.dryRun {
		return s.Describe(ctx, a.stdout)
	}
	err = a.send(ctx, p, s)
	if options.TestOnly && err == nil {
		a.say("Slurm would accept the jobs; none was submitted.")
	}
	if !options.Wait {
		return err
	}
	output, messages := s.MergeOutput()
	_, _ = a.stdout.Write(output) // Run reports a failure
	if !a.quiet || err != nil {
		fmt.Fprint(a.stderr, escape.Visible(string(messages)))
	}
	if ended, ok := errors.AsType[*slurm.JobError](err); ok && ended.Code == exitDisagrees {
		return &codedError{err, exitDisagrees}
	}
	return err
}

// send submits the jobs, and tells of each.
func (a *app) send(ctx context.Context, p *project, s *slurm.Submission) error {
	a.unsaved.Lock() // an interrupt must not leave shards without their merge
	safe := sync.OnceFunc(a.unsaved.Unlock)
	defer safe()
	return s.Submit(ctx, func(id string, shards []int) {
		if shards != nil {
			fmt.Fprintf(a.stdout, "Submitted job %s: shards %s of %d\n", id, slurm.Ranges(shards), s.Count)
			return
		}
		fmt.Fprintf(a.stdout, "Submitted job %s: merge\n", id)
		a.say("Logs are in %s\nFollow the work with: %s", s.Dir, p.command("status"))
		a.resume.Store(new("The jobs go on; scancel stops them."))
		safe()
	}, func(line string) { fmt.Fprintln(a.stderr, escape.Line(line)) })
}

func (a *app) submission(p *project, f *submitFlags, options slurm.Options) (*slurm.Submission, error) {
	s := &slurm.Submission{Name: p.Name, Count: int(f.shards.n), MaxRunning: int(f.maxRunning.n), Options: options}
	err := a.withStore(p, func(st *store.Store) (err error) {
		s.Shards, err = runner.MissingShards(p.Study, st, s.Count, p.report.NeedsReplicates)
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(s.Shards) < s.Count {
		a.say("%s: %d of %d shards have nothing left to do", p.Name, s.Count-len(s.Shards), s.Count)
	}
	out, outErr := filepath.Abs(f.out)
	program, programErr := os.Executable()
	contents, err := freeze(p)
	if err := errors.Join(outErr, programErr, err); err != nil {
		return nil, err
	}
	s.Dir = slurm.NewDir(filepath.Join(storeDir(out, p.Name), "jobs"))
	spec := "spec" + frozenSuffix
	s.Files = map[string][]byte{spec: contents}
	if strings.Contains(program, "go-build") { // `go run` removes its program on exit
		if s.Files["simstudy"], err = os.ReadFile(program); err != nil {
			return nil, err
		}
		program = filepath.Join(s.Dir, "simstudy")
	}
	common := []string{
		filepath.Join(s.Dir, spec), "--out", out,
		"--reps", strconv.FormatInt(p.Replications, 10), "--seed", strconv.FormatInt(p.Seed, 10),
	}
	s.Run, s.Merge = append([]string{program, "run"}, common...), append([]string{program, "merge"}, common...)
	if f.noPlots {
		s.Merge = append(s.Merge, "--no-plots")
	}
	return s, nil
}
