package cli

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/estimates"
	"simstudy/internal/files/datafile"
	"simstudy/report"
)

func (a *app) summarizeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "summarize FILE --estimate COL --se COL --truth VALUE|COL",
		Short: "Compute performance measures from estimates made elsewhere",
		Long: `Compute performance measures from estimates made elsewhere.

The file is CSV, .xlsx or Parquet, with a row for each replicate and method. Without --p, rejection is the Wald test of 0.`,
		Example: "  simstudy summarize estimates.csv --estimate b --se se --truth 0.5 --method method --by n,rho",
		Args:    arguments(1, 1),
	}
	var o estimates.Options
	flags := command.Flags()
	flags.StringVar(&o.Estimate, "estimate", "", "the `COL` of estimates")
	flags.StringVar(&o.SE, "se", "", "the `COL` of standard errors")
	flags.StringVar(&o.P, "p", "", "the `COL` of p-values (default: those of the Wald test of 0)")
	flags.StringVar(&o.DF, "df", "", "the degrees of freedom of t tests and intervals: a `VALUE`, or its column (default: the normal law)")
	flags.StringVar(&o.Truth, "truth", "", "the true `VALUE`, or its column")
	flags.StringVar(&o.Lower, "lower", "", "the `COL` of intervals' lower ends (default: from the standard error)")
	flags.StringVar(&o.Upper, "upper", "", "the `COL` of intervals' upper ends")
	flags.StringVar(&o.Method, "method", "", "the `COL` that tells methods apart")
	flags.StringSliceVar(&o.By, "by", nil, "the `COLS` that tell scenarios apart, between commas")
	flags.StringVar(&o.Reference, "reference", "", "the `METHOD` that the others are paired with (default: the first)")
	flags.StringVar(&o.Replicate, "replicate", "", "the `COL` that pairs rows (default: one with a usual name, else their order)")
	flags.Func("alpha", "the `LEVELS` of the test, between commas (default 0.05)", func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			var alpha share
			if err := alpha.Set(text); err != nil {
				return err
			}
			if !slices.Contains(o.Alpha, float64(alpha)) {
				o.Alpha = append(o.Alpha, float64(alpha))
			}
		}
		return nil
	})
	addFileFlags(command, &o.File)
	mcse := &choice{"moments", []string{"moments", "normal"}}
	flags.Var(mcse, "mcse", "the `BASIS` of the MCSEs of empirical_se, se_error and relative_precision: moments or normal")
	flags.StringArrayVar(&o.Measures, "measure", nil, "a further `MEASURE`: a predefined one such as median, or NAME=FORMULA; may be repeated")
	onFailure := &choice{"omit", []string{"omit", "omit-all"}}
	flags.Var(onFailure, "on-failure", "the `RULE` for a replicate on which a method fails: omit it for that method, or omit-all")
	confidence, format := addConfidence(command), addFormat(command, "text", "csv")
	a.addQuiet(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if o.Confidence = float64(*confidence); o.Alpha == nil {
			o.Alpha = []float64{0.05}
		}
		o.NormalMCSE, o.OmitAll = mcse.value == "normal", onFailure.value == "omit-all"
		result, err := estimates.Summarize(command.Context(), args[0], o)
		if err != nil {
			return badInput(err)
		}
		for _, note := range result.Notes {
			a.say("%s", note)
		}
		for _, remark := range result.Remarks {
			a.say("%s: %s", args[0], remark)
		}
		groups := report.Groups{Factors: result.Factors, Levels: result.Levels}
		if format.value == "csv" {
			return groups.WriteCSV(command.Context(), a.stdout, &result.Summary)
		}
		return groups.Print(a.stdout, &result.Summary)
	}
	return command
}

// addFileFlags adds the options of a data file.
func addFileFlags(command *cobra.Command, o *datafile.Options) {
	command.Flags().StringVar(&o.Sheet, "sheet", "", "the `NAME` of the sheet of an .xlsx workbook (default: the first)")
	command.Flags().StringVar(&o.Totals, "totals", "", "`drop` or keep the rows that look like totals or means")
}

// share is a flag that holds a number between 0 and 1.
type share float64

func (s *share) Set(text string) error {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(x > 0 && x < 1) {
		return errors.New("expected a number between 0 and 1")
	}
	*s = share(x)
	return nil
}

func (s *share) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }
func (s *share) Type() string   { return "LEVEL" }

func addConfidence(command *cobra.Command) *share {
	confidence := share(0.95)
	command.Flags().Var(&confidence, "confidence", "confidence of intervals")
	return &confidence
}
