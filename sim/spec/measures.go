package spec

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/internal/measured"
)

// This file reads [measures], and finds which of the predefined measures a spec names.

// MaxMeasured is the most replications on which a measure is computed from single outcomes.
const MaxMeasured = 10_000_000

// predefinedNames are the measures that are computed only if something names them.
var predefinedNames = []string{"variance", "median", "median_bias", "failed", "critical_value"}

// measureVariables are the names that a measure's formula is in.
var measureVariables = append(measured.Names[:], "alpha")

// FormulaOutline says what an entry of [measures] needs.
type FormulaOutline struct {
	Name string
	// Needs lists the fields of which a method must give all.
	Needs        sim.Fields
	Truth, Alpha bool
}

// Formula is an entry of [measures] in one scenario.
type Formula struct {
	FormulaOutline
	Text string // with the values of the spec's names in their place
}

var measureName = regexp.MustCompile(`^\pL[\pL\pN_.-]*$`)

func checkMeasureName(name string) error {
	if slices.Contains(measureNames, name) || slices.Contains(predefinedNames, name) {
		return fmt.Errorf("%s is a built-in measure, which needs no formula; give yours another name", name)
	}
	if !measureName.MatchString(name) {
		return errors.New("the name of a measure starts with a letter, and has only letters, digits and _ . -")
	}
	return nil
}

func (s *Study) readMeasures(table *node) error {
	if s.measures = table; table == nil {
		return nil
	}
	for i, n := range table.items {
		if err := checkMeasureName(table.keys[i]); err != nil {
			return n.fail(err)
		}
		if n.form != sim.TextForm {
			return n.failf(`expected a formula in quotes, such as "mean(se)", got %s`, n.describe())
		}
	}
	return nil
}

// OwnMeasures returns the names in [measures].
func (s *Study) OwnMeasures() []string {
	if s.measures == nil {
		return nil
	}
	return slices.Clip(s.measures.keys)
}

func (s *Study) allMeasures() []string {
	return slices.Concat(measureNames, predefinedNames, s.OwnMeasures())
}

// hiddenVariable returns a name in a measure that is the spec's, and would otherwise be about the replicates.
func (s *Study) hiddenVariable(n *node) string {
	used := map[string]bool{}
	s.reach(n, used)
	if e, err := n.parse(); err == nil {
		for _, name := range e.names {
			used[name] = true
		}
	}
	for _, name := range measureVariables {
		if used[name] && s.defined(name) {
			return name
		}
	}
	return ""
}

func hiddenMessage(name string) string {
	return fmt.Sprintf("%s is the spec's own %[1]s, and not that of the replicates or tests; "+
		"to use theirs, give the spec's another name", name)
}

func (s *Study) measureDoubts() (doubts []doubt) {
	for i, name := range s.OwnMeasures() {
		if n := s.measures.items[i]; s.hiddenVariable(n) != "" {
			doubts = append(doubts, doubt{n, "in " + name + ", " + hiddenMessage(s.hiddenVariable(n))})
		}
	}
	return doubts
}

// formulas closes the measures over the names of a scenario, and checks them for its cells.
func (s *Study) formulas(within *scope, scenario *Scenario) (formulas []Formula, err error) {
	for i, name := range s.OwnMeasures() {
		n := s.measures.items[i]
		if slices.ContainsFunc(slices.Concat(scenario.Source.Fixed, scenario.Source.Observed), factNamed(name)) {
			return nil, n.failf("the generator reports a fact called %s; give the measure another name", name).always()
		}
		*within.work = 0
		f, err := s.formula(within, n, scenario.Cells)
		if hidden := s.hiddenVariable(n); err != nil && hidden != "" {
			return nil, n.failf("%s", hiddenMessage(hidden)).always()
		} else if err != nil {
			return nil, err
		}
		f.Name = name
		formulas = append(formulas, f)
	}
	return formulas, nil
}

func factNamed(name string) func(sim.Fact) bool {
	return func(fact sim.Fact) bool { return fact.Measure == name }
}

func (s *Study) formula(within *scope, n *node, cells []Cell) (f Formula, err error) {
	within = within.free(slices.DeleteFunc(slices.Clone(measureVariables), s.defined)...)
	within.columns = measured.Names[:]
	v, err := within.evaluate(n)
	if err != nil {
		return f, err
	}
	if v.form != sim.FormulaForm {
		return f, n.fail(errNoField)
	}
	if f, err = newFormula(v.ast, slices.ContainsFunc(cells, func(c Cell) bool { return c.varying != nil })); err != nil {
		return f, n.fail(err)
	}
	return f, nil
}

var errNoField = errors.New("a measure must use estimate, se, statistic, p, lower or upper")

func newFormula(tree *expr.Node, truthVaries bool) (f Formula, err error) {
	names := tree.Names()
	f.Text, f.Truth, f.Alpha = tree.String(), slices.Contains(names, "truth"), slices.Contains(names, "alpha")
	for j, field := range measured.Fields {
		if slices.Contains(names, measured.Names[j]) {
			f.Needs |= field
		}
	}
	if _, err := measured.Compile(f.Text, false); err != nil {
		return f, err
	}
	if f.Needs == 0 {
		return f, errNoField
	}
	if _, err := measured.Compile(f.Text, truthVaries); err != nil {
		return f, fmt.Errorf("the truth varies between replicates, so %w", err)
	}
	return f, nil
}

// ParseFormula checks a measure that belongs to no spec.
func ParseFormula(name, text string, truthVaries bool) (Formula, error) {
	tree, err := expr.Parse(text)
	if err := cmp.Or(checkMeasureName(name), err); err != nil {
		return Formula{}, err
	}
	f, err := newFormula(tree, truthVaries)
	f.Name = name
	return f, err
}

// requestNamed asks for the predefined measures that tables, plots and theories name.
func (s *Study) requestNamed() error {
	if names := s.OwnMeasures(); len(names) > 0 {
		if err := s.checkMeasurable(names[0]); err != nil {
			return s.measures.items[0].fail(err)
		}
	}
	request := func(at *node, name string) error {
		if err := s.Request(name); err != nil {
			return at.fail(err)
		}
		return nil
	}
	for _, section := range slices.Concat(s.Tables, s.Plots) {
		for _, key := range []string{"measure", "where"} {
			n := section.node.get(key)
			for _, name := range measuresIn(n) {
				if err := request(n, name); err != nil {
					return err
				}
			}
		}
	}
	for _, m := range s.Methods {
		if theory := m.node.get("theory"); theory != nil {
			for _, name := range theory.keys {
				if err := request(theory, name); err != nil {
					return err
				}
			}
		}
	}
	for name := range s.TargetMCSE {
		if err := request(s.root.get("target_mcse"), name); err != nil {
			return err
		}
	}
	return nil
}

// measuresIn returns the texts of a key or of its list, and those that it compares `measure` with.
func measuresIn(n *node) (names []string) {
	if n == nil {
		return nil
	}
	for _, item := range n.items {
		names = append(names, measuresIn(item)...)
	}
	if n.unread() {
		e, _ := n.parse()
		for _, m := range e.matches {
			if m.Name == "measure" {
				names = append(names, m.Text)
			}
		}
	}
	return append(names, n.text)
}

// Request adds a predefined measure, such as variance, to [Study.Predefined]. It ignores any
// other name, and one that the generator has for a fact. [Load] requests what tables and plots
// name. A request for another must come before the study is run or shared between goroutines.
func (s *Study) Request(name string) error {
	if !slices.Contains(predefinedNames, name) || slices.Contains(s.Predefined, name) ||
		slices.ContainsFunc(s.outlines, func(o *Outline) bool { return slices.ContainsFunc(o.Facts, factNamed(name)) }) {
		return nil
	}
	if err := s.checkMeasurable(name); err != nil {
		return err
	}
	s.Predefined = append(slices.Clip(s.Predefined), name)
	return nil
}

func (s *Study) checkMeasurable(name string) error {
	if s.Replications <= MaxMeasured || name == "variance" { // which needs only sums
		return nil
	}
	return fmt.Errorf("the measure %s holds all the outcomes of a cell, so it has a limit of %s replications; the study has %s",
		name, english.Count(MaxMeasured), english.Count(s.Replications))
}
