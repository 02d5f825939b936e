package vector

import (
	"fmt"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/internal/text/english"
)

// numberLabels returns the arguments of n. If n compares a labelled column with
// text, the text is replaced by its number.
func (s *Scope) numberLabels(n *formula.Node) ([]*formula.Node, error) {
	if n.Op != formula.Operator || n.Name != "==" && n.Name != "!=" && n.Name != "in" {
		return n.Args, nil
	}
	args := slices.Clone(n.Args)
	for i, column := range n.Args {
		if _, ok := s.labels[column.Name]; ok && column.Op == formula.Name {
			var err error
			if args[1-i], err = s.level(column.Name, args[1-i]); err != nil {
				return nil, err
			}
		}
	}
	return args, nil
}

// level checks what a labelled column is compared with, and numbers its labels.
func (s *Scope) level(column string, n *formula.Node) (*formula.Node, error) {
	labels := s.labels[column]
	switch n.Op {
	case formula.List:
		list := &formula.Node{Op: formula.List}
		for _, element := range n.Args {
			numbered, err := s.level(column, element)
			if err != nil {
				return nil, err
			}
			list.Args = append(list.Args, numbered)
		}
		return list, nil
	case formula.Text:
		i := slices.Index(labels, n.Name)
		if i < 0 {
			return nil, fmt.Errorf("no %s is labelled %.60s%s", column, n, english.Hint(n.Name, labels))
		}
		return &formula.Node{Op: formula.Number, Value: float64(i + 1)}, nil
	case formula.Number:
		if !isPosition(n.Value, len(labels)) {
			return nil, fmt.Errorf("there is no %s %v: they are numbered from 1 to %d, and a label goes in quotes", column, n, len(labels))
		}
		if label := labels[int(n.Value)-1]; label != n.String() && slices.Contains(labels, n.String()) {
			warning := fmt.Sprintf("%s number %v is the one labelled %q; write '%v' for the one with that label", column, n, label, n)
			if !slices.Contains(s.Warnings, warning) {
				s.Warnings = append(s.Warnings, warning)
			}
		}
	}
	return n, nil
}
