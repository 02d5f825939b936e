package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var extremes = []float64{
	0, 5e-324, 1e-308, 1e-30, 0.3, 1 - 0x1p-53, 1, 2, 1e5, 1e16, 1e155, math.MaxFloat64, math.Inf(1),
	-5e-324, -1, -1e300, math.Inf(-1), nan,
}

// Every function of numbers must return, and a law's must give the same for a vector as for each element.
func TestExtremeArguments(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	for _, f := range table {
		if f.kind != Elementwise || !f.ofLaw && functions[f.name] == nil {
			continue
		}
		for trial := range 324 {
			args := make([]float64, f.least+r.IntN(min(f.most, 6)-f.least+1))
			for i := range args {
				args[i] = extremes[r.IntN(len(extremes))]
			}
			for i, k := 1, trial; i < min(len(args), 3); i, k = i+1, k/len(extremes) {
				args[i] = extremes[k%len(extremes)]
			}
			if len(args) > 2 || trial < 3*len(extremes) {
				tryExtremes(t, f, args)
			}
		}
	}
}

func tryExtremes(t *testing.T, f *function, args []float64) {
	t.Helper()
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("%s%v panics: %v", f.name, args, cause)
		}
	}()
	all := slices.Clone(extremes)
	for i, x := range extremes {
		args[0] = x
		all[i] = f.at(args)
	}
	if f.ofLaw {
		f.hints(args[1:])
		along := slices.Clone(extremes)
		f.along(along, args[1:])
		if !slices.EqualFunc(all, along, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("%s with %v gives %v for a vector, and %v singly", f.name, args[1:], along, all)
		}
	}
}

func TestAmbiguities(t *testing.T) {
	for source, want := range map[string]int{
		"2*1..3": 1, "1..5/10": 1, "2*3%4": 1, "!0 + 1": 1, "sum('é(' == a ? 2 * t % 7 : not b - 1)": 2,
		"(2*1)..3": 0, "2*(1..3)": 0, "1..n-1": 0, "(2*3)%4": 0, "t % 7 * 2": 0, "(!0) + 1": 0, "!(0 + 1)": 0, "a != -b + 1": 0,
	} {
		if got := Ambiguities(source); len(got) != want {
			t.Errorf("%s: %q", source, got)
		}
	}
}
