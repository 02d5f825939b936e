package expr

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Limits on one expression, which keep the recursion of its readers shallow.
const (
	maxLength = 1 << 16
	maxDepth  = 1000
)

const ofLongLists = ", with its lists written out in full; split a long sum, such as dot(x, beta) " +
	"over thousands of columns, between several variables"

var synonyms = map[string]string{"**": "^", "and": "&&", "or": "||", "not": "!"}

var quotedText = regexp.MustCompile(`"(\\.|[^"\\])*"|'(\\.|[^'\\])*'|` + "(`[^`]*`)+")

// The parser takes words in backquotes for text. It is given them as text that
// starts with nameMark, by which convert knows them for names.
const nameMark = "\x00"

func markNames(source string) string {
	return quotedText.ReplaceAllStringFunc(source, func(quoted string) string {
		if quoted[0] != '`' {
			return quoted
		}
		return strconv.Quote(nameMark + strings.ReplaceAll(quoted[1:len(quoted)-1], "``", "`"))
	})
}

// Parse reads an expression.
func Parse(source string) (*Node, error) {
	if len(source) > maxLength {
		return nil, fmt.Errorf("an expression is limited to %d characters%s", maxLength, ofLongLists)
	}
	if strings.TrimSpace(source) == "" {
		return nil, errors.New("the expression is empty")
	}
	// The parser would take these for a comment, and for a pipe into a function.
	switch code := quotedText.ReplaceAllString(source, ""); {
	case strings.Contains(code, "//"):
		return nil, fmt.Errorf("cannot read %.80q: there is no // operator; write floor(a / b)", source)
	case strings.Contains(strings.ReplaceAll(code, "||", ""), "|"):
		return nil, fmt.Errorf("cannot read %.80q: there is no | operator; "+
			"join conditions with && or ||, and write |x| as abs(x)", source)
	}
	tree, err := parser.Parse(source) // as written, so that a fault has its right place
	if err == nil && strings.Contains(source, "`") {
		tree, err = parser.Parse(markNames(source))
	}
	if err != nil && strings.Contains(err.Error(), "exceeds maximum allowed nodes") {
		return nil, errors.New("an expression is limited to 10,000 names, numbers and operations" + ofLongLists)
	}
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		return nil, fmt.Errorf("cannot read %.80q: %s at character %d%s", source, syntax.Message, syntax.Column+1, remedy(source))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %.80q: %w", source, err)
	}
	node, err := convert(tree.Node, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot read %.80q: %w", source, err)
	}
	return node, nil
}

// remedy recognises habits from R and from word processors.
func remedy(source string) string {
	plain := strings.NewReplacer("==", "", "<=", "", ">=", "", "!=", "", "&&", "", "||", "").Replace(source)
	switch {
	case strings.ContainsAny(plain, "“”‘’"):
		return "; replace the curly quotes with straight ones"
	case strings.ContainsAny(plain, "−–"):
		return "; write the minus sign as -"
	case strings.Contains(plain, "%in%"):
		return "; write x in [1, 2]"
	case strings.Contains(plain, "%%"):
		return "; the remainder is a % b"
	case strings.Contains(plain, "%/%"):
		return "; write floor(a / b)"
	case strings.Contains(plain, "="):
		return "; compare with ==, and give arguments by position"
	case strings.Contains(plain, "&"):
		return "; join conditions with && or ||"
	case strings.Contains(plain, ",") && !strings.ContainsAny(plain, "([{"):
		return "; write a list as [1, 2], decimals with a point, and thousands as 10_000"
	case strings.Contains(plain, ":") && !strings.ContainsAny(plain, "?{"):
		return "; a range is 1..5"
	}
	return ""
}

func convert(tree ast.Node, depth int) (*Node, error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("it is nested over %d deep", maxDepth)
	}
	branch := func(op Op, name string, args ...ast.Node) (*Node, error) {
		node := &Node{Op: op, Name: name}
		if plain, ok := synonyms[name]; ok && op == Operator {
			node.Name = plain
		}
		for _, arg := range args {
			child, err := convert(arg, depth+1)
			if err != nil {
				return nil, err
			}
			node.Args = append(node.Args, child)
		}
		return node, nil
	}
	switch t := tree.(type) {
	case *ast.IntegerNode:
		return &Node{Op: Number, Value: float64(t.Value)}, nil
	case *ast.FloatNode:
		return &Node{Op: Number, Value: t.Value}, nil
	case *ast.BoolNode:
		return &Node{Op: Bool, Value: Truth(t.Value)}, nil
	case *ast.StringNode:
		if name, marked := strings.CutPrefix(t.Value, nameMark); marked {
			return &Node{Op: Name, Name: name, backquoted: true}, nil
		}
		return &Node{Op: Text, Name: t.Value}, nil
	case *ast.IdentifierNode:
		return &Node{Op: Name, Name: t.Value}, nil
	case *ast.PointerNode:
		if t.Name == "" {
			return &Node{Op: Name, Name: "#"}, nil
		}
	case *ast.PredicateNode:
		return convert(t.Node, depth+1)
	case *ast.UnaryNode:
		switch t.Operator {
		case "+":
			return convert(t.Node, depth+1)
		case "-":
			return branch(Operator, "neg", t.Node)
		}
		return branch(Operator, t.Operator, t.Node)
	case *ast.BinaryNode:
		if operators[t.Operator] == nil && synonyms[t.Operator] == "" {
			return nil, fmt.Errorf("there is no %s operator", t.Operator)
		}
		// R negates the whole comparison, and C only its left side.
		if left, ok := t.Left.(*ast.UnaryNode); ok && (left.Operator == "!" || left.Operator == "not") &&
			slices.Contains([]string{"==", "!=", "<", "<=", ">", ">=", "in"}, t.Operator) {
			return nil, fmt.Errorf("it is not clear what ! negates; write !(a %s b)", t.Operator)
		}
		return branch(Operator, t.Operator, t.Left, t.Right)
	case *ast.ConditionalNode:
		return branch(Operator, "?:", t.Cond, t.Exp1, t.Exp2)
	case *ast.ArrayNode:
		return branch(List, "", t.Nodes...)
	case *ast.MemberNode:
		return branch(Index, "", t.Node, t.Property)
	case *ast.BuiltinNode:
		return branch(Call, t.Name, t.Arguments...)
	case *ast.CallNode:
		if callee, ok := t.Callee.(*ast.IdentifierNode); ok {
			return branch(Call, callee.Value, t.Arguments...)
		}
	case *ast.MapNode:
		keys, values, err := pairs(t)
		if err != nil {
			return nil, err
		}
		node, err := branch(Table, "", values...)
		if err == nil {
			node.Keys = keys
		}
		return node, err
	}
	return nil, fmt.Errorf("%.40s is not allowed in an expression", tree.String())
}

func pairs(table *ast.MapNode) (keys []string, values []ast.Node, err error) {
	for _, entry := range table.Pairs {
		pair, _ := entry.(*ast.PairNode)
		key, ok := pair.Key.(*ast.StringNode)
		if !ok {
			return nil, nil, errors.New("the keys of a table must be names")
		}
		keys, values = append(keys, strings.TrimPrefix(key.Value, nameMark)), append(values, pair.Value)
	}
	return keys, values, nil
}
