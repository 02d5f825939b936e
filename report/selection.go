package report

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// The keys that tables and plots share.
var (
	whereParam = sim.Param{Name: "where", Type: sim.Text(), Optional: true, Help: "keeps the rows for which this expression in the factors, method, target, t, measure and level is true"}
	valueParam = sim.Param{Name: "value", Type: sim.Text(), Optional: true, Help: `shows this expression in value, theory and the factors in place of the measure, as in "n * value^2"`}
)

// rowNames are what an expression knows of a row, beside its scenario.
var rowNames = []string{"method", "target", "t", "measure", "level"}

func rowValues(row *measures.Row, more ...sim.Value) []sim.Value {
	return append([]sim.Value{
		sim.TextValue(row.Method), sim.TextValue(row.Target), sim.NumberValue(row.Time), sim.TextValue(row.Measure), sim.NumberValue(row.Level),
	}, more...)
}

// expression reads a key as an expression about the planned rows. It refuses a
// comparison with a method, measure or target that none of them has.
func (f *frame) expression(section *spec.Section, key string, more ...string) (*spec.Expression, error) {
	e, err := section.Expression(key, slices.Concat(rowNames, more)...)
	if e == nil {
		return nil, err
	}
	return e, e.CheckTexts(func(name, text string) error {
		if name == "measure" {
			return f.checkMeasure(text)
		}
		if name != "method" && name != "target" || name == "method" && text == measures.DataMethod {
			return nil
		}
		known := map[string]bool{}
		for i := range f.rows {
			own := f.rows[i].Method
			if name == "target" {
				own = f.rows[i].Target
			}
			if known[own] = true; own == text || name == "target" && f.guessed(&f.rows[i]) {
				return nil
			}
		}
		return fmt.Errorf("the study has no %s %q%s", name, text, english.Hint(text, slices.Sorted(maps.Keys(known))))
	})
}

// holds evaluates a condition on a row.
func holds(condition *spec.Expression, row *measures.Row) (bool, error) {
	v, err := condition.Eval(row.Scenario, rowValues(row), sim.Bool())
	return v.Bool(), err
}

// labelType is text, with or without LaTeX of its own.
func labelType() sim.Type {
	return sim.Either(sim.Text(), sim.TableOf(
		sim.Param{Name: "text", Type: sim.Text(), Help: "for the terminal, Markdown, CSV and HTML"},
		sim.Param{Name: "latex", Type: sim.Text(), Optional: true, Help: "LaTeX source, written as it is"},
	))
}

func labelIn(v sim.Value) pivot.Text {
	if v.Form() == sim.TableForm {
		return pivot.Text{Plain: v.Get("text").Text(), LaTeX: v.Get("latex").Text()}
	}
	return pivot.Plain(v.Text())
}

// texts returns a list of texts, or one text as a list.
func texts(v sim.Value) []string {
	if v.Form() == sim.TextForm {
		return []string{v.Text()}
	}
	var list []string
	for _, e := range v.List() {
		list = append(list, e.Text())
	}
	return list
}

// selection is the part of the summary that a table or plot shows.
type selection struct {
	section      *spec.Section
	measures     []string // nil for all
	where, value *spec.Expression
	valueText    string
	byTarget     bool // whether where looks at the target
}

// newSelection reads the keys measure, where and value, any of which args may
// lack, and returns the planned rows that they select. There may be none only
// if where asks for targets that are not known yet.
func newSelection(planned *frame, section *spec.Section, args sim.Value) (*selection, *frame, error) {
	s := &selection{section: section, measures: texts(args.Get("measure")), valueText: args.Get("value").Text()}
	var err error
	if s.where, err = planned.expression(section, "where"); err != nil {
		return nil, nil, err
	}
	if s.value, err = planned.expression(section, "value", "value", "theory"); err != nil {
		return nil, nil, err
	}
	if node, err := formula.Parse(args.Get("where").Text()); err == nil {
		s.byTarget = slices.Contains(node.Names(), "target") || slices.Contains(node.Names(), "t")
	}
	for _, name := range s.measures {
		if err := planned.checkMeasure(name); err != nil {
			return nil, nil, section.Locate(sim.At("measure", err))
		}
	}
	selected, err := s.pick(planned)
	if err != nil {
		return nil, nil, err
	}
	return s, selected, s.checkValue(selected)
}

// checkMeasure refuses a measure that no row has.
func (f *frame) checkMeasure(name string) error {
	var given []string
	for i := range f.rows {
		if f.rows[i].Measure == name {
			return nil
		}
		if !slices.Contains(given, f.rows[i].Measure) {
			given = append(given, f.rows[i].Measure)
		}
	}
	if _, known := rates[name]; !known {
		return fmt.Errorf("unknown measure %q%s", name, english.Hint(name, given))
	}
	needs := "a method that estimates, with a `truth`"
	switch name {
	case "rejection":
		needs = "a test"
	case "adjusted_power":
		needs = "a test, and `null` in [compare]"
	case "relative_precision", "rejection_difference", "coverage_difference", "mse_difference":
		needs = "`reference` in [compare], and two methods that can be paired"
	}
	return fmt.Errorf("no method of this study gives %q, which needs %s; the study gives %s", name, needs, quoted(given))
}

// pick returns copies of the selected rows.
func (s *selection) pick(all *frame) (*frame, error) {
	var fault error
	undecided := false
	selected := all.filter(func(row *measures.Row) bool {
		if fault != nil || s.measures != nil && !slices.Contains(s.measures, row.Measure) {
			return false
		}
		if s.where == nil {
			return true
		}
		keep, err := holds(s.where, row)
		if s.byTarget && all.guessed(row) {
			undecided = true
			return keep
		}
		fault = err
		return keep
	})
	switch selected.measureOrder = s.measures; {
	case fault != nil:
		return nil, fault
	case len(selected.rows) > 0 || undecided:
		return selected, nil
	case s.where == nil:
		return nil, s.section.Locate(sim.At("measure", fmt.Errorf("no method gave %s", quoted(s.measures))))
	}
	return nil, s.section.Locate(sim.At("where", errors.New("it selects nothing; compare it with the levels that `simstudy check` lists")))
}

// eval returns what value makes of x in a row, which is NaN after an error.
func (s *selection) eval(row *measures.Row, x, theory float64) (float64, error) {
	anyNumber := sim.Number().AtLeast(math.Inf(-1)).AtMost(math.Inf(1))
	v, err := s.value.Eval(row.Scenario, rowValues(row, sim.NumberValue(x), sim.NumberValue(theory)), anyNumber)
	if err != nil || math.IsNaN(x) {
		return math.NaN(), err
	}
	return v.Float(), nil
}

// checkValue refuses a value that gives no number for any of some trial values.
func (s *selection) checkValue(planned *frame) (err error) {
	if s.value == nil {
		return nil
	}
	for i := range min(len(planned.rows), 100) {
		row := planned.rows[i]
		if planned.guessed(&row) {
			row.Time = 1
		}
		for _, x := range [...]float64{-0.5, 1e6, 0.5} {
			if _, err = s.eval(&row, x, x/2); err == nil {
				return nil
			}
		}
	}
	return err
}

// transform applies value to the value and theory of each picked row, and to
// its MCSE by the delta method. What is then not a number becomes NaN.
func (s *selection) transform(picked *frame) {
	if s.value == nil {
		return
	}
	for i := range picked.rows {
		row := &picked.rows[i]
		at := func(x float64) float64 {
			y, _ := s.eval(row, x, row.Theory)
			return y
		}
		if step := max(row.MCSE/1024, math.Abs(row.Value)/(1<<30)); row.MCSE > 0 {
			row.MCSE *= math.Abs(at(row.Value+step)-at(row.Value-step)) / (2 * step)
		}
		row.Value, row.Theory = at(row.Value), at(row.Theory)
	}
}
