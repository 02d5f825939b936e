package nested

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/bootstrap"
)

var (
	errNoEstimate = errors.New("the method gives no estimate")
	errNoSE       = errors.New("the t interval needs a standard error from the inner method; give it one, or choose another interval")
	errFew        = errors.New("the estimate failed on all the resamples, or all but one")
	errZeroSE     = errors.New("the standard error is 0")
	errInfinite   = errors.New("the estimate is NaN or infinite")
)

// Bootstrap prepares the method bootstrap.
func Bootstrap(args sim.Value, setting sim.Setting, compile Compiler) (*sim.Procedure, error) {
	plan, err := readSampling(args, setting.Shape)
	if err != nil {
		return nil, err
	}
	var rows design
	rows.read(args.Get("of"))
	if err := rows.checkDraw(len(plan.cluster) > 0); err != nil {
		return nil, sim.At("of", err)
	}
	interval, resamples := args.Get("interval").Text(), args.Get("resamples").Int()
	if interval == "bca" || !plan.keepsSizes(setting.Shape) {
		setting.Shape.Varies = true
	}
	m, err := prepareInner(args.Get("of"), setting)
	if err != nil {
		return nil, sim.At("of", err)
	}
	p := m.around(namesOf(slices.Concat(plan.within, plan.cluster))...)
	p.Warnings = append(p.Warnings, rows.warnings()...)
	for _, t := range m.Targets {
		if t.Yields&sim.Estimate == 0 {
			continue
		}
		if interval == "t" && t.Yields&sim.SE == 0 {
			return nil, sim.At("interval", errNoSE)
		}
		p.Targets = append(p.Targets, sim.Target{Name: t.Name, Yields: sim.Estimator, Time: t.Time, Timed: t.Timed, Note: t.Note})
	}
	if len(m.Targets) > 0 && len(p.Targets) == 0 {
		return nil, sim.At("of", errNoEstimate)
	}
	p.Bytes += 16 * int64(resamples+setting.Shape.N) * int64(max(1, len(p.Targets)))
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		r, err := m.start(w.Scope())
		b := &bootstrapper{runner: r, sampler: sampler{sampling: plan}, interval: interval, resamples: resamples}
		if interval != "t" && len(plan.cluster) == 0 {
			b.formulas = compile(args.Get("of"), setting.Shape, sim.Estimate)
		}
		return b.bootstrap, err
	}
	return p, nil
}

// estimated is one target's resamples on one data set.
type estimated struct {
	losses
	observed                   *sim.Outcome
	place                      int
	values, pivots, influences []float64
	jackknife                  error
}

// bootstrapper is the bootstrap on one worker.
type bootstrapper struct {
	*runner
	sampler   sampler
	formulas  Formulas // or nil
	interval  string
	resamples int
	targets   []estimated
}

func (b *bootstrapper) bootstrap(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	if err := b.begin(d, stream, result); err != nil || len(b.targets) == 0 {
		return err
	}
	if err := b.sampler.load(d, stream, result); err != nil {
		return err
	}
	if err := b.resample(d, stream, result); err != nil {
		return err
	}
	if b.interval == "bca" {
		if err := b.jackknife(d, stream, result); err != nil {
			return err
		}
	}
	for i := range b.targets {
		b.finish(&b.targets[i], result)
	}
	return nil
}

// begin reports the estimates on the data. Tests are left out, as their p-values would pass for the bootstrap's.
func (b *bootstrapper) begin(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	outcomes, err := b.observe(d, stream, result)
	if err != nil {
		return err
	}
	b.targets = b.targets[:0]
	for i := range outcomes {
		o := &outcomes[i]
		switch declared := i < len(b.Targets); {
		case declared && b.Targets[i].Yields&sim.Estimate == 0, !declared && o.Err == nil && (o.Has|o.Failed)&sim.Estimate == 0:
		case o.Has&sim.Estimate == 0:
			_, result.Named(o.Target).Err = find(&b.observed, o.Target, i, sim.Estimate)
		case b.interval == "t" && !declared && (o.Has|o.Failed)&sim.SE == 0:
			return errNoSE
		default:
			result.Named(o.Target).SetEstimate(o.Estimate)
			b.targets = slices.Grow(b.targets, 1)[:len(b.targets)+1]
			t := &b.targets[len(b.targets)-1]
			*t = estimated{observed: o, place: i, values: t.values[:0], pivots: t.pivots[:0], influences: t.influences[:0]}
		}
	}
	if len(result.Outcomes) == 0 {
		return errNoEstimate
	}
	return nil
}

func (b *bootstrapper) resample(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	if b.formulas == nil {
		return b.each(b.resamples, stream, result, func(dst *sim.Dataset) error {
			b.sampler.draw(dst, d)
			return nil
		}, b.take)
	}
	b.formulas.Load(d)
	t := &b.targets[0]
	for i := range b.resamples {
		if i%64 == 0 && b.ctx.Err() != nil {
			return b.ctx.Err()
		}
		switch x, err := b.formulas.Resampled(b.sampler.next()); {
		case err != nil:
			t.add(err)
		case math.IsInf(x, 0):
			t.add(errInfinite)
		default:
			t.values = append(t.values, x)
		}
	}
	return nil
}

func (b *bootstrapper) take(resample *sim.Result) bool {
	for i := range b.targets {
		t := &b.targets[i]
		o, err := find(resample, t.observed.Target, t.place, sim.Estimate)
		if err == nil {
			t.values = append(t.values, o.Estimate)
		}
		if err == nil && b.interval == "t" {
			if _, err = find(resample, o.Target, t.place, sim.SE); err == nil {
				if pivot := (o.Estimate - t.observed.Estimate) / o.SE; math.Abs(pivot) <= math.MaxFloat64 {
					t.pivots = append(t.pivots, pivot)
				} else {
					err = errZeroSE
				}
			}
		}
		if err != nil {
			t.add(err)
		}
	}
	return true
}

// jackknife finds the influence of each unit by leaving it out. In a stratum of m
// units it is (m − 1)/m times the fall in the estimate, so that strata of any sizes compare.
func (b *bootstrapper) jackknife(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	made, taken := 0, 0
	units := b.sampler.leavable()
	return b.each(len(units), stream, result, func(dst *sim.Dataset) error {
		dst.Select(d, b.sampler.without(units[made].unit))
		made++
		return nil
	}, func(rest *sim.Result) bool {
		for i := range b.targets {
			t := &b.targets[i]
			if o, err := find(rest, t.observed.Target, t.place, sim.Estimate); err != nil {
				t.jackknife = err
			} else {
				t.influences = append(t.influences, units[taken].weight*(t.observed.Estimate-o.Estimate))
			}
		}
		taken++
		return true
	})
}

func (b *bootstrapper) finish(t *estimated, result *sim.Result) {
	o := result.Named(t.observed.Target)
	t.report(result, o.Target, b.setting.Single)
	if len(t.values) < 2 {
		o.FailFields(sim.SE|sim.Interval, errFew)
		return
	}
	_, se := bootstrap.Moments(t.values)
	if o.SetSE(se); se == 0 {
		warnOnce(result, "no resample changed the estimate")
	}
	interval, err := b.intervalOf(t)
	if err != nil {
		o.FailFields(sim.Interval, err)
		return
	}
	if o.SetInterval(interval.Lower, interval.Upper); interval.Extreme {
		warnOnce(result, "an end of the interval is the most extreme resample; use more resamples")
	}
}

func (b *bootstrapper) intervalOf(t *estimated) (none bootstrap.Interval, err error) {
	estimate, confidence := t.observed.Estimate, b.setting.Confidence
	switch b.interval {
	case "basic":
		return bootstrap.Basic(estimate, t.values, confidence), nil
	case "normal":
		return bootstrap.Normal(estimate, t.values, confidence), nil
	case "bca":
		if t.jackknife != nil {
			return none, fmt.Errorf("in the jackknife of bca: %w", t.jackknife)
		}
		return bootstrap.BCa(estimate, t.values, t.influences, confidence)
	case "t":
		if _, err := find(&b.observed, t.observed.Target, t.place, sim.SE); err != nil {
			return none, err
		}
		if len(t.pivots) < 2 {
			return none, t.first
		}
		return bootstrap.Studentized(estimate, t.observed.SE, t.pivots, confidence), nil
	}
	return bootstrap.Percentile(t.values, confidence), nil
}
