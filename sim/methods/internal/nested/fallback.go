package nested

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/sim"
)

// Fallback prepares the method fallback. Its targets are those of the first method.
func Fallback(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	l, p, err := prepareList(args.Get("of"), setting)
	if err != nil {
		return nil, err
	}
	p.Targets = slices.Clone(l.methods[0].Targets)
	for i := range p.Targets {
		t := &p.Targets[i]
		t.Yields, t.Law = yields(*t), nil
		for k, m := range l.methods {
			at := slices.IndexFunc(m.Targets, func(other sim.Target) bool {
				return other.Name == t.Name || len(p.Targets) == 1 && len(m.Targets) == 1
			})
			if len(m.Targets) > 0 && at < 0 {
				return nil, sim.At("of", fmt.Errorf("%s has no target %q, which %s has; give them the same targets", l.labels[k], t.Name, l.labels[0]))
			}
			if at < 0 || m.Targets[at].Tail != t.Tail || t.Yields&sim.P != 0 {
				t.Tail = sim.UnknownTail // the statistics of two tests do not compare, but their p-values do
			}
			if at >= 0 {
				t.Yields, t.LeastP = t.Yields|yields(m.Targets[at]), min(t.LeastP, m.Targets[at].LeastP)
			}
		}
	}
	served := make([]string, len(l.labels))
	for i, label := range l.labels {
		served[i] = "served_by_" + strings.ReplaceAll(label, " ", "_")
	}
	l.install(p, func(runners []*runner) sim.Batch {
		return (&chain{list: l, runners: runners, served: served}).batch
	})
	return p, nil
}

// chain tries the methods in turn, on one worker.
type chain struct {
	list
	runners []*runner
	served  []string // the names of the extras
	waiting []sim.Replicate
}

func (c *chain) batch(replicates []sim.Replicate) error {
	c.waiting = append(c.waiting[:0], replicates...)
	for m, r := range c.runners {
		results, err := r.runOn(c.waiting)
		if err != nil {
			return err
		}
		left := c.waiting[:0]
		for i, replicate := range c.waiting {
			switch failure := c.adopt(replicate.Result, &results[i]); {
			case failure == nil:
				c.credit(replicate.Result, m)
			case m+1 < len(c.runners):
				left = append(left, replicate)
			default:
				replicate.Result.Fail(fmt.Errorf("no method succeeded; %s: %w", c.labels[m], failure))
				c.credit(replicate.Result, -1)
			}
		}
		c.waiting = left
	}
	return nil
}

func (c *chain) credit(result *sim.Result, method int) {
	for m, name := range c.served {
		setExtra(result, "", name, float64(bit(m == method)))
	}
}

var errOtherTargets = errors.New("its targets are not those of the first method")

// adopt makes one method's result the replicate's, unless any part of it failed.
func (c *chain) adopt(result, given *sim.Result) error {
	if given.Err != nil {
		return given.Err
	}
	targets := c.methods[0].Targets
	result.Outcomes = result.Outcomes[:0]
	if len(targets) == 0 {
		result.Outcomes = append(result.Outcomes, given.Outcomes...)
	}
	for _, t := range targets {
		at := 0
		if len(targets) > 1 || len(given.Outcomes) > 1 {
			if at = given.Index(t.Name); at < 0 {
				return errOtherTargets
			}
		}
		result.Outcomes = append(result.Outcomes, given.Outcomes[at])
		result.Outcomes[len(result.Outcomes)-1].Target = t.Name
	}
	for i := range result.Outcomes {
		if o := &result.Outcomes[i]; o.Err != nil || o.Failed != 0 {
			return o.Reason(o.Failed)
		}
	}
	result.Warnings = append(result.Warnings, given.Warnings...)
	for _, extra := range given.Extras {
		if len(targets) == 1 && len(given.Outcomes) == 1 && extra.Target != "" {
			extra.Target = targets[0].Name
		}
		result.Extras = append(result.Extras, extra)
	}
	return nil
}
