package spec

import (
	"os"
	"strings"
	"testing"

	"simstudy/sim"
)

const namesOfFoldedFormulas = `
[grid]
k = [2]
kind = ["halves"]
[grid.design]
A = { sizes = [4, 8], sd = 1.5 }
[define]
w = [1, 2, 9]
pair = [1, 2]
on = true
off = false
H = "k * t"
centred = "y - mean(y)"
nested = [[1, 2], [3, 4]]
words = ["a", "b"]`

// fold returns the canonical form of a formula as a constant, as a formula for
// one row in t and x, or as a formula over a data set.
func fold(use, source string) (string, error) {
	study, err := parse(compose(namesOfFoldedFormulas+"\n", "x = 'k'", ", phi = ['centred', 'sum(y)']") +
		"[methods.N]\nuse = 'm'\ntruth = 'H'\n")
	if err != nil {
		return "", err
	}
	types := map[string]sim.Type{
		"constant": sim.Either(sim.Number(), sim.Bool(), sim.ListOf(sim.Either(sim.Number(), sim.Bool()))),
		"row":      sim.Formula("t", "x"),
		"data":     sim.ColumnFormula(),
	}
	n := &node{form: sim.TextForm, text: source, written: &written{parse: parser(source)}}
	shape := sim.Shape{Kind: sim.Sample, Covariates: []string{"x", "Sepal.Length"}}
	r, err := resolver{scope: study.scope(0), shape: shape}.resolve(n, n, types[use])
	return r.canonical, err
}

// Streams are keyed by folded text. The file holds what the first release made
// of each formula, and no line of it may ever change.
func TestFoldedTextIsAsReleased(t *testing.T) {
	golden, err := os.ReadFile("testdata/folded.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(golden)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		got, err := fold(fields[0], fields[1])
		// Only the first twelve digits key a stream, as the rest differ between processors.
		if err != nil || rounded(got) != rounded(fields[2]) {
			t.Errorf("%s as %s folds to %s, %v; want %s", fields[1], fields[0], got, err, fields[2])
		}
	}
}
