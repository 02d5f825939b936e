// Package formula parses the expressions of specs, and compiles those that are
// evaluated for every observation into closures over float64.
//
// The syntax is that of expr-lang/expr, whose parser it uses. The evaluation
// is ours, so that all numbers are floats, the user's names win over built-in
// ones, and nothing can be reached but arithmetic.
package formula

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Op is the kind of a [Node].
type Op uint8

// The kinds of node.
const (
	Number   Op = iota // Value
	Bool               // Value is 0 or 1
	Text               // Name
	Name               // Name; "#" is the element in map and filter
	Call               // Name(Args...)
	Operator           // Name is one of + - * / % ^ == != < <= > >= && || in .. with two Args, neg or ! with one, ?: with three
	List               // Args
	Table              // Keys[i]: Args[i]
	Index              // Args[0][Args[1]], from 1; a.b is a["b"]
)

// Node is an immutable expression.
type Node struct {
	Op    Op
	Name  string
	Value float64
	Args  []*Node
	Keys  []string
}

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

// Join returns the expression with each a.b that is among names taken as that
// name, as R's columns need, and not as a field of a.
func (n *Node) Join(names []string) *Node {
	if path := n.path(); n.Op == Index && path != "" && slices.Contains(names, path) {
		return &Node{Op: Name, Name: path}
	}
	joined := *n
	joined.Args = slices.Clone(n.Args)
	for i, arg := range n.Args {
		joined.Args[i] = arg.Join(names)
	}
	return &joined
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
	if n.Op == Operator && (n.Name == "==" || n.Name == "!=" || n.Name == "in") {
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

// String returns a canonical form that parses to an equal expression. Streams
// are keyed by it, so it must never change.
func (n *Node) String() string {
	args := make([]string, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.String()
	}
	switch n.Op {
	case Number:
		return number(n.Value)
	case Bool:
		return strconv.FormatBool(n.Value != 0)
	case Text:
		return strconv.Quote(n.Name)
	case Name:
		return n.Name
	case Call:
		return n.Name + "(" + strings.Join(args, ", ") + ")"
	case List:
		return "[" + strings.Join(args, ", ") + "]"
	case Table:
		for i, key := range n.Keys {
			args[i] = strconv.Quote(key) + ": " + args[i]
		}
		return "{" + strings.Join(args, ", ") + "}"
	case Index:
		return args[0] + "[" + args[1] + "]"
	}
	switch n.Name {
	case "neg":
		return "(-" + args[0] + ")"
	case "!":
		return "(!" + args[0] + ")"
	case "?:":
		return "(" + args[0] + " ? " + args[1] + " : " + args[2] + ")"
	}
	return "(" + args[0] + " " + n.Name + " " + args[1] + ")"
}

func number(x float64) string {
	switch {
	case math.IsNaN(x):
		return "(0 / 0)"
	case x < 0:
		return "(-" + number(-x) + ")"
	case math.IsInf(x, 1):
		return "(1 / 0)"
	}
	return strconv.FormatFloat(math.Abs(x), 'g', -1, 64)
}
