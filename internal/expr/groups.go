package expr

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/text/english"
)

// factor is a column whose values are positions among its levels, from 1.
type factor struct {
	name   string
	levels []string
}

// numberLabels prepares the two sides of ==, != or in. If one is a factor, it
// checks the other, and replaces its text by positions among the levels.
func (s *Scope) numberLabels(args []*term) (err error) {
	a, b := args[0], args[1]
	if a.factor != nil && b.factor != nil && !slices.Equal(a.factor.levels, b.factor.levels) {
		return fmt.Errorf("%s and %s have different levels, so they cannot be compared", a.factor.name, b.factor.name)
	}
	for i, side := range []*term{a, b} {
		switch other := args[1-i]; {
		case side.factor != nil && other.isFixed():
			args[1-i], err = s.levels(side.factor, other)
		case s.unchecked && !side.isFixed() && other.words != nil:
			args[1-i] = s.constant(1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// levels returns the positions that a constant stands for among a factor's levels.
func (s *Scope) levels(f *factor, constant *term) (*term, error) {
	numbers := make([]*term, constant.length)
	for i, x := range constant.values {
		if word, isText := constant.words[i]; isText {
			if x = float64(slices.Index(f.levels, word) + 1); x == 0 {
				return nil, fmt.Errorf("no %s is labelled %.60q%s", f.name, word, english.Hint(word, f.levels))
			}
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

// checkLevel looks at a number that a factor is compared with.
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

// grouping applies a summary to the elements of a vector, group by group. The
// groups of a factor are its levels, and otherwise the distinct values, in order.
type grouping struct {
	x, keys *term
	part    *Input // the elements of one group
	summary *term  // of part

	of      []int // the group of each element, from 0; -1 if it is missing
	ends    []int // of the groups in sorted
	sorted  []float64
	order   []keyed
	results []float64
}

// newGrouping takes the arguments of tapply or ave.
func (s *Scope) newGrouping(args []*term) (*grouping, error) {
	g := &grouping{x: args[0], keys: args[1], part: s.newInput(varying, true)}
	name, more := "mean", []*term(nil)
	if len(args) > 2 {
		name, more = args[2].word(), args[3:]
	}
	var summaries []string
	for _, f := range table {
		if f.kind == Summary && f.least == 1 || f.name == "quantile" {
			summaries = append(summaries, f.name)
		}
	}
	f := functions[name]
	switch {
	case !slices.Contains(summaries, name):
		return nil, fmt.Errorf("unknown summary %q%s", name, english.Hint(name, summaries))
	case 1+len(more) < f.least || 1+len(more) > f.most:
		return nil, fmt.Errorf("%s cannot take %d argument(s); it is %s", name, 1+len(more), f.usage)
	}
	var err error
	if g.summary, err = s.apply(f, append([]*term{g.part.term}, more...)...); err != nil {
		return nil, err
	}
	if err := single(more...); err != nil {
		return nil, err
	}
	s.reserve(g.x.length, 32)
	return g, paired(g.x.length, g.keys.length)
}

// number finds the group of each key, and returns how many groups there are.
func (g *grouping) number(keys []float64) (groups int) {
	g.of = scratch.Resize(g.of, len(keys))
	if f := g.keys.factor; f != nil {
		for i, key := range keys {
			g.of[i] = position(key, len(f.levels))
		}
		return len(f.levels)
	}
	if hasNaN(keys) {
		g.of[0] = -1
		return 1
	}
	g.order = inOrder(g.order, keys)
	for i, e := range g.order {
		groups += bit(i == 0 || e.key != g.order[i-1].key)
		g.of[e.row] = groups - 1
	}
	return groups
}

// summarize returns the summary of each group. If a group is missing, it could
// be any of them, so all are NaN and ok is false.
func (g *grouping) summarize() (results []float64, ok bool) {
	x, keys := g.x.get(), g.keys.get()
	groups := g.number(keys)
	g.results = scratch.Resize(g.results, groups)
	if len(x) != len(keys) {
		g.x.scope.fail(errLengths)
	}
	if len(x) != len(keys) || slices.Contains(g.of, -1) {
		return spoil(g.results), false
	}
	// This is a counting sort, in which each entry of ends moves from the start of its group to the end.
	g.ends, g.sorted = scratch.Zeroed(g.ends, groups+1), scratch.Resize(g.sorted, len(x))
	for _, group := range g.of {
		g.ends[group+1]++
	}
	for group := range groups {
		g.ends[group+1] += g.ends[group]
	}
	for i, group := range g.of {
		g.sorted[g.ends[group]] = x[i]
		g.ends[group]++
	}
	start := 0
	for group, end := range g.ends[:groups] {
		g.part.Set(g.sorted[start:end])
		g.results[group], start = g.summary.number(), end
	}
	return g.results, true
}

func (s *Scope) tapply(args []*term) (*term, error) {
	g, err := s.newGrouping(args)
	if err != nil {
		return nil, err
	}
	length := varying
	if f := g.keys.factor; f != nil {
		length = len(f.levels)
	}
	return s.vector(length, func(dst []float64) []float64 {
		results, _ := g.summarize()
		return append(dst, results...)
	}), nil
}

func (s *Scope) ave(args []*term) (*term, error) {
	g, err := s.newGrouping(args)
	if err != nil {
		return nil, err
	}
	return s.vector(g.x.length, func(dst []float64) []float64 {
		results, ok := g.summarize()
		dst = scratch.Resize(dst, len(g.x.get()))
		for i := range dst {
			if dst[i] = math.NaN(); ok {
				dst[i] = results[g.of[i]]
			}
		}
		return dst
	}), nil
}
