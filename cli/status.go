package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/slurm"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

func (a *app) statusCommand() *cobra.Command {
	var f studyFlags
	var all bool
	command := &cobra.Command{
		Use:     "status SPEC",
		Short:   "Show what is done, missing and failed, also while a study runs",
		Example: "  simstudy status power.toml",
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			p, err := a.load(args[0], &f)
			if err != nil {
				return err
			}
			return a.withStore(p, func(st *store.Store) error {
				if st, err = withKept(command.Context(), p, st); err != nil {
					return err
				}
				return a.status(command.Context(), p, st, all)
			})
		},
	}
	f.add(command)
	command.Flags().BoolVar(&all, "all", false, "list every missing or failed cell, not only the first 20")
	return command
}

func (a *app) status(ctx context.Context, p *project, st *store.Store, all bool) error {
	states, err := runner.Status(p.Study, st)
	if err != nil {
		return err
	}
	var wanted, done, failed, earlier int64
	var missing, failures []string
	for _, s := range states {
		wanted, done, failed = wanted+s.Wanted, done+s.Done, failed+s.Failed
		if s.Earlier {
			earlier += s.Done
		}
		switch {
		case s.Done < s.Wanted:
			missing = append(missing, escape.Line(fmt.Sprintf("%s: %s of %s done", p.cell(s.Scenario, s.Method), english.Count(s.Done), english.Count(s.Wanted))))
		case !s.Complete:
			missing = append(missing, escape.Line(p.cell(s.Scenario, s.Method)+": the comparisons of [compare]"))
		}
		for _, note := range s.Notes {
			if !note.Warning {
				line := fmt.Sprintf("%s: %s × %s", joinWords(p.cell(s.Scenario, s.Method), note.Target), english.Count(note.Count), note.Message)
				failures = append(failures, escape.Line(line)+"\n    "+p.replayCommand(s.Scenario, note.First))
			}
		}
	}
	fmt.Fprintf(a.stdout, "%s: %s\n", p.Name, p.size())
	fmt.Fprintf(a.stdout, "done     %s of %s (%d%%)\nmissing  %s\nfailed   %s\n",
		english.Count(done), english.Plural(wanted, "outcome"), int(100*float64(done)/float64(wanted)), english.Count(wanted-done), english.Count(failed))
	if earlier > 0 {
		fmt.Fprintf(a.stdout, "earlier  %s, stored by an earlier release; `%s` brings them up to date\n", english.Count(earlier), p.command("run"))
	}
	if err := a.printStale(ctx, p, st); err != nil {
		return err
	}
	a.printList("Missing", missing, all)
	a.printList("Failed", failures, all)
	if missing == nil {
		return nil
	}
	shards, err := missingShards(p, st)
	if shards != "" {
		fmt.Fprintf(a.stdout, "\nNot finished: %s.", shards)
	}
	fmt.Fprintf(a.stdout, "\nTo go on: %s\n", p.command("run"))
	return err
}

func (a *app) printList(title string, lines []string, all bool) {
	for i, line := range lines {
		if i == 0 {
			fmt.Fprintf(a.stdout, "\n%s:\n", title)
		}
		if i == 20 && !all {
			fmt.Fprintf(a.stdout, "  and %s more; --all lists them\n", english.Count(len(lines)-i))
			return
		}
		fmt.Fprintf(a.stdout, "  %s\n", line)
	}
}

// missingShards names the unfinished shards of the latest split of this run, or returns "".
func missingShards(p *project, st *store.Store) (string, error) {
	count := 0
	for _, split := range runner.Splits(p.Study, st) {
		if split.Shards > 1 && split.Replications == p.Replications {
			count = split.Shards
		}
	}
	if count == 0 {
		return "", nil
	}
	missing, err := runner.MissingShards(p.Study, st, count, p.report.NeedsReplicates)
	switch {
	case len(missing) == 0:
		return "", err
	case len(missing) == 1:
		return fmt.Sprintf("shard %d/%d", missing[0], count), err
	case len(missing) > 8:
		return fmt.Sprintf("shards %s of %d", slurm.Ranges(missing), count), err
	}
	names := "shards"
	for i, shard := range missing {
		names += fmt.Sprintf("%s %d/%d", ","[:min(i, 1)], shard, count)
	}
	return names, err
}
