package cli

import (
	"context"
	"fmt"
	"strings"

	"simstudy/internal/simulate/inputs"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

// whyStale says which changed files keep stored work from being used, or returns "".
func whyStale(survey *inputs.Survey) string {
	const shown = 5
	clauses := survey.Stale()
	if len(clauses) > shown {
		clauses = append(clauses[:shown], "and "+english.Plural(len(clauses)-shown, "more file"))
	}
	return escape.Line(strings.Join(clauses, "; "))
}

// sayRedone tells, before a run, why it computes again what was stored.
func (a *app) sayRedone(ctx context.Context, p *project, st *store.Store) error {
	survey, err := runner.Survey(ctx, p.Study, st, false)
	if err != nil {
		return err
	}
	if why := whyStale(survey); why != "" {
		a.say("%s: stored work is stale and is computed again: %s", p.Name, why)
	}
	if survey.Retries > 0 {
		a.say("%s: trying again %s", p.Name, retries(survey))
	}
	return nil
}

func retries(survey *inputs.Survey) string {
	return english.Plural(survey.Retries, "outcome") + " that met a missing package, a lack of memory or a timeout"
}

// survey warns of versions that differ and of files that have changed during a
// run. With ask it may start interpreters.
func (a *app) survey(ctx context.Context, p *project, st *store.Store, ask bool) (*inputs.Survey, error) {
	survey, err := runner.Survey(ctx, p.Study, st, ask)
	if err != nil {
		return nil, err
	}
	for _, warning := range p.Inputs().Warnings(survey) {
		if !p.warned[warning] {
			fmt.Fprintf(a.stderr, "warning: %s: %s\n", p.Name, escape.Line(warning))
		}
		p.warned[warning] = true
	}
	return survey, nil
}

// staleCause adds to the error of incomplete results the changed files that explain it.
func staleCause(ctx context.Context, p *project, st *store.Store, incomplete error) error {
	if survey, err := runner.Survey(ctx, p.Study, st, false); err == nil && whyStale(survey) != "" {
		return fmt.Errorf("%w, as some work is stale (%s)", incomplete, whyStale(survey))
	}
	return incomplete
}

// printStale adds to the status of a study what the next run computes again.
func (a *app) printStale(ctx context.Context, p *project, st *store.Store) error {
	survey, err := a.survey(ctx, p, st, false)
	if err != nil {
		return err
	}
	for _, clause := range survey.Stale() {
		fmt.Fprintf(a.stdout, "stale    %s\n", escape.Line(clause))
	}
	if survey.Retries > 0 {
		fmt.Fprintf(a.stdout, "retry    %s\n", retries(survey))
	}
	return nil
}
