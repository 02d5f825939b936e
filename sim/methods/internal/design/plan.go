// Package design turns a model formula and a data set into the columns that a
// regression fits. A [Plan] is made once for a scenario. From it each worker fills
// a [Frame] for each data set, which all methods with the same formula, weights and
// clusters share.
package design

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// The limits on a design matrix.
const (
	MaxColumns = 1000
	MaxCells   = 250_000_000
)

// Intercept is the name of the constant column.
const Intercept = "(Intercept)"

// FormulaParam declares the parameter formula.
func FormulaParam(optional bool) sim.Param {
	help := `the model, as in R: "y ~ x + z * group"`
	if optional {
		help += "; by default, on all other columns"
	}
	return sim.Param{Name: "formula", Type: sim.Model(sim.WholeModel), Optional: optional, Help: help}
}

// WeightsParam declares the parameter weights.
func WeightsParam() sim.Param {
	return sim.Param{Name: "weights", Type: sim.ColumnFormula(), Optional: true, Help: "each row's weight, 0 or more"}
}

// ClusterParam declares the parameter cluster.
func ClusterParam() sim.Param {
	return sim.Param{
		Name: "cluster", Type: sim.Text(), Optional: true,
		Help: "the column whose values are the independent units",
	}
}

// Options says what a method allows in its formula.
type Options struct {
	Default string // the formula if none is given
	// Surv requires the response Surv(time, status). Binary allows cbind(successes,
	// failures), which becomes a share with weights, and a factor of two levels, whose second counts as 1.
	Surv, Binary   bool
	Random, Strata bool
	// DropIntercept codes factors as if there were an intercept, and leaves it out.
	DropIntercept bool
	NotInDot      []string
}

// Plan is a formula bound to a shape of data. It does not change.
type Plan struct {
	// Names lists the columns. It is nil if they depend on the data, as those of factor(x) do.
	Names  []string
	Random []RandomTerm
	// Clustered, Stratified and Paired tell whether frames have Cluster, Strata and Second.
	Clustered, Stratified, Paired bool
	Warnings                      []string

	options   Options
	shape     sim.Shape
	single    bool
	key       string
	constants model.Constants
	trials    *expr.Node     // of a response cbind(successes, failures)
	columns   []sim.Variable // of the data; only those that are read
	variables []*variable

	// These give positions in variables.
	fixed                              block
	response, offsets, weights, strata []int
	cluster                            []int
}

// RandomTerm describes a term such as (1 + x | g).
type RandomTerm struct {
	Names       []string // nil if they depend on the data
	Group       string
	Independent bool // written with ||

	block block
	units []int
}

// New reads the parameters formula, weights, cluster and strata, where args has them.
func New(args sim.Value, setting sim.Setting, options Options) (*Plan, error) {
	p := &Plan{options: options, shape: setting.Shape, single: setting.Single}
	text := options.Default
	if args.Has("formula") {
		text = args.Get("formula").Text()
	}
	if err := p.readFormula(text); err != nil {
		return nil, sim.At("formula", err)
	}
	if err := p.readWeights(args.Get("weights")); err != nil {
		return nil, sim.At("weights", err)
	}
	if args.Has("cluster") && p.cluster != nil {
		return nil, sim.At("cluster", errors.New("the formula names the clusters already"))
	}
	if err := p.readUnits(&p.cluster, args.Get("cluster")); err != nil {
		return nil, sim.At("cluster", err)
	}
	if err := p.readUnits(&p.strata, args.Get("strata")); err != nil {
		return nil, sim.At("strata", err)
	}
	p.Clustered, p.Stratified, p.Paired = p.cluster != nil, p.strata != nil, len(p.response) == 2
	p.key = fmt.Sprintf("design %q %q %v %v %v %v %v", text, args.Get("weights").Text(), args.Get("weights"),
		args.Get("cluster"), args.Get("strata"), options, p.shape.Variables())
	return p, sim.At("formula", p.nameColumns())
}

func (p *Plan) readFormula(text string) error {
	formula, err := model.Parse(text)
	if err != nil {
		return err
	}
	p.constants = formula.Constants
	if err := p.readResponse(formula.Response); err != nil {
		return err
	}
	terms, err := formula.Expand(p.dot(formula.Response))
	switch {
	case err != nil:
		return err
	case len(terms.Random) > 0 && !p.options.Random:
		return errors.New(`a random term such as (1 | g) needs use = "lmer"`)
	case len(terms.Strata) > 0 && !p.options.Strata:
		return errors.New("this method takes no strata(); add the column as a factor")
	case len(terms.Clusters) > 1:
		return errors.New("a model has one cluster()")
	}
	terms.Intercept = terms.Intercept || p.options.DropIntercept
	if p.fixed, err = p.newBlock(terms); err != nil {
		return err
	}
	p.fixed.hideIntercept = p.options.DropIntercept
	if p.offsets, err = p.numbers(terms.Offsets...); err != nil {
		return err
	}
	if p.strata, err = p.units(terms.Strata...); err != nil {
		return err
	}
	if p.cluster, err = p.units(terms.Clusters...); err != nil {
		return err
	}
	for _, random := range terms.Random {
		term := RandomTerm{Group: random.Group.String(), Independent: random.Independent}
		if term.block, err = p.newBlock(random.Terms); err != nil {
			return err
		}
		if term.units, err = p.units(random.Group); err != nil {
			return err
		}
		p.Random = append(p.Random, term)
	}
	return nil
}

// dot returns the columns that . stands for.
func (p *Plan) dot(response *model.Node) []string {
	omitted := slices.Concat(response.Names(), p.options.NotInDot)
	if p.options.Surv {
		omitted = append(omitted, p.shape.Kind.Roles()...)
	}
	var names []string
	for _, v := range p.shape.Variables() {
		if !slices.Contains(omitted, v.Name) && !v.Aside && (v.Covariate >= 0 || len(v.Levels) != 1) {
			names = append(names, v.Name)
		}
	}
	return names
}

// readUnits appends the columns that a parameter names.
func (p *Plan) readUnits(dst *[]int, names sim.Value) error {
	list := names.List()
	if names.Form() == sim.TextForm {
		list = []sim.Value{names}
	}
	for _, name := range list {
		units, err := p.units(&model.Node{Kind: model.Name, Name: name.Text()})
		if err != nil {
			return err
		}
		*dst = append(*dst, units...)
	}
	return nil
}

// units returns the variables whose values together tell units apart. A column that
// numbers its units afresh within others brings those with it.
func (p *Plan) units(nodes ...*model.Node) (all []int, err error) {
	for _, n := range nodes {
		var outer []*model.Node
		switch {
		case n.Kind == model.Operator && n.Name == "/":
			return nil, fmt.Errorf("%s makes two groupings, but a model has one; the inner units are %s",
				n, strings.Replace(n.String(), "/", ":", 1))
		case n.Kind == model.Operator && n.Name == ":":
			outer, n = n.Args[:1], n.Args[1]
		}
		i, err := p.variable(n)
		if err != nil {
			return nil, err
		}
		v := p.variables[i]
		if v.basis != nil {
			return nil, fmt.Errorf("%s cannot tell units apart", n)
		}
		if v.column >= 0 {
			if within := p.columns[v.column].Within; within != "" && within != n.Name {
				if !p.isColumn(within) {
					return nil, fmt.Errorf("%s is numbered within %s, which the data do not have; do not hide it", n, within)
				}
				outer = append(slices.Clip(outer), &model.Node{Kind: model.Name, Name: within})
			}
		}
		more, err := p.units(outer...)
		if err != nil {
			return nil, err
		}
		all = append(append(all, more...), i)
	}
	return all, nil
}

// numbers returns variables that must each be one column of numbers.
func (p *Plan) numbers(nodes ...*model.Node) (all []int, err error) {
	for _, n := range nodes {
		i, err := p.variable(n)
		if err != nil {
			return nil, err
		}
		if v := p.variables[i]; v.width != 1 || v.isFactor() && !v.condition {
			return nil, fmt.Errorf("%s must be one column of numbers, not a factor or a basis", n)
		}
		all = append(all, i)
	}
	return all, nil
}

// nameColumns lays the columns out, if that can be done without data.
func (p *Plan) nameColumns() (err error) {
	levels := func(i int) []string { return p.variables[i].levels }
	names := func(b *block) ([]string, error) {
		if b.varies {
			return nil, nil
		}
		columns, err := b.layOut(p.variables, levels)
		return namesOf(columns), err
	}
	for i := range p.Random {
		if p.Random[i].Names, err = names(&p.Random[i].block); err != nil {
			return err
		}
	}
	if p.Names, err = names(&p.fixed); err != nil {
		return err
	}
	return checkCells(p.shape.N, len(p.Names))
}

func checkCells(rows, columns int) error {
	if int64(rows)*int64(columns) > MaxCells {
		return fmt.Errorf("the model's rows times its columns are over the limit of %s", english.Count(MaxCells))
	}
	return nil
}

// Key is equal for plans whose frames are equal.
func (p *Plan) Key() string { return p.key }

// Procedure returns a procedure that lacks only its functions. Its Bytes allow for
// the frame, and for a fit that takes twice as much again.
func (p *Plan) Procedure(targets []sim.Target) *sim.Procedure {
	reads := make([]string, len(p.columns))
	for i, c := range p.columns {
		reads[i] = c.Name
	}
	width := int64(max(len(p.Names), len(p.variables)))
	return &sim.Procedure{
		Targets: targets, Warnings: p.Warnings, Reads: reads, AllRows: true, AnySize: true,
		Bytes: 8*(3*width+10)*int64(p.shape.N) + 32*width*width,
	}
}
