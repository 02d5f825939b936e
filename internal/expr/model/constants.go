package model

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/expr"
)

// This file gives the spec's names their meaning in a formula. A coefficient keeps
// the name as written, I(x^k) say, so that it is one target in every scenario.

// Constants holds the values of the spec's names that a formula uses.
type Constants map[string]*expr.Node

var word = regexp.MustCompile(`"(\\.|[^"\\])*"|'[^']*'|` + "`[^`]*`" + `|[\pL\pN._][\pL\pM\pN._]*(\s*(\(|==?))?`)

// Mentioned returns what may be names of values in a formula or a contrast, each once.
func Mentioned(text string) []string {
	var names []string
	for _, w := range word.FindAllString(text, -1) {
		w = strings.TrimSpace(strings.TrimSuffix(w, "=="))
		if strings.ContainsAny(w[len(w)-1:], `"'(=`) { // text, a function, or the name of an argument
			continue
		}
		if w = strings.Trim(w, "`"); !slices.Contains(names, w) {
			names = append(names, w)
		}
	}
	return names
}

// Splice replaces each name that stands for the whole formula, its response or a
// term by the text that lookup has for it.
func Splice(text string, lookup func(name string) (string, bool)) (string, error) {
	n, err := parse(text)
	if err != nil {
		return "", err
	}
	s := splicer{lookup: lookup}
	n = s.splice(n)
	return n.String(), s.err
}

type splicer struct {
	lookup func(name string) (string, bool)
	count  int
	err    error
}

func (s *splicer) splice(n *Node) *Node {
	if n.Kind == Group || n.isOperator("~", "+", "-", "*", ":", "/", "%in%", "^", "|", "||") {
		for i, arg := range n.Args {
			n.Args[i] = s.splice(arg)
		}
	}
	if n.Kind != Name || s.err != nil {
		return n
	}
	text, found := s.lookup(n.Name)
	if !found {
		return n
	}
	if s.count++; s.count > maxDepth {
		s.err = fmt.Errorf("%s is defined by itself, or through over %d other names", n, maxDepth)
		return n
	}
	inner, err := parse(text)
	if s.err = err; err != nil || inner.Kind == Name && inner.Name == n.Name {
		return n
	}
	if inner = s.splice(inner); inner.Kind == Operator && inner.Name != "~" {
		return &Node{Kind: Group, Args: []*Node{inner}}
	}
	return inner
}

// separator parts a text from each of its constants.
const separator = "\n;"

// Close appends the value of a name to a text. Stored work is keyed by the result.
func Close(text, name string, value *expr.Node) string {
	return text + separator + strconv.Quote(name) + value.String()
}

// Open undoes [Close].
func Open(closed string) (string, Constants, error) {
	parts, constants := strings.Split(closed, separator), Constants{}
	for _, part := range parts[1:] {
		quoted, err := strconv.QuotedPrefix(part)
		if err != nil {
			return "", nil, errors.New("a formula cannot hold a semicolon")
		}
		name, _ := strconv.Unquote(quoted)
		if constants[name], err = expr.Parse(part[len(quoted):]); err != nil {
			return "", nil, err
		}
	}
	return parts[0], constants, nil
}

// ParseExpression reads arithmetic in R's syntax.
func ParseExpression(text string) (*Node, error) { return parse(text) }

var (
	operatorNames = map[string]string{"&": "&&", "|": "||", "%%": "%", ":": ".."}
	functionNames = map[string]string{"is.na": "is_na"}
	truthValues   = map[string]float64{"TRUE": 1, "T": 1, "true": 1, "FALSE": 0, "F": 0, "false": 0}
)

// Expression returns n in the language of package expr. A name is a column if it
// passes the test, and otherwise a constant if there is one.
func (c Constants) Expression(n *Node, isColumn func(name string) bool) (*expr.Node, error) {
	args := make([]*expr.Node, len(n.Args))
	for i, arg := range n.Args {
		if n.Kind == Call && n.Keys[i] != "" {
			return nil, fmt.Errorf("in %.60s, give the arguments by position, without %s =", n, n.Keys[i])
		}
		var err error
		if args[i], err = c.Expression(arg, isColumn); err != nil {
			return nil, err
		}
	}
	operator := func(name string, args ...*expr.Node) *expr.Node {
		return &expr.Node{Op: expr.Operator, Name: name, Args: args}
	}
	switch one := len(args) == 1; {
	case n.Kind == Number:
		return expr.NewNumber(n.Value), nil
	case n.Kind == Text:
		return &expr.Node{Op: expr.Text, Name: n.Name}, nil
	case n.Kind == Name:
		return c.name(n.Name, isColumn), nil
	case n.Kind == Group, one && (n.IsCall("I") || n.isOperator("+")):
		return args[0], nil
	case n.Kind == List:
		return &expr.Node{Op: expr.List, Args: args}, nil
	case n.Kind == Index:
		return &expr.Node{Op: expr.Index, Args: args}, nil
	case one && n.IsCall("as.numeric"):
		if n.Args[0].IsCall("factor", "as.factor") && len(args[0].Args) == 1 {
			return &expr.Node{Op: expr.Call, Name: "interaction", Args: args[0].Args}, nil
		}
		return &expr.Node{Op: expr.Call, Name: "level_number", Args: args}, nil
	case n.Kind == Call:
		return &expr.Node{Op: expr.Call, Name: renamed(functionNames, n.Name), Args: args}, nil
	case one && n.Name == "-":
		return operator("neg", args...), nil
	case n.Name == "%/%":
		return &expr.Node{Op: expr.Call, Name: "floor", Args: []*expr.Node{operator("/", args...)}}, nil
	case n.Name == "%in%": // in R a missing value is in no set
		missing := &expr.Node{Op: expr.Call, Name: "is_na", Args: args[:1]}
		return operator("&&", operator("!", missing), operator("in", args...)), nil
	case n.Name == "~":
		return nil, errors.New("~ has no place here")
	}
	return operator(renamed(operatorNames, n.Name), args...), nil
}

func renamed(names map[string]string, name string) string {
	if other, ok := names[name]; ok {
		return other
	}
	return name
}

func (c Constants) name(name string, isColumn func(string) bool) *expr.Node {
	if !isColumn(name) {
		if value := c[name]; value != nil {
			return value
		}
		if x, ok := truthValues[name]; ok {
			return &expr.Node{Op: expr.Bool, Value: x}
		}
		if x, ok := expr.Constant(name); ok {
			return expr.NewNumber(x)
		}
	}
	return &expr.Node{Op: expr.Name, Name: name}
}
