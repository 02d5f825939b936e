package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/report"
	"simstudy/sim/measures"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

func (a *app) reportCommand() *cobra.Command {
	var f studyFlags
	var noPlots bool
	command := &cobra.Command{
		Use:   "report SPEC",
		Short: "Write the tables, plots and report.html from stored results, without simulating",
		Example: `  simstudy report power.toml              after editing a table or a plot
  simstudy report power.toml --reps 200   of a run made with --reps 200`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			p, err := a.load(args[0], &f)
			if err != nil {
				return err
			}
			return a.withStore(p, func(st *store.Store) error { return a.publishStored(command.Context(), p, st, noPlots) })
		},
	}
	f.add(command)
	a.addQuiet(command)
	addNoPlots(command, &noPlots)
	return command
}

// withKept returns the store together with what follows from the outcomes kept in it.
func withKept(ctx context.Context, p *project, st *store.Store) (*store.Store, error) {
	st = st.Overlay()
	return st, runner.Rebuild(ctx, p.Study, st, 0)
}

func (a *app) publishStored(ctx context.Context, p *project, st *store.Store, noPlots bool) error {
	st, err := withKept(ctx, p, st)
	if err != nil {
		return err
	}
	verdicts, err := a.publish(ctx, p, st, noPlots)
	if err != nil {
		return incomplete(p, st, err)
	}
	return disagreement(verdicts)
}

// incomplete says what to do about runner.ErrIncomplete, and returns other errors as they are.
func incomplete(p *project, st *store.Store, err error) error {
	if !errors.Is(err, runner.ErrIncomplete) {
		return err
	}
	if st.Empty() {
		err = fmt.Errorf("nothing is stored in %s", storeDir(p.flags.out, p.Name))
	}
	remedy := fmt.Sprintf("`%s` computes what is missing", p.command("run"))
	if splits := runner.Splits(p.Study, st); splits != nil && splits[len(splits)-1].Replications != p.Replications {
		remedy += fmt.Sprintf(", or give --reps %d as the last run did", splits[len(splits)-1].Replications)
	}
	return fmt.Errorf("%s: %w; %s", p.Name, err, remedy)
}

// publish writes the outputs of a study whose work is all in the store.
func (a *app) publish(ctx context.Context, p *project, st *store.Store, noPlots bool) (report.Verdicts, error) {
	summary, err := runner.Summarize(p.Study, st)
	if err != nil {
		return report.Verdicts{}, staleCause(ctx, p, st, err)
	}
	survey, err := a.survey(ctx, p, st, false)
	if err != nil {
		return report.Verdicts{}, err
	}
	results := report.Results{Summary: summary, Replicates: runner.PlottedIn(p.Study, st)}
	results.Files, results.Software = survey.Files(), survey.Software()
	options := report.Options{Out: p.flags.out, Stdout: a.stdout, NoPlots: noPlots, Version: version(), ReplayCommand: p.replayCommand}
	// Old numbers in a paper matter even under --quiet.
	options.Notify = func(notice string) { fmt.Fprintf(a.stderr, "note: %s: %s\n", p.Name, escape.Line(notice)) }
	verdicts, err := p.report.Publish(ctx, results, options)
	if err != nil {
		return report.Verdicts{}, err
	}
	if slices.ContainsFunc(summary.Notes, func(n measures.Note) bool { return n.Message == runner.EarlierNote }) {
		a.sayEarlier(p)
	}
	a.sayFailures(p, summary.Notes)
	if survey.Retries > 0 {
		a.say("%s: the next run tries again %s", p.Name, retries(survey))
	}
	a.sayImprecise(p, summary.Notes)
	written := filepath.Join(p.flags.out, "results", p.Name)
	if len(p.Plots) > 0 && !noPlots {
		written += " and " + filepath.Join(p.flags.out, "plots", p.Name)
	}
	a.say("%s: wrote %s", p.Name, written)
	return verdicts, hopeless(p, st, summary)
}

// sayEarlier is not hushed by --quiet, as it bears on what the numbers are.
func (a *app) sayEarlier(p *project) {
	fmt.Fprintf(a.stderr, "note: %s: this shows results that an earlier release stored; `%s` brings them up to date\n", p.Name, p.command("run"))
}

func (a *app) sayFailures(p *project, notes []measures.Note) {
	var first *measures.Note
	var failures int64
	for i, note := range notes {
		if note.Warning {
			continue
		}
		if failures += note.Count; first == nil {
			first = &notes[i]
		}
	}
	if first != nil {
		a.say("%s: %s; see the first with: %s", p.Name, english.Plural(failures, "failure"), p.replayCommand(first.Scenario, first.First))
	}
}

// sayImprecise names the cells that did not reach the target MCSE.
func (a *app) sayImprecise(p *project, notes []measures.Note) {
	const shown = 20
	count := 0
	for _, note := range notes {
		if !note.Imprecise {
			continue
		}
		if count++; count <= shown {
			a.say("%s: %s", p.Name, escape.Line(joinWords(p.cell(note.Scenario, note.Method), note.Target)+": "+note.Message))
		}
	}
	if count > shown {
		a.say("%s: and %s more hit the maximum; report.html lists them", p.Name, english.Count(count-shown))
	}
}

func disagreement(verdicts report.Verdicts) error {
	if verdicts.Disagree == 0 && verdicts.Shifted > 0 {
		return &codedError{errors.New("the published values share a shift from the simulation; see comparison.csv"), exitDisagrees}
	}
	if verdicts.Disagree == 0 {
		return nil
	}
	return &codedError{fmt.Errorf("the simulation disagrees with %s; see comparison.csv", english.Plural(verdicts.Disagree, "published value")), exitDisagrees}
}
