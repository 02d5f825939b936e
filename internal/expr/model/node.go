// Package model reads R's model formulas, such as y ~ a * b + log(x), and expands
// them into terms. It knows nothing of data: it yields the variables as
// expressions of package expr, and the names that R would give them.
package model

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Kind is the kind of a [Node].
type Kind uint8

// The kinds of node.
const (
	Number   Kind = iota // Value
	Text                 // Name
	Name                 // Name
	Call                 // Name(Args...), where Keys[i] is the name of Args[i] or ""
	Operator             // Name, with one or two Args
	Group                // (Args[0])
	List                 // [Args...]
	Index                // Args[0][Args[1]]
)

// Node is an expression in R's syntax. It keeps its parentheses, as R's names do.
type Node struct {
	Kind  Kind
	Name  string
	Value float64
	Args  []*Node
	Keys  []string
}

// IsCall reports whether n calls one of the functions.
func (n *Node) IsCall(names ...string) bool { return n.Kind == Call && slices.Contains(names, n.Name) }

func (n *Node) isOperator(names ...string) bool {
	return n.Kind == Operator && slices.Contains(names, n.Name)
}

func (n *Node) isDot() bool { return n.Kind == Name && n.Name == "." }

// Names returns the names in n other than those of functions, in order and with repeats.
func (n *Node) Names() []string {
	if n.Kind == Name {
		return []string{n.Name}
	}
	var names []string
	for _, arg := range n.Args {
		names = append(names, arg.Names()...)
	}
	return names
}

// String writes n as R does in the name of a coefficient.
func (n *Node) String() string {
	args := make([]string, len(n.Args))
	for i, arg := range n.Args {
		if args[i] = arg.String(); n.Kind == Call && n.Keys[i] != "" {
			args[i] = spell(n.Keys[i]) + " = " + args[i]
		}
	}
	switch n.Kind {
	case Number:
		return Numeral(n.Value)
	case Text:
		return strconv.Quote(n.Name)
	case Name:
		return spell(n.Name)
	case Call, Group:
		return n.Name + "(" + strings.Join(args, ", ") + ")"
	case List:
		return "[" + strings.Join(args, ", ") + "]"
	case Index:
		return args[0] + "[" + args[1] + "]"
	}
	switch {
	case len(args) == 1:
		return n.Name + args[0]
	case n.isOperator("/", "^", ":", "%%", "%/%"):
		return args[0] + n.Name + args[1]
	}
	return args[0] + " " + n.Name + " " + args[1]
}

// Numeral writes x as R does: to 15 digits, with an exponent if that is shorter.
func Numeral(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x+0, 'e', 14, 64), 64)
	fixed, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(scientific) < len(fixed) {
		return scientific
	}
	return fixed
}

var plainName = regexp.MustCompile(`^(\.|(\pL|\.[\pL._])[\pL\pM\pN._]*)$`)

func spell(name string) string {
	if plainName.MatchString(name) {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}
