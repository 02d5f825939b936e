package spec

import (
	"simstudy/sim"
)

// methodKeys are the keys that every method takes beside its parameters.
var methodKeys = []string{"label", "truth", "theory"}

func (s *Study) readMethods(table *node) error {
	if len(table.keys) == 0 {
		return table.failf(`there is no method; add one, as in name = { use = "..." }`)
	}
	for i, n := range table.items {
		name := table.keys[i]
		if name == "data" || name == "" {
			return n.failf("a method cannot be called %q; rows whose method is \"data\" hold facts about the data", name)
		}
		if n.form != sim.TableForm {
			return n.failf(`expected a table, as in %s = { use = "..." }, got %s`, name, n.describe())
		}
		use, err := readTag(n, n, "use", func() []string { return nil })
		if err != nil {
			return err
		}
		method := Method{Name: name, Label: Label{Text: name}, node: n}
		if method.Use, err = s.registry.Method(use.text); err != nil {
			return use.fail(err)
		}
		if theory := n.get("theory"); theory != nil {
			if theory.form != sim.TableForm {
				return theory.failf(`expected a table of measures, as in { bias = "..." }`)
			}
			if err := checkKeys(theory, theory, "measure", s.allMeasures()); err != nil {
				return err
			}
		}
		if label := n.get("label"); label != nil {
			if method.Label, err = s.readLabel(label, name); err != nil {
				return err
			}
		}
		s.Methods = append(s.Methods, method)
	}
	return nil
}

func (s *Study) readCompare(table *node) (err error) {
	if s.Reference = -1; table == nil {
		return nil
	}
	if err := checkKeys(table, table, "key", []string{"reference", "null"}); err != nil {
		return err
	}
	if n := table.get("reference"); n != nil {
		var names []string
		for _, m := range s.Methods {
			names = append(names, m.Name)
		}
		if s.Reference, err = (resolver{scope: s.scope(-1)}).choose(n, n, "method", names); err != nil {
			return err
		}
	}
	s.Null, err = (&Section{"compare", s, table}).Matching("null")
	return err
}
