package looks

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/sequential"
)

// trial takes one data set through the looks. All of them are held, as where it
// stops depends on alpha, and its p-value answers for every alpha.
type trial struct {
	*plan
	viewer  viewer
	family  *sequential.Family
	targets []levelTargets

	z      []float64 // of the looks so far; NaN where there was no test
	looks  []look
	tested sim.Result
}

// look is what is known of one, besides its z.
type look struct {
	extent
	held, short bool // short is set if the data end before it
	p           float64
	err         error
	warnings    []string
}

func (p *plan) newTrial() *trial {
	t := &trial{plan: p, viewer: viewer{schedule: p.schedule}, family: p.family(), looks: make([]look, len(p.at))}
	for _, l := range p.levels {
		t.targets = append(t.targets, p.names(l))
	}
	return t
}

func (p *plan) newApply(w *sim.Worker) (sim.Apply, error) {
	test, err := p.test.Start(w.Scope())
	t := p.newTrial()
	return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
		t.begin(d)
		for k := range p.at {
			if data := t.open(k); data != nil {
				if err := test(data, stream, &t.tested); err != nil {
					t.tested.Fail(err)
				}
				if err := t.close(k); err != nil {
					return err
				}
			}
		}
		return t.report(result)
	}, err
}

// newBatch sends the same look of all replicates to the test together.
func (p *plan) newBatch(w *sim.Worker) (sim.Batch, error) {
	test, err := p.test.NewBatch(w.Scope())
	var trials, open []*trial
	var batch []sim.Replicate
	return func(replicates []sim.Replicate) error {
		for i, r := range replicates {
			if i == len(trials) {
				trials = append(trials, p.newTrial())
			}
			trials[i].begin(r.Data)
		}
		for k := range p.at {
			open, batch = open[:0], batch[:0]
			for i, t := range trials[:len(replicates)] {
				if data := t.open(k); data != nil {
					open, batch = append(open, t), append(batch, sim.Replicate{Data: data, Stream: replicates[i].Stream, Result: &t.tested})
				}
			}
			if len(batch) == 0 {
				continue
			}
			if err := test(batch); err != nil {
				return err
			}
			for _, t := range open {
				if err := t.close(k); err != nil {
					return err
				}
			}
		}
		for i, r := range replicates {
			r.Result.Fail(trials[i].report(r.Result))
		}
		return nil
	}, err
}

func (t *trial) begin(d *sim.Dataset) {
	t.viewer.set(d)
	t.z = t.z[:0]
}

var errNobody = errors.New("nobody is enrolled")

// open returns the data to test at a look, or nil if there is no test. Where a
// simulated trial ends before a look, it goes to the last one with all its data.
func (t *trial) open(k int) (data *sim.Dataset) {
	l := &t.looks[k]
	*l = look{short: t.viewer.data.Len() == 0 || !t.viewer.reaches(k), warnings: l.warnings[:0]}
	if l.short && t.ongoing {
		return nil
	}
	switch t.z = append(t.z, math.NaN()); {
	case t.viewer.data.Len() == 0:
		l.err = errNobody
		return nil
	case !l.short:
		data, l.extent = t.viewer.view(k)
	case k == len(t.at)-1:
		data, l.extent = t.viewer.whole()
	default:
		return nil
	}
	if l.held = true; data.Len() == 0 {
		l.err = errNobody
		return nil
	}
	t.tested.Reset(t.test.Targets)
	return data
}

// close takes the result of the test at a look. Its error is fatal.
func (t *trial) close(k int) error {
	l := &t.looks[k]
	l.warnings = append(l.warnings, t.tested.Warnings...)
	if l.p, l.err = t.pOf(&t.tested); l.err == nil {
		t.z[k] = t.design.Score(l.p)
	} else if _, fatal := errors.AsType[*sim.FatalError](l.err); fatal {
		return l.err
	}
	return nil
}

// report fills the result, or returns why the trial has none.
func (t *trial) report(result *sim.Result) error {
	if len(t.z) == 0 {
		return errors.New("the data do not reach the first look")
	}
	// The trial lasts longest at the least alpha, and what comes after its stop there did not happen.
	last, how := t.stop(t.z, &t.levels[0])
	if err := t.looks[last].err; err != nil {
		return fmt.Errorf("at look %d: %w", last+1, err)
	}
	t.passOnWarnings(last, result)
	if len(t.z) < len(t.at) && how == undecided {
		result.Warn(fmt.Sprintf("the data do not reach look %d, so the trial goes on, and p is that of the looks so far; "+
			"if it has ended, make its end the last look", len(t.z)+1))
	}
	outcome := func(position int, name string) *sim.Outcome {
		if t.ongoing {
			return result.Named(name)
		}
		return &result.Outcomes[position]
	}
	outcome(0, "").SetP(t.p(t.family, t.z))
	position := 0
	set := func(name string, x float64) {
		position++
		outcome(position, name).SetEstimate(x)
	}
	for i, names := range t.targets {
		stop, how := t.stop(t.z, &t.levels[i])
		for k, name := range names.looks[:len(t.z)] {
			set(name, one(k == stop && how == rejected))
			t.describeLook(k, name, t.levels[i].bounds[k], result)
		}
		for k, name := range names.futility[:min(len(names.futility), len(t.z))] {
			set(name, one(k == stop && how == futile))
		}
		ends := t.looks[stop].values()
		for j, name := range names.ends {
			set(name, ends[len(ends)-len(names.ends)+j])
		}
	}
	return nil
}

// values returns the numbers of which plan.ends names the last few.
func (e extent) values() [3]float64 { return [3]float64{e.time, e.events, e.subjects} }

func (t *trial) passOnWarnings(last int, result *sim.Result) {
	warn := func(message string) {
		if !slices.Contains(result.Warnings, message) {
			result.Warn(message)
		}
	}
	for k := range last + 1 {
		l := &t.looks[k]
		for _, message := range l.warnings {
			warn(message)
		}
		if l.err != nil {
			warn(fmt.Sprintf("look %d had no test, and the trial went on: %v", k+1, l.err))
		}
		if l.short && (k == 0 || !t.looks[k-1].short) {
			warn(fmt.Sprintf("the trial ended before look %d, so all its data were tested against the last bound", k+1))
		}
		if t.overruns(k) {
			warn(fmt.Sprintf("look %d overran the %v events that its bound assumes, so the level may be above alpha; "+
				"give each look's mean_events as information", k+1, sim.NumberValue(t.at[k])))
		}
	}
}

// overruns reports whether a look by events has clearly more than were planned, and than its
// information allows for. That comes of ties, or of an analysis that waits for its earliest date.
func (t *trial) overruns(k int) bool {
	const slack = 1.05
	if t.by != byEvents || k == 0 || !t.looks[k].held || !t.looks[k-1].held {
		return false
	}
	growth := t.design.Information[k] / t.design.Information[k-1]
	return t.looks[k].events > slack*max(t.at[k], growth*t.looks[k-1].events)
}

// describeLook adds what a look has seen, whether or not the trial has stopped before it.
func (t *trial) describeLook(k int, target string, bound float64, result *sim.Result) {
	l := &t.looks[k]
	if result.AddExtra(target, "bound", bound); !l.held {
		return
	}
	values := l.values()
	for j, name := range t.ends {
		result.AddExtra(target, name, values[len(values)-len(t.ends)+j])
	}
	if t.ongoing && l.err == nil {
		o := result.Named(target)
		o.SetStatistic(t.z[k])
		o.SetP(l.p)
	}
}

func one(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
