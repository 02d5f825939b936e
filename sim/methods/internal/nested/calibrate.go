package nested

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/hypothesis"
)

// This file holds what permutation and monte-carlo share.

// TailOf returns the tail that an alternative names.
func TailOf(alternative string) sim.Tail {
	return map[string]sim.Tail{
		"greater": sim.UpperTail, "less": sim.LowerTail, "two-sided": sim.BothTails, "two.sided": sim.BothTails,
	}[alternative]
}

// ordering says which resamples of a target are extreme.
type ordering struct {
	field       sim.Fields // Statistic or P; 0 if the target is no test
	alternative hypothesis.Alternative
	guessed     bool
}

func (by ordering) value(o *sim.Outcome) float64 {
	if by.field == sim.P {
		return o.P
	}
	return o.Statistic
}

func (by ordering) String() string {
	switch {
	case by.field == sim.P:
		return "small p-values of the inner test are extreme"
	case by.alternative == hypothesis.Less:
		return "small statistics are extreme"
	case by.alternative == hypothesis.Greater:
		return "large statistics are extreme"
	}
	return "the smaller tail of the statistic is doubled"
}

// calibration gives an inner method's tests their p-values from resamples.
type calibration struct {
	inner
	resamples int
	tail      sim.Tail // as the user gives it
	alpha     float64  // above which resampling stops early, or 0
	untested  []bool   // the targets that keep only their estimates; may be empty
}

var (
	errNoTest      = errors.New("the method gives neither a statistic nor a p-value")
	errNoStatistic = errors.New("the method gives only a p-value, whose small values are extreme; leave this out")
	errNoResamples = errors.New("the statistic failed on every resample")
)

const guessedTail = `large values of the statistic are taken to be extreme; say alternative = "greater" if so, or "less" or "two-sided"`

// orderingOf chooses by what a target gives and declares. A statistic whose tail
// is not known may be signed, so the p-value that goes with it is the safer guide.
func (c *calibration) orderingOf(gives sim.Fields, declared sim.Tail) ordering {
	tail := c.tail
	if tail == sim.UnknownTail {
		tail = declared
	}
	switch {
	case gives&sim.Test == 0:
		return ordering{}
	case gives&sim.Statistic == 0, tail == sim.UnknownTail && gives&sim.P != 0:
		return ordering{field: sim.P, alternative: hypothesis.Less}
	case tail == sim.LowerTail:
		return ordering{field: sim.Statistic, alternative: hypothesis.Less}
	case tail == sim.BothTails:
		return ordering{field: sim.Statistic, alternative: hypothesis.TwoSided}
	}
	return ordering{sim.Statistic, hypothesis.Greater, tail == sim.UnknownTail}
}

func yields(t sim.Target) sim.Fields {
	if t.Law != nil {
		return t.Yields | sim.Test
	}
	return t.Yields
}

// newCalibration prepares the inner method, and returns a procedure that lacks
// only NewApply. The source says where resamples come from.
func newCalibration(args sim.Value, setting sim.Setting, source string, columns ...string) (*calibration, *sim.Procedure, error) {
	m, err := prepareInner(args.Get("of"), setting)
	if err != nil {
		return nil, nil, sim.At("of", err)
	}
	c := &calibration{inner: m, resamples: args.Get("resamples").Int(), tail: TailOf(args.Get("alternative").Text())}
	if falls := func(t sim.Target) bool { return t.Falls }; slices.ContainsFunc(m.Targets, falls) &&
		(c.tail == sim.UpperTail || c.tail == sim.LowerTail) {
		if len(m.Targets) > 1 {
			return nil, nil, sim.At("alternative", errors.New("a statistic falls as its effect rises; give each inner test its own alternative"))
		}
		c.tail = sim.UpperTail + sim.LowerTail - c.tail
	}
	p, stopping := m.around(columns...), ""
	if early := args.Get("early_stop").Bool(); early && len(setting.Alpha) == 0 {
		p.Warnings = append(p.Warnings, "early_stop needs the alpha of a study, so all the resamples are used")
	} else if early {
		c.alpha = slices.Max(setting.Alpha)
		stopping = fmt.Sprintf(" Resampling stops early where p exceeds %v: no decision up to that level changes, "+
			"but larger p-values are coarser.", sim.NumberValue(c.alpha))
	}
	tests := 0
	for _, t := range m.Targets {
		if by := c.orderingOf(yields(t), t.Tail); by.field != 0 {
			if by.field == sim.P && c.tail != sim.UnknownTail {
				return nil, nil, sim.At("alternative", errNoStatistic)
			}
			if tests++; c.tail != sim.UnknownTail {
				t.Tail = c.tail
			}
			t.Yields, t.Law, t.LeastP = yields(t)|sim.P, nil, LeastP(c.resamples, by.alternative)
			t.Note = strings.TrimSpace(fmt.Sprintf("%s The p-value comes from %s; %v.%s", t.Note, source, by, stopping))
		}
		p.Targets = append(p.Targets, t)
	}
	if len(m.Targets) > 0 && tests == 0 {
		return nil, nil, sim.At("of", errNoTest)
	}
	// Without declared targets nothing else can tell that the resamples are too few.
	if least := LeastP(c.resamples, c.orderingOf(sim.Test, sim.UnknownTail).alternative); len(m.Targets) == 0 &&
		len(setting.Alpha) > 0 && least > slices.Min(setting.Alpha) {
		p.Warnings = append(p.Warnings, fmt.Sprintf("no p-value can be below %.3g, so the test never rejects at a smaller alpha; "+
			"use more resamples", least))
	}
	return c, p, nil
}

// tested is one target's test on one data set.
type tested struct {
	ordering
	Tally
	losses
	name  string
	place int
}

// calibrator is a calibration on one worker.
type calibrator struct {
	*calibration
	runner *runner
	tests  []tested
}

func (c *calibration) newCalibrator(w *sim.Worker) (*calibrator, error) {
	r, err := c.start(w.Scope())
	return &calibrator{calibration: c, runner: r}, err
}

// begin reports the inner method's outcomes on the data, and starts a tally for each test.
func (c *calibrator) begin(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	outcomes, err := c.runner.observe(d, stream, result)
	if err != nil {
		return err
	}
	result.Outcomes, c.tests = append(result.Outcomes[:0], outcomes...), c.tests[:0]
	meant := false // whether any target is a test, or might have been
	for i := range outcomes {
		o := &result.Outcomes[i]
		by := c.orderingOf(o.Has|o.Failed, sim.UnknownTail)
		if i < len(c.Targets) {
			by = c.orderingOf(yields(c.Targets[i]), c.Targets[i].Tail)
		}
		switch meant = meant || by.field != 0 || o.Err != nil; {
		case i < len(c.untested) && c.untested[i]:
			o.Has &^= sim.Test
			continue
		case by.field == 0 || o.Err != nil:
			continue
		case by.field == sim.P && c.tail != sim.UnknownTail:
			return &sim.FatalError{Err: sim.At("alternative", errNoStatistic)}
		case by.guessed:
			warnOnce(result, guessedTail)
		}
		if _, err := find(result, o.Target, i, by.field); err != nil {
			o.FailFields(sim.P, err)
			continue
		}
		c.tests = append(c.tests, tested{ordering: by, name: o.Target, place: i})
		t, enough := &c.tests[len(c.tests)-1], 0
		if c.alpha > 0 {
			enough = Enough(c.alpha, c.resamples, by.alternative)
		}
		t.Reset(by.value(o), by.alternative, enough)
	}
	if !meant {
		return errNoTest
	}
	return nil
}

// take counts one resample, and reports whether more are needed.
func (c *calibrator) take(resample *sim.Result) (more bool) {
	for i := range c.tests {
		t := &c.tests[i]
		if o, err := find(resample, t.name, t.place, t.field); err != nil {
			t.add(err)
		} else {
			t.Add(t.value(o))
		}
		more = more || !t.Decided()
	}
	return more
}

// resample counts the data sets that next makes, and reports the p-values.
func (c *calibrator) resample(stream *random.Stream, result *sim.Result, next func(*sim.Dataset) error) error {
	if len(c.tests) == 0 {
		return nil
	}
	err := c.runner.each(c.resamples, stream, result, next, c.take)
	c.finish(result)
	return err
}

func (c *calibrator) finish(result *sim.Result) {
	for i := range c.tests {
		t := &c.tests[i]
		o, p := &result.Outcomes[t.place], t.P()
		t.report(result, t.name, c.setting.Single)
		if c.alpha > 0 {
			setExtra(result, t.name, "resamples_used", float64(t.Tally.count+t.losses.count))
		}
		if math.IsNaN(p) {
			o.FailFields(sim.P, errNoResamples)
			continue
		}
		o.Failed &^= sim.P // the inner test's own p-value is not needed
		if o.SetP(p); t.allTied() {
			warnOnce(result, "no resample changed the statistic, so the p-value is 1")
		}
	}
}
