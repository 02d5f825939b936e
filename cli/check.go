package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
)

func (a *app) checkCommand() *cobra.Command {
	var f studyFlags
	var workers workersFlag
	var all bool
	command := &cobra.Command{
		Use:     "check SPEC...",
		Short:   "Validate specs and list their scenarios, running nothing",
		Example: "  simstudy check power.toml",
		Args:    arguments(1, math.MaxInt),
		RunE: func(_ *cobra.Command, args []string) error {
			projects, err := a.loadAll(args, &f)
			a.warn(projects...)
			for i := 0; i < len(projects) && err == nil; i++ {
				if err = cmp.Or(projects[i].fits(workers.get()), projects[i].rowsFit(writtenRowBytes)); err == nil {
					err = a.listScenarios(projects[i], all)
				}
			}
			return err
		},
	}
	f.add(command)
	workers.add(command)
	command.Flags().BoolVar(&all, "all", false, "list every scenario, not only the first 200")
	return command
}

func (a *app) listScenarios(p *project, all bool) error {
	w := bufio.NewWriter(a.stdout)
	fmt.Fprintf(w, "%s: ok, %s\n", p.argument, p.size())
	shown := p.Len()
	if !all {
		shown = min(shown, 200)
	}
	for i := range shown {
		scenario, err := p.Scenario(i)
		if err != nil {
			return err
		}
		if len(p.Factors) > 0 {
			fmt.Fprintf(w, "  %*d  %s\n", len(strconv.Itoa(shown)), i+1, escape.Line(p.Describe(i)))
		}
		for _, fact := range scenario.Source.Fixed {
			fmt.Fprintf(w, "        %s = %.6g\n", escape.Line(joinWords(fact.Measure, fact.Target)), fact.Value)
		}
		for _, warning := range scenario.Source.Warnings {
			fmt.Fprintf(w, "        warning: data: %s\n", escape.Line(warning))
		}
		for m, cell := range scenario.Cells {
			for _, warning := range cell.Procedure.Warnings {
				fmt.Fprintf(w, "        warning: %s\n", escape.Line(p.Methods[m].Name+": "+warning))
			}
		}
	}
	if shown < p.Len() {
		fmt.Fprintf(w, "  and %s more; --all lists them\n", english.Count(p.Len()-shown))
	}
	return w.Flush()
}

// joinWords joins two texts with a space, unless the second is empty.
func joinWords(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + " " + second
}
