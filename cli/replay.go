package cli

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/export"
	"simstudy/internal/simulate/replicate"
	"simstudy/internal/text/escape"
	"simstudy/sim"
)

func (a *app) replayCommand() *cobra.Command {
	var f studyFlags
	var which replicateFlags
	command := &cobra.Command{
		Use:   "replay SPEC --scenario I --replicate J",
		Short: "Draw one replicate again, and show every method's outcome or error",
		Example: `  simstudy replay power.toml --scenario 3 --replicate 172
  simstudy sample power.toml --scenario 3 --replicate 172     its data`,
		Args: arguments(1, 1),
	}
	f.add(command)
	which.add(command)
	format := addFormat(command, "text", "csv")
	command.RunE = func(command *cobra.Command, args []string) error {
		p, err := a.load(args[0], &f)
		if err != nil {
			return err
		}
		scenario, err := p.pick(&which)
		if err != nil {
			return err
		}
		index, at := int(which.scenario.n-1), which.replicate.n-1
		results, err := replicate.One(command.Context(), p.Study, scenario, at)
		if err != nil {
			return err
		}
		if format.value == "csv" {
			w := export.NewCSV(a.stdout, p.Study)
			if err := w.Write(index, at, results); err != nil {
				return err
			}
			return w.Close()
		}
		heading := fmt.Sprintf("%s, scenario %d", p.Name, index+1)
		if len(p.Factors) > 0 {
			heading += " (" + p.Describe(index) + ")"
		}
		fmt.Fprintf(a.stdout, "%s, replicate %d\n", escape.Line(heading), at+1)
		for m := range results {
			a.printResult(p.Methods[m].Name, &results[m])
		}
		return nil
	}
	return command
}

func (a *app) printResult(method string, result *sim.Result) {
	line := func(name, text string) { fmt.Fprintf(a.stdout, "  %s\n", escape.Line(name+": "+text)) }
	if result.Err != nil {
		line(method, "failed: "+result.Err.Error())
	}
	for i, o := range result.Outcomes {
		var parts []string
		add := func(field sim.Fields, text string) {
			if o.Has&field != 0 {
				parts = append(parts, text)
			}
		}
		add(sim.Statistic, fmt.Sprintf("statistic %.7g", o.Statistic))
		add(sim.P, fmt.Sprintf("p %.7g", o.P))
		add(sim.Estimate, fmt.Sprintf("estimate %.7g", o.Estimate))
		add(sim.SE, fmt.Sprintf("se %.7g", o.SE))
		add(sim.Interval, fmt.Sprintf("interval [%.7g, %.7g]", o.Lower, o.Upper))
		if i < len(result.Truths) && !math.IsNaN(result.Truths[i]) {
			parts = append(parts, fmt.Sprintf("truth %.7g", result.Truths[i]))
		}
		if failure := o.Failure(); failure != "" {
			parts = append(parts, "failed: "+failure)
		}
		line(joinWords(method, o.Target), strings.Join(parts, ", "))
	}
	for _, extra := range result.Extras {
		line(joinWords(method, extra.Target), fmt.Sprintf("%s %.7g", extra.Name, extra.Value))
	}
	for _, warning := range result.Warnings {
		line(method, "warning: "+warning)
	}
}
