package spec

import (
	"errors"
	"math"
	"slices"

	"simstudy/sim"
	"simstudy/sim/internal/truths"
)

// This file reads a truth that is a formula in the data, and so differs between replicates.

// varyingTruth is the truth of a cell, if that holds any formula in the data.
type varyingTruth struct {
	source   *sim.Source
	columns  sim.Shape   // those of the source, its latent ones among them
	declared []sim.Value // for each declared target a number, a formula, or nothing
}

// TruthVaries reports whether the true value of a target is a formula in the data.
// [Cell.Truth] is then NaN, and each replicate's is in [sim.Result.Truths].
func (c *Cell) TruthVaries(target string, position int) bool {
	return c.varying != nil && c.trueValue(target, position).Form() == sim.FormulaForm
}

// NewTruths returns a function that fills in [sim.Result.Truths] for a method's
// result on a data set, or nil if no truth varies. It serves one goroutine.
func (c *Cell) NewTruths() func(*sim.Dataset, *sim.Result) error {
	if c.varying == nil {
		return nil
	}
	evaluator := truths.New(c.varying.source, c.trueValue)
	return func(d *sim.Dataset, result *sim.Result) error {
		if err := evaluator.Fill(d, result); err != nil {
			return &sim.FatalError{Err: c.study.placed(c.node.get("truth").fail(err), -1)}
		}
		return nil
	}
}

func (c *Cell) trueValue(target string, position int) sim.Value {
	if position < len(c.varying.declared) {
		return c.varying.declared[position]
	}
	r, _ := c.resolveTruth(NamedTarget(target), position) // a fault leaves that target without a truth
	return r.value
}

// resolveTruth returns what the truth says of one target, which may be nothing.
func (c *Cell) resolveTruth(target sim.Target, position int) (resolved, error) {
	r, n := resolver{scope: c.study.scope(c.combination), shape: c.varying.columns}, c.node.get("truth")
	if target.Timed {
		r = r.in(r.with(local{"t", number(target.Time)}))
	}
	whole, err := r.in(r.variables(sim.ColumnFormula())).evaluate(n)
	if err == nil {
		err = c.checkTargets(whole, n)
	}
	if err != nil {
		return resolved{}, err
	}
	switch v := pick(whole, target.Name, position); v {
	case nil:
		return resolved{}, nil
	case whole:
		return r.resolve(n, n, sim.ColumnFormula())
	default:
		return r.resolve(v, n, sim.ColumnFormula())
	}
}

// checkVaryingTruth reads the truth as a formula in the data, given why it is no
// constant. It returns the truth's canonical form.
func (c *Cell) checkVaryingTruth(source *sim.Source, notConstant error) ([]string, error) {
	c.varying = &varyingTruth{source: source, columns: withLatent(source)}
	canonical, err := c.readVaryingTruth()
	if err != nil && (source.Shape.Kind == sim.Unknown ||
		c.study.dataNames(c.node.get("truth"), c.varying.columns.Columns(), map[*node]bool{}) == nil) {
		return nil, notConstant // it is not about the data at all
	}
	return canonical, err
}

func (c *Cell) readVaryingTruth() (canonical []string, err error) {
	n, source := c.node.get("truth"), c.varying.source
	var all []sim.Value
	for i, target := range c.Procedure.Targets {
		r, err := c.resolveTruth(target, i)
		if err != nil {
			return nil, err
		}
		all, canonical = append(all, r.value), append(canonical, r.canonical)
	}
	if c.varying.declared = all; all == nil { // the targets are not known yet, nor whether t will be their time
		one := sim.ColumnFormula()
		one.Variables = []string{"t"}
		r := resolver{scope: c.study.scope(c.combination), shape: c.varying.columns}
		whole, err := r.resolve(n, n, sim.Either(one, sim.ListOf(one), sim.MapOf(one)))
		if err != nil {
			return nil, err
		}
		all, canonical = append([]sim.Value{whole.value}, whole.value.List()...), []string{whole.canonical}
	}
	for _, v := range all {
		if err := truths.Check(source, v, c.varying.declared == nil); err != nil {
			return nil, n.fail(err)
		}
		if v.Form() == sim.NumberForm && math.IsInf(v.Float(), 0) {
			return nil, n.fail(errors.New("a true value must be finite"))
		}
	}
	return canonical, nil
}

// withLatent returns the shape of the data with the latent columns among its covariates.
func withLatent(source *sim.Source) sim.Shape {
	shape := source.Shape
	shape.Covariates = slices.Clip(shape.Covariates)
	for _, latent := range source.Latent {
		shape.Covariates = append(shape.Covariates, latent.Name)
	}
	return shape
}
