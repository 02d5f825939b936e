package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/progress"
	"simstudy/internal/text/english"
	"simstudy/report"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

// runFlags are the flags of run and reproduce.
type runFlags struct {
	studyFlags
	workers                  workersFlag
	shard                    shardFlag
	noPlots, fresh, estimate bool
}

func (a *app) addRunFlags(command *cobra.Command, f *runFlags) {
	f.add(command)
	f.workers.add(command)
	a.addQuiet(command)
	addNoPlots(command, &f.noPlots)
	command.Flags().Var(&f.shard, "shard", "compute part I of N, from 1, for merge to join")
	command.Flags().BoolVar(&f.fresh, "fresh", false, "compute everything again, whatever is stored")
	command.Flags().BoolVar(&f.estimate, "estimate", false, "forecast the time from a short pilot, and write nothing")
}

func addNoPlots(command *cobra.Command, noPlots *bool) {
	command.Flags().BoolVar(noPlots, "no-plots", false, "draw no plots")
}

func (a *app) runCommand() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:   "run SPEC...",
		Short: "Run specs, or folders of them, and write their tables and plots",
		Long: `Run specs, or folders of them, and write their tables and plots.

All are checked before any runs. Finished work is stored as it goes, so running
again after a crash, with more replications, or with a new level or method
computes only what is missing.`,
		Example: `  simstudy run power.toml
  simstudy run power.toml --reps 200 --no-plots     a quick look
  simstudy run power.toml --reps 1e6 --estimate     how long would it take?
  simstudy run power.toml --shard 2/8 --out part2`,
		Args: arguments(1, math.MaxInt),
		RunE: func(command *cobra.Command, args []string) error {
			projects, err := a.loadAll(args, &f.studyFlags)
			if err != nil {
				return err
			}
			return a.runAll(command.Context(), projects, &f)
		},
	}
	a.addRunFlags(command, &f)
	return command
}

func (f *runFlags) options(p *project) runner.Options {
	return runner.Options{Workers: f.workers.get(), Shard: f.shard.Shard, Fresh: f.fresh, Plotted: p.report.NeedsReplicates}
}

func (a *app) runAll(ctx context.Context, projects []*project, f *runFlags) error {
	for _, p := range projects {
		err := p.fits(f.workers.get())
		if err == nil && f.shard.Count == 0 { // a shard writes no summary
			err = p.rowsFit(writtenRowBytes)
		}
		if err != nil {
			return err
		}
	}
	a.warn(projects...)
	if f.estimate {
		return a.forecast(ctx, projects, f)
	}
	var total report.Verdicts
	var failed hopelessMethods
	compared := 0
	for i, p := range projects {
		err := a.withStore(p, func(st *store.Store) error {
			a.resume.Store(new(f.howToResume(projects[i+1:])))
			if err := a.simulate(ctx, p, st, f.options(p)); err != nil {
				return err
			}
			if f.shard.Count > 0 {
				a.say("%s: when every shard is done, join them with: %s", p.Name, p.command("merge")+" [DIR...]")
				return nil
			}
			verdicts, err := a.publish(ctx, p, st, f.noPlots)
			if total = total.Add(verdicts); p.Published != nil {
				compared++
			}
			if methods, ok := errors.AsType[hopelessMethods](err); ok { // the other studies are run first
				methods.addTracebacks(ctx)
				failed, err = append(failed, methods...), nil
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	if compared > 1 {
		fmt.Fprintf(a.stdout, "In all, %s.\n", total)
	}
	if failed != nil {
		return failed
	}
	return disagreement(total)
}

func (f *runFlags) howToResume(waiting []*project) string {
	if !f.fresh {
		return "Finished work is saved; run the same command again to go on."
	}
	advice := "Finished work is saved; run the same command again, without --fresh, to go on."
	if len(waiting) > 0 {
		advice += fmt.Sprintf(" The studies from %s on were not reached, and still have their old work.", waiting[0].Name)
	}
	return advice
}

func (a *app) simulate(ctx context.Context, p *project, st *store.Store, options runner.Options) error {
	name := p.Name
	if options.Shard.Count > 0 {
		name += fmt.Sprintf(" (shard %d/%d)", options.Shard.Index, options.Shard.Count)
	}
	a.say("%s: %s on %s", name, p.size(), english.Plural(options.Workers, "worker"))
	if err := st.Acknowledge(); err != nil {
		return err
	}
	if !options.Fresh {
		if err := a.sayRedone(ctx, p, st); err != nil {
			return err
		}
	}
	meter := progress.New(a.stderr, name)
	if !a.quiet {
		options.Progress = meter.Show
	}
	start := time.Now()
	a.unsaved.Lock()
	work, err := a.compute(ctx, p, st, options)
	meter.Clear()
	if a.unsaved.Unlock(); err != nil {
		return fmt.Errorf("%s: %w", p.Name, err)
	}
	done := fmt.Sprintf("%s: computed %s in %s", name, english.Plural(work.Computed, "outcome"), progress.Duration(time.Since(start)))
	if work.Reused > 0 {
		done += fmt.Sprintf(", and reused %s (%d%%)", english.Count(work.Reused), int(100*float64(work.Reused)/float64(work.Reused+work.Computed)))
	}
	a.say("%s", done)
	_, err = a.survey(ctx, p, st, true)
	return err
}

func (a *app) forecast(ctx context.Context, projects []*project, f *runFlags) error {
	var total time.Duration
	for _, p := range projects {
		err := a.withStore(p, func(st *store.Store) error {
			least, most, err := runner.Forecast(ctx, p.Study, st, f.options(p))
			if err != nil {
				return err
			}
			time := progress.Duration(most)
			if total += min(most, math.MaxInt64-total); progress.Duration(least) != time {
				time = progress.Duration(least) + " to " + time
			}
			fmt.Fprintf(a.stdout, "%s: %s to simulate what is missing of %s on %s\n", p.Name, about(time), p.size(), english.Plural(f.workers.get(), "worker"))
			return nil
		})
		if err != nil {
			return err
		}
	}
	if len(projects) > 1 {
		fmt.Fprintf(a.stdout, "In all, %s.\n", about(progress.Duration(total)))
	}
	return nil
}

func about(time string) string {
	if strings.HasPrefix(time, "under") {
		return time
	}
	return "about " + time
}
