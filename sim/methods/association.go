package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/stats/association"
	"simstudy/stats/hypothesis"
)

var correlationTest = sim.Method{
	Name: "cor-test", Version: 1, Accepts: onRows,
	Help: "test that two columns are uncorrelated, with the correlation and, for Pearson's, its interval",
	Params: []sim.Param{
		columnParam("x", "one column, or a formula for one row; x by default"),
		columnParam("y", "the other; y by default"),
		choice("method", "the coefficient", "pearson", "spearman", "kendall"),
		alternativeParam("two-sided", "where the correlation lies from 0; a one-sided test has a one-sided interval"),
		exactParam("without ties, for Spearman's and for Kendall's of under 50 pairs"),
	},
	Prepare: prepareCorrelation,
}

func prepareCorrelation(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	method, target := args.Get("method").Text(), sim.Target{Yields: sim.Test | sim.Estimate}
	target.Falls = method == "spearman" // S is a sum of squared differences of ranks
	if method == "pearson" {
		if target.Yields = estimatedFields; args.Has("exact") {
			return nil, sim.At("exact", errors.New("only the rank correlations have a choice of law; leave this out"))
		}
	}
	wanted := []chosenColumn{{key: "x", usual: "x"}, {key: "y", usual: "y"}}
	procedure, checked, err := columnProcedure(args, setting.Shape, wanted, target, func() columnTest {
		c := &association.Correlation{Alternative: alternativeOf(args), Confidence: setting.Confidence, Reference: referenceOf(args)}
		test := map[string]func(x, y []float64) (hypothesis.Estimated, error){
			"pearson": c.Pearson, "spearman": c.Spearman, "kendall": c.Kendall,
		}[method]
		return func(columns [][]float64, result *sim.Result) error {
			e, err := test(columns[0], columns[1])
			recordEstimated(result, e)
			if result.Outcomes[0].Has &= target.Yields; e.Tied {
				result.Warn("ties, so the approximate law was used; exact = false asks for it")
			}
			return err
		}
	})
	for j := 0; err == nil && j < len(wanted); j++ {
		if len(checked.formulas[j].Levels()) > 2 {
			procedure.Warnings = append(procedure.Warnings, wanted[j].key+" is a factor, whose levels count as 1, 2, 3 and so on")
		}
	}
	return procedure, err
}

var tableParams = []sim.Param{
	columnParam("x", "the column whose values are the table's rows; group by default"),
	columnParam("y", "that of its columns; y by default"),
	columnParam("counts", "how many observations each row stands for; one by default"),
}

var errCounts = errors.New("counts must be whole numbers from 0 to 10^8")

// tableProcedure returns a procedure that tests the table of two columns.
func tableProcedure(
	args sim.Value, shape sim.Shape, target sim.Target, test func(*association.Table, *sim.Result) error,
) (*sim.Procedure, error) {
	wanted := []chosenColumn{{key: "x", usual: "group", categories: true}, {key: "y", usual: "y", categories: true}}
	if args.Has("counts") {
		wanted = append(wanted, chosenColumn{key: "counts"})
	}
	procedure, _, err := columnProcedure(args, shape, wanted, target, func() columnTest {
		var table association.Table
		return func(columns [][]float64, result *sim.Result) error {
			var counts []float64
			if len(columns) > 2 {
				counts = columns[2]
			}
			if slices.ContainsFunc(counts, notCount) {
				return errCounts
			}
			if err := table.Set(columns[0], columns[1], counts); err != nil {
				return err
			}
			return test(&table, result)
		}
	})
	for _, name := range []string{"count", "counts", "Freq", "freq", "n"} {
		if err == nil && !args.Has("counts") && slices.Contains(shape.Covariates, name) {
			procedure.Warnings = append(procedure.Warnings, fmt.Sprintf(
				"each row counts once; if %s says how many it stands for, set counts = %[1]q", name))
		}
	}
	return procedure, err
}

func notCount(x float64) bool { return x < 0 || x > sim.MaxSize || x != math.Floor(x) }

var chiSquaredTest = sim.Method{
	Name: "chisq-test", Version: 1, Accepts: onRows,
	Help: "Pearson's test that two categorical columns are independent",
	Params: append(slices.Clip(tableParams),
		sim.Param{Name: "correct", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "use Yates's correction in a 2 × 2 table"}),
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		yates := args.Get("correct").Bool()
		return tableProcedure(args, setting.Shape, sim.Target{Yields: sim.Test}, func(t *association.Table, result *sim.Result) error {
			if recordTest(result, t.ChiSquared(yates)); t.LeastExpected() < 5 {
				result.Warn("an expected count is below 5, so the approximation may be poor")
			}
			return nil
		})
	},
}

var errNotFourfold = errors.New("the table is larger than 2 × 2, so it has no odds ratio and no one-sided test")

var fisherTest = sim.Method{
	Name: "fisher-test", Version: 1, Accepts: onRows,
	Help: "Fisher's exact test that two categorical columns are independent",
	Params: append(slices.Clip(tableParams),
		alternativeParam("two-sided", "for a 2 × 2 table, where the odds ratio lies from 1"),
		sim.Param{Name: "odds_ratio", Type: sim.Bool(), Default: sim.BoolValue(false), Help: "for a 2 × 2 table, also estimate the odds ratio, with its exact interval"}),
	Prepare: prepareFisher,
}

func prepareFisher(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	alternative, odds, target := alternativeOf(args), args.Get("odds_ratio").Bool(), sim.Target{Yields: sim.P}
	if odds {
		target.Yields |= sim.Estimate | sim.Interval
	}
	if odds || alternative != hypothesis.TwoSided {
		target.Note = "The odds ratio is that of the higher value of y, at the second level of x (or group) against the first."
	}
	return tableProcedure(args, setting.Shape, target, func(t *association.Table, result *sim.Result) (err error) {
		o := &result.Outcomes[0]
		switch {
		case t.Fourfold():
			o.SetP(t.Fisher(alternative))
			if odds {
				estimate, lower, upper := t.OddsRatio(alternative, setting.Confidence)
				o.SetEstimate(estimate)
				o.SetInterval(lower, upper)
			}
			return nil
		case alternative != hypothesis.TwoSided:
			return errNotFourfold
		case odds:
			o.FailFields(sim.Estimate|sim.Interval, errNotFourfold)
		}
		p, err := t.Exact()
		o.SetP(p)
		return err
	})
}
