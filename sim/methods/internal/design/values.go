package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
)

// values holds a variable's values in one data set.
type values struct {
	*variable
	formula expr.Formula

	all    []float64 // for every row of the data, before any expansion
	finite bool      // whether all of them are
	kept   [][]float64

	// These describe a factor, once it is encoded.
	encoded  bool
	front    int     // the position, from 0, that the data give the first level
	codes    []int32 // from 0
	counts   []int   // of the rows that are fitted, by level
	labels   []string
	numbers  []float64 // the levels of a numbered factor
	relabels int       // how often they have changed

	evaluated, present []float64
	expanded, gathered [][]float64
	expander           expander
	distinct           []float64

	undefined string
	infinite  error
	empty     []error // by level
}

func (v *values) start(of *variable) {
	v.variable, v.labels, v.front = of, of.levels, of.first
	v.kept, v.expanded, v.gathered = make([][]float64, of.width), make([][]float64, of.width), make([][]float64, of.width)
	v.undefined = of.label + " is not a number in some rows, which are left out"
	v.infinite = errors.New(of.label + " is infinite in some rows")
}

func (v *values) evaluate(columns [][]float64, n int) error {
	if v.encoded = false; v.column >= 0 {
		v.all = columns[v.column]
	} else {
		v.evaluated = scratch.Resize(v.evaluated, n)
		if err := v.formula.Fill(v.evaluated); err != nil {
			return fmt.Errorf("%s: %w", v.label, err)
		}
		v.all = v.evaluated
	}
	if v.finite = vector.AllFinite(v.all); v.basis == nil {
		return nil
	}
	return v.expand()
}

// expand works out a basis from the values that are there.
func (v *values) expand() error {
	x := v.all
	if !v.finite {
		v.present = slices.DeleteFunc(append(v.present[:0], x...), math.IsNaN)
		if x = v.present; !vector.AllFinite(x) {
			return v.infinite
		}
	}
	if len(x) == 0 {
		return errNoRows
	}
	for j := range v.expanded {
		v.expanded[j] = scratch.Resize(v.expanded[j], len(v.all))[:len(x)]
	}
	if err := v.expander.expand(v.basis, v.expanded, x); err != nil {
		return fmt.Errorf("%s: %w", v.label, err)
	}
	for j := 0; j < v.width && len(x) < len(v.all); j++ { // move each value back to its row
		column, from := v.expanded[j][:len(v.all)], len(x)
		for row, value := range slices.Backward(v.all) {
			if !math.IsNaN(value) {
				from--
				column[row] = column[from]
			}
		}
		v.expanded[j] = column
	}
	return nil
}

// keep takes the values of the chosen rows.
func (v *values) keep(rows []int32, everyRow bool) error {
	for j := range v.kept {
		column := v.all
		if v.basis != nil {
			column = v.expanded[j]
		}
		if v.kept[j] = column; everyRow {
			continue
		}
		v.gathered[j] = scratch.Resize(v.gathered[j], len(rows))
		for i, row := range rows {
			v.gathered[j][i] = column[row]
		}
		if v.kept[j] = v.gathered[j]; !vector.AllFinite(v.kept[j]) {
			return v.infinite
		}
	}
	return nil
}

// encode returns the level of each row of a factor, and counts the first n.
func (v *values) encode(n int) []int32 {
	if v.encoded {
		return v.codes
	}
	x := v.kept[0]
	if v.encoded, v.codes = true, scratch.Resize(v.codes, len(x)); v.numbered {
		v.findLevels()
	}
	for i, value := range x {
		level := int(value)
		switch {
		case v.numbered:
			level, _ = slices.BinarySearch(v.numbers, value)
		case !v.condition:
			level--
		case value != 0:
			level = 1
		}
		if level == v.front {
			level = 0
		} else if level < v.front {
			level++
		}
		v.codes[i] = int32(level)
	}
	v.counts = scratch.Zeroed(v.counts, len(v.labels))
	for _, level := range v.codes[:n] {
		v.counts[level]++
	}
	return v.codes
}

func (v *values) findLevels() {
	if v.distinct = v.distinct[:0]; v.ref != nil {
		v.distinct = append(v.distinct, *v.ref)
	}
	for _, x := range v.kept[0] {
		// One level beyond what a model can hold is enough to refuse it.
		if at, known := slices.BinarySearch(v.distinct, x); !known && len(v.distinct) <= MaxColumns+1 {
			v.distinct = slices.Insert(v.distinct, at, x)
		}
	}
	if len(v.distinct) > MaxColumns+1 {
		v.distinct[len(v.distinct)-1] = slices.Max(v.kept[0])
	}
	if slices.Equal(v.distinct, v.numbers) {
		return
	}
	v.numbers, v.labels, v.empty = append(v.numbers[:0], v.distinct...), nil, nil
	for _, x := range v.numbers {
		v.labels = append(v.labels, model.Numeral(x))
	}
	if v.ref != nil {
		v.front = max(slices.Index(v.numbers, *v.ref), 0)
		v.labels = slices.Concat(v.labels[v.front:v.front+1], v.labels[:v.front], v.labels[v.front+1:])
	}
	v.relabels++
}

// reference returns the first level that has rows.
func (v *values) reference() int {
	return slices.IndexFunc(v.counts, func(count int) bool { return count > 0 })
}

// errEmpty says that a level has no rows.
func (v *values) errEmpty(level int) error {
	if v.empty == nil {
		v.empty = make([]error, len(v.labels))
	}
	if v.empty[level] == nil {
		role := "level"
		if level == 0 {
			role = "first level"
		}
		v.empty[level] = fmt.Errorf("the %s of %s, %q, has no rows", role, v.label, v.labels[level])
	}
	return v.empty[level]
}
