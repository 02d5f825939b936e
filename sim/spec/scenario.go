package spec

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"simstudy/internal/expr"
	"simstudy/sim"
	"simstudy/sim/internal/lineage"
	"simstudy/sim/random"
)

// Key identifies a computation by everything that its result depends on.
type Key [sha256.Size]byte

// With returns the key of a computation that depends on more.
func (k Key) With(parts ...string) Key { return lineage.Extend(k, parts...) }

var longNumber = regexp.MustCompile(`\d+\.\d{6,}(e[-+]\d+)?`)

// rounded cuts the numbers of a canonical form to 12 digits, for the key of a
// stream. The last bits of exp(-0.2) differ between processors, and must not
// lead to other random numbers. Stored work is keyed by the exact form.
func rounded(canonical string) string {
	return longNumber.ReplaceAllStringFunc(expr.WithoutImplied(canonical), func(number string) string {
		x, _ := strconv.ParseFloat(number, 64)
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 11, 64), 64)
		return strconv.FormatFloat(x, 'g', -1, 64)
	})
}

// Scenario is one point of the grid, ready to run.
type Scenario struct {
	Data   sim.Value // the resolved [data] table
	Source *sim.Source
	Stream random.Key
	Key    Key    // of the data sets
	Cells  []Cell // one for each method
	// Formulas holds the entries of [measures].
	Formulas []Formula

	parts []string // of which Key is the hash
}

// Cell is a method prepared for a scenario.
type Cell struct {
	Args      sim.Value // the resolved parameters
	Procedure *sim.Procedure
	Stream    random.Key
	Key       Key  // of the outcomes
	TruthKey  Key  // of the outcomes together with the true values
	Keep      bool // store every outcome

	study             *Study
	combination       int
	node              *node
	parts, truthParts []string            // that extend the scenario's key to Key, and that to TruthKey
	varying           *varyingTruth       // nil unless the truth holds a formula in the data
	formulas          bool                // the method takes formulas in the data
	values            map[*node][]float64 // of the truth and each theory, for the declared targets
}

// Scenario prepares a scenario, counting from 0.
func (s *Study) Scenario(i int) (*Scenario, error) {
	if s.prepared != nil && s.prepared[i] != nil {
		return s.prepared[i], nil
	}
	scenario, err := s.prepare(s.scope(int(s.grid.kept[i])))
	return scenario, s.placed(err, i)
}

// guard turns a panic in a Prepare function into an error.
func guard[T any](prepare func() (*T, error)) (prepared *T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("preparing it panicked: %v", cause)
		}
	}()
	if prepared, err = prepare(); prepared == nil && err == nil {
		err = errors.New("its Prepare function returned nothing")
	}
	return prepared, err
}

func (s *Study) prepare(scope *scope) (*Scenario, error) {
	data, generator, err := resolver{scope: scope}.data(s.data, s.data)
	if err != nil {
		return nil, err
	}
	source, err := guard(func() (*sim.Source, error) { return generator.Prepare(data.value) })
	if err != nil {
		return nil, scope.locate(s.data, err)
	}
	if source.NewDraw == nil {
		return nil, s.data.failf("the generator has no NewDraw function")
	}
	scenario := &Scenario{
		Data: data.value, Source: source,
		Stream: random.NewKey(uint64(s.Seed), "data", rounded(data.canonical)),
		parts:  []string{strconv.FormatInt(s.Seed, 10), string(s.Engine), strconv.Itoa(generator.Version), data.canonical},
		Cells:  make([]Cell, len(s.Methods)),
	}
	scenario.Key = Key{}.With(scenario.parts...)
	for m := range s.Methods {
		*scope.work = 0
		if scenario.Cells[m], err = s.cell(&s.Methods[m], resolver{scope, source.Shape}, source, data.canonical, scenario.Key); err != nil {
			return nil, err
		}
	}
	if scenario.Formulas, err = s.formulas(scope, scenario); err != nil {
		return nil, err
	}
	return scenario, nil
}

func (s *Study) cell(m *Method, r resolver, source *sim.Source, data string, dataKey Key) (Cell, error) {
	args, err := r.arguments(m)
	if err != nil {
		return Cell{}, err
	}
	c := Cell{
		Args: args.value, Stream: random.NewKey(uint64(s.Seed), "method", rounded(data), rounded(sameDraws.Replace(args.canonical))),
		study: s, combination: r.combination, node: m.node, formulas: m.takesFormulas(),
	}
	if r.shape.Kind == sim.Unknown && m.needsShape() {
		c.Procedure = s.deferred(m, r.combination)
	} else if c.Procedure, err = r.procedure(m, args.value); err != nil {
		return Cell{}, err
	}
	parts := []string{s.version(m.Use, args.value), args.canonical, strconv.FormatFloat(s.Confidence, 'g', -1, 64)}
	parts = s.appendVersions(parts, allParams(m.Use), args.value)
	for _, target := range c.Procedure.Targets {
		parts = append(parts, target.Name)
	}
	c.Key, c.parts = dataKey.With(parts...), parts
	if c.Keep = c.Procedure.Keep; s.keep.Form() != sim.Unset {
		c.Keep = s.keep.Bool()
	}
	return c, c.checkTruth(source, dataKey)
}

func (r resolver) arguments(m *Method) (resolved, error) {
	return r.methodFields(m.node, m.node, m.Use, methodKeys...)
}

func (r resolver) procedure(m *Method, args sim.Value) (*sim.Procedure, error) {
	setting := sim.Setting{Shape: r.shape, Confidence: r.study.Confidence, Single: len(r.study.Methods) == 0, Registry: r.study.registry}
	if !setting.Single {
		setting.Alpha = r.study.Alpha
	}
	procedure, err := setting.Prepare(args)
	located := r.locate(m.node, err)
	if fatal, ok := errors.AsType[*sim.FatalError](err); ok { // no scenario or data set could mend it
		if fault, ok := errors.AsType[*Error](located); ok {
			fault.Err, fault.static = fatal.Err, true
		}
	}
	return procedure, located
}
