package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/export"
	"simstudy/cli/internal/solve"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/sim"
)

func (a *app) solveCommand() *cobra.Command {
	var f studyFlags
	var workers workersFlag
	var q solve.Question
	budget := count{n: 500_000}
	command := &cobra.Command{
		Use:   "solve SPEC --for FACTOR --power P",
		Short: "Find the sample size, or other factor value, at which each test reaches a power",
		Long: `Find the sample size, or other factor value, at which each test reaches a power.

The search runs from the factor's smallest to its largest level, for each method
and each combination of the other factors. The answer comes with a 95% interval,
and with its power on the spec's number of fresh replications.`,
		Example: `  simstudy solve power.toml --for n --power 0.9
  simstudy solve power.toml --for shift --power 0.8 --format csv
  simstudy solve sparse.toml --for k --power 0.5 --step 2`,
		Args: arguments(1, 1),
	}
	f.add(command)
	workers.add(command)
	a.addQuiet(command)
	format := addFormat(command, "text", "csv")
	addCount(command, &budget, "max-reps", maxReplications, "replications that one search may use")
	flags := command.Flags()
	flags.StringVar(&q.Factor, "for", "", "the `FACTOR` to solve for")
	flags.Float64Var(&q.Power, "power", 0.8, "the power to reach")
	flags.Float64Var(&q.Step, "step", 0, "try only the smallest level plus multiples of this (default: 1 where the spec needs whole numbers)")
	flags.Float64Var(&q.Tolerance, "tolerance", 0.005, "half-width of the interval to aim for, as a fraction of the answer")
	_ = command.MarkFlagRequired("for")
	command.RunE = func(command *cobra.Command, args []string) error {
		switch {
		case !(q.Power > 0 && q.Power < 1):
			return badInputf("--power %v: expected a number between 0 and 1, such as 0.8", q.Power)
		case !sim.Number().AtLeast(0).Contains(q.Step) || !sim.Number().Above(0).Contains(q.Tolerance):
			return badInputf("--step and --tolerance must be positive")
		}
		p, err := a.load(args[0], &f)
		if err == nil {
			a.warn(p)
			err = p.fits(workers.get())
		}
		if err != nil {
			return err
		}
		q.Budget, q.Workers = budget.n, workers.get()
		solver, err := solve.New(p.Study, q)
		if err != nil {
			return badInput(err)
		}
		show := a.solutionsAsText(p, solver.Factor(), q)
		if format.value == "csv" {
			show = a.solutionsAsCSV(p, solver.Factor())
		}
		if err = solver.Solve(command.Context(), show); errors.Is(err, solve.ErrNoTest) {
			return badInputf("%s: %w", p.Path, err)
		}
		return err
	}
	return command
}

func (a *app) solutionsAsText(p *project, factor int, q solve.Question) func(solve.Solution) {
	return func(s solve.Solution) {
		var cell []string
		for f, other := range p.Factors {
			if f != factor {
				cell = append(cell, other.Name+"="+other.Levels[p.Level(s.Scenario, f)].Text)
			}
		}
		if cell = append(cell, joinWords(s.Method, s.Target)); len(p.Alpha) > 1 {
			cell = append(cell, fmt.Sprintf("alpha=%v", s.Alpha))
		}
		number := func(x float64) string {
			switch {
			case math.IsInf(x, -1):
				return "below the smallest level"
			case math.IsInf(x, 1):
				return "above the largest level"
			case x == math.Trunc(x):
				return sim.NumberValue(x).String()
			}
			return strconv.FormatFloat(x, 'g', 5, 64)
		}
		value := q.Factor + " = " + number(s.Value)
		check := fmt.Sprintf("%.4f (MCSE %.4f, %s)", s.Check.Value, s.Check.MCSE, english.Plural(s.Check.Replications, "fresh replication"))
		if s.Check.Failures > 0 {
			check += ", not counting " + english.Plural(s.Check.Failures, "failure")
		}
		var answer string
		switch s.Verdict {
		case solve.OutOfReach:
			answer = fmt.Sprintf("power %v is out of reach between the levels of %s; the best is at %s, with power %s", q.Power, q.Factor, value, check)
		case solve.AlreadyReached:
			answer = fmt.Sprintf("power %v is already reached at every level; at %s it is %s", q.Power, value, check)
		default:
			answer = fmt.Sprintf("%s (95%% interval %s to %s), with power %s", value, number(s.Lower), number(s.Upper), check)
		}
		if s.Verdict == solve.Imprecise {
			answer += "; raise --max-reps for a narrower interval"
		}
		if s.Verdict == solve.OpenEnded {
			answer += "; the interval is open and the answer may lie outside the levels, so widen those of " + q.Factor
		}
		fmt.Fprintln(a.stdout, escape.Line(strings.Join(cell, ", ")+": "+answer))
	}
}

func (a *app) solutionsAsCSV(p *project, factor int) func(solve.Solution) {
	line := func(fields []string) {
		for i := range fields {
			fields[i] = escape.CSV(fields[i])
		}
		fmt.Fprintln(a.stdout, strings.Join(fields, ","))
	}
	// arrange puts the answer between the columns that identify it and those that describe it.
	arrange := func(factors, own []string) []string {
		return slices.Concat(factors[:factor], factors[factor+1:], own[:3], factors[factor:factor+1], own[3:])
	}
	number := func(x float64) string {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return ""
		}
		return sim.NumberValue(x).String()
	}
	columns := []string{"method", "target", "level", "lower", "upper", "power", "mcse", "replications", "failures", "status"}
	line(arrange(export.FactorColumns(p.Factors, columns), columns))
	return func(s solve.Solution) {
		levels := make([]string, len(p.Factors))
		for f := range levels {
			levels[f] = p.Factors[f].Levels[p.Level(s.Scenario, f)].Text
		}
		if levels[factor] = number(s.Value); s.Verdict == solve.OutOfReach {
			levels[factor] = ""
		}
		line(arrange(levels, []string{
			s.Method, s.Target, number(s.Alpha), number(s.Lower), number(s.Upper), number(s.Check.Value), number(s.Check.MCSE),
			strconv.FormatInt(s.Check.Replications, 10), strconv.FormatInt(s.Check.Failures, 10), string(s.Verdict),
		}))
	}
}
