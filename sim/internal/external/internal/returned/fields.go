package returned

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// fields are the parts of a value, sorted by what they stand for.
type fields struct {
	of      [slots]*Value
	first   *Value   // of those that hold an outcome's numbers
	rest    []*Value // further values
	isTable bool     // a model's own table of coefficients or tests
	// ends is the level that the names of the interval's ends show, or 0.
	ends float64
}

func (r *Reader) readFields(target string, parts []Value) error {
	for i := range parts {
		if parts[i].Form == Number {
			parts[i].Parts = nil // its own name, such as t for a statistic, names no target
		}
	}
	var f fields
	if err := r.sort(&f, parts); err != nil {
		return err
	}
	if err := r.splitPair(&f); err != nil {
		return err
	}
	r.findEnds(&f)
	if f.of[lower] == nil {
		f.release(level)
	}
	if f.of[standardError] != nil || f.of[estimate] == nil {
		f.release(covariance)
	}
	for _, v := range f.rest {
		if like := r.meaning(v.Name).resembles; like < slots && f.of[like] == nil && v.holdsNumbers() {
			r.warn("the value named %.40q is taken as a further number, not as %s", v.Name, slotNames[like])
		}
	}
	if err := f.check(parts); err != nil {
		return err
	}
	return r.readColumns(target, &f)
}

// release makes a further value of what fills a slot.
func (f *fields) release(s slot) {
	if f.of[s] != nil {
		f.rest, f.of[s] = append(f.rest, f.of[s]), nil
	}
}

// sort gives each slot to the part with the best name for it.
func (r *Reader) sort(f *fields, parts []Value) error {
	var best [slots]rank
	for s := range best {
		best[s] = math.MaxUint8
	}
	for i := range parts {
		f.isTable = f.isTable || r.meaning(parts[i].Name).heading
	}
	usable := func(v *Value, m meaning) bool {
		return m.slot < slots && (m.rank != inTable || f.isTable) && (m.slot != targets || !v.holdsNumbers()) &&
			(m.rank == own || m.slot >= level || v.holdsNumbers())
	}
	for i := range parts {
		if m := r.meaning(parts[i].Name); usable(&parts[i], m) {
			best[m.slot] = min(best[m.slot], m.rank)
		}
	}
	// Beside a field that is one number, a vector under a looser name is a detail of the fit.
	lone := slices.ContainsFunc(parts, func(v Value) bool {
		m := r.meaning(v.Name)
		return v.Form == Number && m.rank == own && m.slot < level
	})
	var suffixed [slots][]Value
	for i := range parts {
		part, m := &parts[i], r.meaning(parts[i].Name)
		switch {
		case !usable(part, m) || m.rank > best[m.slot] || lone && m.rank != own && m.slot < level && len(part.Parts) > 1:
			f.rest = append(f.rest, part)
			continue
		case m.rank == joined && part.Form == Number:
			suffixed[m.slot] = append(suffixed[m.slot], Value{Name: m.suffix, Number: part.Number})
			if len(suffixed[m.slot]) > 1 {
				*f.of[m.slot] = Value{Name: slotNames[m.slot], Form: Vector, Parts: suffixed[m.slot]}
				continue
			}
		}
		if f.of[m.slot] != nil {
			return fmt.Errorf("%.40q and %.40q both stand for %s", f.of[m.slot].Name, part.Name, slotNames[m.slot])
		}
		if f.of[m.slot] = part; f.first == nil && m.slot < level {
			f.first = part
		}
	}
	for s, v := range f.of {
		if v != nil && best[s] == joined && r.written[v.Name] {
			r.warn("the value named %.40q is taken as %s; rename it, whether or not that is meant", v.Name, slotNames[s])
		}
	}
	return nil
}

// findEnds takes two further values such as "2.5 %" and "97.5 %" for the interval.
func (r *Reader) findEnds(f *fields) {
	var ends []*Value
	for _, v := range f.rest {
		if r.meaning(v.Name).share > 0 {
			ends = append(ends, v)
		}
	}
	if len(ends) != 2 || f.of[lower] != nil || f.of[upper] != nil {
		return
	}
	if f.ends = levelOf(r.meaning(ends[0].Name).share, r.meaning(ends[1].Name).share); f.ends > 0 {
		f.of[lower], f.of[upper] = ends[0], ends[1]
		f.rest = slices.DeleteFunc(f.rest, func(v *Value) bool { return slices.Contains(ends, v) })
	}
}

// endsRounding is how far a level may be off when it is read from percentages of three digits.
const endsRounding = 6e-4

// levelOf returns the level between two equal tails, or else 0.
func levelOf(below, above float64) float64 {
	if below > 0 && below < 0.5 && math.Abs(below+above-1) < endsRounding {
		return 1 - 2*below
	}
	return 0
}

func (f *fields) check(parts []Value) error {
	for _, v := range f.of[:pair] {
		if v != nil && !v.holdsNumbers() {
			return fmt.Errorf("the value named %s is not a number", v.Name)
		}
	}
	if (f.of[lower] == nil) != (f.of[upper] == nil) {
		return errors.New("returned one of lower and upper without the other; an open end is infinite")
	}
	if f.first == nil {
		f.first = f.of[lower]
	}
	if f.first != nil {
		return nil
	}
	names := (&Value{Parts: parts}).names()
	if names == nil {
		return errors.New("returned values without names; name them " + knownNames)
	}
	return fmt.Errorf("returned none of %s, but %.40q", knownNames, names[:min(len(names), 4)])
}
