package generators

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
)

// covariateLaw is the type of a covariate: a distribution that may say how its values go missing.
func covariateLaw() sim.Type {
	chance := sim.Number().AtLeast(0).AtMost(1)
	chance.Implicit = []string{"y", "time", "status"}
	family := *laws.Type().Family
	family.Cases = slices.Clone(family.Cases)
	for i, c := range family.Cases {
		family.Cases[i].Params = append(slices.Clip(c.Params), sim.Param{Name: "missing", Type: chance, Optional: true,
			Help: "the chance that methods do not get a value"})
	}
	return sim.Tagged(&family)
}

// withMissing lets the covariates of a generator go missing. That happens once all
// is drawn, so that the laws see the true values and the chances may use any column.
func withMissing(g sim.Generator) sim.Generator {
	prepare := g.Prepare
	g.Prepare = func(args sim.Value) (*sim.Source, error) {
		covariates := args.Get("covariates")
		complete, gaps := covariates, []gap(nil)
		for i, name := range covariates.Keys() {
			if law := covariates.List()[i]; law.Has("missing") {
				complete = replace(complete, name, replace(law, "missing", sim.Value{}))
				gaps = append(gaps, gap{name, law.Get("missing")})
			}
		}
		if gaps == nil {
			return prepare(args)
		}
		source, err := prepare(replace(args, "covariates", complete))
		if err != nil {
			return nil, err
		}
		return source, addGaps(source, gaps)
	}
	return g
}

// replace returns a table with another value under one of its keys.
func replace(table sim.Value, key string, v sim.Value) sim.Value {
	values := slices.Clone(table.List())
	values[slices.Index(table.Keys(), key)] = v
	return sim.TableValue(table.Keys(), values)
}

// gap is a covariate with the chance that a value of it is missing.
type gap struct {
	name   string
	chance sim.Value
}

func addGaps(source *sim.Source, gaps []gap) error {
	for _, g := range gaps {
		v, _ := source.Shape.Variable(g.name)
		v.Missing = true
		source.Shape.Describe(g.name, v.Traits)
		source.Latent = append(source.Latent, sim.Column{Name: g.name, Levels: v.Levels})
	}
	source.Bytes += 24 * int64(source.Shape.N) * int64(len(gaps))
	newDraw := source.NewDraw
	source.NewDraw = func(w *sim.Worker) (sim.Draw, error) {
		draw, err := newDraw(w)
		if err != nil {
			return nil, err
		}
		e, err := newEraser(source.Shape, gaps)
		return func(s *random.Stream, d *sim.Dataset) error {
			if err := draw(s, d); err != nil {
				return err
			}
			return e.erase(s, d)
		}, err
	}
	_, err := newEraser(source.Shape, gaps)
	return err
}

// eraser makes values missing, for one worker.
type eraser struct {
	gaps       []gap
	covariates []int // of each gap, its index
	formulas   []expr.Formula
	chances    [][]float64
	variables  []sim.Variable
	inputs     []*expr.Input
	buffers    [][]float64
	uniforms   []float64
}

func newEraser(shape sim.Shape, gaps []gap) (*eraser, error) {
	e := &eraser{gaps: gaps, variables: shape.Variables(), chances: make([][]float64, len(gaps))}
	scope := expr.NewVaryingScope(shape.N)
	scope.Portable, e.buffers = true, make([][]float64, len(e.variables))
	for _, v := range e.variables {
		e.inputs = append(e.inputs, scope.Column(v.Name, v.Levels...))
	}
	for _, g := range gaps {
		formula, err := g.compile(scope)
		if err != nil {
			return nil, at([]string{"covariates", g.name, "missing"}, err)
		}
		e.formulas, e.covariates = append(e.formulas, formula), append(e.covariates, slices.Index(shape.Covariates, g.name))
	}
	return e, nil
}

func (g gap) compile(scope *expr.Scope) (expr.Formula, error) {
	if g.chance.Form() != sim.FormulaForm {
		return scope.PerRow(expr.NewNumber(g.chance.Float()))
	}
	node, err := expr.Parse(g.chance.Text())
	if err != nil {
		return expr.Formula{}, err
	}
	if name := node.TestedAsItIs(); name != "" {
		return expr.Formula{}, fmt.Errorf("is_na(%s) is never true here, as the chance sees the true values", name)
	}
	return scope.PerRowNumber(node)
}

func (e *eraser) erase(s *random.Stream, d *sim.Dataset) error {
	for i, v := range e.variables {
		e.inputs[i].Set(v.Values(d, &e.buffers[i]))
	}
	for i, formula := range e.formulas {
		e.chances[i] = scratch.Resize(e.chances[i], d.Len())
		_ = formula.Fill(e.chances[i]) // a fault leaves NaN, which is refused below
	}
	d.Latent, e.uniforms = scratch.Resize(d.Latent, len(e.gaps)), scratch.Resize(e.uniforms, d.Len())
	for i, g := range e.gaps {
		values := d.Covariates[e.covariates[i]].Values
		d.Latent[i] = append(d.Latent[i][:0], values...)
		s.Float64s(e.uniforms)
		for row, chance := range e.chances[i] {
			if !(chance >= 0 && chance <= 1) {
				return fmt.Errorf("the chance that %s is missing, %q, must be from 0 to 1, but is not for some subjects",
					g.name, g.chance)
			}
			if e.uniforms[row] < chance {
				values[row] = math.NaN()
			}
		}
	}
	return nil
}
