package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/text/english"
)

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

// Nesting describes the columns that number their units afresh within others.
type Nesting struct {
	// Within returns the column of the outer units, or "".
	Within func(column string) string
	// Rows reports whether the units are the rows, as visits are. Their numbers are then groups as they stand.
	Rows func(column string) bool
}

// Regroup returns n with ave and tapply taking their groups from [Nesting.Units].
func (g Nesting) Regroup(n *Node) *Node {
	return n.withArgs(func(i int, arg *Node) *Node {
		if arg = g.Regroup(arg); i == 1 && n.Op == Call && (n.Name == "ave" || n.Name == "tapply") {
			return g.Units(arg)
		}
		return arg
	})
}

// Units returns what groups rows as key does, but tells class 1 of one school from class 1 of another.
func (g Nesting) Units(key *Node) *Node {
	switch {
	case key.Op == Index: // as in class[x > 0]
		return &Node{Op: Index, Args: []*Node{g.Units(key.Args[0]), key.Args[1]}}
	case key.Op == Call && key.Name == "interaction":
		return key.withArgs(func(_ int, arg *Node) *Node { return g.Units(arg) })
	case key.Op != Name || g.Within(key.Name) == "" || g.Rows(key.Name):
		return key
	}
	all := &Node{Op: Call, Name: "interaction"}
	for name := key.Name; name != "" && !all.Holds(name); name = g.Within(name) {
		all.Args = slices.Insert(all.Args, 0, &Node{Op: Name, Name: name})
	}
	return all
}

// interaction numbers the combinations that occur, in the order of the first argument and then the next.
func (s *Scope) interaction(args []*term) (*term, error) {
	var order []int
	s.reserve(args[0].length, 8)
	return s.along(args, func(dst []float64, keys []operand) {
		order = order[:0]
		for i := range dst {
			if dst[i] = nan; !slices.ContainsFunc(keys, func(key operand) bool { return math.IsNaN(key.at(i)) }) {
				order = append(order, i)
			}
		}
		compare := func(i, j int) int {
			for _, key := range keys {
				if a, b := key.at(i), key.at(j); a != b {
					return cmp.Compare(a, b)
				}
			}
			return 0
		}
		slices.SortFunc(order, compare)
		number := 0
		for k, i := range order {
			number += bit(k == 0 || compare(order[k-1], i) != 0)
			dst[i] = float64(number)
		}
	})
}
