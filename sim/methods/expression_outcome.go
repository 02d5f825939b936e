package methods

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
)

// report gives the values of the formulas that have just been evaluated. One that
// failed takes with it only its own field and the formulas that use it. The error
// is the first of theirs, if that leaves nothing.
func (e *evaluator) report(o *sim.Outcome) error {
	*o = e.outcome
	o.Has = e.yields
	for i := range e.steps {
		if e.steps[i].lacksValue() {
			return e.reportFailures(o)
		}
	}
	return nil
}

func (step *formulaStep) lacksValue() bool {
	return step.err != nil || math.IsNaN(*step.value) || *step.value < 0 && step.name == "se"
}

func (e *evaluator) reportFailures(o *sim.Outcome) error {
	var first error
	steps := e.steps
	for _, field := range expressionFields {
		if len(steps) == 0 || steps[0].name != field.name {
			continue
		}
		step := &steps[0]
		if step.err != nil {
			step.err = fmt.Errorf("%s: %w", step.name, step.err)
		}
		// A condition on a missing value can still give a number, which must not count.
		for i := range len(e.steps) - len(steps) {
			if earlier := &e.steps[i]; earlier.lacksValue() && slices.Contains(step.uses, earlier.name) {
				*step.value, *field.value(o), step.err = math.NaN(), math.NaN(), earlier.err
				break
			}
		}
		if steps = steps[1:]; step.err != nil {
			first = cmp.Or(first, step.err)
			o.FailFields(field.yields, step.err)
		}
	}
	if o.Has == 0 {
		return first
	}
	return nil
}
