package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/reference"
	"simstudy/internal/text/english"
)

func (a *app) listCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "list [NAME]",
		Short: "List the generators, distributions, methods, measures and plots, or the parameters of one",
		Example: `  simstudy list
  simstudy list methods
  simstudy list logrank`,
		Args: arguments(0, 1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return catalogNames(reference.Topics(a.registry)), cobra.ShellCompDirectiveNoFileComp
		},
	}
	format := addFormat(command, "text", "markdown")
	command.RunE = func(command *cobra.Command, args []string) error {
		topics := reference.Topics(a.registry)
		switch {
		case len(args) == 1 && format.value == "markdown":
			return badInputf("--format markdown prints the whole reference, and takes no name")
		case len(args) == 1:
			return a.describe(topics, args[0])
		case format.value == "markdown":
			a.reference(topics, command.Root())
			return nil
		}
		for _, topic := range topics {
			topic.Overview(a.stdout)
			fmt.Fprintln(a.stdout)
		}
		fmt.Fprintln(a.stdout, "`simstudy list NAME` shows the parameters of one.")
		return nil
	}
	return command
}

func catalogNames(topics []reference.Topic) []string {
	var names []string
	for _, topic := range topics {
		names = append(names, topic.Name)
		for _, entry := range topic.Entries {
			names = append(names, entry.Name)
		}
	}
	return names
}

// describe prints everything with the name: "uniform" is a distribution and a family.
func (a *app) describe(topics []reference.Topic, name string) error {
	found := 0
	next := func() {
		if found++; found > 1 {
			fmt.Fprintln(a.stdout)
		}
	}
	for _, topic := range topics {
		if topic.Name == name {
			next()
			topic.Overview(a.stdout)
		}
		for _, entry := range topic.Entries {
			if entry.Name == name {
				next()
				topic.Detail(a.stdout, entry)
			}
		}
	}
	if found == 0 {
		return badInputf("nothing is called %q%s; `simstudy list` shows all names", name, english.Hint(name, catalogNames(topics)))
	}
	return nil
}

func (a *app) reference(topics []reference.Topic, root *cobra.Command) {
	fmt.Fprint(a.stdout, "# Reference\n\nEvery key and flag, as `simstudy list --format markdown` prints them; `make docs` rewrites this page.\n")
	for _, topic := range topics {
		topic.Markdown(a.stdout)
	}
	fmt.Fprint(a.stdout, "\n## Commands\n\nResults go to standard output, and progress and messages to standard error. The exit code is 0 when done, 1 on\n"+
		"failure, 2 for a bad spec, data file or flag, 3 when a published value disagrees, and 130 when interrupted.\n"+
		"`simstudy completion --help` sets up shell completion.\n")
	for _, group := range root.Groups() {
		for _, command := range root.Commands() {
			if command.GroupID != group.ID {
				continue
			}
			about := command.Long
			if about == "" {
				about = command.Short + "."
			}
			command.InitDefaultHelpFlag()
			command.Flags().Lookup("help").Hidden = true
			fmt.Fprintf(a.stdout, "\n### `%s`\n\n%s\n\n```text\n%s\n\n%s```\n", command.Use, about, command.Example, command.Flags().FlagUsages())
		}
	}
}
