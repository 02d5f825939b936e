package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
)

// This file holds the steps subset and derive.

// rowFormula is a formula for one row of a table. It serves one worker.
type rowFormula struct {
	expr.Formula
	warnings []string
	size     *expr.Input
	inputs   []*expr.Input
	columns  []int // that the inputs stand for
}

func (v Value) node(columns []string) (*expr.Node, error) {
	switch v.form {
	case BoolForm:
		return &expr.Node{Op: expr.Bool, Value: v.number}, nil
	case NumberForm:
		return expr.NewNumber(v.number), nil
	}
	node, err := expr.Parse(v.text)
	if err != nil {
		return nil, err
	}
	return node.Join(columns), nil
}

func compileRows(v Value, shape Shape) (*rowFormula, error) {
	node, err := v.node(shape.Covariates)
	if err != nil {
		return nil, err
	}
	scope := expr.NewVaryingScope(shape.N)
	f := &rowFormula{size: scope.Variable("n")}
	scope.Constant("group", 1) // unless the data have groups
	var inputs []*expr.Input
	for _, variable := range shape.Variables() {
		inputs = append(inputs, scope.Column(variable.Name, variable.Levels...))
	}
	node = expr.Nesting{Within: shape.Within, Rows: shape.NumbersRows}.Regroup(node)
	if f.Formula, err = scope.PerRow(node); err != nil {
		return nil, err
	}
	f.warnings = scope.Warnings
	for i, input := range inputs {
		if f.Uses(input) {
			f.inputs, f.columns = append(f.inputs, input), append(f.columns, i)
		}
	}
	return f, nil
}

func (f *rowFormula) fill(dst []float64, table *Dataset) error {
	f.size.SetNumber(float64(table.Len()))
	for i, input := range f.inputs {
		input.Set(table.Covariates[f.columns[i]].Values)
	}
	return f.Fill(dst)
}

// unexplained reports whether some value is NaN though its row lacks nothing that the formula uses.
func (f *rowFormula) unexplained(values []float64, table *Dataset) bool {
	for row, x := range values {
		if math.IsNaN(x) && !slices.ContainsFunc(f.columns, func(c int) bool { return math.IsNaN(table.Covariates[c].Values[row]) }) {
			return true
		}
	}
	return false
}

var errNoRow = errors.New("subset keeps no row")

// subset keeps the rows where the condition holds, and like R not those where it is missing.
func (r *reshaping) subset(condition Value) error {
	shape := r.shape
	checked, err := compileRows(condition, shape)
	if err != nil {
		return err
	}
	if !checked.IsCondition() && condition.form != BoolForm {
		return errors.New(`it must be a condition, such as "x > 0" or "z == 1"`)
	}
	r.shape.Varies, r.warnings = true, append(r.warnings, checked.warnings...)
	r.add("subset "+condition.String(), func(*Worker) (change, error) {
		f, err := compileRows(condition, shape)
		var (
			holds []float64
			rows  []int32
			part  Dataset
		)
		return func(table *Dataset, result *Result) (*Dataset, error) {
			holds, rows = scratch.Resize(holds, table.Len()), rows[:0]
			if err := f.fill(holds, table); err != nil {
				return nil, fmt.Errorf("subset: %w", err)
			}
			for i, x := range holds {
				if x == 1 {
					rows = append(rows, int32(i))
				}
			}
			if f.unexplained(holds, table) {
				result.Warn("subset is NaN in some rows, which are left out")
			}
			if len(rows) == 0 {
				return nil, errNoRow
			}
			part.Select(table, rows)
			return &part, nil
		}, err
	})
	return nil
}

// derive adds a column, or replaces the one of that name.
func (r *reshaping) derive(name string, v Value, s Setting) error {
	s.Shape = r.shape
	// Any formula may give NaN, which is a missing value.
	traits := Traits{Missing: true}
	newFill, err := r.fittedValues(v, s)
	if v.form != TableForm {
		newFill, traits.Levels, err = r.formulaValues(name, v)
	}
	if err != nil {
		return err
	}
	origin := ""
	if same, found := r.repeated(v); found {
		origin, traits.Rows, traits.Type = r.origin(same.Name), same.Rows, same.Type
		if same.Within != name {
			traits.Within = same.Within
		}
	}
	r.origins[name] = origin
	at := slices.Index(r.shape.Covariates, name)
	if at < 0 {
		at, r.shape.Covariates = len(r.shape.Covariates), append(slices.Clip(r.shape.Covariates), name)
	}
	r.shape.Describe(name, traits)
	r.add(fmt.Sprintf("derive %q %s", name, v), func(w *Worker) (change, error) {
		fill, err := newFill(w)
		wider, column := &Dataset{Kind: Table}, Column{Name: name, Levels: traits.Levels, Within: traits.Within}
		return func(table *Dataset, result *Result) (*Dataset, error) {
			column.Values = scratch.Resize(column.Values, table.Len())
			if err := fill(column.Values, table, result); err != nil {
				return nil, fmt.Errorf("deriving %s: %w", name, err)
			}
			wider.Covariates, wider.Facts = append(append(wider.Covariates[:0], table.Covariates...), column), table.Facts
			if at < len(table.Covariates) {
				wider.Covariates[at], wider.Covariates = column, wider.Covariates[:len(table.Covariates)]
			}
			wider.Changed()
			return wider, nil
		}, err
	})
	return nil
}

// repeated returns the column that a formula merely names.
func (r *reshaping) repeated(v Value) (Variable, bool) {
	if v.form == FormulaForm {
		if node, err := v.node(r.shape.Covariates); err == nil && node.Op == expr.Name {
			return r.shape.Variable(node.Name)
		}
	}
	return Variable{}, false
}

// origin returns the name by which subset knew a column, or "" if it did not.
func (r *reshaping) origin(name string) string {
	if origin, derived := r.origins[name]; derived {
		return origin
	}
	return name
}

func (r *reshaping) fittedValues(v Value, s Setting) (func(*Worker) (Fitted, error), error) {
	if v.form != TableForm {
		return nil, nil
	}
	m, err := s.Registry.Method(v.Get("use").Text())
	if err != nil {
		return nil, err
	}
	own, common := m.split(v)
	if keys := common.Keys(); len(keys) > 0 {
		return nil, At(keys[0], &FatalError{errors.New("a regression that gives a column is fitted to the rows as they are; move this out of derive")})
	}
	errNone := &FatalError{fmt.Errorf("%s has no fitted values; use a formula, lm or glm", m.Name)}
	if m.accepts(Table) != nil {
		return nil, errNone
	}
	p, err := m.prepare(own, s)
	if err == nil && p.NewFitted == nil {
		err = errNone
	}
	if err != nil {
		return nil, err
	}
	r.warnings, r.bytes = append(r.warnings, p.Warnings...), r.bytes+p.Bytes
	return p.NewFitted, nil
}

var errInfinite = errors.New("a value is infinite")

func (r *reshaping) formulaValues(name string, v Value) (newFill func(*Worker) (Fitted, error), levels []string, err error) {
	shape := r.shape
	checked, err := compileRows(v, shape)
	if err != nil {
		return nil, nil, err
	}
	r.warnings = append(r.warnings, checked.warnings...)
	levels, shift := checked.Levels(), 0.0
	if same, _ := r.repeated(v); name == "group" && (checked.IsCondition() || same.Type == "logical" && levels == nil) {
		levels, shift = []string{"FALSE", "TRUE"}, 1
	}
	warning := "the formula for " + name + " is NaN in some rows, where it counts as missing"
	return func(*Worker) (Fitted, error) {
		f, err := compileRows(v, shape)
		return func(dst []float64, table *Dataset, result *Result) error {
			if err := f.fill(dst, table); err != nil {
				return err
			}
			for i, x := range dst {
				if dst[i] = x + shift; math.IsInf(x, 0) {
					return errInfinite
				}
			}
			if f.unexplained(dst, table) {
				result.Warn(warning)
			}
			return nil
		}, err
	}, levels, nil
}

// dropExcludedLevels takes from each factor the levels that subset rules out in
// every data set, so that two groups of three can be compared. A factor keeps
// them if the method's formulas name it, as they may know a level by its number.
func (r *reshaping) dropExcludedLevels(common, own Value) {
	if common.Get("subset").form != FormulaForm {
		return
	}
	condition, _ := common.Get("subset").node(r.shape.Covariates) // it has been compiled
	for _, v := range r.shape.Variables() {
		if len(v.Levels) == 0 || r.origin(v.Name) == "" || own.names(v.Name, r.shape.Covariates) {
			continue
		}
		allowed := slices.Repeat([]bool{true}, len(v.Levels))
		excludeLevels(allowed, condition, Variable{Name: r.origin(v.Name), Traits: v.Traits})
		if !slices.Contains(allowed, false) || !slices.Contains(allowed, true) {
			continue
		}
		positions, all := make([]float64, len(allowed)), v.Levels
		v.Levels = nil
		for i, level := range all {
			if allowed[i] {
				v.Levels = append(v.Levels, level)
			}
			positions[i] = float64(len(v.Levels))
		}
		r.shape.Describe(v.Name, v.Traits)
		r.add(fmt.Sprintf("levels %q %q", v.Name, v.Levels), renumber(v, positions))
	}
}

// names reports whether a formula within v uses the column.
func (v Value) names(column string, columns []string) bool {
	if v.form == FormulaForm {
		node, err := v.node(columns)
		return err == nil && slices.Contains(node.Names(), column)
	}
	return slices.ContainsFunc(v.List(), func(e Value) bool { return e.names(column, columns) })
}

// excludeLevels clears the levels of a factor that fail a part of the condition which is about that factor alone.
func excludeLevels(allowed []bool, condition *expr.Node, v Variable) {
	if condition.Op == expr.Operator && condition.Name == "&&" {
		excludeLevels(allowed, condition.Args[0], v)
		excludeLevels(allowed, condition.Args[1], v)
		return
	}
	if !slices.Equal(condition.Names(), []string{v.Name}) || calls(condition) {
		return
	}
	scope, positions := expr.NewScope(len(allowed)), make([]float64, len(allowed))
	input := scope.Column(v.Name, v.Levels...)
	for i := range positions {
		positions[i] = float64(i + 1)
	}
	f, err := scope.PerRow(condition)
	holds := make([]float64, len(allowed))
	if input.Set(positions); err == nil && f.Fill(holds) == nil {
		for i, x := range holds {
			allowed[i] = allowed[i] && x != 0
		}
	}
}

// calls reports whether an expression calls a function, which might look at other rows.
func calls(n *expr.Node) bool {
	return n.Op == expr.Call || n.Op == expr.Index || slices.ContainsFunc(n.Args, calls)
}

// renumber returns the step that moves each level of a factor to a new position.
func renumber(v Variable, positions []float64) step {
	return func(*Worker) (change, error) {
		next, values := &Dataset{Kind: Table}, []float64(nil)
		return func(table *Dataset, _ *Result) (*Dataset, error) {
			next.Covariates, next.Facts = append(next.Covariates[:0], table.Covariates...), table.Facts
			c := &next.Covariates[v.Covariate]
			values = append(values[:0], c.Values...)
			for i, x := range values {
				if !math.IsNaN(x) {
					values[i] = positions[int(x)-1]
				}
			}
			c.Values, c.Levels = values, v.Levels
			next.Changed()
			return next, nil
		}, nil
	}
}
