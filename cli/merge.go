package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"simstudy/internal/text/english"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

func (a *app) mergeCommand() *cobra.Command {
	var f studyFlags
	var noPlots bool
	command := &cobra.Command{
		Use:   "merge SPEC [DIR...]",
		Short: "Join the work of shards, and write the tables and plots",
		Long: `Join the work of shards, and write the tables and plots.

Each DIR is the --out folder of a shard. Their order does not matter, and work
that is there twice counts once. Shards that wrote to this command's own --out
need not be named.`,
		Example: `  simstudy merge power.toml part1 part2 part3
  simstudy merge power.toml --out shared`,
		Args: arguments(1, math.MaxInt),
		ValidArgsFunction: func(command *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return completeSpecs(command, args, prefix)
		},
		RunE: func(command *cobra.Command, args []string) error {
			p, err := a.load(args[0], &f)
			if err != nil {
				return err
			}
			return a.withStore(p, func(st *store.Store) error { return a.merge(command.Context(), p, st, args[1:], noPlots) })
		},
	}
	f.add(command)
	a.addQuiet(command)
	addNoPlots(command, &noPlots)
	return command
}

func (a *app) merge(ctx context.Context, p *project, st *store.Store, dirs []string, noPlots bool) error {
	// Every folder is judged before anything is copied.
	shards := make([]*store.Store, len(dirs))
	for i, dir := range dirs {
		var err error
		switch shards[i], err = a.openStore(storeDir(dir, p.Name)); {
		case err != nil:
			return err
		case shards[i].Empty():
			return badInputf("%s holds no shard of %s: nothing is stored in %s", dir, p.Name, storeDir(dir, p.Name))
		case runner.Splits(p.Study, shards[i]) == nil && !holdsEarlier(p, shards[i]):
			return badInputf("%s holds a shard of another study: its seed, engine, data or methods are not those of %s", dir, p.Path)
		}
	}
	for i, shard := range shards {
		copied, err := st.Import(shard)
		if err := errors.Join(err, shard.Close(), ctx.Err()); err != nil {
			return err
		}
		a.say("%s: %s from %s", p.Name, english.Plural(copied, "new block"), dirs[i])
	}
	err := a.publishStored(ctx, p, st, noPlots)
	if !errors.Is(err, runner.ErrIncomplete) {
		return err
	}
	if missing, _ := missingShards(p, st); missing != "" {
		err = staleCause(ctx, p, st, errors.New("missing or unfinished: "+missing))
		return fmt.Errorf("%s: %w; run or submit them again, or finish here with `%s`", p.Name, err, p.command("run"))
	}
	return err
}

// holdsEarlier reports whether a store has an earlier release's work on every
// method of some scenario. That release may have known the study by another key.
func holdsEarlier(p *project, st *store.Store) bool {
	states, err := runner.Status(p.Study, st)
	for scenario := range slices.Chunk(states, len(p.Methods)) {
		if err == nil && !slices.ContainsFunc(scenario, func(s runner.State) bool { return !s.Earlier }) {
			return true
		}
	}
	return false
}
