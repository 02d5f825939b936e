// Package measured evaluates a formula over the replicates of one cell, and
// gives it a Monte Carlo standard error.
package measured

import (
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// The positions of the columns in [Columns].
const (
	Estimate = iota
	SE
	Statistic
	P
	Lower
	Upper
	Truth
	columnCount
)

// Names holds what a formula calls each column.
var Names = [columnCount]string{"estimate", "se", "statistic", "p", "lower", "upper", "truth"}

// Fields holds the field of an outcome that each column but the truth comes from.
var Fields = [Truth]sim.Fields{sim.Estimate, sim.SE, sim.Statistic, sim.P, sim.Interval, sim.Interval}

// Columns holds the values of each replicate, with NaN for what it lacks. A column
// that nothing needs is nil.
type Columns [columnCount][]float64

// Formula is a compiled measure. It serves one goroutine.
type Formula struct {
	whole expr.Formula
	// terms, unless nil, gives the numbers of which the whole is the mean.
	terms        *expr.Formula
	extreme      bool // it takes the least or greatest of all replicates
	columns      [columnCount]*expr.Input
	truth, alpha *expr.Input // truth is nil if it is a column
	used         []int
}

// Compile reads a formula in [Names] and alpha. A truth that does not vary is one
// number, unless the formula selects from it.
func Compile(text string, truthVaries bool) (*Formula, error) {
	node, err := expr.Parse(text)
	if err != nil {
		return nil, err
	}
	scope, f := expr.NewVaryingScope(1), &Formula{extreme: holds(node, isExtreme)}
	scope.Portable = true
	for j, name := range Names {
		if j == Truth && !truthVaries && !holds(node, selectsTruth) {
			f.truth = scope.Variable(name)
		} else if f.columns[j] = scope.Column(name); slices.Contains(node.Names(), name) {
			f.used = append(f.used, j)
		}
	}
	if f.alpha = scope.Variable("alpha"); f.truth == nil {
		node = aligned(node)
	}
	if f.whole, err = scope.Number(node); err != nil {
		return nil, err
	}
	if node.Op == expr.Call && node.Name == "mean" && len(node.Args) == 1 && byReplicate(node.Args[0]) {
		if terms, err := scope.Vector(node.Args[0]); err == nil && !terms.Single() {
			f.terms = &terms
		}
	}
	return f, nil
}

func holds(n *expr.Node, test func(*expr.Node) bool) bool {
	return test(n) || slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return holds(arg, test) })
}

func isField(n *expr.Node) bool { return n.Op == expr.Name && slices.Contains(Names[:Truth], n.Name) }
func isTruth(n *expr.Node) bool { return n.Op == expr.Name && n.Name == Names[Truth] }

func selectsTruth(n *expr.Node) bool {
	return n.Op == expr.Index && holds(n.Args[0], isTruth) && !holds(n.Args[0], isField)
}

func isExtreme(n *expr.Node) bool {
	return n.Op == expr.Call && (n.Name == "min" || n.Name == "max") && len(n.Args) == 1 &&
		n.Args[0].Op != expr.List && holds(n, isField)
}

// aligned makes estimate[p <= alpha] / truth take the truths of the selected replicates.
func aligned(n *expr.Node) *expr.Node {
	rebuilt := *n
	rebuilt.Args = make([]*expr.Node, len(n.Args))
	for i, arg := range n.Args {
		rebuilt.Args[i] = aligned(arg)
	}
	if n.Op == expr.Operator && len(n.Args) == 2 {
		for i, arg := range rebuilt.Args {
			if other := rebuilt.Args[1-i]; isTruth(arg) && other.Op == expr.Index && byReplicate(other) {
				rebuilt.Args[i] = &expr.Node{Op: expr.Index, Args: []*expr.Node{arg, other.Args[1]}}
			}
		}
	}
	return &rebuilt
}

// byReplicate reports whether each element of n rests on one replicate alone.
func byReplicate(n *expr.Node) bool {
	switch n.Op {
	case expr.Number, expr.Bool, expr.Name:
		return true
	case expr.Index:
		if !holds(n.Args[1], isField) && !holds(n.Args[1], isTruth) {
			return false
		}
	case expr.Call, expr.Operator:
		if signature, err := expr.SignatureOf(n); err != nil || signature.Kind() != expr.Elementwise || signature.Pools() {
			return false
		}
	default:
		return false
	}
	return !slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return !byReplicate(arg) })
}
