package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
	"simstudy/stats/doubly"
	"simstudy/stats/survival"
)

// This file holds the methods of Ren (1995) for doubly censored data.

var doublyKinds = []sim.Kind{sim.DoublyCensored, sim.RightCensored}

const (
	// doublyBytes is the memory that an estimate and a test take for each row.
	doublyBytes      = 700
	defaultResamples = 999
)

// fitted is an estimate, or the reason why there is none.
type fitted struct {
	doubly.Estimate
	err error
}

// fit returns a function that gives the population's maximum likelihood
// estimate, which all methods on a replicate share.
func (p population) fit(w *sim.Worker) func(*sim.Dataset) (*doubly.Estimate, error) {
	view := p.view(w)
	shared := sim.Share(w, fmt.Sprint("turnbull of group ", p), func(f *fitted, all *sim.Dataset) {
		d, s := view(all)
		f.err = f.Fit(d.Time, d.Status, s.Order())
	})
	return func(d *sim.Dataset) (*doubly.Estimate, error) {
		f := shared.Of(d)
		return &f.Estimate, f.err
	}
}

func turnbullMethod() sim.Method {
	method := curve{
		name: "turnbull", help: "Turnbull's maximum likelihood estimate of survival from doubly or right-censored data",
		of: dist.Distribution.Survival, probability: true, applier: applyTurnbull,
	}.method()
	method.Accepts = doublyKinds
	method.Params = slices.DeleteFunc(method.Params, func(p sim.Param) bool { return p.Name == causeParam.Name })
	method.Params[0].Help = "the times to estimate at; a study needs them, and on real data the default is every time at which the estimate falls"
	return method
}

// jumpTimes returns the times at which the estimate falls: those of the events,
// and the left-censored ones that end a gap with mass.
func jumpTimes(e *doubly.Estimate, t *survival.RiskTable) (times []float64) {
	before := 1.0
	for _, time := range t.Time {
		if now := e.Survival(time); now < before {
			times, before = append(times, time), now
		}
	}
	return times
}

func applyTurnbull(p *preparedCurve, w *sim.Worker) sim.Apply {
	view, fit := p.population.view(w), p.population.fit(w)
	return func(all *sim.Dataset, _ *random.Stream, result *sim.Result) error {
		estimate, err := fit(all)
		if err != nil {
			return err
		}
		d, s := view(all)
		p := p
		if p.at == nil {
			if p, err = p.onTimes(jumpTimes(estimate, s.Table()), result); err != nil {
				return err
			}
		}
		var lacking error
		for i, time := range p.at {
			o := &result.Outcomes[p.slots[i]]
			o.SetEstimate(estimate.Survival(time))
			variance, err := estimate.Variance(time)
			if err != nil {
				lacking = err
				continue
			}
			o.SetSE(math.Sqrt(variance))
			p.setInterval(o)
			if p.nulls != nil {
				waldTest(result, o, p.nulls[i])
			}
		}
		if lacking != nil {
			result.Warn("a standard error is left empty: " + lacking.Error())
		}
		if until := p.at[len(p.at)-1]; estimate.Survival(until) > 0 && !outlasts(d, until) {
			result.Warn(carriedForward)
		}
		return nil
	}
}

var censoredCvM = sim.Method{
	Name: "censored-cvm", Version: 2, Accepts: doublyKinds,
	Help: "Ren's Cramér-von Mises test of fit for doubly or right-censored data, with the distance from the null as its estimate",
	Params: []sim.Param{
		{Name: "null", Type: laws.Type(), Help: "the continuous distribution of the lifetime under the null hypothesis"},
		{
			Name: "upper", Type: sim.Number().Above(0).AtMost(math.Inf(1)),
			Help: "the end of the interval of times tested; left censoring should be over by then, and many should still be at risk",
		},
		choice("calibration", "the null law: by Fredholm integral equations, or by the m-out-of-n bootstrap", "fie", "bootstrap"),
		choice("smoothing", "the censoring laws in the integral equations: kernel estimates as in the paper, or the raw estimates", "kernel", "none"),
		{Name: "adjust", Type: sim.Number().Above(0), Optional: true, Help: "for kernel smoothing: multiplies the default bandwidths; 1 if left out"},
		{
			Name: "grid", Type: sim.Integer(1, 1000), Optional: true,
			Help: fmt.Sprintf("for fie: the number of cells on which eigenvalues are found; %d if left out", doubly.DefaultGrid),
		},
		{
			Name: "quantiles", Type: sim.ListOf(sim.Number().Above(0).Below(1)), Optional: true,
			Help: `for fie: adds a target for each of these probabilities, the quantile of the estimated null law; the test's target is then "test"`,
		},
		{Name: "m", Type: sim.Integer(1, sim.MaxSize), Optional: true, Help: "for bootstrap: the size of a resample; √n rounded up if left out"},
		{
			Name: "resamples", Type: sim.Integer(1, 1e9), Optional: true,
			Help: fmt.Sprintf("for bootstrap: the number of resamples; %d if left out", defaultResamples),
		},
		{
			Name: "centered", Type: sim.Bool(), Optional: true,
			Help: "for bootstrap: measure a resample's distance from the sample's estimate, not from the null; m = n then works too",
		},
		populationParam,
	},
	Prepare: prepareCensoredCvM,
}

func prepareCensoredCvM(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	test, err := readCensoredCvM(args)
	if err != nil {
		return nil, err
	}
	procedure := &sim.Procedure{
		Targets: []sim.Target{{Yields: sim.Test | sim.Estimator}},
		Bytes:   int64(setting.Shape.N)*(sampleBytes+doublyBytes) + int64(8*test.Grid*test.Grid),
	}
	who, err := choosePopulation(args, setting.Shape, procedure)
	if err != nil {
		return nil, err
	}
	levels := args.Get("quantiles").Floats()
	for i, level := range levels {
		if slices.Contains(levels[:i], level) {
			return nil, sim.At("quantiles", fmt.Errorf("%v is listed twice", level))
		}
		procedure.Targets[0].Name = "test"
		procedure.Targets = append(procedure.Targets, sim.Target{Name: sim.NumberValue(level).String(), Yields: sim.Estimate})
	}
	bootstrap := args.Get("calibration").Text() == "bootstrap"
	how := doubly.Resampling{M: args.Get("m").Int(), Resamples: defaultResamples, Centered: args.Get("centered").Bool()}
	if args.Has("resamples") {
		how.Resamples = args.Get("resamples").Int()
	}
	if bootstrap {
		procedure.Targets[0].LeastP = 1 / float64(how.Resamples+1)
	}
	if n := setting.Shape.N; !how.Centered && n > 0 && 2*how.M > n {
		procedure.Warnings = append(procedure.Warnings, "m is not small beside n, so this bootstrap will hardly ever reject; lower m, or set centered = true")
	}

	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		fit, test, how := who.fit(w), test, how
		var source *random.Stream
		how.IntN = func(n int) int { return source.IntN(n) }
		return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
			estimate, err := fit(d)
			if err != nil {
				return err
			}
			comparison, err := test.Compare(estimate)
			if err != nil {
				return err
			}
			for _, warning := range comparison.Warnings {
				result.Warn(warning.Error())
			}
			o := &result.Outcomes[0]
			o.SetStatistic(comparison.Statistic)
			o.SetEstimate(comparison.Distance)
			o.SetSE(comparison.SE)
			if bootstrap {
				source = stream
				p, err := test.Bootstrap(w.Context(), how)
				if o.SetP(p); err != nil {
					o.FailFields(sim.P, err)
				}
				return w.Context().Err()
			}
			law, err := test.NullLaw()
			if err != nil {
				o.FailFields(sim.P, err)
				for i := range levels {
					result.Outcomes[1+i].Err = err
				}
				return nil
			}
			o.SetP(law.Survival(comparison.Statistic))
			for i, level := range levels {
				result.Outcomes[1+i].SetEstimate(law.Quantile(level))
			}
			return nil
		}, nil
	}
	return procedure, nil
}

// readCensoredCvM checks the parameters against each other and returns the test.
func readCensoredCvM(args sim.Value) (test doubly.CvM, err error) {
	for _, rule := range []struct{ key, needs, value string }{
		{"adjust", "smoothing", "kernel"}, {"grid", "calibration", "fie"}, {"quantiles", "calibration", "fie"},
		{"m", "calibration", "bootstrap"}, {"resamples", "calibration", "bootstrap"}, {"centered", "calibration", "bootstrap"},
	} {
		if args.Has(rule.key) && args.Get(rule.needs).Text() != rule.value {
			return test, sim.At(rule.key, fmt.Errorf("this has no effect unless %s = %q; set that, or leave this out", rule.needs, rule.value))
		}
	}
	null, err := laws.Until(args.Get("null"), args.Get("upper").Float())
	if err != nil {
		return test, sim.At("null", err)
	}
	if !dist.IsContinuous(null) {
		return test, sim.At("null", errors.New("the test needs a continuous distribution, and this one gives single times a positive probability"))
	}
	upper := min(args.Get("upper").Float(), math.MaxFloat64)
	if !(null.CDF(upper) > null.CDF(0)) {
		return test, sim.At("upper", errors.New("the null distribution has no mass between 0 and this time, so there is nothing to test; choose a later one"))
	}
	return doubly.CvM{
		Null: null.CDF, Upper: upper, Unsmoothed: args.Get("smoothing").Text() == "none",
		Adjust: args.Get("adjust").Float(), Grid: args.Get("grid").Int(),
	}, nil
}
