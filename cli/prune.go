package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"simstudy/internal/text/english"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

func (a *app) pruneCommand() *cobra.Command {
	var f studyFlags
	var dryRun bool
	command := &cobra.Command{
		Use:   "prune SPEC",
		Short: "Drop the stored work that a spec no longer uses",
		Long: `Drop the stored work that a spec no longer uses.

That is the work of other levels, methods, parameters and seeds, outcomes that
are no longer kept, and what a run has since done again. Replicates beyond the
spec's number stay. It is safe to interrupt, and refuses a store that is in use.`,
		Example: `  simstudy prune power.toml --dry-run     how much would go?
  simstudy prune power.toml`,
		Args: arguments(1, 1),
	}
	f.add(command)
	command.Flags().BoolVar(&dryRun, "dry-run", false, "say what would be dropped, and change nothing")
	command.RunE = func(command *cobra.Command, args []string) error {
		p, err := a.load(args[0], &f)
		if err != nil {
			return err
		}
		ctx, dir := command.Context(), storeDir(f.out, p.Name)
		before, after, err := store.Prune(ctx, dir, dryRun, func(st *store.Store) error {
			used, err := runner.Use(ctx, p.Study, st, p.report.NeedsReplicates)
			if err == nil && !used && !st.Empty() { // more likely a mistake than a wish
				return badInputf("%s: the spec uses nothing in %s; give the --seed of the run, or run the spec first, "+
					"or delete that folder to drop it all", p.Name, dir)
			}
			return err
		})
		switch {
		case errors.Is(err, store.ErrBusy):
			return fmt.Errorf("%s: %w in %s, so nothing was dropped; prune when it has ended", p.Name, err, dir)
		case err != nil:
			return err
		case before.Bytes == 0:
			fmt.Fprintf(a.stdout, "%s: nothing is stored in %s\n", p.Name, dir)
		case before == after:
			fmt.Fprintf(a.stdout, "%s: nothing to drop; the spec uses all %s\n", p.Name, describeSize(before))
		default:
			verbs := map[bool][2]string{false: {"dropped", "kept"}, true: {"would drop", "keep"}}[dryRun]
			dropped := store.Size{Blocks: before.Blocks - after.Blocks, Bytes: before.Bytes - after.Bytes}
			fmt.Fprintf(a.stdout, "%s: %s %s and %s %s\n", p.Name, verbs[0], describeSize(dropped), verbs[1], describeSize(after))
		}
		return nil
	}
	return command
}

func describeSize(size store.Size) string {
	amount, unit := float64(size.Bytes)/(1<<10), "KiB"
	if size.Bytes >= mib {
		amount, unit = float64(size.Bytes)/mib, "MiB"
	}
	return fmt.Sprintf("%s (%.1f %s)", english.Plural(size.Blocks, "block"), amount, unit)
}
