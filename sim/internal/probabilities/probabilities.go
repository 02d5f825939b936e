// Package probabilities declares how specs give the probabilities of cells.
package probabilities

import (
	"errors"
	"fmt"
	"math"

	"simstudy/sim"
	"simstudy/sim/internal/multinomial"
)

// Type is a family with its parameters, or a list.
func Type() sim.Type {
	return sim.Either(sim.Tagged(&families), sim.ListOf(sim.Number().AtLeast(0)))
}

// Uniform is the uniform family on as many cells as the data have.
func Uniform() sim.Value {
	return sim.TableValue([]string{families.Tag}, []sim.Value{sim.TextValue("uniform")})
}

var cells = sim.Param{
	Name: "k", Type: sim.Integer(1, sim.MaxSize), Optional: true,
	Help: "number of cells; a null hypothesis may leave it to the data",
}

func tilt(most float64, help string) []sim.Param {
	return []sim.Param{cells, {Name: "r", Type: sim.Number().AtLeast(0).AtMost(most), Help: help}}
}

var families = sim.Family{Noun: "family of probabilities", Tag: "family", Cases: []sim.Case{
	{Name: "uniform", Help: "every cell has 1/k", Params: []sim.Param{cells}},
	{
		Name: "halves", Help: "r/k in the first half of the cells, (2 − r)/k in the second; k even",
		Params: tilt(2, "twice the probability of the first half"),
	},
	{
		Name: "split-half", Help: "1.5r/k in the first quarter, 0.5r/k in the second, (2 − r)/k in the rest; k divisible by 4",
		Params: tilt(2, "twice the probability of the first half"),
	},
	{
		Name: "spike", Help: "r/(8k) in the first 95% of the cells, (160 − 19r)/(8k) in the rest; k divisible by 20",
		Params: tilt(8, "8 is uniform; less moves probability to the last 5% of the cells"),
	},
	{Name: "zipf", Help: "cell i has a probability proportional to 1/i^s", Params: []sim.Param{
		cells, {Name: "s", Type: sim.Number().AtLeast(0).AtMost(10), Default: sim.NumberValue(1), Help: "exponent"},
	}},
}}

// Read returns the probabilities that v gives. Known is the number of cells in
// the data, or 0 if v is to decide it.
func Read(v sim.Value, known int) (multinomial.Profile, error) {
	if v.Form() == sim.ListForm {
		return ReadList(v, "probabilities", known, 1)
	}
	k := known
	if v.Has("k") {
		k = v.Get("k").Int()
	}
	switch {
	case k == 0:
		return multinomial.Profile{}, errors.New(`missing parameter "k", the number of cells`)
	case known != 0 && k != known:
		return multinomial.Profile{}, sim.At("k", fmt.Errorf("is %d, but the data have %d cells (leave k out to take it from the data)", k, known))
	}
	switch name, r := v.Get(families.Tag).Text(), v.Get("r").Float(); name {
	case "halves":
		return steps(name, k, 2, step{1, r}, step{2, 2 - r})
	case "split-half":
		return steps(name, k, 4, step{1, 1.5 * r}, step{2, 0.5 * r}, step{4, 2 - r})
	case "spike":
		return steps(name, k, 20, step{19, r / 8}, step{20, (160 - float64(19*r)) / 8})
	case "zipf":
		return multinomial.Zipf(k, v.Get("s").Float()), nil
	default:
		return steps(name, k, 1, step{1, 1})
	}
}

// step gives the probability height/k to the cells up to the end of a part.
type step struct {
	part   int
	height float64
}

func steps(family string, k, parts int, steps ...step) (multinomial.Profile, error) {
	if k%parts != 0 {
		return multinomial.Profile{}, fmt.Errorf("family %q needs k divisible by %d, got %d", family, parts, k)
	}
	runs := make([]multinomial.Run, len(steps))
	for i, s := range steps {
		runs[i] = multinomial.Run{End: k / parts * s.part, Value: s.height / float64(k)}
	}
	return multinomial.Steps(runs...), nil
}

// ReadList returns a list of probabilities or weights, as the noun says, with
// one for each of the known cells unless that is 0. Only a miss of the sum in
// its ninth digit is taken for rounding, and scaled away.
func ReadList(v sim.Value, noun string, known int, sum float64) (multinomial.Profile, error) {
	values := v.Floats()
	if known != 0 && len(values) != known {
		return multinomial.Profile{}, fmt.Errorf("needs %d %s, one for each cell of the data, got %d", known, noun, len(values))
	}
	if given := multinomial.Sum(values); !(math.Abs(given-sum) <= 1e-8*sum) {
		return multinomial.Profile{}, fmt.Errorf("the %s sum to %.12g, not %v (mend them, or rescale them in an expression)", noun, given, sim.NumberValue(sum))
	}
	return multinomial.List(values, sum), nil
}
