package expr

import (
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

// Ambiguities returns a warning for each place where an expression lacks the
// parentheses without which a user of R would read it in another way.
func Ambiguities(source string) []string {
	if !strings.ContainsAny(source, "%!") && !strings.Contains(source, "..") && !strings.Contains(source, "not") {
		return nil
	}
	tree, err := parser.Parse(source)
	if err != nil {
		return nil
	}
	// The tree has no parentheses, so their depth is counted at each character.
	var r reading
	depth := 0
	blank := func(quoted string) string { return strings.Repeat(" ", len([]rune(quoted))) }
	for _, c := range quotedText.ReplaceAllStringFunc(source, blank) {
		depth += bit(c == '(') - bit(c == ')')
		r.depths = append(r.depths, depth)
	}
	ast.Walk(&tree.Node, &r)
	return r.warnings
}

type reading struct {
	depths   []int
	warnings []string
}

// Visit looks at one operator and those of its operands.
func (r *reading) Visit(node *ast.Node) {
	outer, ok := (*node).(*ast.BinaryNode)
	if !ok {
		return
	}
	bare := func(operand ast.Node, operators ...string) bool {
		var operator string
		switch inner := operand.(type) {
		case *ast.BinaryNode:
			operator = inner.Operator
		case *ast.UnaryNode:
			operator = inner.Operator
		}
		return slices.Contains(operators, operator) && r.depth(operand) == r.depth(outer)
	}
	var warning string
	switch op := outer.Operator; {
	case op == ".." && (bare(outer.Left, "*", "/", "%") || bare(outer.Right, "*", "/", "%")):
		warning = "arithmetic comes before .., unlike R's colon; write (2 * a)..b or 2 * (a..b), whichever is meant"
	case op == "%" && bare(outer.Left, "*", "/"):
		warning = "a * b % c is (a * b) % c, unlike R's %%; write that or a * (b % c), whichever is meant"
	case (op == "+" || op == "-") && bare(outer.Left, "!", "not"):
		warning = "!a + b is (!a) + b, unlike in R; write that or !(a + b), whichever is meant"
	}
	if warning != "" && !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *reading) depth(n ast.Node) int { return r.depths[min(n.Location().From, len(r.depths)-1)] }
