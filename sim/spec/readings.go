package spec

import (
	"cmp"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// This file warns of expressions that can be read in two ways.

// warn keeps a warning about a string of the spec.
func (s *Study) warn(at *node, message string) {
	if s.readings != nil {
		s.readings.Store(doubt{at, message}, true)
	}
}

// warn keeps a warning about the string that is being evaluated.
func (s *scope) warn(message string) {
	for _, n := range slices.Backward(s.active) {
		if n.unread() {
			s.study.warn(n, message)
			return
		}
	}
}

// doubtfulReadings returns those warnings in the order of the file.
func (s *Study) doubtfulReadings() (doubts []doubt) {
	for key := range s.readings.Range {
		d, _ := key.(doubt)
		doubts = append(doubts, d)
	}
	slices.SortFunc(doubts, func(a, b doubt) int {
		return cmp.Or(a.at.line-b.at.line, cmp.Compare(a.at.path, b.at.path), cmp.Compare(a.message, b.message))
	})
	return doubts
}

const comparedAlong = "two lists are compared element by element here, not as wholes; " +
	"write a - b == 0 to confirm that, or sum(a - b != 0) == 0 for the wholes"

// checkAlong warns if a summary of a comparison of two lists has another value when
// they are compared as wholes.
func (s *scope) checkAlong(e *expr.Node, signature expr.Signature, args []*node, along *node) {
	if !signature.Pools() || !along.isNumber() {
		return
	}
	if whole, err := s.applyAsGiven(e, signature, args); err == nil && whole.number != along.number {
		s.warn(comparedAlong)
	}
}

// checkMean warns of mean(list, x), in which x could be a share to trim or one more
// element. It returns the arguments, joined if x can be no share.
func (s *scope) checkMean(e *expr.Node, args []*node) ([]*node, error) {
	if len(args) != 2 || args[0].form != sim.ListForm || e.Args[0].Op == expr.Call && e.Args[0].Name == "sort" {
		return args, nil
	}
	items, err := s.elements(args[0])
	if err != nil {
		return nil, err
	}
	second, err := s.elements(args[1])
	switch {
	case err != nil || len(second) != 1 || !second[0].isNumber() || slices.ContainsFunc(items, varies):
		return args, err
	case second[0].number < 0 || second[0].number > 0.5:
		s.warn("in mean(list, x), x is no share from 0 to 0.5 and so counts as one more element; write mean(c(list, x))")
		return []*node{list(append(items, second...))}, nil
	}
	s.warn("mean(list, x) trims the share x from each end; write mean(sort(list), x) to confirm that, " +
		"or mean(c(list, x)) for the mean of them all")
	return args, nil
}
