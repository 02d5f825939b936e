package expr

import (
	"math"
	"testing"
)

func TestAFactorByItsRowsIsTheSameFactor(t *testing.T) {
	y := []float64{1, 2, 4, 8, 16, 32, 64, 128}
	for _, text := range []string{
		"mean(y[group == 1]) - mean(y[group == 2])", `var(y[group == "b"]) + max(y[group == 1])`, "sum(y * group)",
		"y[group == 2][1] + mean(y[group != 2])", "mean((y * group)[group == 2]) + length(y[group == 3])",
	} {
		s := NewScope(len(y))
		s.Column("y").Set(y)
		group := s.Column("group", "a", "b", "c")
		node, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		f, err := s.Number(node)
		if err != nil {
			t.Fatal(err)
		}
		group.Set([]float64{1, 1, 1, 1, 2, 2, 2, 2})
		before, _ := f.Number()
		group.SetRows([][]int32{{5, 0, 2}, {7, 3, 1, 6, 4}, {}})
		got, err := f.Number()
		group.Set([]float64{1, 2, 1, 2, 2, 1, 2, 2})
		if want, _ := f.Number(); err != nil || !Near(got, want) || got == before {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestTheMeanOfOneLevelGivesThatOfTheOther(t *testing.T) {
	s := NewScope(4)
	y, group := s.Column("y"), s.Column("group", "a", "b")
	node, _ := Parse("[mean(y[group == 1]), mean(y[group == 2])]")
	f, err := s.Vector(node)
	if err != nil {
		t.Fatal(err)
	}
	group.Set([]float64{1, 1, 2, 2})
	for _, first := range []float64{8, 1e20, math.Inf(1), -3} {
		y.Set([]float64{first, 1, 2, 4})
		for _, rows := range [][][]int32{{{0, 2}, {3, 1}}, {{0, 1}, {2, 3}}} {
			group.SetRows(rows)
			other := float64(rows[0][1])
			if got, _ := f.Values(); got[0] != (first+other)/2 || got[1] != (7-other)/2 {
				t.Errorf("with %v first and the rows %v: %v", first, rows, got)
			}
		}
	}
}
