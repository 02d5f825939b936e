package methods

import (
	"cmp"
	"errors"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/methods/internal/design"
)

// This file holds what the regressions on Surv(time, status) have in common.

// dataWithLifetimes includes kinds in which a formula must name the columns.
var dataWithLifetimes = []sim.Kind{sim.RightCensored, sim.Table, sim.Sample}

func lifetimeFormulaParam() sim.Param {
	p := design.FormulaParam(true)
	p.Help = `the model, as in R: "Surv(time, status) ~ x + z * group"; by default, on the groups and covariates`
	return p
}

// planLifetimes reads the formula. Without one, the columns of weights, clusters and
// strata are no regressors.
func planLifetimes(args sim.Value, setting sim.Setting, options design.Options) (*design.Plan, error) {
	if setting.Shape.Kind != sim.RightCensored && !args.Has("formula") {
		message := `this method needs right-censored lifetimes; as the data lack the columns time and status, ` +
			`give a formula such as "Surv(days, died) ~ arm + age"`
		_, timed := setting.Shape.Variable("time")
		if _, found := setting.Shape.Variable("status"); found && timed {
			message = `this method needs right-censored lifetimes; say which cause or status is the event, ` +
				`with a formula such as "Surv(time, status == 1) ~ group"`
		} else if setting.Single {
			message += ", or say which columns to use with --time NAME and --status NAME"
		}
		return nil, &sim.FatalError{Err: errors.New(message)}
	}
	options.Surv, options.Default = true, cmp.Or(options.Default, "Surv(time, status) ~ .")
	if args.Has("formula") {
		return design.New(args, setting, options)
	}
	options.NotInDot = []string{args.Get("cluster").Text()}
	for _, name := range args.Get("strata").List() {
		options.NotInDot = append(options.NotInDot, name.Text())
	}
	if weights, err := expr.Parse(args.Get("weights").Text()); err == nil && len(weights.Names()) == 1 {
		options.NotInDot = append(options.NotInDot, weights.Names()...)
	}
	return design.New(args, setting, options)
}

var errStatus = errors.New("the status in Surv() must be 0 or 1; " +
	"for other codes write a condition, as in Surv(time, status == 2)")

// lifetimeFrames gives a worker the frames of a plan, each with its status.
type lifetimeFrames struct {
	shared design.Shared
	status []uint8
}

func (l *lifetimeFrames) of(d *sim.Dataset, result *sim.Result) (*design.Frame, []uint8, error) {
	f, err := l.shared.Of(d, result)
	if err != nil {
		return nil, nil, err
	}
	l.status = scratch.Resize(l.status, f.N)
	for i, status := range f.Second {
		if status*status != status {
			return nil, nil, errStatus
		}
		l.status[i] = uint8(status)
	}
	return f, l.status, nil
}
