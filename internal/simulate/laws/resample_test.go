package laws

import (
	"slices"
	"testing"

	"simstudy/sim"
)

func TestResampledColumnIsParsedOnce(t *testing.T) {
	file := sim.FileValue("d.csv", []byte("y,x\n3,9\n1,8\n"))
	numbers := func(file sim.Value, column string) []float64 {
		var m Model
		if err := readColumn(&m, sim.TableValue([]string{"file", "column"}, []sim.Value{file, sim.TextValue(column)})); err != nil {
			t.Fatal(err)
		}
		return m.numbers
	}
	first, second := numbers(file, "y"), numbers(file, "y")
	if &first[0] != &second[0] {
		t.Error("two models do not share their numbers")
	}
	edited := sim.FileValue("d.csv", []byte("y,x\n5,9\n1,8\n"))
	if got := slices.Concat(first, numbers(file, "x"), numbers(edited, "y")); !slices.Equal(got, []float64{1, 3, 8, 9, 1, 5}) {
		t.Errorf("got %v", got)
	}
}
