package expr

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/english"
)

// factor is a column whose values are positions among its levels, from 1. Where a
// number is needed it is that position, unless its labels are all numbers themselves.
type factor struct {
	name   string
	levels []string
	// byPosition makes it the position even then, with a warning.
	byPosition bool

	read    bool
	numbers []float64
}

// LabelNumbers returns the numbers that labels spell. It returns nil unless they all
// spell one, no two the same, and some label is not its own position.
func LabelNumbers(labels []string) []float64 {
	var numbers []float64
	differ := false
	for i, label := range labels {
		x, err := strconv.ParseFloat(label, 64)
		if err != nil || math.IsNaN(x) || strings.ContainsAny(label, "xX_") {
			return nil
		}
		numbers, differ = append(numbers, x), differ || x != float64(i+1)
	}
	if !differ || len(slices.Compact(slices.Sorted(slices.Values(numbers)))) < len(numbers) {
		return nil
	}
	return numbers
}

func (f *factor) labelNumbers() []float64 {
	if !f.read {
		f.read, f.numbers = true, LabelNumbers(f.levels)
	}
	return f.numbers
}

// PositionWarning says that a factor whose labels are numbers is counted from 1 instead.
func PositionWarning(name string, labels []string) string {
	return fmt.Sprintf("as a number, %s is 1 for the label %q, and so on up to %d for %q; "+
		"to go by the labels, write them in quotes, as in %[1]s == '%[4]s'", name, labels[0], len(labels), labels[len(labels)-1])
}

// ByPosition makes a factor count as the position of its label, even if its labels are numbers.
func (in *Input) ByPosition() {
	if f := in.term.factor; f != nil {
		f.byPosition = true
	}
}

// asNumber returns what a term is where a number is needed.
func (s *Scope) asNumber(t *term) (*term, error) {
	switch f := t.factor; {
	case f == nil || f.labelNumbers() == nil:
		return t, nil
	case f.byPosition:
		s.warn("%s", PositionWarning(f.name, f.levels))
		return t, nil
	}
	return s.recode(t, t.factor.numbers)
}

// recode replaces each position in t by the number that has that position.
func (s *Scope) recode(t *term, numbers []float64) (*term, error) {
	key := fmt.Sprint("numbers ", numbers)
	if s.shared[key] == nil {
		list := s.newTerm(len(numbers))
		list.list, list.values, s.shared[key] = true, numbers, list
	}
	return s.apply(operators["[]"], s.shared[key], t)
}

// takesFactor reports whether argument i is taken as a factor, and not as a number.
func (f *function) takesFactor(i, arguments int) bool {
	switch f.name {
	case "[]", "is_na", "length", "len", "sort", "unique", "interaction", "level_number":
		return true
	case "rev":
		return arguments == 1
	case "ave", "tapply":
		return i == 1
	}
	return false
}

// readFactors prepares those arguments of n, which applies f, that are factors or their labels.
func (s *Scope) readFactors(n *Node, f *function, args []*term) (err error) {
	numbers := args
	switch {
	case n.matches():
		if done, err := s.numberLabels(args); done || err != nil {
			return err
		}
	case f.chooses() && args[1].factor != nil && args[2].factor != nil:
		numbers, err = args[:1], s.uniteLevels(args[1:])
	case f.chooses() && (args[1].isMissing() || args[2].isMissing()):
		numbers = args[:1]
	case f.chooses():
		for _, arg := range args[1:] {
			if g := arg.factor; g != nil && !g.byPosition && !isNumeral(g.levels[0]) {
				s.warn("in %.60s, %s stands beside a number, so its levels count as 1, 2, 3 and so on", n, g.name)
			}
		}
	}
	for i := 0; i < len(numbers) && err == nil; i++ {
		if !f.takesFactor(i, len(args)) {
			args[i], err = s.asNumber(args[i])
		}
	}
	return err
}

func isNumeral(label string) bool {
	_, err := strconv.ParseFloat(label, 64)
	return err == nil
}

// isMissing reports whether t is the constant NaN.
func (t *term) isMissing() bool {
	return t.isFixed() && t.words == nil && len(t.values) == 1 && math.IsNaN(t.values[0])
}

// uniteLevels makes two factors into ones that have the levels of both. These are in
// alphabetical order if those of each are.
func (s *Scope) uniteLevels(pair []*term) error {
	a, b := pair[0].factor, pair[1].factor
	if a == b {
		return nil
	}
	both := &factor{name: a.name + " or " + b.name, levels: slices.Clone(a.levels)}
	for _, level := range b.levels {
		if !slices.Contains(a.levels, level) {
			both.levels = append(both.levels, level)
		}
	}
	alphabet := func(x, y string) int { return strings.Compare(strings.ToLower(x), strings.ToLower(y)) }
	if slices.IsSortedFunc(a.levels, alphabet) && slices.IsSortedFunc(b.levels, alphabet) {
		slices.SortStableFunc(both.levels, alphabet)
	}
	for i, t := range pair {
		positions := make([]float64, len(t.factor.levels))
		for j, level := range t.factor.levels {
			positions[j] = float64(slices.Index(both.levels, level) + 1)
		}
		list := s.newTerm(len(positions))
		list.list, list.values, list.factor = true, positions, both
		var err error
		if pair[i], err = s.apply(operators["[]"], list, t); err != nil {
			return err
		}
	}
	return nil
}

// numberLabels prepares the two sides of ==, != or in. If one is a factor, it checks
// the other, and replaces its labels by positions among the levels. It reports
// whether both sides are then positions.
func (s *Scope) numberLabels(args []*term) (done bool, err error) {
	a, b := args[0], args[1]
	if a.factor != nil && b.factor != nil && !slices.Equal(a.factor.levels, b.factor.levels) {
		return false, fmt.Errorf("%s and %s have different levels, so they cannot be compared", a.factor.name, b.factor.name)
	}
	done = a.factor != nil && b.factor != nil
	for i, side := range []*term{a, b} {
		switch other := args[1-i]; {
		case side.factor != nil && other.isFixed():
			done = true
			args[1-i], err = s.levels(side.factor, other)
		case s.unchecked && !side.isFixed() && other.words != nil:
			args[1-i] = s.constant(1)
		}
		if err != nil {
			return false, err
		}
	}
	return done, nil
}

// levels returns the positions that a constant stands for among a factor's levels.
func (s *Scope) levels(f *factor, constant *term) (*term, error) {
	numbers := make([]*term, constant.length)
	for i, x := range constant.values {
		if word, isText := constant.words[i]; isText {
			if x = float64(slices.Index(f.levels, word) + 1); x == 0 {
				return nil, fmt.Errorf("no %s is labelled %.60q%s", f.name, word, english.Hint(word, f.levels))
			}
		} else if !f.byPosition && f.labelNumbers() != nil {
			at := slices.IndexFunc(f.numbers, func(label float64) bool { return Near(label, x) })
			if exact := slices.Index(f.numbers, x); exact >= 0 {
				at = exact
			} else if at < 0 {
				return nil, fmt.Errorf("no %s is labelled %v%s", f.name, x, english.Hint("", f.levels))
			}
			x = float64(at + 1)
		} else if err := s.checkLevel(f, x); err != nil {
			return nil, err
		}
		numbers[i] = s.literal(x, false)
	}
	if !constant.list {
		return numbers[0], nil
	}
	return s.apply(functions["c"], numbers...)
}

// checkLevel looks at a position that a factor is compared with.
func (s *Scope) checkLevel(f *factor, x float64) error {
	place, written := position(x, len(f.levels)), numeral(x)
	if place < 0 {
		err := fmt.Errorf("there is no %s %v: they are numbered from 1 to %d, and a label goes in quotes", f.name, x, len(f.levels))
		if !s.perRow {
			return err
		}
		s.warn("%v", err)
	} else if label := f.levels[place]; label != written && slices.Contains(f.levels, written) {
		s.warn("%s number %v is the one labelled %q; write '%v' for the one with that label", f.name, written, label, written)
	}
	return nil
}
