package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"simstudy/internal/text/english"
)

// papers are the folders of the bundled studies. The comparison with published
// values comes last, where it is seen.
var papers = []string{"aalen", "azarang", "ren", "poisson-populations", "trials", "chang-li-qi"}

func (a *app) reproduceCommand() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:   "reproduce [PAPER...]",
		Short: "Run the bundled studies, from any folder",
		Long: "Run the bundled studies, from any folder, and compare them with the published values.\n\nThe papers are " +
			strings.Join(papers, ", ") + "; by default all.\nA single study may be named too. Other commands take its name in place of a spec.",
		Example: `  simstudy reproduce
  simstudy reproduce chang-li-qi --no-plots
  simstudy reproduce aalen --reps 100000 --out aalen-precise`,
		ValidArgsFunction: cobra.FixedCompletions(papers, cobra.ShellCompDirectiveNoFileComp),
		RunE: func(command *cobra.Command, args []string) error {
			files, err := bundledFiles(args)
			if err != nil {
				return err
			}
			projects := make([]*project, len(files))
			var group errgroup.Group
			for i, file := range files {
				group.Go(func() (err error) {
					projects[i], err = a.loadBundled(file, &f.studyFlags)
					return err
				})
			}
			if err := group.Wait(); err != nil {
				return err
			}
			return a.runAll(command.Context(), projects, &f)
		},
	}
	a.addRunFlags(command, &f)
	return command
}

func bundledFiles(names []string) ([]string, error) {
	if len(names) == 0 {
		names = papers
	}
	var files []string
	for _, name := range names {
		found := slices.DeleteFunc(bundled("*"), func(file string) bool { return !strings.HasPrefix(file, name+"/") && stem(file) != name })
		if len(found) == 0 {
			return nil, badInputf("unknown paper %q%s", name, english.Hint(name, papers))
		}
		files = append(files, slices.DeleteFunc(found, func(file string) bool { return slices.Contains(files, file) })...)
	}
	return files, nil
}
