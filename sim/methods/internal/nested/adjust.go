package nested

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/sim"
	"simstudy/stats/hypothesis"
)

// The targets that adjust adds.
const anyTarget, allTarget = "any", "all"

var errNoP = errors.New("the method gives no p-value")

// Adjust prepares the method adjust.
func Adjust(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	l, p, err := prepareList(args.Get("of"), setting)
	if err != nil {
		return nil, err
	}
	correction := hypothesis.Correction(args.Get("correction").Text())
	var least []float64
	for i, m := range l.methods {
		before := len(p.Targets)
		for _, t := range m.Targets {
			if yields(t)&sim.P != 0 {
				// The adjusted p-value depends on the other tests, so no tail of the statistic decides it.
				t.Name, t.Yields, t.Law, t.Tail = l.targetName(i, t.Name), yields(t), nil, sim.UnknownTail
				p.Targets, least = append(p.Targets, t), append(least, t.LeastP)
			}
		}
		if len(m.Targets) > 0 && len(p.Targets) == before {
			return nil, sim.At("of", fmt.Errorf("%s: %w", l.labels[i], errNoP))
		}
	}
	if slices.ContainsFunc(l.methods, func(m inner) bool { return len(m.Targets) == 0 }) {
		p.Targets = nil
	} else {
		least = (&hypothesis.Adjuster{Correction: correction}).Adjust(least, least)
		for i := range least {
			p.Targets[i].LeastP = least[i]
		}
		if len(least) == 1 {
			p.Warnings = append(p.Warnings, "there is only one test, so nothing is adjusted")
		}
		note := fmt.Sprintf("P-values are adjusted over %d tests (%s); intervals are not. The target any rejects if "+
			"one of them does, which is a familywise error if all their null hypotheses hold; all rejects if each does.", len(least), correction)
		p.Targets = append(p.Targets, sim.Target{Name: anyTarget, Yields: sim.P, LeastP: slices.Min(least), Note: note},
			sim.Target{Name: allTarget, Yields: sim.P, LeastP: slices.Max(least)})
	}
	l.install(p, func(runners []*runner) sim.Batch {
		a := &adjuster{list: l, runners: runners, Adjuster: hypothesis.Adjuster{Correction: correction}, names: map[member]string{}}
		return a.batch
	})
	return p, nil
}

// targetName names a target of one of the methods.
func (l list) targetName(method int, target string) string {
	if len(l.methods) == 1 && target != "" && target != anyTarget && target != allTarget {
		return target
	}
	return strings.TrimSpace(l.labels[method] + " " + target)
}

// member is a target of one of the methods.
type member struct {
	method int
	target string
}

type adjuster struct {
	list
	hypothesis.Adjuster
	runners []*runner
	names   map[member]string
	p       []float64
}

func (a *adjuster) batch(replicates []sim.Replicate) error {
	for _, r := range a.runners {
		if _, err := r.runOn(replicates); err != nil {
			return err
		}
	}
	for i, replicate := range replicates {
		if replicate.Result.Err = a.collect(i, replicate.Result); replicate.Result.Err == nil {
			a.adjust(replicate.Result)
		}
	}
	return nil
}

func (a *adjuster) name(method int, target string) string {
	name, known := a.names[member{method, target}]
	if !known {
		name = a.targetName(method, target)
		a.names[member{method, target}] = name
	}
	return name
}

// collect gathers the tests of all the methods on one replicate of the batch.
func (a *adjuster) collect(replicate int, result *sim.Result) error {
	result.Outcomes = result.Outcomes[:0]
	for m, r := range a.runners {
		given, before := &r.results[replicate], len(result.Outcomes)
		warnOnce(result, given.Warnings...)
		for i, o := range given.Outcomes {
			if declared := i < len(r.Targets); declared && yields(r.Targets[i])&sim.P != 0 ||
				!declared && (o.Err != nil || (o.Has|o.Failed)&sim.P != 0) {
				o.Target = a.name(m, o.Target)
				result.Outcomes = append(result.Outcomes, o)
			}
		}
		if len(result.Outcomes) == before {
			return fmt.Errorf("%s: %w", a.labels[m], cmp.Or(given.Err, errNoP))
		}
		for _, extra := range given.Extras {
			if extra.Target = a.name(m, extra.Target); result.Index(extra.Target) >= 0 {
				result.Extras = append(result.Extras, extra)
			}
		}
	}
	return nil
}

// adjust counts a test that failed as p = 1, so that the family keeps its size.
func (a *adjuster) adjust(result *sim.Result) {
	var failure error
	a.p = a.p[:0]
	for i := range result.Outcomes {
		if o := &result.Outcomes[i]; o.Has&sim.P != 0 {
			a.p = append(a.p, o.P)
		} else {
			a.p, failure = append(a.p, 1), cmp.Or(failure, o.Reason(sim.P), errNoP)
		}
	}
	a.p = a.Adjust(a.p, a.p)
	for i, p := range a.p {
		result.Outcomes[i].P = p
	}
	if failure != nil {
		result.Warn("a test failed, and counts as p = 1 in adjusting the others")
	}
	result.Outcomes = append(result.Outcomes,
		sim.Outcome{Target: anyTarget, Has: sim.P, P: slices.Min(a.p), Err: failure},
		sim.Outcome{Target: allTarget, Has: sim.P, P: slices.Max(a.p), Err: failure})
}
