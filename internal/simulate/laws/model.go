package laws

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/catalogue"
	"simstudy/internal/expr"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// Model is a distribution whose parameters may be formulas in variables, such
// as covariates. While nothing sets it, it is safe for concurrent use.
type Model struct {
	kind      *kind
	variables []string
	horizon   float64   // the time after which the law does not matter
	numbers   []float64 // the parameters in their declared order; NaN if absent
	formulas  []slot
	of        []*Model
	// built is the law of a kind for which making it is costly.
	built  dist.Distribution
	shapes *hazardShapes // of a hazard whose shape varies
	varies bool
	fixed  dist.Distribution // the law of a model that is never set
	held   catalogue.Holder  // the law of a model that varies
	parts  dist.Mixture      // those of a mixture that have weight
	levels []string
	// A truncated law is drawn by inversion, unless it rejects the draws outside.
	truncated dist.Truncated
	rejects   bool
	bounds    [2]float64 // of a truncated law
	atoms     bool       // whether the law within a location-scale has any
	unknown   *Unknown
	notes     []string
}

// slot is a formula for one of a model's numbers.
type slot struct {
	index int
	value func([]float64) float64
	node  *expr.Node
	names []string // that it mentions
	valid sim.Type
	fault error
}

// Compile reads a value of [Type] or [CensoringType] whose formulas may use the
// variables. If it [Model.Varies] or has an [Model.Unknown], it must be set
// before it is used.
func Compile(v sim.Value, variables []string) (*Model, error) {
	return CompileUntil(v, variables, math.Inf(1))
}

// CompileUntil is [Compile] for a law that is used only up to a horizon. A hazard
// that is no valid rate after that time is taken as 0 there.
func CompileUntil(v sim.Value, variables []string, horizon float64) (*Model, error) {
	name := v.Get("dist").Text()
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		return nil, fmt.Errorf("unknown distribution %q", name)
	}
	m := &Model{kind: &kinds[i], variables: variables, horizon: horizon}
	if a, b := m.kind.either[0], m.kind.either[1]; a != "" && v.Has(a) && v.Has(b) {
		return nil, fmt.Errorf("give %s or %s, not both", a, b)
	}
	if v.Has("fraction") {
		if err := m.chooseUnknown(v); err != nil {
			return nil, sim.At("fraction", err)
		}
	}
	read := m.kind.read
	if read == nil {
		read = (*Model).readParams
	}
	if err := read(m, v); err != nil {
		return nil, err
	}
	if m.varies || m.unknown != nil {
		return m, nil
	}
	if err := m.check(); err != nil {
		return m, err
	}
	m.fixed = m.kind.law(m)
	return m, nil
}

// readParams reads numbers, distributions and lists of either.
func (m *Model) readParams(v sim.Value) error {
	for _, p := range m.kind.params {
		x := v.Get(p.Name)
		switch {
		case m.unknown != nil && m.unknown.Name == p.Name:
			m.unknown.index, m.unknown.valid = len(m.numbers), p.Type
			x = sim.NumberValue(math.NaN())
		case x.Form() != sim.Unset:
		case p.Optional:
			x = sim.NumberValue(math.NaN())
		case p.Default.Form() == sim.Unset:
			return fmt.Errorf("%s needs %s", m.kind.name, p.Name)
		default:
			x = p.Default
		}
		if err := m.readValue(x, p.Type, []string{p.Name}); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) readValue(v sim.Value, t sim.Type, path []string) error {
	switch v.Form() {
	case sim.ListForm:
		for i, element := range v.List() {
			if err := m.readValue(element, t.Of[0], append(slices.Clip(path), strconv.Itoa(i+1))); err != nil {
				return err
			}
		}
		return nil
	case sim.TableForm:
		part, err := CompileUntil(v, m.variables, m.horizon)
		if err != nil {
			return at(path, err)
		}
		m.of, m.varies = append(m.of, part), m.varies || part.varies
		return nil
	case sim.NumberForm:
		if x := v.Float(); !math.IsNaN(x) { // a generator may have computed it from a formula
			x, err := Within(x, t)
			m.numbers = append(m.numbers, x)
			return at(path, err)
		}
	case sim.FormulaForm:
		value, err := v.Func(m.variables...)
		if err != nil {
			return at(path, err)
		}
		node, err := expr.Parse(v.Text())
		if err != nil {
			return at(path, err)
		}
		names := node.Join(m.variables).Names()
		fault := fmt.Errorf("the %s distribution's %s = %q must be a %v, but is not for some values of the covariates",
			m.kind.name, path[0], v, t)
		m.formulas, m.varies = append(m.formulas, slot{len(m.numbers), value, node, names, t, fault}), true
	}
	m.numbers = append(m.numbers, v.Float())
	return nil
}

// Within checks a computed number against its type. As in a spec, a whole number
// may be off by rounding.
func Within(x float64, t sim.Type) (float64, error) {
	if whole := math.Round(x); t.Whole && math.Abs(x-whole) <= 1e-9*max(1, math.Abs(x)) {
		x = whole
	}
	if !t.Contains(x) {
		return 0, fmt.Errorf("expected a %v, got %v", t, sim.NumberValue(x))
	}
	return x, nil
}

func at(path []string, err error) error {
	for _, key := range slices.Backward(path) {
		err = sim.At(key, err)
	}
	return err
}

func (m *Model) check() error {
	if m.kind.check == nil {
		return nil
	}
	return m.kind.check(m)
}

// Varies reports whether the law depends on the variables.
func (m *Model) Varies() bool { return m.varies }

// Uses reports whether the law depends on variable j.
func (m *Model) Uses(j int) bool {
	return m.shapes != nil && m.shapes.used[j] ||
		slices.ContainsFunc(m.formulas, func(f slot) bool { return slices.Contains(f.names, m.variables[j]) }) ||
		slices.ContainsFunc(m.of, func(part *Model) bool { return part.Uses(j) })
}

// Warnings returns what the user should know about the law.
func (m *Model) Warnings() []string {
	warnings := slices.Clone(m.notes)
	if h := m.shapes; h != nil && h.solver == nil && h.closed && h.kept == nil {
		warnings = append(warnings, "a hazard's times cannot be solved for directly, and it is not a product of a part in t and "+
			"a part in the covariates, so it is tabulated anew for every subject, which is slow")
	}
	for _, part := range m.of {
		warnings = append(warnings, part.Warnings()...)
	}
	return warnings
}

// Clone returns a model that can be set without changing m.
func (m *Model) Clone() *Model {
	if m == nil || !m.varies {
		return m
	}
	clone := *m
	clone.held, clone.parts = catalogue.Holder{}, dist.Mixture{}
	clone.numbers, clone.of, clone.shapes = slices.Clone(m.numbers), slices.Clone(m.of), m.shapes.clone()
	for i, part := range m.of {
		clone.of[i] = part.Clone()
	}
	return &clone
}

// Set evaluates the parameters at the values of the variables, and checks them.
func (m *Model) Set(values []float64) error {
	if !m.varies {
		return nil
	}
	for i := range m.formulas {
		f := &m.formulas[i]
		if m.numbers[f.index] = f.value(values); !f.valid.Contains(m.numbers[f.index]) {
			return f.fault
		}
	}
	for _, part := range m.of {
		if err := part.Set(values); err != nil {
			return err
		}
	}
	if m.shapes != nil {
		m.built = m.shapes.at(values)
	}
	return m.check()
}

// Fault returns, and forgets, what has come to light in using the law since it was last
// asked. A hazard whose shape varies is checked only as far as it is used, and gives
// NaN where it is no valid rate.
func (m *Model) Fault() (err error) {
	if !m.varies {
		return nil
	}
	if m.shapes != nil {
		err, m.shapes.fault = m.shapes.fault, nil
	}
	for _, part := range m.of {
		err = cmp.Or(part.Fault(), err)
	}
	return err
}

// Distribution returns the law, which is valid until m is set again.
func (m *Model) Distribution() dist.Distribution {
	if m.fixed != nil {
		return m.fixed
	}
	return m.kind.law(m)
}

// holder returns the place for the law of a model that varies, and otherwise nil.
func (m *Model) holder() *catalogue.Holder {
	if m.varies {
		return &m.held
	}
	return nil
}

// Levels returns the labels of a categorical law, whose draws are positions among
// them from 1. It is nil for any other law, and if the spec gives no levels.
func (m *Model) Levels() []string { return m.levels }

// Draw returns one draw.
func (m *Model) Draw(s *random.Stream) float64 {
	if record := m.kind.record; record != nil {
		return record.Draw(s, m.numbers)
	}
	return m.kind.draw(m, s)
}

// Sampler prepares the fastest sampler of a model that does not vary.
func (m *Model) Sampler() Sampler {
	if m.kind.fill != nil {
		if fill := m.kind.fill(m); fill != nil {
			return fill
		}
	}
	return m.Singly
}

// Singly is a [Sampler] that needs no tables, as it repeats [Model.Draw].
func (m *Model) Singly(s *random.Stream, dst []float64) {
	for i := range dst {
		dst[i] = m.Draw(s)
	}
}

// ScaledSampler is [Model.Sampler] for a caller that passes over the draws
// anyway, and will multiply them by scale as it does.
func (m *Model) ScaledSampler() (fill Sampler, scale float64) {
	if e, ok := m.Distribution().(dist.Exponential); ok {
		return (*random.Stream).Exponentials, 1 / e.Rate
	}
	return m.Sampler(), 1
}
