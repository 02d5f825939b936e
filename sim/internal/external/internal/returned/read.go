package returned

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/sim"
)

// MaxWarnings is how many warnings are kept for one replicate.
const MaxWarnings = 10

// Reader turns the values of one function into results.
type Reader struct {
	Confidence float64
	// Joins says that the language joins names, as R makes estimate.x of
	// c(estimate = coef(fit)["x"]).
	Joins bool
	// Script is the function's source, if it is known. A joined name that is
	// written there was not made by joining.
	Script string
	// Untold says that the function has no way to know the confidence.
	Untold bool

	meanings map[string]meaning
	written  map[string]bool
	result   *sim.Result
}

// Warn adds a warning to a result, unless it has that one or enough of them.
func Warn(result *sim.Result, text string) {
	if len(result.Warnings) < MaxWarnings && !slices.Contains(result.Warnings, text) {
		result.Warn(text)
	}
}

func (r *Reader) warn(format string, args ...any) { Warn(r.result, fmt.Sprintf(format, args...)) }

func (r *Reader) meaning(name string) meaning {
	const remembered = 10_000
	m, found := r.meanings[name]
	if !found {
		if r.meanings == nil || len(r.meanings) > remembered {
			r.meanings, r.written = map[string]meaning{}, map[string]bool{}
		}
		m = meaningOf(name, r.Joins)
		r.meanings[strings.Clone(name)] = m
		if m.rank == joined && strings.Contains(r.Script, name) {
			r.written[strings.Clone(name)] = true
		}
	}
	return m
}

// Read adds to result what the parts of a value say about the named target, or
// about the targets within it. A fault of the value fails that target.
func (r *Reader) Read(target string, parts []Value, result *sim.Result) {
	r.result = result
	if !r.readPlain(target, parts) {
		r.readAny(target, parts)
	}
}

// readPlain reads what the quickest functions return, which is some fields
// under simstudy's own names. It reports whether the parts are only that.
func (r *Reader) readPlain(target string, parts []Value) bool {
	answers := [1]answer{{target: target}}
	a := &answers[0]
	for i := range parts {
		s := slices.Index(slotNames[:pair], parts[i].Name)
		if s < 0 || a.given[s] || parts[i].Form != Number || parts[i].Parts != nil {
			return false
		}
		a.set(slot(s), parts[i].Number)
	}
	if len(parts) == 0 || a.given[lower] != a.given[upper] || a.given[level] && !a.given[lower] {
		return false
	}
	r.record(answers[:])
	return true
}

func (r *Reader) readAny(target string, parts []Value) {
	result := r.result
	if !r.byTarget(parts) {
		if err := r.readFields(target, parts); err != nil {
			Fail(target, err, result)
		}
		return
	}
	for i := range parts {
		switch part := &parts[i]; {
		case r.fieldsIn(part) == 0:
			r.readFurther(target, part)
		case part.Name == "" && slices.ContainsFunc(part.Parts, r.namesTargets):
			r.Read(target, part.Parts, result)
		default:
			r.Read(within(target, nameOr(part.Name, i)), part.Parts, result)
		}
	}
}

var errTwice = errors.New("two targets have the same name")

// Fail fails one target of a result.
func Fail(target string, err error, result *sim.Result) {
	if result.Index(target) >= 0 {
		err = errTwice
	}
	result.Named(strings.Clone(target)).Err = err
}

func within(outer, inner string) string {
	if outer == "" {
		return inner
	}
	return outer + "." + inner
}

func (r *Reader) namesTargets(v Value) bool { return r.meaning(v.Name).slot == targets }

// fieldsIn counts the parts of v that are named as fields.
func (r *Reader) fieldsIn(v *Value) (count int) {
	for i := range v.Parts {
		if r.meaning(v.Parts[i].Name).isField() {
			count++
		}
	}
	return count
}

// byTarget reports whether the parts are results, one for each target, as
// against the fields of one result. A target may itself be called p or lower.
func (r *Reader) byTarget(parts []Value) bool {
	others, plainly, fields := false, true, false
	for i := range parts {
		part := &parts[i]
		m, inner := r.meaning(part.Name), r.fieldsIn(part)
		switch {
		case !m.isField():
			others = others || inner > 0
		case inner == 0:
			return false
		default:
			fields = true
			plainly = plainly && m.slot != estimate && (inner > 1 || part.Form == Record)
		}
	}
	return others || fields && plainly
}

// readFurther reports a value that is no field: by its mean if it is a number, and else by a warning.
func (r *Reader) readFurther(target string, v *Value) {
	switch m := r.meaning(v.Name); {
	case v.Name == "":
		r.warn("ignored a value that has no name")
	case v.Form == Number:
		r.addExtra(target, v.Name, v.Number)
	case len(v.Parts) == 1 && v.holdsNumbers():
		r.addExtra(target, v.Name, v.Parts[0].Number)
	case m.slot != remark && m.slot != targets:
		r.warn("ignored the value named %.40q, which is not one number, nor one for each target", v.Name)
	}
}

func (r *Reader) addExtra(target, name string, x float64) {
	// The numbers of one target are added together, so only the last ones can repeat.
	for _, e := range slices.Backward(r.result.Extras) {
		if e.Target != target {
			break
		}
		if e.Name == name {
			r.warn("ignored a second value named %.40q", name)
			return
		}
	}
	r.result.AddExtra(strings.Clone(target), strings.Clone(name), x)
}
