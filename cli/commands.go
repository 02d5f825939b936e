package cli

import (
	"github.com/spf13/cobra"
)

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
		{"Stored results:", []*cobra.Command{a.statusCommand(), a.reportCommand(), a.replayCommand(), a.exportCommand(), a.pruneCommand()}},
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
