package frame

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// The keys that tables and plots share.
var (
	WhereParam = sim.Param{Name: "where", Type: sim.Text(), Optional: true, Help: "keeps the rows for which this expression in the factors, method, target, t, measure and level is true"}
	ValueParam = sim.Param{Name: "value", Type: sim.Text(), Optional: true, Help: `shows this expression in value, theory and the factors in place of the measure, as in "n * value^2"`}
)

// RowNames are what an expression knows of a row, beside its scenario.
var RowNames = []string{"method", "target", "t", "measure", "level"}

func rowValues(row *measures.Row, more ...sim.Value) []sim.Value {
	return append([]sim.Value{
		sim.TextValue(row.Method), sim.TextValue(row.Target), sim.NumberValue(row.Time), sim.TextValue(row.Measure), sim.NumberValue(row.Level),
	}, more...)
}

// Expression reads a key as an expression about the planned rows. It refuses a
// comparison with a method, measure or target that none of them has.
func (f *Frame) Expression(section *spec.Section, key string, more ...string) (*spec.Expression, error) {
	e, err := section.Expression(key, slices.Concat(RowNames, more)...)
	if e == nil {
		return nil, err
	}
	return e, e.CheckTexts(func(name, text string) error {
		if name == "measure" {
			return f.CheckMeasure(text)
		}
		if name != "method" && name != "target" || name == "method" && text == measures.DataMethod {
			return nil
		}
		known := map[string]bool{}
		for i := range f.Rows {
			own := f.Rows[i].Method
			if name == "target" {
				own = f.Rows[i].Target
			}
			if known[own] = true; own == text || name == "target" && f.Guessed(&f.Rows[i]) {
				return nil
			}
		}
		return fmt.Errorf("the study has no %s %q%s", name, text, english.Hint(text, slices.Sorted(maps.Keys(known))))
	})
}

// Holds evaluates a condition on a row.
func Holds(condition *spec.Expression, row *measures.Row) (bool, error) {
	v, err := condition.Eval(row.Scenario, rowValues(row), sim.Bool())
	return v.Bool(), err
}

// Selection is the part of the summary that a table or plot shows.
type Selection struct {
	section      *spec.Section
	Measures     []string // nil for all
	where, Value *spec.Expression
	ValueText    string
	ByTarget     bool // whether where looks at the target
}

// NewSelection reads the keys measure, where and value, any of which args may
// lack, and returns the planned rows that they select. There may be none only
// if where asks for targets that are not known yet.
func NewSelection(planned *Frame, section *spec.Section, args sim.Value) (*Selection, *Frame, error) {
	s := &Selection{section: section, Measures: Texts(args.Get("measure")), ValueText: args.Get("value").Text()}
	var err error
	if s.where, err = planned.Expression(section, "where"); err != nil {
		return nil, nil, err
	}
	if s.Value, err = planned.Expression(section, "value", "value", "theory"); err != nil {
		return nil, nil, err
	}
	if node, err := expr.Parse(args.Get("where").Text()); err == nil {
		s.ByTarget = slices.Contains(node.Names(), "target") || slices.Contains(node.Names(), "t")
	}
	for _, name := range s.Measures {
		if err := planned.CheckMeasure(name); err != nil {
			return nil, nil, section.Locate(sim.At("measure", err))
		}
	}
	named := slices.Clone(s.Measures)
	if s.where != nil {
		_ = s.where.CheckTexts(func(name, text string) error { // which only collects
			if name == "measure" && !slices.Contains(named, text) {
				named = append(named, text)
			}
			return nil
		})
	}
	selected, err := s.Pick(planned.withExtras(named))
	if err != nil {
		return nil, nil, err
	}
	return s, selected, s.checkValue(selected)
}

// Pick returns copies of the selected rows.
func (s *Selection) Pick(all *Frame) (*Frame, error) {
	var fault error
	undecided := false
	selected := all.Filter(func(row *measures.Row) bool {
		if fault != nil || s.Measures != nil && !slices.Contains(s.Measures, row.Measure) {
			return false
		}
		if s.where == nil {
			return true
		}
		keep, err := Holds(s.where, row)
		if s.ByTarget && all.Guessed(row) {
			undecided = true
			return keep
		}
		fault = err
		return keep
	})
	switch selected.measureOrder = s.Measures; {
	case fault != nil:
		return nil, fault
	case len(selected.Rows) > 0 || undecided:
		return selected, nil
	case s.where == nil:
		return nil, s.section.Locate(sim.At("measure", fmt.Errorf("no method gave %s", Quoted(s.Measures))))
	}
	return nil, s.section.Locate(sim.At("where", errors.New("it selects nothing; compare it with the levels that `simstudy check` lists")))
}

// Eval returns what value makes of x in a row, which is NaN after an error.
func (s *Selection) Eval(row *measures.Row, x, theory float64) (float64, error) {
	anyNumber := sim.Number().AtLeast(math.Inf(-1)).AtMost(math.Inf(1))
	v, err := s.Value.Eval(row.Scenario, rowValues(row, sim.NumberValue(x), sim.NumberValue(theory)), anyNumber)
	if err != nil || math.IsNaN(x) {
		return math.NaN(), err
	}
	return v.Float(), nil
}

// checkValue refuses a value that gives no number for any of some trial values.
func (s *Selection) checkValue(planned *Frame) (err error) {
	if s.Value == nil {
		return nil
	}
	for i := range min(len(planned.Rows), 100) {
		row := planned.Rows[i]
		if planned.Guessed(&row) {
			row.Time = 1
		}
		for _, x := range [...]float64{-0.5, 1e6, 0.5} {
			if _, err = s.Eval(&row, x, x/2); err == nil {
				return nil
			}
		}
	}
	return err
}

// Transform applies value to the value and theory of each picked row, and to
// its MCSE by the delta method. What is then not a number becomes NaN.
func (s *Selection) Transform(picked *Frame) {
	if s.Value == nil {
		return
	}
	for i := range picked.Rows {
		row := &picked.Rows[i]
		at := func(x float64) float64 {
			y, _ := s.Eval(row, x, row.Theory)
			return y
		}
		if step := max(row.MCSE/1024, math.Abs(row.Value)/(1<<30)); row.MCSE > 0 {
			row.MCSE *= math.Abs(at(row.Value+step)-at(row.Value-step)) / (2 * step)
		}
		row.Value, row.Theory = at(row.Value), at(row.Theory)
	}
}
