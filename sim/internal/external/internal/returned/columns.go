package returned

import (
	"errors"
	"math"
	"slices"
)

var errLengths = errors.New("the values differ in length; each needs one number for each target")

// layout says which targets a value has, and how vectors are matched with them.
type layout struct {
	targets []string
	// labels are the names by which elements are matched, or nil if it is by position.
	labels []string
}

// readColumns records fields that hold one number, or one for each target.
func (r *Reader) readColumns(target string, f *fields) error {
	if f.of[targets] == nil && f.isSingle() {
		return r.readSingle(target, f)
	}
	l := f.layout()
	if err := f.deriveErrors(l.labels); err != nil {
		return err
	}
	var columns [pair][]float64
	for s, v := range f.of[:pair] {
		switch {
		case v == nil:
		case slot(s) == level && v.Form == Number:
			columns[s] = slices.Repeat([]float64{v.Number}, len(l.targets))
		default:
			if columns[s] = r.align(v, l); columns[s] == nil {
				return errLengths
			}
		}
	}
	answers := make([]answer, len(l.targets))
	for i := range answers {
		answers[i] = f.answer(within(target, l.targets[i]))
		for s, column := range columns {
			if column != nil {
				answers[i].set(slot(s), column[i])
			}
		}
	}
	for _, v := range f.rest {
		var column []float64
		if v.Name != "" && v.holdsNumbers() && max(len(v.Parts), 1) == len(answers) {
			column = r.align(v, l)
		}
		if column == nil {
			r.readFurther(target, v)
		}
		for i, x := range column {
			if !answers[i].isResiduals() {
				r.addExtra(answers[i].target, v.Name, x)
			}
			answers[i].note(v.Name, x)
		}
	}
	r.record(slices.DeleteFunc(answers, func(a answer) bool { return a.isResiduals() }))
	return nil
}

func (r *Reader) readSingle(target string, f *fields) error {
	if err := f.deriveErrors(nil); err != nil {
		return err
	}
	answers := [1]answer{f.answer(target)}
	for s, v := range f.of[:pair] {
		if v == nil {
			continue
		}
		if len(v.Parts) > 1 {
			return errLengths
		}
		if v.hasParts() {
			v = &v.Parts[0]
		}
		answers[0].set(slot(s), v.Number)
	}
	for _, v := range f.rest {
		if r.readFurther(target, v); v.Form == Number {
			answers[0].note(v.Name, v.Number)
		}
	}
	r.record(answers[:])
	return nil
}

func (f *fields) answer(target string) answer {
	return answer{target: target, isTable: f.isTable, ends: f.ends, wald: f.of[covariance] != nil}
}

// isSingle reports whether some field is a plain number, so that there is one target.
func (f *fields) isSingle() bool {
	return slices.ContainsFunc(f.of[:level], func(v *Value) bool { return v != nil && v.Form == Number })
}

// layout takes the targets from their column, or else from the first field.
func (f *fields) layout() (l layout) {
	size := max(len(f.first.Parts), 1)
	l.targets = f.first.names()
	l.labels = f.first.names()
	for _, v := range f.of[:level] {
		if l.labels == nil && v != nil && len(v.Parts) == size {
			l.labels = v.names()
		}
	}
	if given := f.of[targets]; given != nil {
		l.targets = []string{given.Text}
		if given.hasParts() {
			l.targets = make([]string, len(given.Parts))
			for i := range given.Parts {
				l.targets[i] = given.Parts[i].Text
			}
		}
		if !slices.ContainsFunc(l.targets, func(name string) bool { return !slices.Contains(l.labels, name) }) {
			l.labels = l.targets
		}
		return l
	}
	if l.targets == nil {
		l.targets = make([]string, size)
	}
	for i, name := range l.targets {
		l.targets[i] = nameOr(name, i)
	}
	return l
}

// align returns a number of v for each target, or nil if there is no way to
// match them. Numbers are matched by name where both sides have names.
func (r *Reader) align(v *Value, l layout) []float64 {
	parts, names := v.Parts, v.names()
	if v.Form == Number {
		parts = []Value{*v}
	}
	if len(l.labels) == len(l.targets) && names != nil && !slices.Equal(names, l.labels) {
		positions := map[string]int{}
		for i, name := range names {
			positions[name] = i
		}
		numbers, matched := make([]float64, len(l.labels)), 0
		for i, label := range l.labels {
			numbers[i] = math.NaN()
			if at, found := positions[label]; found {
				numbers[i], matched = parts[at].Number, matched+1
			}
		}
		switch {
		case len(positions) < len(names): // names that repeat, such as t and t, tell nothing
		case matched == 0 && len(parts) == len(numbers):
			r.warn("the names of %.40q are not those of the targets, so it is matched with them by position", v.Name)
		case matched > 0:
			if matched < len(parts) {
				r.warn("ignored the elements of %.40q whose names are not those of targets", v.Name)
			}
			return numbers
		}
	}
	if len(parts) != len(l.targets) {
		return nil
	}
	numbers := make([]float64, len(parts))
	for i := range parts {
		numbers[i] = parts[i].Number
	}
	return numbers
}

// deriveErrors takes the standard errors from the covariance matrix, if that is given.
func (f *fields) deriveErrors(labels []string) error {
	matrix := f.of[covariance]
	if matrix == nil {
		return nil
	}
	if matrix.Form == Number {
		f.of[standardError] = &Value{Name: matrix.Name, Number: math.Sqrt(matrix.Number)}
		return nil
	}
	se := &Value{Name: matrix.Name, Form: Vector}
	for i, line := range matrix.Parts {
		if line.Form == Number {
			line.Parts = []Value{{Number: line.Number}}
		}
		if len(line.Parts) != len(matrix.Parts) || !line.holdsNumbers() {
			return errors.New("the value named " + matrix.Name + " is not a square matrix")
		}
		// A matrix may hold more than the estimates, such as a scale, and that needs no warning.
		if labels == nil || line.Name == "" || slices.Contains(labels, line.Name) {
			se.Parts = append(se.Parts, Value{Name: line.Name, Number: math.Sqrt(line.Parts[i].Number)})
		}
	}
	if len(se.Parts) == 0 {
		return errors.New("the value named " + matrix.Name + " has no row that is named as an estimate")
	}
	f.of[standardError] = se
	return nil
}
