package spec

import (
	"math"
	"strconv"

	"simstudy/sim"
)

// Truth returns the true value of the target at a position among the method's
// targets, or NaN if the spec gives none.
func (c *Cell) Truth(target string, position int) float64 {
	x, _ := c.perTarget(c.node.get("truth"), target, position)
	return x
}

// Theory returns the value that the spec expects of a measure, or NaN.
func (c *Cell) Theory(measure, target string, position int) float64 {
	x, _ := c.perTarget(c.node.get("theory").get(measure), target, position)
	return x
}

// NamedTarget describes a target that a method names as it goes. It has a time
// if its name is a number.
func NamedTarget(name string) sim.Target {
	if t, err := strconv.ParseFloat(name, 64); err == nil && !math.IsNaN(t) {
		return sim.Target{Name: name, Time: t, Timed: true}
	}
	return sim.Target{Name: name}
}

// perTarget evaluates an expression, a list of them by position, or a table of
// them by name.
func (c *Cell) perTarget(n *node, target string, position int) (float64, error) {
	if n == nil {
		return math.NaN(), nil
	}
	scope := c.study.scope(c.combination)
	declared, own := c.Procedure.Targets, NamedTarget(target)
	if position < len(declared) {
		own = declared[position]
	}
	if own.Timed {
		scope = scope.with(local{"t", number(own.Time)})
	}
	v, err := scope.evaluate(n)
	if err != nil {
		return math.NaN(), err
	}
	switch v.form {
	case sim.ListForm:
		if len(declared) > 0 && len(v.items) != len(declared) {
			return math.NaN(), n.failf("it lists %d values for the %d targets %q", len(v.items), len(declared), targetNames(declared))
		}
		if position >= len(v.items) {
			return math.NaN(), nil
		}
		v = v.items[position]
	case sim.TableForm:
		if len(declared) > 0 {
			if err := checkKeys(v, n, "target", targetNames(declared)); err != nil {
				return math.NaN(), err
			}
		}
		if v = v.get(target); v == nil {
			return math.NaN(), nil
		}
	}
	r, err := resolver{scope: scope}.resolve(v, n, sim.Number())
	if err != nil {
		return math.NaN(), err
	}
	return r.value.Float(), nil
}

func targetNames(targets []sim.Target) []string {
	names := make([]string, len(targets))
	for i, target := range targets {
		names[i] = target.Name
	}
	return names
}

// checkTruth evaluates the truth and the theory, and sets TruthKey.
func (c *Cell) checkTruth() error {
	truth := c.node.get("truth")
	all := []*node{truth}
	if theory := c.node.get("theory"); theory != nil {
		all = append(all, theory.items...)
	}
	var parts []string
	for _, n := range all {
		if n == nil {
			continue
		}
		values, err := c.allTargets(n)
		if err != nil {
			return err
		}
		if n == truth {
			parts = values
		}
	}
	c.TruthKey = c.Key.With(parts...)
	return nil
}

// allTargets returns a canonical form of the values of n for every target.
func (c *Cell) allTargets(n *node) ([]string, error) {
	var values []string
	for i, target := range c.Procedure.Targets {
		x, err := c.perTarget(n, target.Name, i)
		if err != nil {
			return nil, err
		}
		values = append(values, strconv.FormatFloat(x, 'g', -1, 64))
	}
	if values != nil {
		return values, nil
	}
	// The targets are not known yet, nor whether t will be their time or the spec's.
	scope := c.study.scope(c.combination)
	for _, one := range []sim.Type{sim.Formula("t"), sim.Number()} {
		r, err := resolver{scope: scope}.resolve(n, n, sim.Either(one, sim.ListOf(one), sim.MapOf(one)))
		if err != nil && values == nil {
			return nil, err
		}
		values = append(values, r.canonical)
	}
	return values, nil
}
