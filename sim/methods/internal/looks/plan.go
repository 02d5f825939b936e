// Package looks is the method sequential: it makes a test on the data as they stood
// at each of several looks, and says where the trial would have stopped.
package looks

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/simulate/calendar"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// plan is the method prepared for one scenario.
type plan struct {
	*schedule
	rule
	test   *sim.Procedure
	target sim.Value // the name of the test's target, if one is given
	// ends names the targets that describe the data at the stop.
	ends            []string
	notes, warnings []string
}

func (p *plan) warn(message string) { p.warnings = append(p.warnings, message) }

// Prepare prepares the method for a scenario.
func Prepare(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	schedule, err := newSchedule(args.Get("looks"), setting)
	if err != nil {
		return nil, sim.At("looks", err)
	}
	p := &plan{schedule: schedule, target: args.Get("target"), ends: []string{"time", "events", "subjects"}}
	if p.by == byRows && slices.Contains(setting.Shape.Kind.Roles(), "status") {
		p.ends = p.ends[1:]
	} else if p.by == byRows {
		p.ends = p.ends[2:]
	}
	if last, end := p.at[len(p.at)-1], p.end(setting.Shape); last < end*(1-1e-12) {
		p.warn(fmt.Sprintf("the last look ends the trial at %s = %v, though the data go on to %v; "+
			"list the last analysis among the looks",
			p.by, sim.NumberValue(last), sim.NumberValue(end)))
	}
	followed, err := p.readTest(args.Get("of"), setting)
	if err == nil {
		err = p.readSides(args, setting.Registry)
	}
	if err == nil {
		err = p.readRule(args, setting.Alpha)
	}
	if err != nil {
		return nil, err
	}
	p.checkReach(followed.LeastP)
	return p.procedure(setting.Shape), nil
}

// readTest prepares the test, and returns the target that is followed if it declares any.
func (p *plan) readTest(of sim.Value, setting sim.Setting) (followed sim.Target, err error) {
	setting.Shape.Varies = true
	if v, found := setting.Shape.Variable(calendar.Column); found {
		v.Aside = true
		setting.Shape.Describe(v.Name, v.Traits)
	}
	if p.test, err = setting.Prepare(of); err != nil {
		return followed, sim.At("of", err)
	}
	if p.test.ByOrder {
		return followed, sim.At("of", errors.New(`a look can shift rows that are paired by their order; name the pairs' column, as in paired = "id"`))
	}
	p.warnings = append(p.warnings, p.test.Warnings...)
	if len(p.test.Targets) == 0 {
		return followed, nil
	}
	var names []string
	for _, t := range p.test.Targets {
		if t.Yields&sim.P != 0 || t.Law != nil {
			if names = append(names, t.Name); p.follows(t.Name) {
				followed = t
			}
		}
	}
	switch {
	case len(names) == 0:
		return followed, sim.At("of", errNoP)
	case p.target.Form() != sim.Unset && !slices.Contains(names, p.target.Text()) && len(names) == 1:
		return followed, sim.At("target", errors.New("the test has just one target; leave this out"))
	case p.target.Form() != sim.Unset && !slices.Contains(names, p.target.Text()):
		return followed, sim.At("target", fmt.Errorf("the test has no target %q%s", p.target, english.Hint(p.target.Text(), names)))
	case p.target.Form() == sim.Unset && len(names) > 1:
		return followed, sim.At("of", errSeveral(names[0]))
	}
	if followed.Note != "" {
		p.notes = append(p.notes, followed.Note)
	}
	return followed, nil
}

var errNoP = errors.New("the test gives no p-value")

func errSeveral(example string) error {
	return fmt.Errorf("the test has several targets; say which to follow, as in target = %q", example)
}

func (p *plan) follows(target string) bool {
	return p.target.Form() == sim.Unset || p.target.Text() == target
}

// readSides learns whether the test is two-sided, which its p-value does not show.
func (p *plan) readSides(args sim.Value, registry *sim.Registry) error {
	of := args.Get("of")
	method, err := registry.Method(of.Get("use").Text())
	if err != nil {
		return err
	}
	// The tail of a user's statistic says little: that of abs(x) holds two sides.
	certain := !of.Has("of") && method.Name != "expression" &&
		slices.ContainsFunc(method.Params, func(p sim.Param) bool { return p.Name == "alternative" })
	for !of.Has("alternative") && of.Has("of") {
		of = of.Get("of")
	}
	alternative := cmp.Or(of.Get("alternative").Text(), "two-sided")
	p.design.TwoSided = alternative != "less" && alternative != "greater" || of.Has("p")
	switch twoSided := args.Get("sides").Int() == 2; {
	case args.Has("sides") && certain && twoSided != p.design.TwoSided:
		return sim.At("sides", fmt.Errorf("the test's alternative is %q; change that, and leave this out", alternative))
	case args.Has("sides"):
		p.design.TwoSided = twoSided
	case !certain && p.design.TwoSided:
		p.warn("the test's p-value is taken to be two-sided; say sides = 2 if it is, or sides = 1")
	case !certain:
		p.warn("the test's p-value is taken to be one-sided; say sides = 1 if it is, or sides = 2")
	}
	return nil
}

// checkReach warns of a bound that a test with so large a least p-value cannot cross.
func (p *plan) checkReach(leastP float64) {
	if k := slices.IndexFunc(p.levels[0].bounds, func(bound float64) bool {
		return bound > p.design.Score(leastP) && !math.IsInf(bound, 1)
	}); k >= 0 {
		p.warn(fmt.Sprintf("look %d can never reject, as the test's p-value is at least %.3g; give it more resamples", k+1, leastP))
	}
}

// levelTargets holds the names of the targets that describe stopping at one level.
type levelTargets struct{ looks, futility, ends []string }

func (p *plan) names(l level) (t levelTargets) {
	for k := range p.at {
		if t.looks = append(t.looks, fmt.Sprintf("look %d%s", k+1, l.suffix)); k < len(p.futility) {
			t.futility = append(t.futility, fmt.Sprintf("futility %d%s", k+1, l.suffix))
		}
	}
	for _, end := range p.ends {
		t.ends = append(t.ends, end+l.suffix)
	}
	return t
}

// targets lists the test, and then each level's targets in the order in which a trial reports them.
func (p *plan) targets() []sim.Target {
	targets := []sim.Target{{Yields: sim.P, Note: strings.Join(p.notes, " ")}}
	for _, l := range p.levels {
		t := p.names(l)
		for _, name := range slices.Concat(t.looks, t.futility, t.ends) {
			targets = append(targets, sim.Target{Name: name, Yields: sim.Estimate})
		}
	}
	targets[1].Note = "The mean of a look is the share of trials that reject there."
	targets[len(targets)-1].Note = "The extent of a trial (" + strings.Join(p.ends, ", ") + ") is taken where it stops."
	return targets
}

func (p *plan) procedure(shape sim.Shape) *sim.Procedure {
	procedure := &sim.Procedure{
		Warnings: p.warnings, Keep: p.test.Keep, AnySize: true,
		Bytes: p.test.Bytes + int64(shape.N)*int64(80+8*len(shape.Covariates)),
	}
	if !p.ongoing { // real data have only the looks that they have come to
		procedure.Targets = p.targets()
	}
	// The test leaves out, at each look, the rows that lack what it reads.
	switch {
	case p.by != byRows:
		procedure.Reads = []string{"time", "status", calendar.Column}
	case p.enrolled >= 0:
		procedure.Reads = []string{calendar.Column}
	default:
		procedure.AllRows = true
	}
	if p.test.NewBatch != nil {
		procedure.NewBatch = p.newBatch
	} else {
		procedure.NewApply = p.newApply
	}
	return procedure
}

// pOf returns the p-value of the target that is followed.
func (p *plan) pOf(result *sim.Result) (float64, error) {
	if result.Err != nil {
		return 0, result.Err
	}
	result.FillP(p.test.Targets)
	var tested *sim.Outcome
	var failure error
	for i := range result.Outcomes {
		switch o := &result.Outcomes[i]; {
		case !p.follows(o.Target):
		case o.Has&sim.P == 0 && o.Failed&sim.P == 0 && o.Err == nil:
		case len(p.test.Targets) > i && p.test.Targets[i].Yields&sim.P == 0 && p.test.Targets[i].Law == nil:
		case tested != nil:
			return 0, &sim.FatalError{Err: errSeveral(tested.Target)}
		default:
			tested, failure = o, o.Reason(sim.P)
		}
	}
	switch {
	case tested == nil && p.target.Form() != sim.Unset:
		return 0, fmt.Errorf("%w for the target %q", errNoP, p.target)
	case tested == nil:
		return 0, errNoP
	case failure != nil || !(tested.P >= 0 && tested.P <= 1):
		return 0, cmp.Or(failure, errors.New("the p-value is NaN or outside [0, 1]"))
	}
	return tested.P, nil
}
