package spec

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// This file finds what a method's entry says that is allowed, but seldom meant.

// doubt is a warning about a place in the spec.
type doubt struct {
	at      *node
	message string
}

// Doubts returns the warnings about a method whose numbers would mislead. It is
// given the targets of the method and of the reference method, if there is one:
// those of the [Outline], or for a method that names them as it goes, those that it gave.
func (s *Scenario) Doubts(method int, targets, reference []TargetOutline) []string {
	var messages []string
	for _, d := range s.doubts(method, targets, reference) {
		if d.at != nil {
			messages = append(messages, d.message)
		}
	}
	return messages
}

// doubts has a place for each kind of doubt, which is empty where there is none.
func (s *Scenario) doubts(method int, targets, reference []TargetOutline) [doubtKinds]doubt {
	c := &s.Cells[method]
	return [...]doubt{
		c.hiddenName(s.Source.Shape), c.sharedTruth(targets), c.unreachableAlpha(),
		c.hiddenByColumn(s.Source), c.assumedTail(targets), s.unlikePair(method, targets, reference),
	}
}

const doubtKinds = 6

// ownFields are the names by which a method's formulas know each other.
var ownFields = []string{"estimate", "se", "statistic"}

// hiddenName finds a formula in the data that gets the spec's n, say, in place of its own.
func (c *Cell) hiddenName(shape sim.Shape) doubt {
	s := c.study
	if !c.formulas {
		return doubt{}
	}
	ofData := append(shape.Columns(), ownFields...)
	for i, item := range c.node.items {
		key := c.node.keys[i]
		if slices.Contains(methodKeys, key) {
			continue
		}
		names := s.dataNames(item, ofData, map[*node]bool{})
		for _, field := range ownFields {
			if field != key && s.defined(field) && c.node.get(field) != nil && slices.Contains(names, field) {
				return doubt{item, fmt.Sprintf("in %s, %s is the spec's own %[2]s and not the method's; give the spec's another name", key, field)}
			}
		}
		if !s.defined("n") || !slices.Contains(names, "n") || shape.Kind == sim.Unknown {
			continue
		}
		if n, err := s.scope(c.combination).lookup("n"); err == nil && !c.counts(n, shape, names) {
			count := "sum(count)"
			if shape.Kind != sim.Multinomial {
				count = "len(" + shape.Columns()[0] + ")"
			}
			return doubt{item, fmt.Sprintf("in %s, n is the spec's own n, which is not the number of observations; "+
				"write %s for that number, or if the spec's n is meant, give it another name", key, count)}
		}
	}
	return doubt{}
}

// counts reports whether n is the number of rows that a formula with these names
// is about: all that the method gets, or those of each group if it names the groups.
func (c *Cell) counts(n *node, shape sim.Shape, names []string) bool {
	incomplete := slices.ContainsFunc(shape.Variables(), func(v sim.Variable) bool { return v.Missing && slices.Contains(names, v.Name) })
	if n.form != sim.NumberForm || shape.Varies || incomplete || c.Args.Has("subset") || c.Args.Has("aggregate") {
		return false
	}
	other := func(size int) bool { return float64(size) != expr.Snap(n.number) }
	return !other(shape.N) || slices.Contains(names, "group") && len(shape.Sizes) > 0 && !slices.ContainsFunc(shape.Sizes, other)
}

// dataNames returns the names used by those expressions within n, and in the
// definitions that they use, that depend on one of the names ofData. A constant
// that such an expression uses counts too, unless it also serves the design.
func (s *Study) dataNames(n *node, ofData []string, seen map[*node]bool) (names []string) {
	if seen[n] {
		return nil
	}
	seen[n] = true
	for _, item := range n.items {
		names = append(names, s.dataNames(item, ofData, seen)...)
	}
	if !n.unread() {
		return names
	}
	e, _ := n.parse()
	for _, name := range e.names {
		if d := s.define[name]; d != nil && !slices.Contains(ofData, name) {
			names = append(names, s.dataNames(d.node, ofData, seen)...)
		}
	}
	if names != nil || slices.ContainsFunc(e.names, func(name string) bool { return slices.Contains(ofData, name) }) {
		constants := map[string]bool{}
		for _, name := range e.names {
			if d := s.define[name]; d != nil && !s.ofDesign[name] {
				s.reach(d.node, constants)
			}
		}
		names = slices.AppendSeq(append(names, e.names...), maps.Keys(constants))
	}
	return names
}

// hiddenByColumn finds a truth that uses a name of the spec, which elsewhere is a covariate.
func (c *Cell) hiddenByColumn(source *sim.Source) doubt {
	truth := c.node.get("truth")
	if truth == nil || c.varying != nil { // in a truth that varies, a column keeps its name as in [data]
		return doubt{}
	}
	shape := withLatent(source)
	if !slices.ContainsFunc(shape.Covariates, c.study.defined) {
		return doubt{}
	}
	used := map[string]bool{}
	c.study.reach(truth, used)
	for _, name := range shape.Covariates {
		if used[name] {
			return doubt{truth, fmt.Sprintf("%s is both a column and a name of the spec's own, so it may not mean here "+
				"what it means in [data]; give one of the two another name", name)}
		}
	}
	return doubt{}
}

// sharedTruth finds one true value given for several estimates.
func (c *Cell) sharedTruth(targets []TargetOutline) doubt {
	truth := c.node.get("truth")
	if truth == nil || len(targets) < 2 {
		return doubt{}
	}
	estimated := slices.DeleteFunc(slices.Clone(targets), func(t TargetOutline) bool { return t.Yields&sim.Estimate == 0 })
	if len(estimated) < 2 {
		return doubt{}
	}
	scope := c.study.scope(c.combination)
	timed := !slices.ContainsFunc(estimated, func(t TargetOutline) bool { return !t.Timed })
	if timed {
		scope = scope.free("t")
	}
	if c.varying != nil {
		scope = resolver{scope: scope, shape: c.varying.columns}.variables(sim.ColumnFormula())
	}
	v, err := scope.evaluate(truth)
	switch {
	case err != nil || v.form != sim.NumberForm && (v.form != sim.FormulaForm || timed && v.ast.Holds("t")):
		return doubt{}
	case timed:
		return doubt{truth, "one true value serves for every time; write it as a formula in t, or list a value for each time"}
	}
	return doubt{truth, fmt.Sprintf("one true value serves for every target; give each its own, as in truth = { %q = ..., %q = ... }",
		estimated[0].Name, estimated[1].Name)}
}

// unreachableAlpha finds a test whose p-value cannot get as low as a level.
func (c *Cell) unreachableAlpha() doubt {
	if len(c.study.Alpha) == 0 {
		return doubt{}
	}
	alpha := slices.Min(c.study.Alpha)
	for _, target := range c.Procedure.Targets {
		if target.LeastP <= alpha {
			continue
		}
		remedy := "use larger samples or a larger alpha"
		if resamples := c.Args.Get("resamples").Float(); resamples > 0 && target.LeastP*(resamples+1) <= 2*(1+1e-9) {
			needed := math.Ceil(expr.Snap(target.LeastP*(resamples+1)/alpha)) - 1
			remedy = fmt.Sprintf("set resamples to at least %v, and better to ten times that", sim.NumberValue(needed))
		}
		return doubt{c.node.get("resamples").or(c.node), fmt.Sprintf(
			"no p-value can be below %.3g, so the test never rejects at alpha = %v; %s", target.LeastP, sim.NumberValue(alpha), remedy)}
	}
	return doubt{}
}

// assumedTail finds a statistic whose adjusted power rests on a guess at which of its values are extreme.
func (c *Cell) assumedTail(targets []TargetOutline) doubt {
	alone := func(t TargetOutline) bool { return t.Yields&sim.Test == sim.Statistic }
	if c.study.Null == nil || c.node.get("alternative") != nil || !slices.ContainsFunc(targets, alone) {
		return doubt{}
	}
	remedy := "return a p-value too, which settles it"
	if c.node.get("statistic") != nil {
		remedy = `for a two-sided test write abs(...), and confirm that large values are the extreme ones with alternative = "greater"`
	}
	return doubt{c.node.get("statistic").or(c.node), "adjusted power assumes that the test rejects for large values of the statistic only; " + remedy}
}

// unlikePair finds a method that is paired with the reference though they estimate different things.
func (s *Scenario) unlikePair(method int, targets, reference []TargetOutline) doubt {
	c := &s.Cells[method]
	r := c.study.Reference
	if r < 0 || r == method || len(targets) == 0 || len(reference) == 0 {
		return doubt{}
	}
	name := c.study.Methods[r].Name
	lone := len(targets) == 1 && len(reference) == 1
	if mine, theirs := targets[0], reference[0]; lone && mine.Name != theirs.Name && mine.Timed && theirs.Timed {
		return doubt{c.node, fmt.Sprintf("its target at time %s is paired with that of the reference %s at time %s; give both the same times",
			mine.Name, name, theirs.Name)}
	}
	positions := make(map[string]int, len(reference))
	for j, target := range reference {
		positions[target.Name] = j
	}
	for i, target := range targets {
		j, shared := positions[target.Name]
		if !shared && !lone || target.Yields&reference[j].Yields&sim.Estimate == 0 {
			continue
		}
		mine, theirs := c.Truth(target.Name, i), s.Cells[r].Truth(reference[j].Name, j)
		mineVaries, theirsVaries := c.TruthVaries(target.Name, i), s.Cells[r].TruthVaries(reference[j].Name, j)
		switch {
		case mineVaries && (theirsVaries || !math.IsNaN(theirs)), theirsVaries && !math.IsNaN(mine):
			// Each is judged by its own errors, and two formulas may well be the same thing.
		case math.Abs(mine-theirs) > 1e-6*max(math.Abs(mine), math.Abs(theirs)):
			return doubt{c.node, fmt.Sprintf("it is paired with the reference %s, which has another true value, so their precisions "+
				"and errors do not compare; choose a reference that estimates the same thing", name)}
		case math.IsNaN(mine-theirs) && !shared && target.Name != "" && reference[j].Name != "":
			return doubt{c.node, fmt.Sprintf("its target %q is paired with the target %q of the reference %s; "+
				"if they are the same thing, give both their truth, and if not, choose another reference", target.Name, reference[j].Name, name)}
		}
	}
	return doubt{}
}

// firstDoubts keeps, for each method and kind of doubt, the one of the first scenario.
type firstDoubts map[[2]int]scenarioDoubt

type scenarioDoubt struct {
	doubt
	scenario int
}

func (f firstDoubts) keep(key [2]int, d scenarioDoubt) {
	if first, ok := f[key]; d.at != nil && (!ok || d.scenario < first.scenario) {
		f[key] = d
	}
}

func (f firstDoubts) add(index int, s *Scenario, outline *Outline) {
	for m, targets := range outline.Targets {
		var reference []TargetOutline
		if r := s.Cells[m].study.Reference; r >= 0 {
			reference = outline.Targets[r]
		}
		for kind, d := range s.doubts(m, targets, reference) {
			f.keep([2]int{m, kind}, scenarioDoubt{d, index})
		}
	}
}

// Warnings returns what the spec says that is allowed but would mislead, each
// with its place and remedy.
func (s *Study) Warnings() []error {
	doubts := slices.Concat(s.idle, s.doubtfulReadings(), s.measureDoubts())
	for m := range s.Methods {
		for kind := range doubtKinds {
			if d, ok := s.doubts[[2]int{m, kind}]; ok {
				doubts = append(doubts, d.doubt)
			}
		}
	}
	var warnings []error
	for _, d := range doubts {
		warnings = append(warnings, s.placed(d.at.fail(errors.New(d.message)), -1))
	}
	return warnings
}
