package spec

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/sim"
)

// Truth returns the true value of the target at a position among the method's
// targets, or NaN if the spec gives none or if [Cell.TruthVaries].
func (c *Cell) Truth(target string, position int) float64 {
	if c.varying == nil {
		return c.value(c.node.get("truth"), target, position)
	}
	if v := c.trueValue(target, position); v.Form() == sim.NumberForm {
		return v.Float()
	}
	return math.NaN()
}

// Theory returns the value that the spec expects of a measure, or NaN.
func (c *Cell) Theory(measure, target string, position int) float64 {
	return c.value(c.node.get("theory").get(measure), target, position)
}

func (c *Cell) value(n *node, target string, position int) float64 {
	if n == nil {
		return math.NaN()
	}
	if values := c.values[n]; position < len(values) {
		return values[position]
	}
	values, err := c.perTarget(n, []sim.Target{NamedTarget(target)}, position)
	if err != nil {
		return math.NaN()
	}
	return values[0]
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
// them by name, for the targets from the position first on.
func (c *Cell) perTarget(n *node, targets []sim.Target, first int) ([]float64, error) {
	values := make([]float64, len(targets))
	var whole *node
	fixed := false // whether whole serves every target, so that a long list is worked out once
	for i, target := range targets {
		scope := c.study.scope(c.combination)
		if target.Timed {
			scope = scope.with(local{"t", number(target.Time)})
		}
		if !fixed {
			var err error
			if whole, err = scope.evaluate(n); err != nil {
				return nil, err
			}
			if err := c.checkTargets(whole, n); err != nil {
				return nil, err
			}
			fixed = i == 0 && len(targets) > 1 && whole.items != nil && c.timeless(n)
		}
		v := pick(whole, target.Name, first+i)
		if values[i] = math.NaN(); v == nil {
			continue
		}
		r, err := resolver{scope: scope}.resolve(v, n, sim.Number())
		if err != nil {
			return nil, err
		}
		values[i] = r.value.Float()
	}
	return values, nil
}

// pick returns what a table by name, a list by position or a single value gives a target, or nil.
func pick(whole *node, target string, position int) *node {
	switch {
	case whole.form == sim.TableForm:
		return whole.get(target)
	case whole.form != sim.ListForm:
		return whole
	case position < len(whole.items):
		return whole.items[position]
	}
	return nil
}

// timeless reports whether n gives the same list or table at every time.
func (c *Cell) timeless(n *node) bool {
	v, err := c.study.scope(c.combination).free("t").evaluate(n)
	return err == nil && !varies(v) && !slices.ContainsFunc(v.items, varies)
}

// checkTargets refuses a list or table that does not fit the declared targets.
func (c *Cell) checkTargets(v, at *node) error {
	switch declared := c.Procedure.Targets; {
	case len(declared) == 0:
	case v.form == sim.ListForm && len(v.items) != len(declared):
		return at.failf("it lists %d values for the %d targets %.200s", len(v.items), len(declared), fmt.Sprintf("%q", targetNames(declared)))
	case v.form == sim.TableForm:
		return checkKeys(v, at, "target", targetNames(declared))
	}
	return nil
}

func targetNames(targets []sim.Target) []string {
	names := make([]string, len(targets))
	for i, target := range targets {
		names[i] = target.Name
	}
	return names
}

// checkTruth evaluates the truth and the theory, and sets TruthKey. A truth that
// varies is stored with the outcomes, so it enters their Key too.
func (c *Cell) checkTruth(source *sim.Source, dataKey Key) (err error) {
	if truth := c.node.get("truth"); truth != nil {
		// A constant is tried first, so that the spec's own names keep their meaning.
		if c.truthParts, err = c.allTargets(truth); err != nil {
			if c.truthParts, err = c.checkVaryingTruth(source, err); err != nil {
				return err
			}
			c.parts[1] += "truth=" + strings.Join(c.truthParts, ",")
			c.Key = dataKey.With(c.parts...)
		}
	}
	c.TruthKey = c.Key.With(c.truthParts...)
	if theory := c.node.get("theory"); theory != nil {
		for _, n := range theory.items {
			if _, err := c.allTargets(n); err != nil {
				return err
			}
		}
	}
	return nil
}

// allTargets keeps the values of n for the declared targets, and returns a
// canonical form of its values for every target.
func (c *Cell) allTargets(n *node) ([]string, error) {
	var values []string
	if targets := c.Procedure.Targets; len(targets) > 0 {
		numbers, err := c.perTarget(n, targets, 0)
		if c.values == nil {
			c.values = map[*node][]float64{}
		}
		c.values[n] = numbers
		for _, x := range numbers {
			values = append(values, strconv.FormatFloat(x, 'g', -1, 64))
		}
		return values, err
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
