package expr

import (
	"math"
	"regexp"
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

	backquoted bool // of a Name
	implied    bool // made by AsCondition
	sharp      bool // made by Over
}

// NewNumber returns the expression that is just x.
func NewNumber(x float64) *Node { return &Node{Op: Number, Value: x} }

// withArgs returns a copy of n that has f of each argument.
func (n *Node) withArgs(f func(i int, arg *Node) *Node) *Node {
	rebuilt := *n
	rebuilt.Args = make([]*Node, len(n.Args))
	for i, arg := range n.Args {
		rebuilt.Args[i] = f(i, arg)
	}
	return &rebuilt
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
		return numeral(n.Value)
	case Bool:
		return strconv.FormatBool(n.Value != 0)
	case Text:
		return strconv.Quote(n.Name)
	case Name:
		return spell(n.Name)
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
	if n.implied {
		return impliedStart + args[0] + impliedEnd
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

func numeral(x float64) string {
	switch {
	case math.IsNaN(x):
		return "(0 / 0)"
	case x < 0:
		return "(-" + numeral(-x) + ")"
	case math.IsInf(x, 1):
		return "(1 / 0)"
	}
	return strconv.FormatFloat(math.Abs(x), 'g', -1, 64)
}

var (
	plainName = regexp.MustCompile(`^(#|[\pL_$][\pL\p{Nd}_$]*(\.[\pL_$][\pL\p{Nd}_$]*)*)$`)
	keywords  = []string{
		"and", "or", "not", "in", "true", "false", "nil", "let", "if", "else", "matches", "contains", "startsWith", "endsWith",
	}
)

// spell writes a name as a formula must: in backquotes, unless it is a plain word.
func spell(name string) string {
	if written, _, hoisted := strings.Cut(name, "\x00"); hoisted {
		return written
	}
	if plainName.MatchString(name) && !slices.Contains(keywords, name) {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// These enclose an implied comparison with 0. No other text spells that number so.
const impliedStart, impliedEnd = "(0.0 + ", " != 0.0)"

// AsCondition returns n if it is a condition, and otherwise n != 0. That is what
// is left of true && n.
func AsCondition(n *Node) *Node {
	if f := n.function(); f != nil && (f.logical || n.Name == "in") {
		return n
	}
	return &Node{Op: Operator, Name: "!=", Args: []*Node{n, NewNumber(0)}, implied: true}
}

// WithoutImplied removes from canonical text what [AsCondition] added. It must not
// key a stream, as for a column of 0 and 1 it changes nothing.
func WithoutImplied(canonical string) string {
	return strings.ReplaceAll(strings.ReplaceAll(canonical, impliedStart, ""), impliedEnd, "")
}
