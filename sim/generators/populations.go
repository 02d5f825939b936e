package generators

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
)

const maxGroups = 100_000

var errVaries = errors.New("this cannot depend on the covariates")

// law is the type of a distribution whose parameters may use the covariates.
func law() sim.Type { return laws.Type().VaryingWith("covariates") }

// populationParams declares a generator of subjects. Each of its own
// parameters, and n, may be given at the top or for one population.
func populationParams(own ...sim.Param) []sim.Param {
	shared := append([]sim.Param{
		{Name: "n", Type: sim.Integer(0, sim.MaxSize), Optional: true, Help: "size of a population"},
	}, own...)
	fields := append(slices.Clone(shared),
		sim.Param{Name: "copies", Type: sim.Integer(0, maxGroups), Default: sim.NumberValue(1), Help: "number of populations like this one"},
		sim.Param{Name: "name", Type: sim.Text(), Optional: true, Help: "label of the group; by default its number"})
	return append(shared,
		sim.Param{Name: "populations", Type: sim.ListOf(sim.TableOf(fields...)).VaryingWith("covariates"), Optional: true,
			Help: "several groups; each takes from the top level what it leaves out"},
		sim.Param{Name: "covariates", Type: sim.MapOf(laws.Type()).VaryingWith("covariates"), Optional: true,
			Help: "columns drawn for each subject, which the parameters of distributions may use"})
}

// population is an entry of `populations`, or the top level if there is none.
type population struct {
	args       sim.Value
	path       []string // to args; empty for the top level
	start, end int      // its rows, in all copies
	label      string   // of its first copy
}

// cohort is what the generators of subjects have in common: the populations,
// the covariates, and the columns for both.
type cohort struct {
	args        sim.Value
	shape       sim.Shape
	populations []population // those with rows
	covariates  []*laws.Model
	models      []*laws.Model // all that have been read
	horizon     float64       // the time after which those read from now on do not matter
	warnings    []string
}

func newCohort(args sim.Value, kind sim.Kind) (*cohort, error) {
	c := &cohort{args: args, shape: sim.Shape{Kind: kind}, horizon: math.Inf(1)}
	if err := c.readCovariates(); err != nil {
		return nil, err
	}
	entries := []population{{args: args}}
	if args.Has("populations") {
		entries = nil
		for i, entry := range args.Get("populations").List() {
			entries = append(entries, population{args: entry, path: []string{"populations", strconv.Itoa(i + 1)}})
		}
	}
	for _, p := range entries {
		if err := c.add(p); err != nil {
			return nil, err
		}
	}
	if c.shape.N == 0 {
		return nil, errors.New("there are no subjects: n must be at least 1")
	}
	sorted := slices.Sorted(slices.Values(c.shape.Groups))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			return nil, sim.At("populations", fmt.Errorf("two are called %q", sorted[i]))
		}
	}
	if len(c.shape.Sizes) == 1 {
		c.shape.Groups, c.shape.Sizes = nil, nil
	}
	return c, nil
}

var identifier = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

func (c *cohort) readCovariates() error {
	table := c.args.Get("covariates")
	for i, name := range table.Keys() {
		path := []string{"covariates", name}
		if slices.Contains([]string{"time", "status", "group", "y", "count", "t", "n"}, name) {
			return at(path, errors.New("formulas use this name for something else; choose another"))
		}
		if !identifier.MatchString(name) {
			return at(path, errors.New("a covariate's name must be made of letters, digits and underscores, and begin with a letter"))
		}
		m, err := c.compile(table.List()[i], path)
		if err != nil {
			if _, later := laws.Compile(table.List()[i], table.Keys()); later == nil {
				err = at(path, errors.New("a covariate can depend only on those written before it"))
			}
			return err
		}
		c.covariates, c.shape.Covariates = append(c.covariates, m), append(c.shape.Covariates, name)
	}
	return nil
}

func (c *cohort) add(p population) error {
	size, _, err := c.require(p, "n")
	if err != nil {
		return err
	}
	for _, key := range []string{"n", "copies"} {
		if p.args.Get(key).Form() == sim.FormulaForm {
			return at(p.path, sim.At(key, errVaries))
		}
	}
	copies := 1
	if p.args.Has("copies") {
		copies = p.args.Get("copies").Int()
	}
	p.start, p.end = c.shape.N, c.shape.N+copies*size.Int()
	if c.shape.N = p.end; p.end > sim.MaxSize {
		return sim.At("populations", fmt.Errorf("together they exceed the limit of %d subjects", sim.MaxSize))
	}
	if len(c.shape.Sizes)+copies > maxGroups {
		return sim.At("populations", fmt.Errorf("they exceed the limit of %d groups", maxGroups))
	}
	for i := range copies {
		label := p.args.Get("name").Text()
		if label == "" {
			label = strconv.Itoa(len(c.shape.Sizes) + 1)
		} else if copies > 1 {
			label += " " + strconv.Itoa(i+1)
		}
		c.shape.Sizes, c.shape.Groups = append(c.shape.Sizes, size.Int()), append(c.shape.Groups, label)
	}
	if p.end > p.start {
		p.label = c.shape.Groups[len(c.shape.Sizes)-copies]
		c.populations = append(c.populations, p)
	}
	return nil
}

// get returns a population's parameter, or else the top level's, and its path.
func (c *cohort) get(p population, key string) (sim.Value, []string) {
	if p.args.Has(key) {
		return p.args.Get(key), append(slices.Clip(p.path), key)
	}
	return c.args.Get(key), []string{key}
}

func (c *cohort) require(p population, key string) (v sim.Value, path []string, err error) {
	switch v, path = c.get(p, key); {
	case v.Form() != sim.Unset:
	case p.path == nil:
		err = fmt.Errorf("missing parameter %q (or give populations)", key)
	default:
		err = at(p.path, fmt.Errorf("missing parameter %q, here or at the top level", key))
	}
	return v, path, err
}

func (c *cohort) compile(v sim.Value, path []string) (*laws.Model, error) {
	m, err := laws.CompileUntil(v, c.shape.Covariates, c.horizon)
	if err != nil {
		return nil, at(path, err)
	}
	c.models = append(c.models, m)
	return m, nil
}

func (c *cohort) warn(warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(c.warnings, w) {
			c.warnings = append(c.warnings, w)
		}
	}
}

func at(path []string, err error) error {
	for _, key := range slices.Backward(path) {
		err = sim.At(key, err)
	}
	return err
}

// source describes the data, given the bytes that a subject needs beside its
// group and covariates.
func (c *cohort) source(bytes int) *sim.Source {
	for _, m := range c.models {
		c.warn(m.Warnings()...)
	}
	return &sim.Source{
		Shape: c.shape, Warnings: c.warnings,
		Bytes: int64(c.shape.N) * int64(bytes+4+8*len(c.covariates)),
	}
}
