package expr

import (
	"slices"
	"strconv"
)

// Bound returns the name that the node binds within its first argument, as
// integrate(f(s), s, a, b) binds s, or "".
func (n *Node) Bound() string {
	if n.Op == Call && n.Name == "integrate" && len(n.Args) == 4 && n.Args[1].Op == Name {
		return n.Args[1].Name
	}
	return ""
}

// Names returns the free names, each once, in the order of their first use.
func (n *Node) Names() []string { return n.appendNames(nil, []string{"#"}) }

func (n *Node) appendNames(names, bound []string) []string {
	if n.Op == Name && !slices.Contains(bound, n.Name) && !slices.Contains(names, n.Name) {
		return append(names, n.Name)
	}
	for i, arg := range n.Args {
		if name := n.Bound(); name != "" && i < 2 {
			names = arg.appendNames(names, append(slices.Clip(bound), name))
		} else {
			names = arg.appendNames(names, bound)
		}
	}
	return names
}

// Join returns the expression with the names that take more than a word to write
// replaced by those among names that they stand for:
//
//   - a.b is the name "a.b", as R's columns need, and not a field of a;
//   - x in dot(x, beta) is the list [x1, x2, ...], unless x itself is among names.
func (n *Node) Join(names []string) *Node {
	if path := n.path(); n.Op == Index && path != "" && slices.Contains(names, path) {
		return &Node{Op: Name, Name: path}
	}
	return n.withArgs(func(_ int, arg *Node) *Node {
		if n.Op == Call && n.Name == "dot" && arg.Op == Name && !slices.Contains(names, arg.Name) {
			if columns := numbered(arg.Name, names); columns != nil {
				return &Node{Op: List, Args: columns}
			}
		}
		return arg.Join(names)
	})
}

// numbered returns the names stem1, stem2, ... for as long as they are among names.
func numbered(stem string, names []string) (found []*Node) {
	for {
		name := stem + strconv.Itoa(len(found)+1)
		if !slices.Contains(names, name) {
			return found
		}
		found = append(found, &Node{Op: Name, Name: name})
	}
}

// Unquote takes words in backquotes for text where they name nothing and a name
// is compared with them, as in shape == `normal`.
func (n *Node) Unquote(known func(name string) bool) *Node {
	var text func(int, *Node) *Node
	text = func(_ int, arg *Node) *Node {
		switch {
		case arg.Op == List || arg.Op == Call && arg.Name == "c":
			return arg.withArgs(text)
		case arg.backquoted && !known(arg.Name):
			return &Node{Op: Text, Name: arg.Name}
		}
		return arg.Unquote(known)
	}
	if n.matches() && slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.Op == Name && known(arg.Name) }) {
		return n.withArgs(text)
	}
	return n.withArgs(func(_ int, arg *Node) *Node { return arg.Unquote(known) })
}

// matches reports whether n tests for equal values, which may be text.
func (n *Node) matches() bool {
	return n.Op == Operator && (n.Name == "==" || n.Name == "!=" || n.Name == "in")
}

// path returns a name with any fields after it, as in a.b.c, or else "".
func (n *Node) path() string {
	if n.Op == Name {
		return n.Name
	}
	if n.Op == Index && n.Args[1].Op == Text {
		if table := n.Args[0].path(); table != "" {
			return table + "." + n.Args[1].Name
		}
	}
	return ""
}

// Match is a name that an expression compares with text in quotes.
type Match struct{ Name, Text string }

// Matches returns the comparisons such as a == "x" and a in ["x", "y"], in which
// a misspelt text would pass for false.
func (n *Node) Matches() []Match {
	var found []Match
	if n.matches() {
		name, other := n.Args[0], n.Args[1]
		if name.Op != Name {
			name, other = other, name
		}
		texts := []*Node{other}
		if other.Op == List || other.Op == Call && other.Name == "c" {
			texts = other.Args
		}
		for _, text := range texts {
			// In "x" in a, the name is a list that may well lack the text.
			if name.Op == Name && text.Op == Text && (n.Name != "in" || name == n.Args[0]) {
				found = append(found, Match{name.Name, text.Name})
			}
		}
	}
	for _, arg := range n.Args {
		found = append(found, arg.Matches()...)
	}
	return found
}

// mentions reports whether any free name of n passes the test.
func (n *Node) mentions(test func(name string) bool) bool {
	return slices.ContainsFunc(n.Names(), test)
}

// IsVector reports whether n gives a vector, and not a single number, if the names
// that pass the test are vectors.
func (n *Node) IsVector(vector func(name string) bool) bool {
	arg := func(i int) bool { return i < len(n.Args) && n.Args[i].IsVector(vector) }
	switch f := n.function(); {
	case n.Op == Name:
		return vector(n.Name)
	case f == nil:
		return n.Op == List
	case f.kind == Builder:
		return true
	case n.Op == Index:
		return arg(0) && arg(1)
	case f.kind == Transform || f.flattens:
		return arg(0)
	case n.Name == "quantile":
		return arg(1)
	case n.Name == "dot":
		return len(n.Args) > 0 && n.Args[0].Op == List &&
			slices.ContainsFunc(n.Args[0].Args, func(item *Node) bool { return item.IsVector(vector) })
	case n.Name == "map" || n.Name == "filter":
		return arg(0)
	case f.kind == Summary:
		return false
	}
	return slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.IsVector(vector) })
}

// Along reports whether n uses the name only element by element, so that a whole
// vector may stand for it.
func (n *Node) Along(name string) bool {
	f := n.function()
	for i, arg := range n.Args {
		along := f != nil && (f.kind == Elementwise || n.Name == "in" && i == 0)
		if along && !arg.Along(name) || !along && arg.Holds(name) {
			return false
		}
	}
	return true
}

// Holds reports whether a name occurs in n, free or bound.
func (n *Node) Holds(name string) bool {
	return n.Op == Name && n.Name == name || slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.Holds(name) })
}

// Tested returns the names of which n asks whether they are missing.
func (n *Node) Tested() []string {
	if n.Op == Call && n.Name == "is_na" {
		return n.Names()
	}
	var names []string
	for _, arg := range n.Args {
		names = append(names, arg.Tested()...)
	}
	return names
}

// Over returns n as a function to be integrated over a variable. The allowance for
// rounding in s < 7 would only move that jump a little off 7, so it is left out.
func (n *Node) Over(variable string) *Node {
	if !n.Holds(variable) {
		return n
	}
	over := n.withArgs(func(_ int, arg *Node) *Node { return arg.Over(variable) })
	// A rounded variable keeps one value over a whole stretch, where the allowance does count.
	over.sharp = n.sharp || n.Op == Operator && (n.Name[0] == '<' || n.Name[0] == '>') && !n.rounds()
	return over
}

func (n *Node) rounds() bool {
	return n.Op == Index || n.Op == Call && slices.Contains(roundings, n.Name) ||
		slices.ContainsFunc(n.Args, (*Node).rounds)
}

// TestedAsItIs returns a name x for which n holds is_na(x), or "".
func (n *Node) TestedAsItIs() string {
	if n.Op == Call && n.Name == "is_na" && len(n.Args) == 1 && n.Args[0].Op == Name {
		return n.Args[0].Name
	}
	for _, arg := range n.Args {
		if name := arg.TestedAsItIs(); name != "" {
			return name
		}
	}
	return ""
}
