package methods

import (
	"errors"
	"fmt"
	"math"

	"simstudy/sim"
	"simstudy/stats/hypothesis"
	"simstudy/stats/proportion"
)

var proportionMethods = map[string]proportion.Method{
	"wilson": proportion.Wilson, "wald": proportion.Wald, "agresti-coull": proportion.AgrestiCoull,
	"clopper-pearson": proportion.ClopperPearson, "jeffreys": proportion.Jeffreys,
}

var binomialProportion = sim.Method{
	Name: "proportion", Version: 1, Accepts: onRows,
	Help: "interval for a binomial proportion, and with null the test that goes with it",
	Params: []sim.Param{
		columnParam("y", "each row's successes, or a condition; y by default"),
		{Name: "size", Type: sim.ColumnFormula(), Default: sim.NumberValue(1), Help: "each row's number of trials"},
		choice("interval", "the kind of interval", "wilson", "wald", "agresti-coull", "clopper-pearson", "jeffreys"),
		{Name: "null", Type: sim.Number().Above(0).Below(1), Optional: true, Help: "adds a test of this proportion"},
		alternativeParam("two-sided", "where the proportion lies from null; the interval is then one-sided too"),
	},
	Prepare: prepareProportion,
}

var (
	errSuccesses = errors.New("y must be 0 or 1, or with size a whole number from 0 to that")
	errNoTrials  = errors.New("there are no trials")
	errNoWald    = errors.New("all trials have the same outcome, so Wald's test does not exist")
)

func prepareProportion(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	test := proportion.Test{
		Method: proportionMethods[args.Get("interval").Text()], Null: 0.5,
		Alternative: alternativeOf(args), Confidence: setting.Confidence,
	}
	target, wanted, size := sim.Target{Yields: sim.Estimator}, []chosenColumn{{key: "y", usual: "y"}}, args.Get("size")
	if args.Has("null") {
		target.Yields, test.Null = sim.Estimator|sim.Test, args.Get("null").Float()
	}
	if size.Form() == sim.FormulaForm {
		wanted = append(wanted, chosenColumn{key: "size"})
	} else if notCount(size.Float()) {
		return nil, sim.At("size", errCounts)
	}
	procedure, checked, err := columnProcedure(args, setting.Shape, wanted, target, func() columnTest {
		// Few counts occur, and some intervals are slow to find.
		known := map[[2]float64]hypothesis.Estimated{}
		return func(columns [][]float64, result *sim.Result) error {
			x, n, err := countSuccesses(columns, size.Float())
			if err != nil {
				return err
			}
			e, ok := known[[2]float64{x, n}]
			if !ok {
				if e = test.Of(x, n); len(known) < 1<<14 {
					known[[2]float64{x, n}] = e
				}
			}
			o := &result.Outcomes[0]
			recordEstimated(result, e)
			o.SetSE(math.Sqrt(x*(n-x)/n) / n)
			if o.Has &= target.Yields; math.IsNaN(e.P) && o.Has&sim.Test != 0 {
				o.FailFields(sim.Test, errNoWald)
			}
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	if levels := checked.formulas[0].Levels(); levels != nil {
		return nil, sim.At("y", fmt.Errorf("it is a factor; say which level is a success, as in y = 'NAME == %q'", levels[len(levels)-1]))
	}
	if groups := setting.Shape.Groups; len(groups) > 1 {
		procedure.Warnings = append(procedure.Warnings, fmt.Sprintf(
			"the %d groups are pooled; for one alone, set subset = 'group == %q'", len(groups), groups[0]))
	}
	return procedure, nil
}

// countSuccesses sums the first column, and the second or else size for each row.
func countSuccesses(columns [][]float64, size float64) (x, n float64, err error) {
	for i, y := range columns[0] {
		if len(columns) > 1 {
			size = columns[1][i]
		}
		if notCount(y) || notCount(size) || y > size {
			return 0, 0, errSuccesses
		}
		x, n = x+y, n+size
	}
	if n == 0 {
		return 0, 0, errNoTrials
	}
	return x, n, nil
}
