package spec

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/expr/formula"
	"simstudy/sim"
)

var listFunctions = []string{"seq", "rep", "c", "concat", "rev", "len", "length", "sum", "mean", "map", "filter", "integrate"}

// call applies a built-in function to values.
func (s *scope) call(name string, args []*node) (*node, error) {
	if name == "ifelse" && len(args) == 3 && args[0].form == sim.BoolForm {
		return args[2-int(args[0].number)], nil
	}
	if !slices.Contains(listFunctions, name) && name != "min" && name != "max" {
		f, err := formula.Lookup(name, len(args), listFunctions...)
		if err != nil {
			return nil, err
		}
		return s.elementwise(args, func(x []float64) *node { return number(f.Call(x)) })
	}
	var items []*node
	for _, arg := range args {
		more, err := s.elements(arg)
		if err != nil {
			return nil, err
		}
		items = append(items, more...)
	}
	switch name {
	case "c", "concat":
		return list(items), nil
	case "rev":
		slices.Reverse(items)
		return list(items), nil
	case "len", "length":
		return number(float64(len(items))), nil
	case "rep":
		if len(args) != 2 || args[1].form != sim.NumberForm {
			return nil, errors.New("write it as rep(value or list, times)")
		}
		return s.repeat(items[:len(items)-1], args[1].number)
	}
	x := make([]float64, len(items))
	for i, item := range items {
		var err error
		if x[i], err = s.float(item); err != nil {
			return nil, err
		}
	}
	if name == "seq" {
		return s.sequence(x)
	}
	return summarize(name, x)
}

func summarize(name string, x []float64) (*node, error) {
	if len(x) == 0 {
		return nil, fmt.Errorf("%s needs at least one number", name)
	}
	switch name {
	case "min":
		return number(slices.Min(x)), nil
	case "max":
		return number(slices.Max(x)), nil
	}
	sum := 0.0
	for _, term := range x {
		sum += term
	}
	if name == "mean" {
		sum /= float64(len(x))
	}
	return number(sum), nil
}

func (s *scope) allot(length float64) error {
	if !(length <= maxList) {
		return fmt.Errorf("the list would have %.3g elements, over the limit of 1,000,000", length)
	}
	return s.spend(int(length))
}

func (s *scope) repeat(items []*node, times float64) (*node, error) {
	times = snap(times)
	if !sim.Integer(0, math.MaxInt32).Contains(times) {
		return nil, fmt.Errorf("rep needs a whole number of times, got %v", times)
	}
	if err := s.allot(times * float64(len(items))); err != nil {
		return nil, err
	}
	return list(slices.Repeat(items, int(times))), nil
}

// snap removes the rounding error from a number meant to be whole.
func snap(x float64) float64 {
	if near(x, math.Round(x)) {
		return math.Round(x)
	}
	return x
}

// sequence evaluates seq(from, to, by). Each element is the short decimal that
// lies within rounding error of it, if there is one: 0.3, not 0.30000000000000004.
func (s *scope) sequence(x []float64) (*node, error) {
	if len(x) == 2 {
		x = append(x, math.Copysign(1, x[1]-x[0]))
	}
	if len(x) != 3 {
		return nil, errors.New("write it as seq(from, to, by)")
	}
	from, to, by := x[0], x[1], x[2]
	steps := (to - from) / by
	if by == 0 || !(steps >= 0) {
		return nil, fmt.Errorf("seq cannot get from %v to %v in steps of %v", from, to, by)
	}
	length := math.Floor(steps+1e-9) + 1
	if err := s.allot(length); err != nil {
		return nil, err
	}
	scale := max(math.Abs(from), math.Abs(to), math.SmallestNonzeroFloat64)
	decimals := max(13-int(math.Floor(math.Log10(scale))), 0)
	items := make([]*node, int(length))
	for i := range items {
		value := from + float64(float64(i)*by)
		short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'f', decimals, 64), 64)
		if math.Abs(short-value) <= 0x1p-50*scale {
			value = short + 0 // never -0
		}
		items[i] = number(value)
	}
	return list(items), nil
}
