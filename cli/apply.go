package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/observed"
	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/internal/simulate/replicate"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/sim/spec"
)

func (a *app) applyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "apply METHOD FILE [key=value...]",
		Short: "Run one method on real data",
		Long: `Run one method on real data. Its parameters are key=value; a value is TOML, and a bare word is text.

The file is CSV, .xlsx or Parquet. It has the columns count (multinomial); y and group (samples); or
time, status and group (lifetimes). Other columns keep their names, and text is read as factors.
A file with none of these is a plain table. The status is 0 for right-censored and 1 for an event;
2 is left-censored for doubly censored methods, and for competing risks the status is the cause.`,
		Example: `  simstudy apply pearson counts.csv
  simstudy apply logrank trial.csv --time days --status died --group arm
  simstudy apply kaplan-meier trial.csv 'at=[1, 5]' --format csv`,
		Args: arguments(2, math.MaxInt),
	}
	flags := command.Flags()
	request := observed.Request{Columns: map[string]string{}}
	for _, role := range []string{frame.Count, frame.Y, frame.Time, frame.Status, frame.Group} {
		flags.Func(role, "the `COLUMN` to read as "+role, func(name string) error {
			request.Columns[role] = name
			return nil
		})
	}
	flags.StringVar(&request.Event, "event", "", "the `STATUS` that means an event, where all others mean censored")
	flags.StringSliceVar(&request.Groups, "groups", nil, "the `LABELS` of the groups, in their order (default: sorted)")
	flags.StringSliceVar(&request.Factors, "factors", nil, "`COLUMNS` to read as factors, though they hold numbers")
	flags.BoolVar(&request.KeepMissing, "keep-missing", false, "give R or Python also the rows that lack y, time, status or group")
	var options datafile.Options
	addFileFlags(command, &options)
	confidence := addConfidence(command)
	seed := flags.Int64("seed", 1, "seed of a method that draws random numbers")
	format := addFormat(command, "text", "csv")
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		if request.Method, err = a.registry.Method(args[0]); err != nil {
			return badInput(err)
		}
		request.Args = args[2:]
		call := spec.Call{Method: args[0], Args: args[2:], Seed: *seed, Confidence: float64(*confidence)}
		request.Prepare = func(shape sim.Shape) (*sim.Procedure, error) {
			cell, err := call.Prepare(a.registry, shape)
			return cell.Procedure, err
		}
		d, err := a.readData(args[1], options, request)
		if err != nil {
			return badInput(err)
		}
		result, err := a.applyTo(command.Context(), call, d)
		if err != nil {
			return err
		}
		if format.value == "csv" {
			writeOutcomes(a.stdout, result.Outcomes)
		} else {
			fmt.Fprintln(a.stdout, escape.Line(fmt.Sprintf("%s on %s: %s", call.Method, args[1], describeData(d))))
			fmt.Fprint(a.stdout, outcomeTable(result.Outcomes, call.Confidence).Terminal(math.MaxInt32))
		}
		a.sayDetails(call.Method, &result)
		return failedTargets(call.Method, result.Outcomes)
	}
	return command
}

func (a *app) readData(path string, options datafile.Options, request observed.Request) (*sim.Dataset, error) {
	file, err := options.Open(path)
	if err != nil {
		return nil, err
	}
	d, notes, err := observed.Read(file, request)
	for _, note := range notes {
		a.say("%s", note)
	}
	return d, cmp.Or(err, file.Close())
}

// applyTo prints the method's warnings, and returns its failure as an error.
func (a *app) applyTo(ctx context.Context, call spec.Call, d *sim.Dataset) (result sim.Result, err error) {
	cell, err := call.Prepare(a.registry, d.Shape())
	if err != nil {
		return result, err
	}
	w := sim.NewWorker(ctx)
	defer func() { err = errors.Join(err, w.Close()) }()
	applier, err := replicate.NewApplier(cell, random.Xoshiro, call.Confidence, w)
	if err == nil {
		err = applier.Apply(0, d, &result)
	}
	for _, warning := range append(cell.Procedure.Warnings, result.Warnings...) {
		a.say("warning: %s", escape.Line(warning))
	}
	if err == nil && result.Err != nil {
		err = fmt.Errorf("%s failed: %s", call.Method, escape.Line(result.Err.Error()))
	}
	result.FillP(cell.Procedure.Targets)
	return result, err
}

// sayDetails gives the further numbers of a result, and why single fields are missing.
func (a *app) sayDetails(method string, result *sim.Result) {
	for _, extra := range result.Extras {
		a.say("%s: %.7g", escape.Line(joinWords(extra.Target, extra.Name)), extra.Value)
	}
	for _, o := range result.Outcomes {
		if o.Failed != 0 && o.Failed&sim.P == 0 { // failedTargets tells of the others
			a.say("warning: %s", escape.Line(joinWords(method, o.Target)+" has no "+o.Failure()))
		}
	}
}

// failedTargets returns an error about the first targets that failed or lost their test, if any did.
func failedTargets(method string, outcomes []sim.Outcome) error {
	const shown = 5
	var errs []error
	for _, o := range outcomes {
		failed := o.Reason(sim.P) != nil
		if failed && len(errs) == shown {
			return errors.Join(append(errs, errors.New("and more"))...)
		}
		if failed {
			errs = append(errs, errors.New(escape.Line(joinWords(method, o.Target)+" failed: "+o.Failure())))
		}
	}
	return errors.Join(errs...)
}

// describeData lets the user see that the file was understood.
func describeData(d *sim.Dataset) string {
	shape := d.Shape()
	text := english.Plural(shape.N, "observation")
	if d.Kind == sim.Multinomial {
		return text + " in " + english.Plural(shape.Cells, "cell")
	}
	if sizes := shape.Sizes; len(sizes) > 12 {
		text += " in " + english.Plural(len(sizes), "group")
	} else if len(sizes) > 0 {
		parts := make([]string, len(sizes))
		for g, size := range sizes {
			parts[g] = fmt.Sprintf("%s (%s)", d.Groups[g], english.Count(size))
		}
		text += " in the groups " + strings.Join(parts, ", ")
	}
	var counts [math.MaxUint8 + 1]int64
	for i, status := range d.Status {
		if len(d.NoStatus) == 0 || !d.NoStatus[i] {
			counts[status]++
		}
	}
	separator := "; "
	for status, n := range counts {
		if n == 0 {
			continue
		}
		part := english.Plural(n, "event")
		switch {
		case status == 0:
			part = english.Count(n) + " right-censored"
		case d.Kind == sim.CompetingRisks:
			part = fmt.Sprintf("%s with status %d", english.Count(n), status)
		case status == 2:
			part = english.Count(n) + " left-censored"
		}
		text, separator = text+separator+part, ", "
	}
	return text
}

// outcomeColumns are the columns of apply after the target.
var outcomeColumns = []struct {
	name  string
	field sim.Fields
	of    func(*sim.Outcome) float64
}{
	{"statistic", sim.Statistic, func(o *sim.Outcome) float64 { return o.Statistic }},
	{"p", sim.P, func(o *sim.Outcome) float64 { return o.P }},
	{"estimate", sim.Estimate, func(o *sim.Outcome) float64 { return o.Estimate }},
	{"se", sim.SE, func(o *sim.Outcome) float64 { return o.SE }},
	{"lower", sim.Interval, func(o *sim.Outcome) float64 { return o.Lower }},
	{"upper", sim.Interval, func(o *sim.Outcome) float64 { return o.Upper }},
}

func writeOutcomes(w io.Writer, outcomes []sim.Outcome) {
	b := []byte("target")
	for _, c := range outcomeColumns {
		b = append(append(b, ','), c.name...)
	}
	for i := range outcomes {
		o := &outcomes[i]
		b = append(append(b, '\n'), escape.CSV(o.Target)...)
		for _, c := range outcomeColumns {
			if b = append(b, ','); o.Has&c.field != 0 {
				b = append(b, strings.TrimPrefix(sim.NumberValue(c.of(o)).String(), "+")...)
			}
		}
	}
	fmt.Fprintf(w, "%s\n", b)
}

func outcomeTable(outcomes []sim.Outcome, confidence float64) *pivot.Table {
	t := &pivot.Table{Rows: make([]pivot.Row, len(outcomes))}
	var has sim.Fields
	for _, o := range outcomes {
		if has |= o.Has | o.Failed; o.Target != "" {
			t.Stubs = []pivot.Text{pivot.Plain("target")}
		}
	}
	for i := range outcomes {
		t.Rows[i].Labels = []pivot.Text{pivot.Plain(outcomes[i].Target)}[:len(t.Stubs)]
	}
	for _, c := range outcomeColumns {
		if has&c.field == 0 {
			continue
		}
		if c.field == sim.Interval {
			c.name = fmt.Sprintf("%s %.6g%%", c.name, 100*confidence)
		}
		t.Columns = append(t.Columns, []pivot.Text{pivot.Plain(c.name)})
		for i := range outcomes {
			var cell pivot.Cell
			if o := &outcomes[i]; o.Err != nil || o.Failed&c.field != 0 {
				cell.Value = pivot.Missing
			} else if o.Has&c.field != 0 {
				cell.Value = strconv.FormatFloat(c.of(o), 'g', 7, 64)
			}
			t.Rows[i].Cells = append(t.Rows[i].Cells, cell)
		}
	}
	return t
}
