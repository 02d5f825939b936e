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

var sizeType = sim.Integer(0, sim.MaxSize)

// law is the type of a distribution whose parameters may use the covariates.
func law() sim.Type { return byGroup(laws.Type().VaryingWith("covariates")) }

// populationParams declares a generator of subjects. Each of its own
// parameters, and n, may be given at the top or for one population.
func populationParams(own ...sim.Param) []sim.Param {
	shared := append([]sim.Param{
		{Name: "n", Type: byGroup(sizeType), Optional: true, Help: "size of a population"},
	}, own...)
	fields := append(slices.Clone(shared),
		sim.Param{Name: "copies", Type: sim.Integer(0, maxGroups), Default: sim.NumberValue(1), Help: "number of populations like this one, which n and laws can tell apart by copy"},
		sim.Param{Name: "name", Type: sim.Text(), Optional: true, Help: "label of the group; by default its number"})
	return append(shared,
		sim.Param{Name: "populations", Type: sim.ListOf(sim.TableOf(fields...)).VaryingWith("covariates"), Optional: true,
			Help: "several groups; each takes from the top level what it leaves out"},
		sim.Param{Name: "covariates", Type: byGroup(sim.MapOf(covariateLaw()).VaryingWith("covariates")), Optional: true,
			Help: "columns drawn for each subject, which laws may use; missing beside dist is the chance that one is lost"})
}

// population is an entry of `populations`, or the top level if there is none. An
// entry whose formulas tell its copies apart gives one population for each.
type population struct {
	args        sim.Value
	path        []string // to args; empty for the top level
	start, end  int      // its rows, in all copies
	copy, group int      // the numbers of its first copy
	label       string   // of its first copy
	covariates  []*laws.Model
}

// cohort is what the generators of subjects have in common: the populations,
// the covariates, and the columns for both.
type cohort struct {
	args        sim.Value
	shape       sim.Shape
	populations []population        // those with rows
	labels      map[string][]string // of the groups, and of each categorical covariate
	models      []*laws.Model       // all that have been read
	horizon     float64             // the time after which those read from now on do not matter
	apart       bool                // whether formulas tell some groups apart
	warnings    []string
}

func newCohort(args sim.Value, kind sim.Kind) (*cohort, error) {
	c := &cohort{args: args, shape: sim.Shape{Kind: kind}, horizon: math.Inf(1)}
	entries := []population{{args: args}}
	if args.Has("populations") {
		entries = nil
		for i, entry := range args.Get("populations").List() {
			entries = append(entries, population{args: entry, path: []string{"populations", strconv.Itoa(i + 1)}})
		}
	}
	for _, key := range args.Keys() {
		if args.Has("populations") && !slices.ContainsFunc(entries, func(p population) bool { return !p.args.Has(key) }) {
			c.warn(fmt.Sprintf("every population has its own %s, so the one at the top of [data] has no effect; remove one or the other", key))
		}
	}
	for i := range entries {
		if err := c.name(&entries[i]); err != nil {
			return nil, err
		}
	}
	c.labels = map[string][]string{"group": c.shape.Groups}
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
	return c, c.readCovariates()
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
		v := table.List()[i]
		if mentions(v, func(name string) bool { return slices.Contains(table.Keys()[i:], name) }) {
			return at(path, errors.New("a covariate can depend only on those written before it"))
		}
		var m *laws.Model
		for j, apart := 0, c.tellsGroupsApart(v); j < len(c.populations); j++ {
			p := &c.populations[j]
			if m == nil || apart {
				var err error
				if m, err = c.compile(v, path, *p); err != nil {
					return err
				}
			}
			p.covariates = append(p.covariates, m)
		}
		c.shape.Covariates, c.labels[name] = append(c.shape.Covariates, name), m.Levels()
		if m.Levels() != nil {
			c.shape.Describe(name, sim.Traits{Levels: m.Levels()})
		}
	}
	return nil
}

func copies(p population) int {
	if p.args.Has("copies") {
		return p.args.Get("copies").Int()
	}
	return 1
}

// name numbers and labels the groups of an entry.
func (c *cohort) name(p *population) error {
	if p.args.Get("copies").Form() == sim.FormulaForm {
		return at(p.path, sim.At("copies", errVaries))
	}
	if len(c.shape.Groups)+copies(*p) > maxGroups {
		return sim.At("populations", fmt.Errorf("they exceed the limit of %d groups", maxGroups))
	}
	p.copy, p.group = 1, len(c.shape.Groups)+1
	for i := range copies(*p) {
		label := p.args.Get("name").Text()
		if label == "" {
			label = strconv.Itoa(len(c.shape.Groups) + 1)
		} else if copies(*p) > 1 {
			label += " " + strconv.Itoa(i+1)
		}
		c.shape.Groups = append(c.shape.Groups, label)
	}
	return nil
}

// add gives the groups of an entry their rows.
func (c *cohort) add(p population) error {
	if _, _, err := c.require(p, "n"); err != nil {
		return err
	}
	apart := c.tellsGroupsApart(p.args)
	for i, key := range c.args.Keys() {
		apart = apart || key != "populations" && !p.args.Has(key) && c.tellsGroupsApart(c.args.List()[i])
	}
	together := copies(p)
	if apart {
		together, c.apart = 1, true
	}
	for ; p.copy <= copies(p); p.copy, p.group = p.copy+together, p.group+together {
		size, err := c.size(p)
		if err != nil {
			return err
		}
		p.start, p.end, p.label = c.shape.N, c.shape.N+together*size, c.shape.Groups[p.group-1]
		if c.shape.N = p.end; p.end > sim.MaxSize {
			return sim.At("populations", fmt.Errorf("together they exceed the limit of %d subjects", sim.MaxSize))
		}
		c.shape.Sizes = append(c.shape.Sizes, slices.Repeat([]int{size}, together)...)
		if size > 0 {
			c.populations = append(c.populations, p)
		}
	}
	return nil
}

func (c *cohort) size(p population) (int, error) {
	written, path := c.get(p, "n")
	v, err := c.bind(written, p)
	if err == nil && v.Form() == sim.FormulaForm {
		return 0, at(path, errVaries)
	}
	x := v.Float()
	if err == nil {
		x, err = laws.Within(x, sizeType)
	}
	return int(x), at(path, c.inGroup(written, p, err))
}

// inGroup names the group in an error about v, if v depends on it.
func (c *cohort) inGroup(v sim.Value, p population, err error) error {
	if err == nil || !c.tellsGroupsApart(v) {
		return err
	}
	var path []string
	if param, ok := errors.AsType[*sim.ParamError](err); ok {
		path, err = param.Path, param.Err
	}
	return at(path, fmt.Errorf("for group %d (copy %d): %w", p.group, p.copy, err))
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

func (c *cohort) compile(v sim.Value, path []string, p population) (*laws.Model, error) {
	var m *laws.Model
	bound, err := c.bind(v, p)
	if err == nil {
		m, err = laws.CompileUntil(bound, c.shape.Covariates, c.horizon)
	}
	if err != nil {
		return nil, at(path, c.inGroup(v, p, err))
	}
	if levels := m.Levels(); levels != nil && misleading(levels) {
		c.warn(fmt.Sprintf("a categorical law draws the positions of its levels, 1 to %d, and not the levels; "+
			"for those numbers, write a mixture of constants", len(levels)))
	}
	c.models = append(c.models, m)
	return m, nil
}

// misleading reports whether all levels are numbers, but not their positions.
func misleading(levels []string) (differ bool) {
	for i, level := range levels {
		x, err := strconv.ParseFloat(level, 64)
		if err != nil {
			return false
		}
		differ = differ || x != float64(i+1)
	}
	return differ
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
		Bytes: int64(c.shape.N) * int64(bytes+4+8*len(c.shape.Covariates)),
	}
}
