package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/tidy"
	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
	"simstudy/stats/survival"
)

// curve is an estimator of a function of time, with pointwise intervals and tests.
type curve struct {
	name, help string
	params     []sim.Param // beyond those that all curves have
	// of gives the function's value when the cause's lifetime has a given law.
	of          func(law dist.Distribution, time float64) float64
	probability bool // the function is at most 1
	alone       bool // no other cause acts
	parametric  bool // the estimate is indifferent to ties and to the end of the data
	estimate    func(dst []survival.Point, s *survival.Sample, at []float64, m decrement) []survival.Point
	// applier stands in for estimate where the risk table is not enough.
	applier func(p *preparedCurve, w *sim.Worker) sim.Apply
}

func (c curve) method() sim.Method {
	scales := []string{"plain", "log"}
	if c.probability {
		scales = append(scales, "log-log")
	}
	params := slices.Concat([]sim.Param{
		causeParam,
		{
			Name: "at", Type: sim.ListOf(sim.Number().AtLeast(0)), Optional: true,
			Help: "the times to estimate at; a study needs them, and on real data the default is every time of an event of the cause",
		},
	}, c.params, []sim.Param{
		choice("interval", "the scale on which the interval is symmetric", scales...),
		{
			Name: "null", Type: sim.Either(laws.Type(), sim.Formula("t")), Optional: true,
			Help: "adds a two-sided test at each time: the null value as a formula in t, or a distribution that implies it",
		},
		populationParam,
	})
	return sim.Method{Name: c.name, Help: c.help, Version: 2, Accepts: decrementKinds, Params: params, Prepare: c.prepare}
}

// preparedCurve is a curve with its arguments.
type preparedCurve struct {
	curve
	decrement
	at     []float64 // increasing; nil for the data's own event times
	slots  []int     // the target of each of at
	null   func(time float64) float64
	nulls  []float64 // at each of at
	scale  string
	z      float64
	single bool // applied to real data
}

func (c curve) prepare(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	procedure := new(sim.Procedure)
	m, err := readDecrement(args, setting, procedure)
	if err != nil {
		return nil, err
	}
	if c.alone {
		m.among = []uint8{m.cause}
	}
	p := &preparedCurve{
		curve: c, decrement: m, scale: args.Get("interval").Text(), single: setting.Single,
		z: dist.Normal{SD: 1}.InverseSurvival((1 - setting.Confidence) / 2),
	}
	target := sim.Target{Yields: sim.Estimator, Timed: true}
	if args.Has("null") {
		if p.null, err = c.nullOf(args.Get("null"), args.Get("at").Floats()); err != nil {
			return nil, sim.At("null", err)
		}
		target.Yields, target.Law = sim.Estimator|sim.Test, dist.Normal{SD: 1}
	}
	at := args.Get("at").List()
	if len(at) == 0 && !setting.Single {
		return nil, errors.New("a study needs the times to estimate at; add, for example, at = [0.5, 1]")
	}
	for i, time := range at {
		target.Name, target.Time = time.String(), time.Float()
		procedure.Targets, p.slots = append(procedure.Targets, target), append(p.slots, i)
	}
	slices.SortStableFunc(p.slots, func(a, b int) int { return cmp.Compare(at[a].Float(), at[b].Float()) })
	for _, slot := range p.slots {
		p.at = append(p.at, tidy.Latest(at[slot].Float()))
	}
	if p.nulls, err = p.nullValues(p.at); err != nil {
		return nil, sim.At("null", err)
	}
	procedure.NewApply = p.newApply
	return procedure, nil
}

func (c curve) nullOf(v sim.Value, at []float64) (func(time float64) float64, error) {
	if v.Form() == sim.TableForm {
		horizon := math.Inf(1)
		if len(at) > 0 {
			horizon = tidy.Latest(slices.Max(at))
		}
		law, err := laws.Until(v, horizon)
		return func(time float64) float64 { return c.of(law, time) }, err
	}
	f, err := v.Func("t")
	return func(time float64) float64 { return f([]float64{time}) }, err
}

func (p *preparedCurve) nullValues(at []float64) (values []float64, err error) {
	if p.null == nil {
		return nil, nil
	}
	for _, time := range at {
		x := p.null(time)
		if !(x >= 0 && x <= math.MaxFloat64) || p.probability && x > 1 {
			return nil, fmt.Errorf("the null value at t = %v is %v, which %s cannot estimate", time, x, p.name)
		}
		values = append(values, x)
	}
	return values, nil
}

// eventTimes returns the times at which a cause has an event.
func eventTimes(t *survival.RiskTable, cause uint8) (times []float64) {
	for j, time := range t.Time {
		if t.Cause(j, cause) > 0 {
			times = append(times, time)
		}
	}
	return times
}

// onTimes returns p with a sample's own increasing times as its targets, which it adds to result.
func (p preparedCurve) onTimes(times []float64, result *sim.Result) (_ *preparedCurve, err error) {
	if p.at = times; len(times) == 0 {
		return nil, fmt.Errorf("%w of interest to take the times from; give them with at", survival.ErrNoEvents)
	}
	for _, time := range times {
		p.slots = append(p.slots, len(result.Outcomes))
		result.Outcomes = append(result.Outcomes, sim.Outcome{Target: sim.NumberValue(time).String()})
	}
	p.nulls, err = p.nullValues(p.at)
	return &p, err
}

var errNoExposure = errors.New("there are events but no time at risk, so the rate is infinite")

func (p *preparedCurve) newApply(w *sim.Worker) (sim.Apply, error) {
	if p.applier != nil {
		return p.applier(p, w), nil
	}
	view := p.population.view(w)
	var points []survival.Point
	return func(all *sim.Dataset, _ *random.Stream, result *sim.Result) (err error) {
		d, s := view(all)
		if len(d.Time) == 0 {
			return errEmptyPopulation
		}
		p := p
		if p.at == nil {
			if p, err = p.onTimes(eventTimes(s.Table(), p.cause), result); err != nil {
				return err
			}
		}
		points = p.estimate(points, s, p.at, p.decrement)
		for i, point := range points {
			o := &result.Outcomes[p.slots[i]]
			if math.IsNaN(point.Estimate) {
				o.Err = errNoExposure
				continue
			}
			o.SetEstimate(point.Estimate)
			o.SetSE(math.Sqrt(point.Variance))
			p.setInterval(o)
			if p.nulls != nil {
				waldTest(result, o, p.nulls[i])
			}
		}
		if p.single && !slices.Contains(d.Status, p.cause) {
			result.Warn(fmt.Sprintf("no row has status %d, so there are no events of this cause", p.cause))
		}
		if !p.parametric {
			p.warn(d, s.Table(), result)
		}
		return nil
	}, nil
}

// waldTest adds the two-sided test of a value to an estimate and its standard error.
// Where there is no test the estimate stays: those samples are its most extreme,
// and leaving them out would bias its measures.
func waldTest(result *sim.Result, o *sim.Outcome, null float64) {
	if o.SE == 0 {
		result.Warn("a standard error is 0, so that test is undefined and counts as failed; the estimate is kept")
		return
	}
	o.SetStatistic((o.Estimate - null) / o.SE)
	o.SetP(math.Erfc(math.Abs(o.Statistic) / math.Sqrt2))
}

// setInterval cuts the interval to the range of the function. At an end of that
// range, where the other scales are infinite, it is the plain interval.
func (p *preparedCurve) setInterval(o *sim.Outcome) {
	x, margin := o.Estimate, p.z*o.SE
	lower, upper := x-margin, x+margin
	switch {
	case p.scale == "log" && x > 0:
		factor := math.Exp(margin / x)
		lower, upper = x/factor, x*factor
	case p.scale == "log-log" && x > 0 && x < 1:
		log := math.Log(x)
		factor := math.Exp(-margin / (x * log))
		lower, upper = math.Exp(log*factor), math.Exp(log/factor)
	}
	if p.probability {
		upper = min(upper, 1)
	}
	o.SetInterval(max(lower, 0), upper)
}

const carriedForward = "nobody is at risk at the latest time asked for, so the estimate is carried forward"

func (p *preparedCurve) warn(d *sim.Dataset, t *survival.RiskTable, result *sim.Result) {
	until := p.at[len(p.at)-1]
	if p.variance != survival.Greenwood && heavyTies(t, p.cause, until) {
		result.Warn(`the times are heavily tied, which biases this variance; set variance = "greenwood"`)
	}
	if !outlasts(d, until) && !p.settled(t) {
		result.Warn(carriedForward)
	}
}

// settled reports whether the curve is a probability that cannot change any more,
// because all who were at risk at the last event left then, by causes that act.
func (p *preparedCurve) settled(t *survival.RiskTable) bool {
	j := len(t.Time) - 1
	if j < 0 || !p.probability {
		return false
	}
	events := t.Events[j]
	if p.among != nil {
		events = 0
		for _, cause := range p.among {
			events += t.Cause(j, cause)
		}
	}
	return events == t.AtRisk[j]
}
