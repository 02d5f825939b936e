package rtest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// Comparison collects our numbers beside the R expressions that should give
// them, so that one run of R checks them all.
type Comparison struct {
	script      strings.Builder
	expressions []string
	ours        [][]float64
}

// Do adds a statement.
func (c *Comparison) Do(statement string) { c.script.WriteString(statement + "\n") }

// Set gives a name to a vector.
func (c *Comparison) Set(name string, xs []float64) { c.Do(name + " <- " + Vector(xs)) }

// Expect adds an expression and our values for it.
func (c *Comparison) Expect(expression string, ours ...float64) {
	fmt.Fprintf(&c.script, "out(%s)\n", expression)
	c.expressions, c.ours = append(c.expressions, expression), append(c.ours, slices.Clone(ours))
}

// Check runs R, and fails the test wherever ours and R's value r differ by more
// than relative·|r| + absolute.
func (c *Comparison) Check(t testing.TB, relative, absolute float64) {
	t.Helper()
	theirs := Run(t, c.script.String())
	if len(theirs) != len(c.ours) {
		t.Fatalf("R gave %d results for %d expressions", len(theirs), len(c.ours))
	}
	near := func(ours, r float64) bool {
		return ours == r || !math.IsInf(r, 0) && math.Abs(ours-r) <= relative*math.Abs(r)+absolute
	}
	for i, ours := range c.ours {
		if !slices.EqualFunc(ours, theirs[i], near) {
			t.Errorf("%d: %.200s\nours %v\n   R %v", i, c.expressions[i], ours, theirs[i])
		}
	}
}
