package model

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on one formula, which keep the recursion of its readers shallow.
const (
	maxLength = 1 << 16
	maxDepth  = 200
)

var (
	numberToken   = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?L?`)
	nameToken     = regexp.MustCompile(`^((splines|stats|survival|base)::)?([\pL._][\pL\pM\pN._]*)`)
	quotedToken   = regexp.MustCompile(`^("(\\.|[^"\\])*"|'[^']*'|(` + "`[^`]*`" + `)+)`)
	operatorToken = regexp.MustCompile(`^(%in%|%%|%/%|\*\*|&&|\|\||[<>=!]=|[-+*/^:~|&<>])`)
)

// R's operators, from the loosest to the tightest. The gaps are for ! and signs.
var precedence = map[string]int{
	"~": 1, "|": 2, "||": 2, "&": 3, "&&": 3, "==": 5, "!=": 5, "<": 5, "<=": 5, ">": 5, ">=": 5,
	"+": 6, "-": 6, "*": 7, "/": 7, "%in%": 8, "%%": 8, "%/%": 8, ":": 9, "^": 11, "**": 11,
}

const notPrecedence, signPrecedence = 4, 10

// parser reads by precedence climbing. After its first fault it has no text left.
type parser struct {
	source, rest string
	depth        int
	err          error
}

func parse(source string) (*Node, error) {
	if len(source) > maxLength {
		return nil, fmt.Errorf("a model formula is limited to %d characters", maxLength)
	}
	p := parser{source: source, rest: source}
	n := p.expression(1)
	if p.skipSpace(); p.rest != "" {
		p.expected("an operator such as +")
	}
	return n, p.err
}

func (p *parser) skipSpace() { p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace) }

func (p *parser) fail(cause string) *Node {
	if p.err == nil {
		p.err = fmt.Errorf("cannot read %.80q: %s", p.source, cause)
	}
	p.rest = ""
	return &Node{}
}

func (p *parser) expected(what string) *Node {
	if p.rest == "" {
		return p.fail("it ends where " + what + " should follow")
	}
	found, _ := utf8.DecodeRuneInString(p.rest)
	place := utf8.RuneCountInString(p.source[:len(p.source)-len(p.rest)]) + 1
	return p.fail(fmt.Sprintf("expected %s at character %d, not %q", what, place, found))
}

// accept passes over a symbol if it comes next.
func (p *parser) accept(symbol string) (found bool) {
	p.skipSpace()
	p.rest, found = strings.CutPrefix(p.rest, symbol)
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.expected(symbol)
	}
}

// expression reads operands joined by operators of at least that precedence.
func (p *parser) expression(least int) *Node {
	defer func() { p.depth-- }()
	if p.depth++; p.depth > maxDepth {
		return p.fail(fmt.Sprintf("it is nested over %d deep", maxDepth))
	}
	left := p.operand()
	for {
		if p.accept("[") {
			left = &Node{Kind: Index, Args: []*Node{left, p.expression(2)}}
			p.expect("]")
			continue
		}
		op := operatorToken.FindString(p.rest)
		level := precedence[op]
		if level < least {
			return left
		}
		if p.rest = p.rest[len(op):]; op == "^" || op == "**" { // it groups from the right
			op, level = "^", level-1
		}
		left = &Node{Kind: Operator, Name: op, Args: []*Node{left, p.expression(level + 1)}}
	}
}

func (p *parser) operand() *Node {
	switch {
	case p.accept("-"):
		return &Node{Kind: Operator, Name: "-", Args: []*Node{p.expression(signPrecedence)}}
	case p.accept("+"):
		return &Node{Kind: Operator, Name: "+", Args: []*Node{p.expression(signPrecedence)}}
	case p.accept("!"):
		return &Node{Kind: Operator, Name: "!", Args: []*Node{p.expression(notPrecedence)}}
	case p.accept("("):
		n := &Node{Kind: Group, Args: []*Node{p.expression(2)}}
		p.expect(")")
		return n
	case p.accept("["):
		return p.arguments(&Node{Kind: List}, "]")
	}
	if token := numberToken.FindString(p.rest); token != "" {
		x, err := strconv.ParseFloat(strings.TrimSuffix(token, "L"), 64)
		if p.rest = p.rest[len(token):]; err != nil || x > 1e308 {
			return p.fail("a number is too large")
		}
		return &Node{Kind: Number, Value: x}
	}
	if token := quotedToken.FindString(p.rest); token != "" {
		p.rest = p.rest[len(token):]
		n, err := unquote(token)
		if err != nil {
			return p.fail(err.Error())
		}
		return n
	}
	token := nameToken.FindStringSubmatch(p.rest)
	if token == nil {
		return p.expected("a term")
	}
	if p.rest = p.rest[len(token[0]):]; p.accept("(") {
		return p.arguments(&Node{Kind: Call, Name: token[3]}, ")")
	}
	return &Node{Kind: Name, Name: token[3]}
}

func unquote(token string) (*Node, error) {
	inner := token[1 : len(token)-1]
	switch {
	case token == "``":
		return nil, errors.New("a name in backquotes is empty")
	case token[0] == '`':
		return &Node{Kind: Name, Name: strings.ReplaceAll(inner, "``", "`")}, nil
	case token[0] == '\'':
		return &Node{Kind: Text, Name: inner}, nil
	}
	text, err := strconv.Unquote(token)
	if err != nil {
		return nil, errors.New("text in quotes has a line break or an unknown escape")
	}
	return &Node{Kind: Text, Name: text}, nil
}

func (p *parser) arguments(n *Node, end string) *Node {
	for p.err == nil && !p.accept(end) {
		if len(n.Args) > 0 && !p.accept(",") {
			return p.expected("a comma or " + end)
		}
		key, arg := "", p.expression(2)
		if n.Kind == Call && arg.Kind == Name && p.accept("=") {
			key, arg = arg.Name, p.expression(2)
		}
		n.Keys, n.Args = append(n.Keys, key), append(n.Args, arg)
	}
	return n
}
