package spec

import (
	"simstudy/sim"
)

func (s *Study) readLabel(n *node, name string) (Label, error) {
	if n.form == sim.TextForm {
		return Label{Text: n.text}, nil
	}
	r, err := resolver{scope: s.scope(-1)}.resolve(n, n, sim.Either(sim.Text(), sim.TableOf(
		sim.Param{Name: "text", Type: sim.Text(), Default: sim.TextValue(name)},
		sim.Param{Name: "latex", Type: sim.Text(), Optional: true},
	)))
	return Label{r.value.Get("text").Text(), r.value.Get("latex").Text()}, err
}

// readLabels labels every factor, named level and method that has a key's name.
func (s *Study) readLabels(table *node) error {
	owners := map[string][]*Label{}
	var names []string
	own := func(name string, label *Label) {
		owners[name], names = append(owners[name], label), append(names, name)
	}
	for f := range s.Factors {
		factor := &s.Factors[f]
		factor.Label.Text = factor.Name
		own(factor.Name, &factor.Label)
		for l := range factor.Levels {
			level := &factor.Levels[l]
			if level.Label.Text = level.Text; level.Named {
				own(level.Text, &level.Label)
			}
		}
	}
	for m := range s.Methods {
		own(s.Methods[m].Name, &s.Methods[m].Label)
	}
	if table == nil {
		return nil
	}
	if err := checkKeys(table, table, "factor, level or method", names); err != nil {
		return err
	}
	for i, name := range table.keys {
		label, err := s.readLabel(table.items[i], name)
		if err != nil {
			return err
		}
		for _, owner := range owners[name] {
			*owner = label
		}
	}
	return nil
}
